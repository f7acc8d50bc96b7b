package venue

import (
	"container/heap"
	"iter"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// payout settles markets that share their collateral. It cancels their orders, works out who is
// rounded up, pays the holders in order of market and user, and clears the seats away. Each stage
// goes on from what the state shows, so a restart finishes it.
type payout struct {
	venue    *Venue
	markets  []*Market
	job      *Job
	division *division
	divided  bool // the division is complete

	// For finding who is rounded up. Until that is recorded nobody is paid, so a restart starts over.
	counted cursor
	losses  *losses
	spare   money.Amount // units of cash that rounding down leaves over

	netted cursor // after a drop, among the holders of the rest of the question
}

// cursor is a place among the holders of a list of markets.
type cursor struct {
	market int
	user   string // the last that was seen
}

// holders yields the holders after c, and moves c past each.
func (c *cursor) holders(markets []*Market) iter.Seq[*seat] {
	return func(yield func(*seat) bool) {
		for ; c.market < len(markets); c.market, c.user = c.market+1, "" {
			for st := range markets[c.market].holdersAfter(c.user) {
				if c.user = st.account.user; !yield(st) {
					return
				}
			}
		}
	}
}

func newPayout(v *Venue, markets []*Market) *payout {
	if p := markets[0].payout; p != nil { // replaying has got it this far
		return p
	}
	markets[0].payout = &payout{venue: v, markets: markets}
	return markets[0].payout
}

func (v *Venue) startPayout(p *payout) { p.job = v.start(&Job{slice: p.slice, paced: true}) }

func (v *Venue) applyDivision(m *Market, r *journal.Division) {
	p := newPayout(v, m.peers())
	p.division, p.divided = restoreDivision(r), true
}

func (p *payout) slice() (done bool) {
	v := p.venue
	for _, m := range p.markets {
		if !v.cancelSlice(m, "", contract.ReasonSettled) {
			return false
		}
	}
	if !p.divide() || !p.payHolders() || !p.netSurvivors() {
		return false
	}
	for _, m := range p.markets {
		for ; len(m.seatList) > 0; v.effort-- {
			if v.spent() {
				return false
			}
			v.removeSeat(m.seatList[len(m.seatList)-1])
		}
	}
	v.recordChanges() // while the books still exist
	for _, m := range p.markets {
		s := m.status
		v.setStatus(m, journal.Status{Status: contract.Settled, YesValue: s.YesValue, Void: s.Void, Dropped: s.Dropped, At: v.Now()})
	}
	return true
}

// divide completes the division, by largest remainders.
func (p *payout) divide() (done bool) {
	v := p.venue
	if p.divided {
		return true
	}
	if p.division == nil {
		p.startDividing()
	}
	for st := range p.counted.holders(p.markets) {
		amount, lost := p.division.roundedDown(st)
		if p.spare = p.spare.Sub(amount); lost.remainder.Sign() > 0 {
			p.losses.add(st, lost.remainder)
		}
		if v.effort--; v.spent() {
			return false
		}
	}
	for one := (money.Amount{Lo: 1}); !p.spare.IsZero(); v.effort-- {
		if v.spent() {
			return false
		}
		if p.spare = p.spare.Sub(one); p.spare.IsZero() {
			p.division.last = p.losses.top()
		}
		heap.Pop(p.losses)
	}
	if p.losses, p.divided = nil, true; p.job != nil {
		v.record(journal.DivisionNote, p.division.record(p.markets[0]))
	}
	return true
}

func (p *payout) startDividing() {
	if p.division = newDivision(p.markets); p.division.exact(p.markets) {
		p.counted.market = len(p.markets)
		return
	}
	holders := 0
	for _, m := range p.markets {
		holders += m.holderCount()
	}
	p.spare, p.losses = p.division.total, newLosses(p.division, holders)
}

func (p *payout) payHolders() (done bool) {
	v, paid := p.venue, p.job == nil
	defer func() {
		if paid {
			v.recordCollateral(p.markets[0])
		}
	}()
	for _, m := range p.markets {
		for ; m.holderCount() > 0; v.effort-- {
			if v.spent() {
				return false
			}
			st, _ := m.holders.Min()
			held, amount := st.position.Record(), p.division.amount(st)
			profit := v.ledger.Redeem(st.position, amount)
			v.mention(m)
			v.scratch.payout = journal.Payout{Market: m.Index, User: held.User, Yes: held.Yes.Available, No: held.No.Available, Amount: amount, Profit: profit}
			v.record(journal.PaidOut, &v.scratch.payout)
			st.relist()
			v.removeSeat(st)
			paid = true
		}
	}
	return true
}

// netSurvivors frees the cash of those for whom a drop has completed a set. They hold YES in each
// market that is left, so the holders of any one include them all.
func (p *payout) netSurvivors() (done bool) {
	v, m := p.venue, p.markets[0]
	if !m.status.Dropped {
		return true
	}
	for st := range p.netted.holders(m.question.inPlay[:1]) {
		v.markForNetting(st)
		if v.effort--; v.spent() {
			return false
		}
	}
	return true
}
