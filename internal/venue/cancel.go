package venue

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Cancellation asks for one order to be cancelled.
type Cancellation struct {
	User    string
	Order   uint64
	Market  string // if set, the order must be in this market
	AnyUser bool
}

// Cancel removes a resting order, and returns it and its market.
func (v *Venue) Cancel(c *Cancellation) (*contract.Spec, *journal.Order, error) {
	user := c.User
	if c.AnyUser {
		o := v.orders.Get(c.Order)
		if o == nil {
			return nil, nil, orderNotFound(c.Order)
		}
		user = o.seat.account.user
	}
	o, err := v.order(user, c.Order)
	if err != nil {
		return nil, nil, err
	}
	m := o.seat.market
	if c.Market != "" && c.Market != m.ID {
		return nil, nil, orderNotFound(c.Order)
	}
	v.release(o)
	o.reason = contract.ReasonRequested
	if o.record(&v.result.Order); v.recording {
		v.recordResult(journal.OrderCancelled, m)
	}
	v.compact(m)
	return m.Spec, &v.result.Order, nil
}

// CancelAll cancels a user's orders in a market, or in all if it is "", and counts them.
func (v *Venue) CancelAll(user, market string) (int, error) {
	seats, err := v.seatsOf(user, market)
	if err != nil {
		return 0, err
	}
	return v.clearSeats(contract.ReasonRequested, *seats...), nil
}

// CancelMarketOrders cancels everybody's orders in a market, and counts them.
func (v *Venue) CancelMarketOrders(m *Market) int {
	cancelled := v.clearMarkets(contract.ReasonRequested, m)
	m.leaveEmpty()
	return cancelled
}

func (v *Venue) cancel(o *order, reason contract.Reason) {
	v.release(o)
	o.reason = reason
	v.effort--
	v.recordOrder(journal.OrderCancelled, o)
}

// release takes a resting order out of the book and frees its funds.
func (v *Venue) release(o *order) {
	v.unlock(o)
	v.unrest(o)
	v.markLevel(o)
	if !o.seat.market.inPlay() || o.Side == contract.Sell { // looking through a whole question is worth sparing
		v.markForNetting(o.seat)
	}
}

func (v *Venue) cancelEach(orders []*order, reason contract.Reason) {
	for _, o := range orders {
		v.cancel(o, reason)
		v.compact(o.seat.market)
	}
}
