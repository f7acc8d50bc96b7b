package wshub_test

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

func TestClientsWhoJoinUnderLoadEndEqualToTheEngine(t *testing.T) {
	t.Parallel()
	hub, x, url := start(t, wshub.Options{})
	mirrors := []*streamtest.Mirror{streamtest.Follow(t, url)}
	var trades []crossbook.TradeID
	for seed := range uint64(8) {
		var load sync.WaitGroup
		load.Go(func() { trades = append(trades, x.Churn(seed, 400)...) })
		mirrors = append(mirrors, streamtest.Follow(t, url))
		load.Wait()
	}
	for _, m := range mirrors {
		m.AwaitEqual(x)
	}
	mirrors[0].AwaitTrades(trades)
	require.Zero(t, hub.Stats().Resyncs)

	require.NoError(t, x.Resolve(t.Context(), "m", yes))
	mirrors[0].AwaitEqual(x)
	streamtest.Follow(t, url).AwaitEqual(x)
}

func TestTheFirstSnapshotMeetsTheChangesUnderLoad(t *testing.T) {
	t.Parallel()
	_, x, url := start(t, wshub.Options{})
	for seed := range uint64(10) {
		t.Run("", func(t *testing.T) { // whose end stops the streams
			var load sync.WaitGroup
			load.Go(func() { x.Churn(seed, 200) })
			m := streamtest.Follow(t, url)
			load.Wait()
			m.AwaitEqual(x)
		})
	}
}

func TestDepthIsMerged(t *testing.T) {
	t.Parallel()
	_, x, url := start(t, wshub.Options{})
	c := streamtest.Dial(t, url)
	c.Subscribe("depth@m")
	began := time.Now()
	for range 100 {
		x.Buy("alice", yes, "1", "5")
		x.AwaitPublished()
	}
	changes := 0
	for field(t, c.Next(), "b") != `[["5","100"]]` {
		changes++
	}
	require.LessOrEqual(t, changes, 1+int(time.Since(began)/(40*time.Millisecond)))
}

func TestRepeatedEventsHaveNoEffect(t *testing.T) {
	hub, url := serve(t, wshub.Options{})
	var previous []crossbook.Event
	x := streamtest.Open(t, crossbook.Options{Publisher: crossbook.PublisherFunc(func(ctx context.Context, events []crossbook.Event) error {
		_ = hub.Publish(ctx, previous)
		_ = hub.Publish(ctx, slices.Concat(previous, events))
		previous = events
		return hub.Publish(ctx, events)
	})})
	hub.Attach(x)
	m := streamtest.Follow(t, url)
	var trades []crossbook.TradeID
	for seed := range uint64(50) {
		trades = append(trades, x.Churn(seed, 10)...)
		x.AwaitPublished()
	}
	m.AwaitEqual(x)
	m.AwaitTrades(trades)
	fills := m.Seen().Fills
	require.NotEmpty(t, fills)
	require.Equal(t, slices.Compact(slices.Sorted(slices.Values(fills))), fills)
}

func TestLostEventsAreMadeUpOrReported(t *testing.T) {
	hub, url := serve(t, wshub.Options{})
	var losing atomic.Bool
	x := streamtest.Open(t, crossbook.Options{Publisher: crossbook.PublisherFunc(func(ctx context.Context, events []crossbook.Event) error {
		if losing.Load() {
			return nil
		}
		return hub.Publish(ctx, events)
	})})
	hub.Attach(x)
	m := streamtest.Follow(t, url)
	lose := func(trades int) []crossbook.TradeID {
		x.AwaitPublished()
		losing.Store(true)
		ids := x.Sweep(trades)
		x.Buy("alice", yes, "1", "2")
		x.AwaitPublished()
		losing.Store(false)
		x.Buy("carol", yes, "1", "1")
		m.AwaitEqual(x)
		return ids
	}

	trades := lose(3)
	m.AwaitTrades(trades)
	trades = append(trades, lose(20)...)
	m.AwaitTrades(trades)
	require.Empty(t, m.Seen().GapsAfter)
	require.Equal(t, 3, m.Seen().AccountSnapshots)

	lose(150) // more than the Engine keeps
	m.AwaitTrades(slices.Concat(trades, x.Sweep(1)))
	require.Equal(t, trades[len(trades)-1:], m.Seen().GapsAfter)
}

func TestClientsOutliveTheEngine(t *testing.T) {
	hub, url := serve(t, wshub.Options{})
	store := crossbook.NewMemoryStore()
	x := streamtest.Open(t, crossbook.Options{Store: store, Publisher: hub})
	hub.Attach(x)
	m := streamtest.Follow(t, url)
	x.Churn(1, 200)
	require.NoError(t, x.Close())

	unheard := streamtest.Open(t, crossbook.Options{Store: store})
	unheard.Churn(2, 20)
	require.NoError(t, unheard.Close())
	x = streamtest.Open(t, crossbook.Options{Store: store, Publisher: hub})
	hub.Attach(x)
	m.AwaitEqual(x)
	require.NoError(t, x.Close())

	// This one starts from nothing, and numbers events and trades from 1 again.
	x = streamtest.Open(t, crossbook.Options{Publisher: hub, Clock: func() time.Time { return time.Now().Add(time.Second) }})
	hub.Attach(x)
	m.AwaitEqual(x)
	before := len(m.Seen().Trades)
	trades := x.Churn(3, 50)
	m.AwaitEqual(x)
	streamtest.Await(t, "the new trades", func() bool { return slices.Equal(trades, m.Seen().Trades[before:]) })
}

func TestASweepReachesAHealthyClientWhole(t *testing.T) {
	t.Parallel()
	hub, x, url := start(t, wshub.Options{})
	m := streamtest.Follow(t, url)
	m.AwaitTrades(x.Sweep(10_000))
	m.AwaitEqual(x)
	require.Zero(t, hub.Stats().SlowClients)
}
