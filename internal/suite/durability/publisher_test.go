package durability_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func withAndWithoutStore(t *testing.T, test func(*testing.T, crossbook.Store)) {
	t.Run("store", func(t *testing.T) { test(t, crossbook.NewMemoryStore()) })
	t.Run("no store", func(t *testing.T) { test(t, nil) })
}

func TestFailedDeliveriesAreRetriedAndLogged(t *testing.T) {
	withAndWithoutStore(t, func(t *testing.T, store crossbook.Store) {
		log, err := os.Create(filepath.Join(t.TempDir(), "log"))
		require.NoError(t, err)
		defer log.Close()
		var in enginetest.Inbox
		calls := 0
		e := enginetest.Open(t, crossbook.Options{
			Store: store, Logger: slog.New(slog.NewTextHandler(log, nil)),
			Publisher: crossbook.PublisherFunc(func(ctx context.Context, events []crossbook.Event) error {
				switch calls++; calls {
				case 1:
					return errors.New("broker unreachable")
				case 2:
					panic("a bug in the consumer")
				}
				return in.Publish(ctx, events)
			}),
		})
		enginetest.SetUp(t, e, "alice")
		require.NoError(t, e.Close())

		in.RequireRun(t, 1, e.Stats().Seq)
		assert.EqualValues(t, 2, e.Stats().PublishFailures)
		logged, err := os.ReadFile(log.Name())
		require.NoError(t, err)
		assert.Contains(t, string(logged), "broker unreachable")
		assert.Contains(t, string(logged), "a bug in the consumer")
	})
}

func TestPublisherMayCallTheEngineEvenWhileItCloses(t *testing.T) {
	withAndWithoutStore(t, func(t *testing.T, store crossbook.Store) {
		var e *crossbook.Engine
		var answered atomic.Int64
		e = enginetest.Open(t, crossbook.Options{Store: store, Publisher: crossbook.PublisherFunc(func(ctx context.Context, events []crossbook.Event) error {
			for _, event := range events {
				if event.Kind == crossbook.EventDeposited && event.Transfer.User == "alice" {
					assert.NoError(t, e.Deposit(ctx, crossbook.Transfer{ID: "bonus", User: "bob", Asset: "USD", Amount: enginetest.D("5")}))
					answered.Add(1)
				}
				if event.Kind == crossbook.EventOrderAccepted {
					for _, err := e.CancelAll(ctx, "nobody", ""); !errors.Is(err, crossbook.ErrClosed); {
						_, err = e.CancelAll(ctx, "nobody", "")
					}
					depth, err := e.Depth(ctx, "m", 0)
					assert.NoError(t, err)
					answered.Add(int64(len(depth.Bids)))
				}
			}
			return nil
		})})
		enginetest.SetUp(t, e, "alice")
		enginetest.Eventually(t, "the bonus is paid", func() bool { return answered.Load() == 1 })
		enginetest.Place(t, e, enginetest.Buy("bob", crossbook.Yes, "10", "0.5"))
		require.NoError(t, e.Close())
		assert.EqualValues(t, 2, answered.Load())
	})
}

func TestFullBacklogRefusesOrdersButNotCancels(t *testing.T) {
	withAndWithoutStore(t, func(t *testing.T, store crossbook.Store) {
		var in enginetest.Inbox
		in.Down.Store(true)
		e := enginetest.Open(t, crossbook.Options{Store: store, Publisher: &in, Limits: crossbook.Limits{Backlog: 6}})
		enginetest.SetUp(t, e, "alice")
		keyed := enginetest.Buy("alice", crossbook.Yes, "1", "0.5")
		keyed.ClientID = "first"
		first := enginetest.Place(t, e, keyed)

		_, err := e.Place(t.Context(), enginetest.Buy("alice", crossbook.Yes, "1", "0.5"))
		require.ErrorIs(t, err, crossbook.ErrBacklog)
		assert.EqualError(t, err, "backlog is full: at least 6 events wait for the publisher")
		assert.True(t, e.Stats().BacklogFull)
		assert.NoError(t, enginetest.ErrorOf(e.Preview(t.Context(), keyed)), "reads still work")
		assert.Equal(t, first, enginetest.Place(t, e, keyed), "a retry still learns its outcome")
		_, err = e.Cancel(t.Context(), "alice", first.Order.ID)
		require.NoError(t, err)

		in.Down.Store(false)
		enginetest.Eventually(t, "the backlog drains", func() bool { return e.Stats().Backlog == 0 })
		enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "1", "0.5"))
		require.NoError(t, e.Close())
		in.RequireRun(t, 1, e.Stats().Seq)
	})
}

func TestCloseReportsWhatAHungPublisherLeftAndAConsumerResumesThere(t *testing.T) {
	store, release := crossbook.NewMemoryStore(), make(chan struct{})
	defer close(release)
	hung := crossbook.PublisherFunc(func(context.Context, []crossbook.Event) error { <-release; return nil })
	e := enginetest.Open(t, crossbook.Options{Store: store, Publisher: hung, CloseTimeout: 200 * time.Millisecond})
	enginetest.SetUp(t, e, "alice")
	err := e.Close()
	require.ErrorIs(t, err, crossbook.ErrUndelivered)
	assert.ErrorContains(t, err, "events undelivered: 4, numbered 1 to 4")

	for from := uint64(1); from <= 5; from++ { // 4 is in the middle of a batch
		var in enginetest.Inbox
		e := enginetest.Open(t, crossbook.Options{Store: store, Publisher: &in, PublishFrom: from})
		enginetest.Fund(t, e, fmt.Sprint("user", from), "USD", "1")
		want := enginetest.StoredEvents(t, e, from-1)
		require.NoError(t, e.Close())
		in.RequireRun(t, from, e.Stats().Seq)
		assert.Equal(t, want, in.Received())
	}
}

func TestPublishFromMustBeInTheStore(t *testing.T) {
	store := crossbook.NewMemoryStore()
	e := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, e, "alice")
	require.NoError(t, e.Snapshot(t.Context()))
	require.NoError(t, e.Prune(t.Context(), 4))
	require.NoError(t, e.Close())

	_, err := crossbook.Open(t.Context(), crossbook.Options{Store: store, Publisher: new(enginetest.Inbox), PublishFrom: 1})
	require.ErrorIs(t, err, crossbook.ErrNotStored)
	_, err = crossbook.Open(t.Context(), crossbook.Options{Store: store, Publisher: new(enginetest.Inbox), PublishFrom: 6})
	assert.EqualError(t, err, "PublishFrom: is 6, but the last event is 4: is this the right Store?")
}

func TestPruneKeepsWhatThePublisherStillNeeds(t *testing.T) {
	var in enginetest.Inbox
	in.Down.Store(true)
	e := enginetest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore(), Publisher: &in})
	enginetest.SetUp(t, e, "alice")
	require.NoError(t, e.Snapshot(t.Context()))
	require.NoError(t, e.Prune(t.Context(), 4))
	assert.Len(t, enginetest.StoredEvents(t, e, 0), 4)
	in.Down.Store(false)
}

func TestFanOutDoesNotRepeatItselfToThoseWhoAccepted(t *testing.T) {
	var healthy, late enginetest.Inbox
	late.Down.Store(true)
	broken := crossbook.PublisherFunc(func(context.Context, []crossbook.Event) error {
		if late.Down.Load() {
			panic("not yet")
		}
		return nil
	})
	e := enginetest.Open(t, crossbook.Options{Publisher: crossbook.FanOut(broken, &late, &healthy)})
	enginetest.SetUp(t, e, "alice")
	enginetest.Eventually(t, "the others have failed", func() bool { return e.Stats().PublishFailures > 0 })
	enginetest.Fund(t, e, "bob", "USD", "1")
	enginetest.Eventually(t, "the healthy one is served", func() bool { return len(healthy.Received()) == 6 && e.Stats().PublishFailures > 1 })
	late.Down.Store(false)
	require.NoError(t, e.Close())
	healthy.RequireRun(t, 1, 6)
	late.RequireRun(t, 1, 6)
}

func TestConsumerThatFallsFarBehindIsServedFromTheStore(t *testing.T) {
	store := crossbook.NewMemoryStore()
	e := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, e, "alice")
	for range 3000 {
		enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "1", "0.5"))
	}
	require.NoError(t, e.Close())

	var in enginetest.Inbox
	e = enginetest.Open(t, crossbook.Options{Store: store, Publisher: &in, PublishFrom: 1})
	for range 100 {
		enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "1", "0.5"))
	}
	require.NoError(t, e.Close())
	in.RequireRun(t, 1, e.Stats().Seq)
}
