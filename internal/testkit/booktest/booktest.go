// Package booktest drives an Orderbook for tests and benchmarks.
package booktest

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
	"github.com/crossbook-go/crossbook/internal/testkit/flowtest"
)

// Orders returns the buy orders and then the sell orders, each in priority order.
func Orders(b *crossbook.Orderbook) []crossbook.BookOrder {
	return slices.AppendSeq(slices.Collect(b.Orders(crossbook.Buy)), b.Orders(crossbook.Sell))
}

// Quote returns an order that rests, at one of so many prices on each side, spacing ticks apart.
func Quote(rng *rand.Rand, id uint64, prices, spacing int64) crossbook.BookOrder {
	o := crossbook.BookOrder{ID: id, Side: crossbook.Sell, Price: (1 + rng.Int64N(prices)) * spacing, Quantity: 10}
	if id%2 == 0 {
		o.Side, o.Price = crossbook.Buy, -o.Price
	}
	return o
}

// Rest places an order that must rest without trading.
func Rest(tb testing.TB, b *crossbook.Orderbook, o crossbook.BookOrder) {
	if trades, err := b.Place(nil, o); err != nil || trades != nil {
		tb.Fatalf("%+v did not just rest: %v, %v", o, trades, err)
	}
}

// Cancel cancels an order that must be resting.
func Cancel(tb testing.TB, b *crossbook.Orderbook, id uint64) {
	if _, err := b.Cancel(id); err != nil {
		tb.Fatalf("cancel %d: %v", id, err)
	}
}

// OrderType returns the type of the order that op places.
func OrderType(op *flowtest.Op) crossbook.OrderType {
	if op.Market {
		return crossbook.MarketOrder
	}
	return crossbook.LimitOrder
}

// Run sends a flow to b and appends the trades to dst. Refusals are an ordinary part of a flow.
func Run(dst []crossbook.Match, b *crossbook.Orderbook, ops []flowtest.Op) []crossbook.Match {
	for i := range ops {
		switch op := &ops[i]; op.Action {
		case flow.New:
			dst, _ = b.Place(dst, crossbook.BookOrder{
				ID: op.ID, Side: op.Side, Price: op.Price, Quantity: op.Quantity,
				TimeInForce: op.TimeInForce, Type: OrderType(op), PostOnly: op.PostOnly,
			})
		case flow.Cancel:
			_, _ = b.Cancel(op.ID)
		case flow.Replace:
			dst, _ = b.Replace(dst, crossbook.BookOrder{ID: op.ID, Side: op.Side, Price: op.Price, Quantity: op.Quantity})
		case flow.Reduce:
			_, _ = b.Reduce(op.ID, op.Quantity)
		}
	}
	return dst
}
