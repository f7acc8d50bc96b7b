package fairness_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestRetryNeverDoublesAnOrderWhateverOthersSend(t *testing.T) {
	const remembered, window = 20, time.Hour
	type sent struct {
		request cb.OrderRequest
		id      cb.OrderID
		ended   time.Time
	}
	for seed := range uint64(*seeds / 2) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			ctx, random := t.Context(), rand.New(rand.NewPCG(seed, 12))
			e := enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore(), Limits: cb.Limits{ClientIDs: remembered, ClientIDWindow: window}})
			enginetest.SetUp(t, e.Engine, "alice", "flood0", "flood1", "flood2")
			var orders []*sent
			for step := range 60 {
				switch n := random.IntN(10); {
				case n < 3 && len(orders) < remembered:
					o := &sent{request: enginetest.KeyedOrder(fmt.Sprint(step))}
					if random.IntN(2) == 0 {
						o.request.TimeInForce, o.ended = cb.IOC, e.Now()
					}
					o.id, orders = enginetest.Place(t, e.Engine, o.request).Order.ID, append(orders, o)
				case n < 4 && len(orders) > 0:
					if o := orders[random.IntN(len(orders))]; o.ended.IsZero() {
						require.NoError(t, enginetest.ErrorOf(e.Cancel(ctx, "alice", o.id)))
						o.ended = e.Now()
					}
				case n < 7:
					for i := range 3 * remembered {
						r := enginetest.KeyedOrder(fmt.Sprint(step, "/", i))
						r.User, r.TimeInForce = fmt.Sprint("flood", random.IntN(3)), cb.IOC
						enginetest.Place(t, e.Engine, r)
					}
				case n < 9:
					e.Advance([]time.Duration{time.Minute, window / 2, 30 * window}[random.IntN(3)])
				default:
					[]func(){e.RestartFromJournal, e.RestartFromSnapshot}[random.IntN(2)]()
				}
				for _, o := range orders {
					if o.ended.IsZero() || e.Now().Sub(o.ended) < window {
						require.Equal(t, o.id, enginetest.Place(t, e.Engine, o.request).Order.ID, "step %d", step)
					}
				}
				require.NoError(t, e.Check(ctx))
			}
		})
	}
}

// A clock that is ahead for a moment must not make the Engine forget keys that are seconds old.
func TestWrongClockReadingForgetsNoKey(t *testing.T) {
	const year = 365 * 24 * time.Hour
	e := enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore(), Retention: cb.Retention{Transfers: 24 * time.Hour}})
	enginetest.SetUp(t, e.Engine, "alice")
	r, other := enginetest.KeyedOrder("k"), enginetest.KeyedOrder("other")
	r.TimeInForce, other.TimeInForce = cb.IOC, cb.IOC
	first := enginetest.Place(t, e.Engine, r)

	e.Advance(year)
	enginetest.Place(t, e.Engine, other)
	e.Advance(-year)
	for _, restart := range []func(){func() {}, e.RestartFromJournal, e.RestartFromSnapshot} {
		restart()
		require.Equal(t, first.Order.ID, enginetest.Place(t, e.Engine, r).Order.ID)
		enginetest.Fund(t, e.Engine, "alice", "USD", "1000000")
		balance, err := e.Balance(t.Context(), "alice", "USD")
		require.NoError(t, err)
		require.Equal(t, "1000000", balance.Available.String())
	}
}

func TestBatchIsRememberedWholeWhenOthersHaveFilledTheTable(t *testing.T) {
	const remembered = 20
	ctx := t.Context()
	for restarts := range 3 {
		e := enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore(), Limits: cb.Limits{ClientIDs: remembered}})
		enginetest.SetUp(t, e.Engine, "alice", "flood")
		require.NoError(t, enginetest.ErrorOf(e.Execute(ctx, endingOrders("flood", 0, 5*remembered))))
		batch := endingOrders("alice", 0, 5*remembered)
		require.NoError(t, enginetest.ErrorOf(e.Execute(ctx, batch)))
		[]func(){func() {}, e.RestartFromJournal, e.RestartFromSnapshot}[restarts]()
		require.NoError(t, enginetest.ErrorOf(e.Execute(ctx, endingOrders("alice", -1, 1))))

		orders := e.Stats().Orders
		require.NoError(t, enginetest.ErrorOf(e.Execute(ctx, batch)))
		require.Equal(t, orders, e.Stats().Orders, "restart %d", restarts)
	}
}

func TestRetryOfAnOrderWithManyFillsGetsThemAll(t *testing.T) {
	e := enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, e.Engine, "alice", "bob")
	for range 300 {
		enginetest.Place(t, e.Engine, enginetest.Buy("bob", cb.No, "1", "0.5"))
	}
	r := enginetest.KeyedOrder("k")
	r.Quantity = number(200)
	first := enginetest.Place(t, e.Engine, r)
	require.Len(t, first.Fills, 200)
	enginetest.Place(t, e.Engine, enginetest.Buy("alice", cb.Yes, "100", "0.5"))
	for _, restart := range []func(){func() {}, e.RestartFromJournal, e.RestartFromSnapshot} {
		restart()
		require.Equal(t, fmt.Sprint(first), fmt.Sprint(enginetest.Place(t, e.Engine, r)))
		replies, err := e.Execute(t.Context(), []cb.Command{r, r})
		require.NoError(t, err)
		require.Equal(t, fmt.Sprint([]cb.Reply{{Result: first}, {Result: first}}), fmt.Sprint(replies))
	}
}

func TestBatchesOfTheLastMinuteAreRememberedWhenOthersHaveFilledTheTable(t *testing.T) {
	const remembered, others, batches, size = 4000, 4, 3, 700
	ctx, e := t.Context(), enginetest.NewRig(t, cb.Options{Limits: cb.Limits{ClientIDs: remembered}})
	enginetest.SetUp(t, e.Engine, "alice")
	for i := range others {
		user := fmt.Sprint("flood", i)
		enginetest.Fund(t, e.Engine, user, "USD", "10")
		require.NoError(t, enginetest.ErrorOf(e.Execute(ctx, endingOrders(user, 0, remembered/others))))
	}
	send := func() uint64 {
		for i := range batches {
			require.NoError(t, enginetest.ErrorOf(e.Execute(ctx, endingOrders("alice", i*size, size))))
		}
		return e.Stats().Orders
	}
	orders := send()
	e.Advance(59 * time.Second)
	require.Equal(t, orders, send())
}

// endingOrders returns so many keyed orders that end at once.
func endingOrders(user string, firstKey, count int) (orders []cb.Command) {
	for i := range count {
		r := enginetest.KeyedOrder(fmt.Sprint(firstKey + i))
		r.User, r.TimeInForce = user, cb.IOC
		orders = append(orders, r)
	}
	return orders
}
