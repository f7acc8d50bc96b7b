package jobs_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const (
	takerDelay = 5 * time.Second
	group      = "quotes"
)

var live = []scenario{
	{"Suspend", func(w *world) func() error {
		w.question(false, 0)
		w.place(slices.Concat(bids("m", 10, 5), bids("b", manyOrders, 5), bids("c", 10, 5))...)
		return func() error { return w.Suspend(w.ctx, "a", "m") }
	}, 0, manyOrders + 20},

	{"TrippedGroup", func(w *world) func() error {
		w.protectedGroup()
		return func() error { return enginetest.ErrorOf(w.Place(w.ctx, tripping)) }
	}, 0, groupOrders},

	{"QuoteOfNothing", func(w *world) func() error {
		w.protectedGroup()
		return func() error {
			return enginetest.ErrorOf(w.Quote(w.ctx, cb.Quotes{User: user(0), Group: group, Markets: []string{"a", "b"}}))
		}
	}, 0, manyOrders + 2},

	{"CancelAllWhileWaiting", func(w *world) func() error {
		w.queue(manyOrders, 1)
		return func() error { return enginetest.ErrorOf(w.CancelAll(w.ctx, user(0), "")) }
	}, 0, 0},

	{"HeartbeatWhileWaiting", func(w *world) func() error {
		w.queue(manyOrders, 1)
		w.ok(w.Heartbeat(w.ctx, user(0), time.Second))
		return func() error { return w.letPass(time.Second) }
	}, 0, 0},

	{"HaltWhileWaiting", func(w *world) func() error {
		w.queue(manyOrders, 5)
		return func() error { return w.Halt(w.ctx, "c") }
	}, 0, manyOrders},

	{"ManyDue", func(w *world) func() error {
		w.queue(manyOrders, 5)
		return func() error { return w.letPass(takerDelay) }
	}, 0, 0},

	{"OwnOrdersInTheWay", func(w *world) func() error {
		w.obstruct()
		return func() error {
			w.Advance(takerDelay)
			w.ok(enginetest.ErrorOf(w.Depth(w.ctx, "m", 1))) // a call in the question would do several slices at once
			enginetest.Eventually(w.t, "the order trades", func() bool { return w.Stats().Trades == 1 })
			return nil
		}
	}, 0, obstacles},
}

// tripping fills the one order of protectedGroup that is not among its groupOrders.
var tripping = buy("a", "alice", cb.No, 1, 70)

const groupOrders = manyOrders + 3

// protectedGroup gives a group, which trips at its first fill, many bids in "b" and a few elsewhere.
func (w *world) protectedGroup() {
	w.question(false, 0)
	orders := append(bids("b", manyOrders, 1),
		buy("a", user(0), cb.Yes, 1, 30), buy("a", user(0), cb.Yes, 1, 20), buy("c", user(0), cb.Yes, 1, 20), buy("m", user(0), cb.Yes, 1, 20))
	for i := range orders {
		orders[i].Group = group
	}
	w.place(orders...)
	w.ok(w.Protect(w.ctx, cb.Protection{User: user(0), Group: group, Quantity: d("1"), Window: time.Minute}))
}

func (w *world) delayedQuestion() {
	w.question(false, 0)
	delay := takerDelay
	w.ok(w.UpdateMarket(w.ctx, "a", cb.MarketUpdate{TakerDelay: &delay}))
}

// queue has orders wait in "a" and "b" by turns. Bob offers enough for them all.
func (w *world) queue(n, users int) {
	w.delayedQuestion()
	orders := []cb.OrderRequest{buy("a", "bob", cb.No, n, 60), buy("b", "bob", cb.No, n, 60)}
	for i := range n {
		orders = append(orders, buy([]string{"a", "b", "b"}[i%3], user(i%users), cb.Yes, 1, 40))
	}
	w.place(orders...)
}

const obstacles = 5 * manyOrders

// obstruct has alice put orders between her waiting one and bob's offer.
func (w *world) obstruct() {
	w.delayedQuestion()
	band := d("0.01")
	w.ok(w.UpdateMarket(w.ctx, "a", cb.MarketUpdate{Band: &band}))
	w.place(buy("a", "bob", cb.No, 5, 50), buy("a", "alice", cb.Yes, 5, 50))
	for i := range 10 {
		w.place(slices.Repeat([]cb.OrderRequest{buy("a", "alice", cb.No, 1, 51+i)}, obstacles/10)...)
	}
}

// letPass moves the clock, and waits for the timers of the question.
func (w *world) letPass(d time.Duration) error {
	w.Advance(d)
	return enginetest.ErrorOf(w.Depth(w.ctx, "c", 1))
}

func TestNextCommandOfABatchMeetsNothingOfABigTrippedGroup(t *testing.T) {
	for name, next := range map[string]cb.OrderRequest{
		"in that market":      buy("a", "bob", cb.No, 5, 99),
		"among its many":      buy("b", "bob", cb.No, 5, 99),
		"by an implied offer": buy("a", "bob", cb.Yes, 5, 99),
		"outside":             buy("m", "bob", cb.No, 5, 99),
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, cb.Options{})
			w.protectedGroup()
			w.run(tripping, next)
			assert.EqualValues(t, 1, w.Stats().Trades)
			assert.Equal(t, 1, w.Stats().OpenOrders)
		})
	}
}

func TestManyDueOrdersKeepTheirOrderWhileOtherMarketsTrade(t *testing.T) {
	const orders = 4 * manyOrders
	w := newWorld(t, cb.Options{})
	wait, before := w.begin(scenario{build: func(w *world) func() error {
		w.queue(orders, 5)
		return func() error { return w.letPass(takerDelay) }
	}})
	w.place(buy("other", "alice", cb.Yes, 1, 50), buy("other", "bob", cb.No, 1, 50))
	w.slow.Store(false)
	w.ok(wait())

	var takers []cb.OrderID
	for _, e := range enginetest.StoredEvents(t, w.Engine, before) {
		if e.Fill != nil && e.Fill.Market == "other" {
			assert.Less(t, len(takers), orders, "the other market has waited for them all")
		} else if e.Fill != nil {
			takers = append(takers, e.Fill.Taker.Order)
		}
	}
	require.Equal(t, orders, len(takers))
	assert.True(t, slices.IsSorted(takers))
}

func TestThousandsOfOwnOrdersDoNotStopAWaitingOrder(t *testing.T) {
	w := newWorld(t, cb.Options{Limits: cb.Limits{Fills: 10}})
	w.obstruct()
	w.ok(w.letPass(takerDelay))
	assert.EqualValues(t, 1, w.Stats().Trades)
	assert.Zero(t, w.Stats().OpenOrders)
}

func TestThousandsOfWaitingOrdersTradeAfterCancelAll(t *testing.T) {
	w := newWorld(t, cb.Options{})
	w.queue(2*manyOrders, 1)
	cancelled, err := w.CancelAll(w.ctx, user(0), "")
	w.ok(err)
	assert.Zero(t, cancelled)
	w.ok(w.letPass(takerDelay))
	assert.EqualValues(t, 2*manyOrders, w.Stats().Trades)
}

func TestNoCallOvertakesOrdersThatAreDue(t *testing.T) {
	for name, call := range map[string]func(*world) error{
		"Cancel":    func(w *world) error { return enginetest.ErrorOf(w.Cancel(w.ctx, "bob", 1)) },
		"CancelAll": func(w *world) error { return enginetest.ErrorOf(w.CancelAll(w.ctx, "bob", "")) },
		"Quote": func(w *world) error {
			return enginetest.ErrorOf(w.Quote(w.ctx, cb.Quotes{User: "bob", Group: group, Markets: []string{"a"}}))
		},
		"Place":     func(w *world) error { return enginetest.ErrorOf(w.Place(w.ctx, buy("c", "alice", cb.Yes, 1, 1))) },
		"Portfolio": func(w *world) error { return enginetest.ErrorOf(w.Portfolio(w.ctx, "bob")) },
		"Halt":      func(w *world) error { return w.Halt(w.ctx, "a") },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, cb.Options{})
			w.queue(manyOrders, 5)
			w.Advance(takerDelay)
			w.ok(call(w))
			assert.EqualValues(t, manyOrders, w.Stats().Trades)
		})
	}
}
