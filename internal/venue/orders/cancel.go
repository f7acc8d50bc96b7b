package orders

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Cancellation asks for one order to be cancelled.
type Cancellation struct {
	User     string
	Order    uint64
	ClientID string // in place of Order
	Market   string // if set, the order must be in this market
	AnyUser  bool
}

// Cancel removes an open order, and returns it and its market.
func (b *Books) Cancel(c *Cancellation) (*contract.Spec, *journal.Order, error) {
	user := c.User
	if c.AnyUser && c.ClientID == "" {
		o := b.index.Get(c.Order)
		if o == nil {
			return nil, nil, orderNotFound(c.Order)
		}
		user = o.Seat.Account.User
	}
	o, err := b.FindNamed(user, c.Order, c.ClientID)
	if err != nil {
		return nil, nil, err
	}
	m := o.Seat.Market
	if c.Market != "" && c.Market != m.ID {
		return nil, nil, orderNotFound(o.ID)
	}
	if o.Delayed() {
		return nil, nil, stillDelayed(o)
	}
	b.release(o)
	o.Reason = contract.ReasonRequested
	o.Record(&b.result.Order)
	if b.Records.On {
		b.Records.PutIn(m, journal.OrderCancelled, &b.result.Order)
	}
	compact(m)
	return m.Spec, &b.result.Order, nil
}

// End cancels open orders.
func (b *Books) End(reason contract.Reason, orders ...*state.Order) {
	for _, o := range orders {
		b.Withdraw(o, reason)
		compact(o.Seat.Market)
	}
}

// dismiss is End for an order that its user wants to be rid of. A delayed one is only kept from resting.
func (b *Books) dismiss(reason contract.Reason, o *state.Order) {
	switch {
	case !o.Delayed():
		b.End(reason, o)
	case o.MayRest():
		o.TimeInForce = contract.IOC
		b.Records.Order(journal.OrderRestated, o)
		b.tellWatches(o)
	}
}

// Withdraw is End for the middle of a plan, whose handles in the book it leaves valid.
func (b *Books) Withdraw(o *state.Order, reason contract.Reason) {
	b.release(o)
	o.Reason = reason
	b.Schedule.Spend(1)
	b.Records.Order(journal.OrderCancelled, o)
}

// release closes an open order and frees its funds.
func (b *Books) release(o *state.Order) {
	b.unlock(o)
	b.markLevel(o)
	b.close(o)
	if !o.Seat.Market.InPlay() || o.Side == contract.Sell { // looking through a whole question is worth sparing
		b.swaps.MarkForNetting(o.Seat)
	}
}

// Reduce lowers the total quantity of an open order, to more than it has filled.
func (b *Books) Reduce(o *state.Order, quantity book.Lots) {
	if quantity == o.Quantity {
		return
	}
	shown := o.Shown()
	b.unlock(o)
	b.resize(o, quantity, o.Filled)
	b.lock(o)
	if o.Shown() != shown { // or the change of depth would give an iceberg away
		b.markLevel(o)
	}
	b.swaps.MarkForNetting(o.Seat)
	b.Records.Order(journal.OrderReduced, o)
}
