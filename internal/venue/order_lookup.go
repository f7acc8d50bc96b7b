package venue

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// order finds a user's resting order. It does not let on whether another user has that ID.
func (v *Venue) order(user string, id uint64) (*order, error) {
	o := v.orders.Get(id)
	if o != nil && (v.overdue || v.clearings+len(o.seat.market.lane.deferred) > 0) {
		if err := v.ready(o.seat.market.lane); err != nil {
			return nil, err
		}
		o = v.orders.Get(id)
	}
	if o != nil && o.seat.account.user == user {
		return o, nil
	}
	if err := v.config.checkID("user", user); err != nil {
		return nil, err
	}
	return nil, orderNotFound(id)
}

// orderNotFound puts off its formatting, because cancels that come too late are routine.
type orderNotFound uint64

func (id orderNotFound) Error() string {
	return fmt.Sprintf("%v: %d", fault.ErrOrderNotFound, uint64(id))
}
func (orderNotFound) Unwrap() error { return fault.ErrOrderNotFound }

// Order returns one of a user's resting orders, and its market.
func (v *Venue) Order(user string, id uint64) (*contract.Spec, *journal.Order, error) {
	o, err := v.order(user, id)
	if err != nil {
		return nil, nil, err
	}
	return o.seat.market.Spec, o.record(&v.result.Order), nil
}

// MarketOf returns the market of one of a user's resting orders.
func (v *Venue) MarketOf(user string, id uint64) (*contract.Spec, error) {
	o, err := v.order(user, id)
	if err != nil {
		return nil, err
	}
	return o.seat.market.Spec, nil
}

// Ahead returns what stands before one of a user's resting orders at its price.
func (v *Venue) Ahead(user string, id uint64) (In[book.Level], error) {
	o, err := v.order(user, id)
	if err != nil {
		return In[book.Level]{}, err
	}
	ahead := In[book.Level]{Spec: o.seat.market.Spec}
	ahead.Record.Orders, ahead.Record.Quantity = o.seat.market.book.Ahead(o.ref)
	return ahead, nil
}

// seatsOf returns a user's seat in a market, or all their seats if it is "".
func (v *Venue) seatsOf(user, market string) (*[]*seat, error) {
	if market == "" {
		a, err := v.upToDate("user", user)
		return &a.seats, err
	}
	if _, err := v.lookUp("user", user); err != nil {
		return nil, err
	}
	m, err := v.Market(market)
	if err != nil || m.seats.Get(user) == nil {
		return new([]*seat), err
	}
	return &[]*seat{m.seats.Get(user)}, nil
}

// oldestFirst returns the resting orders of seats.
func oldestFirst(seats ...*seat) []*order {
	var orders []*order
	for _, st := range seats {
		orders = append(orders, st.orders...)
	}
	slices.SortFunc(orders, func(a, b *order) int { return cmp.Compare(a.id, b.id) })
	return orders
}

// orders returns the resting orders, bids first, in priority order.
func (m *Market) orders() []*order {
	orders := make([]*order, 0, m.book.Len())
	for _, side := range book.Sides {
		for ref := range m.book.Orders(side) {
			orders = append(orders, m.resting[ref])
		}
	}
	return orders
}
