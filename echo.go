package crossbook

import (
	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
)

// echoes keeps the numbers of the latest orders as their requests gave them. Most orders are cancelled
// soon, and then neither answer has to make a decimal or look for one, however fast prices move.
type echoes [128]echo

type echo struct {
	order           uint64
	ticks           book.Ticks
	lots            book.Lots
	price, quantity decimal.Decimal
}

func (x *echoes) of(order uint64) *echo { return &x[order%uint64(len(x))] }

// keep notes the numbers of a request that has been accepted. It takes only the very decimals that v
// would make, so that an answer is the same with it and without.
func (x *echoes) keep(v view, order uint64, r *OrderRequest, counted *orders.Request) *echo {
	e := x.of(order)
	e.order, e.ticks, e.lots = order, book.Ticks(counted.Price.N.Lo), book.Lots(counted.Quantity.N.Lo)
	e.price, e.quantity = r.Price, r.Quantity
	if e.ticks == 0 || r.Price.Exponent() != v.Tick.Exponent {
		e.price = v.price(e.ticks)
	}
	if e.lots == 0 || r.Quantity.Exponent() != v.Lot.Exponent {
		e.quantity = v.quantity(e.lots)
	}
	return e
}

// answer is v.order for an order that may be among the latest.
func (x *echoes) answer(v view, o *Order, r *journal.Order) {
	if e := x.of(r.ID); e.order == r.ID && e.ticks == r.Price && e.lots == r.Quantity {
		o.Price, o.Quantity = e.price, e.quantity
		v.restOfOrder(o, r)
		return
	}
	v.order(o, r)
}
