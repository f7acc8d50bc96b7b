package jobs_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/meter"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// housed creates the question "q" with the markets "0", "1" and so on, and gives the first few of them a house.
func (w *world) housed(markets, houses int) (ids []string) {
	for i := range markets {
		ids = append(ids, fmt.Sprint(i))
	}
	q := enginetest.Question("q", ids...)
	for i := range q.Markets {
		q.Markets[i].Payout = d("10")
	}
	w.ok(w.CreateQuestion(w.ctx, q))
	for _, id := range ids[:houses] {
		w.ok(w.SetLiquidity(w.ctx, id, cb.Liquidity{Account: "house", Funding: d("100"), MaxSpread: d("0.02")}))
	}
	return ids
}

func TestHousesTakeInSlicesThatKeepInStepWithThePublisher(t *testing.T) {
	const fills, markets, orders = 100, 50, 500
	var publisher laggard
	w := newWorld(t, cb.Options{Publisher: &publisher, Limits: cb.Limits{Fills: fills}})
	w.housed(markets, 0)
	w.ok(w.SetLiquidity(w.ctx, "0", cb.Liquidity{Account: "house", Funding: d("10000"), StartPrice: d("5")}))
	w.place(slices.Repeat([]cb.OrderRequest{buy("1", "alice", cb.Yes, 1, 999)}, orders)...)
	w.awaitPublisher()

	before, cost := w.Stats().Seq, new(meter.Meter)
	publisher.watched.Store(w.Engine)
	w.ok(w.Deposit(meter.With(w.ctx, cost), cb.Transfer{ID: "house", User: "house", Asset: "USD", Amount: d("10000")}))
	publisher.watched.Store(nil)
	require.EqualValues(t, orders*markets, w.Stats().Trades, "all is done when the call returns")
	assert.Equal(t, w.Stats().Seq-before, cost.Total().Events)
	assert.Less(t, publisher.mostBacklog.Load(), (w.Stats().Seq-before)/2)

	trades := map[uint64]int{}
	for _, e := range enginetest.StoredEvents(t, w.Engine, before) {
		if e.Kind == cb.EventTraded {
			trades[e.Command]++
		}
	}
	assert.Less(t, slices.Max(slices.Collect(maps.Values(trades))), 2*fills)
}

func TestHousesThatQuoteInSlicesEndWithTheSameBooks(t *testing.T) {
	order := buy("0", "alice", cb.Yes, 1000, 999)
	books := func(fills int) (depths []cb.Depth, commands int) {
		w := newWorld(t, cb.Options{Limits: cb.Limits{Fills: fills}})
		w.run(w.fund("house"))
		ids := w.housed(20, 20)
		before := w.Stats().Seq
		order.Quantity = enginetest.Place(t, w.Engine, order).Order.Filled
		seen := map[uint64]bool{}
		for _, e := range enginetest.StoredEvents(t, w.Engine, before) {
			seen[e.Command] = true
		}
		for _, id := range ids {
			depth, err := w.Depth(w.ctx, id, 0)
			w.ok(err)
			depths = append(depths, cb.Depth{Bids: depth.Bids, Asks: depth.Asks})
		}
		return depths, len(seen)
	}
	got, inSlices := books(100)
	want, atOnce := books(0) // for as much as the limit has allowed
	assert.Equal(t, inJSON(t, want), inJSON(t, got))
	assert.Greater(t, inSlices, atOnce)
}

func TestAnOrderPassesOverOnlyTheHousesThatLackCash(t *testing.T) {
	w := newWorld(t, cb.Options{Limits: cb.Limits{Fills: 1000}})
	w.run(w.fund("rich"))
	ids := w.housed(20, 19)
	w.ok(w.SetLiquidity(w.ctx, ids[19], cb.Liquidity{Account: "rich", Funding: d("100"), MaxSpread: d("0.02")}))
	depth, err := w.Depth(w.ctx, ids[19], 1)
	w.ok(err)
	_, err = w.CancelMarketOrders(w.ctx, ids[19]) // which leaves its curve on offer
	w.ok(err)

	p, err := w.Preview(w.ctx, buy("0", "alice", cb.Yes, 1, 999))
	w.ok(err)
	assert.Equal(t, d("10").Sub(depth.Bids[0].Price).String(), p.Value.String())
}
