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
	if o := v.orders.Get(id); o != nil && o.seat.account.user == user {
		return o, nil
	}
	if err := v.limits.checkID("user", user); err != nil {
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

// OpenOrders returns copies of a user's resting orders in a market, or in all if it is "", oldest first.
func (v *Venue) OpenOrders(user, market string) ([]In[journal.Order], error) {
	orders, err := v.ordersOf(user, market)
	return recordsOf(orders), err
}

// RestingOrders returns copies of the market's orders, bids first, in the order in which they would trade.
func (m *Market) RestingOrders() []In[journal.Order] { return recordsOf(m.orders()) }

func recordsOf(orders []*order) []In[journal.Order] {
	records := make([]In[journal.Order], len(orders))
	for i, o := range orders {
		records[i].Spec = o.seat.market.Spec
		o.record(&records[i].Record)
	}
	return records
}

// ordersOf returns a user's resting orders in a market, or in all if it is "".
func (v *Venue) ordersOf(user, market string) ([]*order, error) {
	a, err := v.lookUp("user", user)
	if err != nil || market == "" {
		return oldestFirst(a.seats...), err
	}
	m, err := v.Market(market)
	if err != nil || m.seats[user] == nil {
		return nil, err
	}
	return oldestFirst(m.seats[user]), nil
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
