package orders

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Execute lets an order that Admit has just passed trade, and opens what remains. It cannot fail. The order's
// first event is of the kind arrival.
func (d *Desk) Execute(t *Ticket, arrival journal.Kind) {
	if t.ID == 0 {
		d.books.End(contract.ReasonRequoted, t.Replaces...)
		t.ID = d.nextID()
	} else {
		d.books.release(t.Replaces[0])
	}
	if t.Extras != state.NoExtras {
		d.foresee(t)
	}
	if t.plan.filled == 0 {
		d.carryOut(&t.Order, &t.plan, arrival)
		return
	}
	d.Houses.Lend()
	if advance := t.plan.advance; advance.IsZero() {
		d.carryOut(&t.Order, &t.plan, arrival)
	} else {
		d.Ledger.Lend(t.Seat.Cash, advance)
		d.carryOut(&t.Order, &t.plan, arrival)
		d.Records.ByItself()
		d.books.swaps.NetAll()
		d.Ledger.Repay(t.Seat.Cash, advance)
	}
	d.Houses.Repay()
	d.books.Protections.enforce()
}

// foresee charges an order's user for work that is done when they are not there. A stop brings in what their earlier ones have done.
func (d *Desk) foresee(t *Ticket) {
	a, events := t.Seat.Account, t.plan.foreseen
	if part := t.Extras.Display; part != 0 && t.plan.rests > 0 && !t.Waiting { // it can make as much as so many orders
		events += eventsPerFill * uint64((t.plan.rests-1)/part)
	}
	switch {
	case t.Unasked:
		a.Tab += events
	case t.Extras.Stop.Armed():
		d.Foreseen, a.Tab = d.Foreseen+events+a.Tab, 0
	default:
		d.Foreseen += events
	}
}

func (d *Desk) nextID() uint64 {
	d.Last.Order++
	return d.Last.Order
}

// carryOut has the incoming order pay for its fills out of what is available, and
// lock only for what rests, which is the same as locking everything and releasing what it saves.
func (d *Desk) carryOut(o *state.Order, p *plan, arrival journal.Kind) {
	m := o.Seat.Market
	d.books.result.Trades = d.books.result.Trades[:0]
	for i := range p.steps {
		d.cancelOwn(m, &p.steps[i])
	}

	last := arrival
	if p.filled > 0 {
		d.lastPosted = d.Last.Order
		d.Records.Order(arrival, o)
		last = journal.OrderFilled
	}
	for i := range p.steps {
		d.takeStep(o, &p.steps[i])
	}
	if d.minted {
		d.minted = false
		d.Records.Collateral(m)
	}

	if p.opens(o) {
		d.books.lock(o)
		d.books.open(o)
		d.books.markLevel(o)
	}
	if o.Ref != 0 {
		alertHouses(o)
	}
	d.Records.Order(last, o)
	if p.reason != 0 {
		o.Reason = p.reason
		d.Records.Order(journal.OrderCancelled, o)
	}
	compact(m)
}

// alertHouses tells the houses of a question of an order that has come to rest across their curves. One that
// could not pay for its leg may yet be able to take.
func alertHouses(o *state.Order) {
	m := o.Seat.Market
	if _, across := m.ImpliedWithin(o.BookSide().Opposite(), o.BookPrice()); across {
		for _, peer := range m.Peers() {
			if peer.House != nil {
				peer.House.Uncross()
			}
		}
	}
}

func (d *Desk) takeStep(o *state.Order, step *matching.Step) {
	m, side := o.Seat.Market, o.BookSide().Opposite()
	switch step.Origin {
	case matching.Implied:
		d.takeImplied(o, step)
		return
	case matching.Unposted:
		d.reveal(m, side, step.Price, step.Quantity, step.Sells)
	}
	for left := step.Quantity; left > 0; {
		maker := m.First(side)
		quantity := min(left, maker.Shown())
		d.fill(maker, o, quantity)
		left -= quantity
	}
}

// reveal posts the part of a house's curve that is about to trade.
func (d *Desk) reveal(m *state.Market, side book.Side, price book.Ticks, lots book.Lots, sells bool) {
	o := m.House.Order(side, price, lots, sells)
	o.ID, o.PostOnly = d.nextID(), true
	d.books.lock(&o)
	d.books.open(&o)
	d.Records.Order(journal.OrderAccepted, &o)
}

// cancelOwn cancels the taker's own orders that a step meets.
func (d *Desk) cancelOwn(m *state.Market, step *matching.Step) {
	for ref, cancelled := step.Own, 0; ref != 0; cancelled++ {
		own := m.Resting[ref]
		if step.Quantity > 0 {
			if _, ahead := m.Book.Ahead(ref); ahead >= step.Quantity {
				return
			}
		} else if cancelled == step.Cancels {
			return
		}
		ref = m.Book.NextOwned(ref)
		d.books.Withdraw(own, contract.ReasonSelfTrade)
	}
}

// takeImplied carries out a step that meets offers in all the other markets of a question.
func (d *Desk) takeImplied(taker *state.Order, step *matching.Step) {
	others, side := taker.Seat.Market.Others(), taker.BookSide()
	for i, leg := range step.Legs {
		switch {
		case leg.Own != 0:
			d.books.Withdraw(others[i].Resting[leg.Own], contract.ReasonSelfTrade)
		case leg.Origin == matching.Unposted && step.Quantity > 0:
			d.reveal(others[i], side, leg.Price, step.Quantity, leg.Sells)
		}
	}
	for left := step.Quantity; left > 0; {
		quantity := left
		d.makers = d.makers[:0]
		for i, leg := range step.Legs {
			if leg.Origin == matching.Nobody {
				d.makers = append(d.makers, d.bidOfNothing(taker.Seat, others[i], left))
				continue
			}
			d.makers = append(d.makers, others[i].First(side))
			quantity = min(quantity, d.makers[i].Remaining())
		}
		d.fillImplied(taker, step.Price, quantity)
		left -= quantity
	}
	shrink.Empty(&d.makers)
}

// bidOfNothing stands in for a missing bid: the question's account takes the shares for free. A house that
// takes has paid for them, and keeps them.
func (d *Desk) bidOfNothing(taker *state.Seat, m *state.Market, lots book.Lots) *state.Order {
	a := taker.Account
	if !taker.IsHouse {
		a = d.Accounts.Open(m.Question.Account)
	}
	return &state.Order{
		Seat: d.Accounts.Seat(m, a), Instructions: contract.Instructions{Side: contract.Buy, Outcome: contract.Yes},
		Quantity: lots, Fees: new(contract.Fees), Extras: state.NoExtras,
	}
}
