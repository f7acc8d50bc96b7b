package venue

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
)

// nets reports whether what the seat's free shares are sure to pay turns back into cash.
func (st *seat) nets() bool { return st.market.terms.Netting || st.isHouse() }

// markForNetting waits for the end of the command, which may still need the shares that it has freed.
func (v *Venue) markForNetting(st *seat) {
	if last := len(v.toNet) - 1; st.nets() && (last < 0 || v.toNet[last] != st) {
		v.toNet = append(v.toNet, st)
	}
}

func (v *Venue) netAll() {
	for _, st := range v.toNet {
		v.netPairs(st)
	}
	for _, st := range v.toNet { // once for each account, however many of a question's markets it traded in
		if a, m := st.account, st.market; m.inPlay() && a.netted != m.question {
			a.netted = m.question
			v.netSets(a, m.question)
		}
	}
	for _, st := range v.toNet {
		st.account.netted = nil
	}
	shrink.Empty(&v.toNet)
}

func (v *Venue) netPairs(st *seat) {
	if pairs := st.position.Pairs(); !pairs.IsZero() && !st.market.final() {
		v.swap.reset()
		v.swap.add(st, [2]money.Signed{pairs.Minus(), pairs.Minus()})
		v.carryOutSwap(journal.Netted, "", "")
	}
}

// lead returns how many more YES than NO a user has available in a market.
func lead(m *Market, user string) money.Signed {
	st := m.seats.Get(user)
	if st == nil {
		return money.Signed{}
	}
	return st.holdings[0].Available().Plus().Sub(st.holdings[1].Available().Plus())
}

// netSets frees what a position across a question is sure to pay. Only the differences between its
// markets' leads are a bet, so it shifts them all alike: down until one is 0 if each has YES, or up
// until no more than one has NO.
func (v *Venue) netSets(a *account, q *question) {
	shift := nettingShift(a.user, q)
	if shift.IsZero() || q.inPlay[0].final() {
		return
	}
	v.swap.reset()
	for _, m := range q.inPlay {
		before := lead(m, a.user)
		after := before.Add(shift)
		v.swap.add(v.seat(m, a), [2]money.Signed{after.Gain().Plus().Sub(before.Gain().Plus()), after.Loss().Plus().Sub(before.Loss().Plus())})
	}
	v.carryOutSwap(journal.Netted, "", q.ID)
}

func nettingShift(user string, q *question) money.Signed {
	lowest, second := money.Max.Plus(), money.Max.Plus()
	for _, m := range q.inPlay {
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

// freedBy returns the cash that netting would free if the seat had so many more lots of an outcome.
func (st *seat) freedBy(outcome contract.Outcome, lots book.Lots) money.Amount {
	m := st.market
	if lots == 0 || !st.nets() {
		return money.Amount{}
	}
	var yes, no money.Amount
	if yes = money.Of(lots); outcome == contract.No {
		yes, no = no, yes
	}
	sure := yes.Add(st.holdings[0].Available()).Min(no.Add(st.holdings[1].Available()))
	if m.inPlay() { // whichever market wins pays its YES and all the other NO
		lowest, allNo := lead(m, st.account.user).Add(yes.Plus()).Sub(no.Plus()), no
		for _, peer := range m.peers() {
			if n := lead(peer, st.account.user); peer != m && n.Less(lowest) {
				lowest = n
			}
			if other := peer.seats.Get(st.account.user); other != nil {
				allNo = allNo.Add(other.holdings[1].Available())
			}
		}
		sure = allNo.Plus().Add(lowest).Gain()
	}
	return m.Value(m.Payout, 1).Product(sure)
}
