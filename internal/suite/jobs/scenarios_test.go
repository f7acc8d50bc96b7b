package jobs_test

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// scenario builds up a world, and returns the call that starts a long job there.
type scenario struct {
	name            string
	build           func(w *world) (start func() error)
	paid, cancelled int // how many payouts, refunds, holds or reissues the job makes, and how many cancels
}

var payouts = []scenario{
	{"Resolve", func(w *world) func() error {
		w.holders("m", manyHolders)
		w.place(bids("m", 300, 50)...)
		return func() error { return w.Resolve(w.ctx, "m", crossbook.Yes) }
	}, manyHolders, 300},

	{"SettleWithRounding", func(w *world) func() error {
		w.holders("m", manyHolders)
		return func() error { return w.Settle(w.ctx, "m", d("0.3333")) }
	}, manyHolders, 0},

	{"VoidAfterResales", func(w *world) func() error {
		w.holders("m", manyHolders)
		sale := buy("m", user(6), crossbook.Yes, 5, 77)
		sale.Side = crossbook.Sell
		w.place(sale, buy("m", "alice", crossbook.Yes, 5, 77))
		return func() error { return w.Void(w.ctx, "m") }
	}, manyHolders + 1, 0},

	{"DeadHeat", func(w *world) func() error {
		w.crowdedQuestion(false, 0)
		return func() error {
			return w.SettleQuestion(w.ctx, "q", map[string]decimal.Decimal{"a": d("0.3333"), "c": d("0.6667")})
		}
	}, 3 * questionHolders, 0},

	{"VoidQuestion", func(w *world) func() error {
		w.crowdedQuestion(false, 0)
		return func() error { return w.Void(w.ctx, "b") }
	}, 3 * questionHolders, 0},

	{"DropThatCompletesSets", func(w *world) func() error {
		w.question(true, 0)
		w.holders("b", manyHolders) // half of them lack only YES in "a", and netting gives it to the rest
		w.holders("c", manyHolders)
		w.place(buy("a", "alice", crossbook.Yes, 9, 30), buy("a", "bob", crossbook.No, 9, 70))
		w.place(bids("b", manyOrders, 20)...)
		return func() error { return w.Resolve(w.ctx, "a", crossbook.No) }
	}, 2 + manyHolders/2, manyOrders},

	{"DropOfACrowd", func(w *world) func() error {
		w.question(false, 0)
		w.holders("a", manyHolders)
		w.holders("b", 10)
		return func() error { return w.Resolve(w.ctx, "a", crossbook.No) }
	}, manyHolders, 0},

	{"AfterADelay", func(w *world) func() error {
		w.crowdedQuestion(false, time.Hour)
		w.ok(w.ResolveQuestion(w.ctx, "q", "b"))
		return func() error {
			w.Advance(time.Hour)
			w.awaitSettled("a")
			return nil
		}
	}, 3 * questionHolders, 0},
}

const questionHolders = 150

func (w *world) crowdedQuestion(netting bool, delay time.Duration) {
	w.question(netting, delay)
	for _, market := range []string{"a", "b", "c"} {
		w.holders(market, questionHolders)
	}
}

// In each of these, all the orders in "m" go.
var cancels = []scenario{
	{"CancelMarketOrders", func(w *world) func() error {
		w.place(bids("m", manyOrders, 30)...)
		return func() error { return enginetest.ErrorOf(w.CancelMarketOrders(w.ctx, "m")) }
	}, 0, manyOrders},

	{"CancelAll", func(w *world) func() error {
		w.spreadOut()
		return func() error { return enginetest.ErrorOf(w.CancelAll(w.ctx, user(0), "")) }
	}, 0, manyOrders + 10},

	{"Freeze", func(w *world) func() error {
		w.spreadOut()
		return func() error { return w.Freeze(w.ctx, user(0)) }
	}, 0, manyOrders + 10},

	{"Expiries", func(w *world) func() error {
		w.place(expiring(w.Now().Add(time.Hour), bids("m", manyOrders, 30))...)
		return w.letAnHourPass
	}, 0, manyOrders},

	{"OneHeartbeat", func(w *world) func() error {
		w.spreadOut()
		w.ok(w.Heartbeat(w.ctx, user(0), time.Hour))
		return w.letAnHourPass
	}, 0, manyOrders + 10},

	{"ManyHeartbeats", func(w *world) func() error {
		const users = 300
		w.place(bids("m", manyOrders, users)...)
		for i := range users {
			w.ok(w.Heartbeat(w.ctx, user(i), time.Hour))
		}
		return w.letAnHourPass
	}, 0, manyOrders},
}

// spreadOut gives one user many orders in "m", and a few in another market.
func (w *world) spreadOut() {
	w.ok(w.CreateMarket(w.ctx, enginetest.Binary("few")))
	w.place(bids("few", 10, 1)...)
	w.place(bids("m", manyOrders, 1)...)
}

func (w *world) letAnHourPass() error {
	w.Advance(time.Hour)
	return enginetest.ErrorOf(w.Depth(w.ctx, "m", 1))
}
