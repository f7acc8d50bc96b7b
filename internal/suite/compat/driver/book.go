package driver

import (
	"math"
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

// runBook runs a program against an Orderbook.
func runBook(p Program, out *transcript) {
	d, book := newDice(p.Seed), cb.NewOrderbook()
	var last uint64
	recent := func() uint64 { return last - d.Uint64N(min(last, 60)+1) }
	order := func(id uint64) cb.BookOrder {
		o := cb.BookOrder{
			ID: id, Side: pick(d, cb.Buy, cb.Sell), Price: d.Int64N(12) - 3, Quantity: 1 + d.Int64N(20),
			TimeInForce: pick(d, cb.GTC, cb.GTC, cb.GTC, cb.GTC, cb.IOC, cb.FOK),
			SelfTrade:   pick(d, cb.CancelTaker, cb.CancelMaker, cb.CancelBoth), Owner: d.Uint32N(5),
			PostOnly: d.oneIn(10),
		}
		if o.Side == cb.Buy {
			o.Price -= 6
		}
		switch d.IntN(40) {
		case 0, 1:
			o.Type, o.Price = cb.MarketOrder, 0
		case 2:
			o.Price = pick[int64](d, math.MinInt64, math.MaxInt64, 1<<20, -1<<20)
		case 3: // far from the others, or it would absorb them all
			o.Side, o.Price, o.Quantity = cb.Sell, 1<<40, pick[int64](d, 0, -1, math.MaxInt64)
		case 4:
			o.Side, o.Type = cb.Side(d.IntN(4)), cb.OrderType(d.IntN(3))
		}
		return o
	}
	send := func(name string, method func([]cb.Match, cb.BookOrder) ([]cb.Match, error), o cb.BookOrder) {
		// The fields go one by one, since a value outside an enum has no JSON.
		out.call(name, o.ID, int(o.Side), int(o.Type), o.TimeInForce, o.SelfTrade, o.Price, o.Quantity, o.Owner, o.PostOnly).
			returned(method(nil, o))
		out.call("Orderbook.SelfTradeCancels").gave(append([]cb.BookOrder{}, book.SelfTradeCancels()...))
	}
	moves := []move{
		{20, func() { last++; send("Orderbook.Place", book.Place, order(last)) }},
		{1, func() { send("Orderbook.Place", book.Place, order(recent())) }},
		{6, func() { send("Orderbook.Replace", book.Replace, order(recent())) }},
		{4, func() {
			id := recent()
			o, err := book.Cancel(id)
			out.call("Orderbook.Cancel", id).returned(o, err)
		}},
		{4, func() {
			id, by := recent(), d.Int64N(12)
			out.call("Orderbook.Reduce", id, by).returned(book.Reduce(id, by))
		}},
		{2, func() {
			id, side, levels := recent(), pick(d, cb.Buy, cb.Sell), d.IntN(5)-1
			o, resting := book.Order(id)
			out.call("Orderbook.Order", id, resting).gave(o)
			best, found := book.Best(side)
			out.call("Orderbook.Best", side, found).gave(best)
			out.call("Orderbook.Depth", side, levels).gave(book.Depth(nil, side, levels))
			out.call("Orderbook.Orders", side).gave(slices.Collect(book.Orders(side)))
			out.call("Orderbook.Len").gave(book.Len())
			out.call("Orderbook.Check").ended(book.Check())
		}},
	}
	for out.step = 1; out.step <= p.Steps; out.step++ {
		d.play(moves)
	}
}
