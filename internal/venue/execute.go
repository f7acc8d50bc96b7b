package venue

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
)

// execute carries out a plan. The incoming order pays for its fills out of what is available, and
// locks only for what rests, which is the same as locking everything and releasing what it saves.
func (v *Venue) execute(o *order, p *plan, arrival journal.Kind) {
	if !p.advance.IsZero() {
		advance := p.advance
		p.advance = money.Amount{}
		v.ledger.Advance(o.seat.cash, advance, func() {
			v.execute(o, p, arrival)
			v.command.ByItself()
			v.netAll()
		})
		return
	}
	m := o.seat.market
	v.result.Trades = v.result.Trades[:0]
	for i := range p.steps {
		if p.steps[i].Own != 0 {
			v.cancelOwn(m, &p.steps[i])
		}
	}

	last := arrival
	if p.filled > 0 {
		for _, u := range v.planner.short {
			v.withdraw(u.house.seat, u.side.Opposite())
		}
		v.recordOrder(arrival, o)
		last = journal.OrderFilled
	}
	for i := range p.steps {
		v.takeStep(o, &p.steps[i])
	}

	if p.rests > 0 {
		v.lock(o)
		v.rest(o)
		v.markLevel(o)
	}
	v.recordOrder(last, o)
	if o.reason = p.reason; o.reason != 0 {
		v.recordOrder(journal.OrderCancelled, o)
	}
	v.compact(m)
}

func (v *Venue) takeStep(o *order, step *matching.Step) {
	m, side := o.seat.market, o.BookSide().Opposite()
	switch step.Origin {
	case matching.Implied:
		v.takeImplied(o, step)
		return
	case matching.Unposted:
		v.reveal(m, side, step.Price, step.Quantity, step.Sells)
	}
	for left := step.Quantity; left > 0; {
		maker := m.first(side)
		quantity := min(left, maker.remaining())
		v.fill(maker, o, quantity)
		left -= quantity
	}
}

// reveal posts the part of a house's curve that is about to trade.
func (v *Venue) reveal(m *Market, side book.Side, price book.Ticks, lots book.Lots, sells bool) {
	o := m.house.order(side, price, lots, sells)
	o.PostOnly = true
	v.last.Order++
	o.id = v.last.Order
	v.lock(&o)
	v.rest(&o)
	v.recordOrder(journal.OrderAccepted, &o)
}

// first returns the order that trades next on a side, which is not empty.
func (m *Market) first(side book.Side) *order { return m.resting[m.book.First(m.book.Front(side))] }

// cancelOwn cancels the taker's own orders that a step meets.
func (v *Venue) cancelOwn(m *Market, step *matching.Step) {
	for ref := step.Own; ref != 0; {
		own := m.resting[ref]
		if step.Quantity > 0 {
			if _, ahead := m.book.Ahead(ref); ahead >= step.Quantity {
				return
			}
		}
		if ref = m.book.NextOwned(ref); step.Quantity == 0 && !step.All {
			ref = 0
		}
		v.cancel(own, contract.ReasonSelfTrade)
	}
}
