package sets

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// nets reports whether what the seat's free shares are sure to pay turns back into cash.
func nets(st *state.Seat) bool { return st.Market.Rules.Netting || st.IsHouse }

// MarkForNetting waits for the end of the command, which may still need the shares that it has freed.
func (x *Swaps) MarkForNetting(st *state.Seat) {
	last := len(x.toNet) - 1
	if !nets(st) || last >= 0 && x.toNet[last] == st {
		return
	}
	if last < 0 {
		x.Schedule.Follow(schedule.Netting, nil, x.netAll)
	}
	x.toNet = append(x.toNet, st)
}

// NetAll nets the seats that are marked, for a caller that needs their cash before the command ends.
func (x *Swaps) NetAll() {
	for _, st := range x.toNet {
		x.CutDown(st)
		x.NetPairs(st)
	}
	for _, st := range x.toNet { // once for each account, however many of a question's markets it traded in
		if a, m := st.Account, st.Market; m.InPlay() && a.Netted != m.Question {
			a.Netted = m.Question
			x.netSets(a, m.Question)
		}
	}
	for _, st := range x.toNet {
		st.Account.Netted = nil
	}
	shrink.Empty(&x.toNet)
}

// NetPairs merges what a seat has available of both outcomes.
func (x *Swaps) NetPairs(st *state.Seat) {
	if pairs := st.Position.Pairs(); !pairs.IsZero() && !st.Market.Final() {
		x.swap.reset()
		x.swap.add(st, [2]money.Signed{pairs.Minus(), pairs.Minus()})
		x.carryOut(journal.Netted, "", "")
	}
}

// lead returns how many more YES than NO a user has available in a market.
func lead(m *state.Market, user string) money.Signed {
	st := m.Seats.Get(user)
	if st == nil {
		return money.Signed{}
	}
	return st.Holdings[0].Available().Plus().Sub(st.Holdings[1].Available().Plus())
}

// netSets frees what a position across a question is sure to pay. Only the differences between its
// markets' leads are a bet, so it shifts them all alike: down until one is 0 if each has YES, or up
// until no more than one has NO.
func (x *Swaps) netSets(a *state.Account, q *state.Question) {
	shift := NettingShift(a.User, q)
	if shift.IsZero() || q.InPlay[0].Final() {
		return
	}
	x.swap.reset()
	for _, m := range q.InPlay {
		before := lead(m, a.User)
		after := before.Add(shift)
		x.swap.add(x.Accounts.Seat(m, a), [2]money.Signed{after.Gain().Plus().Sub(before.Gain().Plus()), after.Loss().Plus().Sub(before.Loss().Plus())})
	}
	x.carryOut(journal.Netted, "", q.ID)

	freed := false
	for _, m := range q.InPlay { // the shift has changed the position in each
		if st := x.Accounts.Seat(m, a); x.CutDown(st) {
			x.NetPairs(st)
			freed = true
		}
	}
	if freed {
		x.netSets(a, q)
	}
}

// NettingShift returns by how much netting would shift all of a user's leads in a question.
func NettingShift(user string, q *state.Question) money.Signed {
	if awaitsReissue(user, q) {
		return money.Signed{}
	}
	lowest, second := money.Max.Plus(), money.Max.Plus()
	for _, m := range q.InPlay {
		if n := lead(m, user); n.Less(lowest) {
			lowest, second = n, lowest
		} else if n.Less(second) {
			second = n
		}
	}
	if second.Negative() {
		return second.Neg()
	}
	return lowest.Gain().Minus()
}

// FreedBy returns the cash that netting would free if the seat had so many more lots of an outcome.
func FreedBy(st *state.Seat, outcome contract.Outcome, lots book.Lots) money.Amount {
	m := st.Market
	if !nets(st) {
		return money.Amount{}
	}
	yes, no := money.Of(lots), money.Amount{}
	if outcome == contract.No {
		yes, no = no, yes
	}
	sure := yes.Add(st.Holdings[0].Available()).Min(no.Add(st.Holdings[1].Available()))
	if m.InPlay() { // whichever market wins pays its YES and all the other NO
		lowest, allNo := lead(m, st.Account.User).Add(yes.Plus()).Sub(no.Plus()), no
		for _, peer := range m.Peers() {
			if n := lead(peer, st.Account.User); peer != m && n.Less(lowest) {
				lowest = n
			}
			if other := peer.Seats.Get(st.Account.User); other != nil {
				allNo = allNo.Add(other.Holdings[1].Available())
			}
		}
		sure = allNo.Plus().Add(lowest).Gain()
	}
	return m.Value(m.Payout, 1).Product(sure)
}
