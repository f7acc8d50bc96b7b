package trial

import (
	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// chipAway has an iceberg share its price with other orders, while takers of every kind use up its parts.
func (r *trial) chipAway(m cb.Market) {
	r.open(m)
	if r.oneIn(2) {
		r.withdrawAll("", m.ID)
	}
	iceberg := r.offer(m, r.user(), r.oneIn(2))
	bids, price := position(m, iceberg)
	iceberg.Display = times(m.Lot, 1+r.roll(3))
	iceberg.Quantity = times(iceberg.Display, pick(r.dice, 3, 5, 8, 8, 100, 101)).Sub(times(m.Lot, r.roll(2)))
	if r.oneIn(2) {
		r.rest(r.at(m, r.user(), !bids, price))
	}
	quotes := cb.Quotes{User: iceberg.User, Group: groups[0], Markets: []string{m.ID}, Orders: []cb.OrderRequest{iceberg}}
	iceberg.Group = quotes.Group
	r.play(iceberg)
	take := func() {
		o := r.taker(m, r.user(), iceberg)
		o.Quantity, o.Budget = times(o.Quantity, 2), times(o.Budget, 2)
		r.play(o)
	}
	for range 2 + r.roll(4) {
		pick(r.dice,
			take, take, take,
			func() { r.rest(r.at(m, r.user(), bids, price)); r.compareQueue(m) },
			func() { r.rest(r.at(m, r.user(), bids, price)); take(); r.compareQueue(m) },
			func() { r.buyAll(m, iceberg) },
			func() {
				r.amendOwn(m, iceberg.User, func(o cb.Order) bool { return o.Display.IsPositive() }, pick(r.dice, 2, 5, 100, 201, 301))
			},
			func() { r.moveHouse(m) },
			func() { pick(r.dice, func() { r.sendQuotes(quotes) }, r.restart)() },
		)()
		r.followEvents()
	}
	r.withdrawAll(iceberg.User, m.ID)
}

// buyAll has the guest, who has little cash, go for most of an iceberg. What it hides may decide why that is refused.
func (r *trial) buyAll(m cb.Market, iceberg cb.OrderRequest) {
	o := r.against(iceberg, 1)
	o.User, o.Type, o.Price, o.Quantity = guest, cb.MarketOrder, decimal.Zero, iceberg.Quantity
	o.TimeInForce = pick(r.dice, cb.IOC, cb.FOK)
	r.send(cb.Deposit{ID: r.newID("stake"), User: guest, Asset: m.Quote, Amount: iceberg.Display.Mul(times(m.Tick, ticks(m)))})
	r.play(o)
}

func (r *trial) compareQueue(m cb.Market) {
	for _, o := range r.model.OpenOrders("", m.ID) {
		agreeOn(r, "the position", of(r.model.QueuePosition(o.User, o.ID)), of(r.engine.QueuePosition(r.ctx, o.User, o.ID)))
	}
}
