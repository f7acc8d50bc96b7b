package house

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// A house can pay for a trade if its account could, once it had withdrawn its quotes and netted its shares.
// Doing that first would undo the plan, so the account borrows, trades, and frees only what it needs to repay.

var noCash money.Amount

// plan is what the houses know of the order that the Desk is planning.
type plan struct {
	number uint64
	taker  *state.Seat
	side   book.Side
	lots   book.Lots
	purses []*purse // those that it draws on
}

// worth is cash and shares, by what they come to if a market's YES wins, and if its NO does.
type worth [2]money.Signed

func (w worth) plus(v worth) worth { return worth{w[0].Add(v[0]), w[1].Add(v[1])} }

// deal is what a trade does to an account.
type deal struct {
	worth
	outlay money.Amount // the cash that its order locks or pays
}

// dealOf returns what filling o for so much cash, after fees, comes to.
func dealOf(o *state.Order, cash money.Amount) (d deal) {
	m, shares := o.Seat.Market, &d.worth[o.Outcome.Index()]
	pays := m.CappedValue(m.Payout, o.Remaining())
	if o.Side == contract.Sell {
		d.worth = worth{cash.Plus(), cash.Plus()}
		*shares = shares.Sub(pays.Plus())
		return d
	}
	d.worth, d.outlay = worth{cash.Minus(), cash.Minus()}, cash
	*shares = shares.Add(pays.Plus())
	return d
}

// makersDeal returns the least that filling o at its own price comes to.
func makersDeal(o *state.Order) deal {
	m := o.Seat.Market
	value, fee := m.CappedValue(o.Price, o.Remaining()), noCash
	if o.Fees.Maker > 0 {
		fee, _ = m.MakerFee(o.Fees, o.Price).Charge(value, 0)
	}
	if o.Side == contract.Sell {
		return dealOf(o, value.Sub(fee))
	}
	d := dealOf(o, value.Add(fee))
	worst, _ := m.WorstFee(o.Fees, o.Price).Charge(value, 0)
	d.outlay = value.Add(worst)
	return d
}

// purse is a till as a plan has left it.
type purse struct {
	*till
	plan             uint64
	markets          []*state.Market // that the plan trades in
	outlay, reserved money.Amount
	judged, covered  bool          // with what is reserved now
	here             *money.Amount // what it has and can free in those markets, once that is known
	elsewhere        money.Amount  // what it can free in other markets,
	asked            int           // as far as so many of its houses go
	loan             money.Amount
}

// BeginPlan forgets the cash that the last plan counted on.
func (hs *Houses) BeginPlan(taker *state.Seat, side book.Side, lots book.Lots) {
	p := &hs.plan
	clear(p.purses)
	p.number, p.taker, p.side, p.lots, p.purses = p.number+1, taker, side, lots, p.purses[:0]
}

// purse returns the house's till as the latest plan has left it.
func (h *house) purse() *purse {
	p := &h.till.purse
	if p.plan != h.plan.number {
		*p = purse{till: h.till, plan: h.plan.number, markets: h.market.Peers()}
		h.plan.purses = append(h.plan.purses, p)
	}
	return p
}

// covers reports whether the account can bear what is taken and reserved, whichever outcome wins.
func (hs *Houses) covers(p *purse) bool {
	outlay, available := p.outlay.Add(p.reserved), p.cash.Available()
	switch {
	case !available.Less(outlay):
		return true
	case money.Max.Less(p.cash.Asset().Supply().Add(outlay)):
		return false
	}
	short := available.Add(p.stakeIn(p.markets).Held).Plus().Add(least(p.markets, p.planned)).Loss()
	if hs.failed.till == p.till && p.asked == 0 && !short.IsZero() && hs.failed.worth.Less(p.hasHere().Add(short)) {
		return false
	}
	for ; p.elsewhere.Less(short) && p.asked < len(p.houses); p.asked++ {
		h := p.houses[p.asked]
		if peers := h.market.Peers(); peers[0] != p.markets[0] && h == p.firstAmong(peers) {
			p.elsewhere = p.elsewhere.Add(p.spare(peers))
		}
	}
	if !p.elsewhere.Less(short) {
		return true
	}
	if hs.Schedule.Leading && hs.failed.till != p.till {
		f := hs.noteFailure()
		f.till, f.worth = p.till, p.hasHere().Add(p.elsewhere)
	}
	return false
}

func (p *purse) hasHere() money.Amount {
	if p.here == nil {
		here := p.cash.Available().Add(p.spare(p.markets))
		p.here = &here
	}
	return *p.here
}

// planned returns what the account could free in a market once the plan is carried out.
func (p *purse) planned(m *state.Market) worth {
	h := p.houseIn(m)
	if h == nil {
		return p.freeable(m)
	}
	part := h.inPlan()
	if !part.known {
		part.standing, part.known = p.freeable(m).plus(part.postedDeals()), true
	}
	return part.standing.plus(part.taken).plus(part.reserved)
}

// postedDeals returns what the plan does to the house through its quotes. Nothing can stop it from going on to
// those that it has not reached, so their losses count too. But a house that takes meets only the best.
func (p *part) postedDeals() (sum worth) {
	best, _ := p.market.Book.Best(p.side)
	for _, posted := range p.seat.Orders {
		o, taker := *posted, p.plan.taker
		if o.BookSide() != p.side || p.seat == taker || taker.IsHouse && o.BookPrice() != best.Price {
			continue
		}
		if taker.IsHouse {
			o.Quantity = o.Filled + min(o.Remaining(), p.plan.lots)
		}
		w := makersDeal(&o).worth
		if p.reached == 0 || p.side.Better(p.reached, o.BookPrice()) {
			w = worth{w[0].Loss().Minus(), w[1].Loss().Minus()}
		}
		sum = sum.plus(w)
	}
	return sum
}

// least returns what an account is sure to have in a question's markets, or in one that stands alone.
func least(markets []*state.Market, of func(*state.Market) worth) money.Signed {
	var ifAllLose, worstWin money.Signed
	for i, m := range markets {
		w := of(m)
		if win := w[0].Sub(w[1]); win.Less(worstWin) || i == 0 && m.InPlay() {
			worstWin = win
		}
		ifAllLose = ifAllLose.Add(w[1])
	}
	return ifAllLose.Add(worstWin)
}

// Lend advances the cash that the latest plan needs to the accounts that do not have it available.
func (hs *Houses) Lend() {
	for _, p := range hs.plan.purses {
		if p.cash.Available().Less(p.outlay) {
			p.loan = p.outlay
			hs.Ledger.Lend(p.cash, p.loan)
		}
	}
}

// Repay takes it back.
func (hs *Houses) Repay() {
	hs.failed = failures{}
	for _, p := range hs.plan.purses {
		if p.cash.Available().Less(p.loan) {
			hs.Records.ByItself()
			hs.free(p)
		}
		if !p.loan.IsZero() {
			hs.Ledger.Repay(p.cash, p.loan)
		}
	}
}

// free makes a loan available. It begins with the quotes that are stale, and goes on in the plan's own markets.
func (hs *Houses) free(p *purse) {
	enough := func() bool {
		hs.swaps.NetAll()
		return !p.cash.Available().Less(p.loan)
	}
	var near []*house
	for _, m := range p.markets {
		if h := p.houseIn(m); h != nil {
			near = append(near, h)
			h.trim()
			hs.swaps.MarkForNetting(h.seat)
		}
	}
	for _, houses := range [...][]*house{near, p.houses} {
		for _, side := range [...]contract.Side{contract.Buy, contract.Sell} {
			for _, h := range houses {
				for _, o := range h.furthestFirst(side) {
					if enough() {
						return
					}
					if hs.books.Get(o.ID) != nil { // netting may have cut one that was placed by hand
						hs.books.End(contract.ReasonRequoted, o)
					}
					h.Requote()
				}
				hs.swaps.MarkForNetting(h.seat)
			}
		}
	}
	for _, h := range p.houses { // without Netting, it can have pairs where it is not the house
		for _, m := range h.market.Peers() {
			if st := m.Seats.Get(p.user); st != nil && !m.BeingVoided() && !enough() {
				hs.swaps.NetPairs(st)
			}
		}
	}
}
