package settlement

import (
	"container/heap"
	"fmt"
	"iter"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// payout settles markets that share their collateral. It cancels their orders, works out who is
// rounded up, pays the holders in order of market and user, and clears the seats away. Each stage
// goes on from what the state shows, so a restart finishes it.
type payout struct {
	*Results
	markets  []*state.Market
	job      *schedule.Job
	division *division
	divided  bool // the division is complete

	// For finding who is rounded up. Until that is recorded nobody is paid, so a restart starts over.
	counted cursor
	losses  *losses
	spare   money.Amount // units of cash that rounding down leaves over

	netted    cursor         // after a drop, among the holders of the rest of the question
	collected string         // in a refund, the last user who has been asked for their debt
	record    journal.Payout // reused
}

// cursor is a place among the holders of a list of markets.
type cursor struct {
	market int
	user   string // the last that was seen
}

// holders yields the holders after c, and moves c past each.
func (c *cursor) holders(markets []*state.Market) iter.Seq[*state.Seat] {
	return func(yield func(*state.Seat) bool) {
		for ; c.market < len(markets); c.market, c.user = c.market+1, "" {
			for st := range markets[c.market].HoldersAfter(c.user) {
				c.user = st.Account.User
				if !yield(st) {
					return
				}
			}
		}
	}
}

// payoutOf returns the payout of markets, which replaying may have begun.
func (rs *Results) payoutOf(markets []*state.Market) *payout {
	if rs.payouts.Get(markets[0]) == nil {
		rs.payouts.Put(markets[0], &payout{Results: rs, markets: markets})
	}
	return rs.payouts.Get(markets[0])
}

func (p *payout) start() { p.job = p.Schedule.Start(&schedule.Job{Slice: p.slice, Paced: true}) }

// ApplyDivision fixes what each holder is to be paid.
func (rs *Results) ApplyDivision(m *state.Market, r *journal.Division) {
	p := rs.payoutOf(m.Peers())
	p.division, p.divided = restoreDivision(r), true
}

func (p *payout) slice() (done bool) {
	first := p.markets[0]
	switch {
	case !p.cancelOrders(p.markets):
		return false
	case first.Status.Refund:
		done = p.refund()
	default:
		done = p.divide() && p.payHolders() && p.netSurvivors() && p.endStakes()
	}
	if !done {
		return false
	}
	for _, m := range p.markets {
		for ; len(m.SeatList) > 0; p.Schedule.Spend(1) {
			if p.Schedule.Spent() {
				return false
			}
			p.Accounts.RemoveSeat(m.SeatList[len(m.SeatList)-1])
		}
	}
	p.Records.Changes() // while the books still exist
	settled, refunded := p.markets, first.Status.Refund
	if refunded {
		settled = first.Family()
	}
	for _, m := range settled {
		s := m.Status
		p.setStatus(m, journal.Status{
			Status: contract.Settled, YesValue: s.YesValue, Void: s.Void || refunded, Refund: refunded, Dropped: s.Dropped, At: p.Schedule.Now(),
		})
	}
	return true
}

// divide completes the division, by largest remainders.
func (p *payout) divide() (done bool) {
	if p.divided {
		return true
	}
	if p.division == nil {
		p.startDividing()
	}
	for st := range p.counted.holders(p.markets) {
		amount, lost := p.division.roundedDown(st)
		p.spare = p.spare.Sub(amount)
		if lost.remainder.Sign() > 0 {
			p.losses.add(st, lost.remainder)
		}
		p.Schedule.Spend(1)
		if p.Schedule.Spent() {
			return false
		}
	}
	for one := (money.Amount{Lo: 1}); !p.spare.IsZero(); p.Schedule.Spend(1) {
		if p.Schedule.Spent() {
			return false
		}
		p.spare = p.spare.Sub(one)
		if p.spare.IsZero() {
			p.division.last = p.losses.top()
		}
		heap.Pop(p.losses)
	}
	p.losses, p.divided = nil, true
	if p.job != nil {
		p.Records.Put(journal.DivisionNote, p.division.record(p.markets[0]))
	}
	return true
}

func (p *payout) startDividing() {
	p.division = newDivision(p.markets)
	if p.division.exact(p.markets) {
		p.counted.market = len(p.markets)
		return
	}
	holders := 0
	for _, m := range p.markets {
		holders += m.Holders.Len()
	}
	p.spare, p.losses = p.division.total, newLosses(p.division, holders)
}

func (p *payout) payHolders() (done bool) {
	paid := p.job == nil
	done = p.emptyHolders(func(st *state.Seat) {
		held, amount := st.Position.Record(), p.division.amount(st)
		profit := p.Ledger.Redeem(st.Position, amount)
		p.record = journal.Payout{Market: held.Market, User: held.User, Yes: held.Yes.Available, No: held.No.Available, Amount: amount, Profit: profit}
		p.Records.PutIn(st.Market, journal.PaidOut, &p.record)
		paid = true
	})
	if paid {
		p.Records.Collateral(p.markets[0])
	}
	return done
}

// emptyHolders has the shares taken from a slice of the holders, and clears their seats away.
func (p *payout) emptyHolders(take func(*state.Seat)) (done bool) {
	for _, m := range p.markets {
		for ; m.Holders.Len() > 0; p.Schedule.Spend(1) {
			if p.Schedule.Spent() {
				return false
			}
			st := m.Holders.First()
			take(st)
			st.Relist()
			p.Accounts.RemoveSeat(st)
		}
	}
	return true
}

// netSurvivors frees the cash of those for whom a drop has completed a set. They hold YES in each
// market that is left, so the holders of any one include them all.
func (p *payout) netSurvivors() (done bool) {
	m := p.markets[0]
	if !m.Status.Dropped {
		return true
	}
	for st := range p.netted.holders(m.Question.InPlay[:1]) {
		p.swaps.MarkForNetting(st)
		p.Schedule.Spend(1)
		if p.Schedule.Spent() {
			return false
		}
	}
	return true
}

// Resume goes on with the holds and the payout that the last leader began in a market.
func (rs *Results) Resume(m *state.Market) {
	if m != m.Peers()[0] {
		return
	}
	rs.resumeHolds(m)
	if m.Paying() {
		rs.payoutOf(m.Peers()).start()
	}
}

// Shed lets go of the payout of a market that is settled.
func (rs *Results) Shed(m *state.Market) { rs.payouts.Delete(m) }

// Describe writes to a snapshot how the collateral that a market leads is divided, if it is.
func (rs *Results) Describe(m *state.Market, w *journal.SnapshotWriter) {
	if p := rs.payouts.Get(m); p != nil && p.divided {
		w.Put(journal.DivisionNote, p.division.record(m))
	}
}

// Check reports whether a market's collateral has been divided. If so, it makes sure that this is just what
// those who are still to be paid will get.
func (rs *Results) Check(m *state.Market) (divided bool, err error) {
	if m.Status.Refund && m.Paying() { // it is the stakes that are still to be paid
		return true, nil
	}
	p := rs.payouts.Get(m.Peers()[0])
	divided = p != nil && p.divided
	if !divided || m != p.markets[0] {
		return divided, nil
	}
	var owed money.Amount
	for st := range new(cursor).holders(p.markets) {
		owed = owed.Add(p.division.amount(st))
	}
	if owed != m.Shares.Collateral() {
		err = fmt.Errorf("%s is still to be paid, out of %s", m.FormatCash(owed), m.FormatCash(m.Shares.Collateral()))
	}
	return true, err
}
