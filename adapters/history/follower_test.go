package history_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

var (
	quiet = slog.New(slog.DiscardHandler)
	ann   = history.Query{User: "ann"}
)

// troubled is a SQLite History whose recording can be held up, or made to fail.
type troubled struct {
	*sqlite.History
	hold    sync.RWMutex
	failure atomic.Pointer[error]
}

func newTroubled(t *testing.T) *troubled {
	t.Parallel()
	h, err := sqlite.OpenHistory(t.Context(), filepath.Join(t.TempDir(), "history.db"))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, h.Close()) })
	return &troubled{History: h}
}

func (h *troubled) Publish(ctx context.Context, events []crossbook.Event) error {
	h.hold.RLock()
	defer h.hold.RUnlock()
	if err := h.failure.Load(); err != nil {
		return *err
	}
	return h.History.Publish(ctx, events)
}

func (h *troubled) Close() error { return nil }

func (h *troubled) follow(t *testing.T, o crossbook.Options) (*history.Follower, *crossbook.Engine) {
	f := history.NewFollower(func(context.Context) (history.History, error) { return h, nil })
	o.Logger = quiet
	engine, err := f.OpenEngine(t.Context(), o)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, errors.Join(engine.Close(), f.Close())) })
	return f, engine
}

func deposit(t *testing.T, engine *crossbook.Engine, times int) (last uint64) {
	for range times {
		id := fmt.Sprint(engine.Stats().Seq)
		require.NoError(t, engine.Deposit(t.Context(), crossbook.Transfer{ID: id, User: "ann", Asset: "USD", Amount: enginetest.D("1")}))
	}
	return engine.Stats().Seq
}

func awaitRecorded(t *testing.T, f *history.Follower, seq uint64) {
	enginetest.Eventually(t, "the History has caught up", func() bool { return f.Status().Recorded >= seq })
}

// firstStored prunes all that it can, and returns the first event that is left.
func firstStored(t *testing.T, engine *crossbook.Engine, store crossbook.Store) uint64 {
	require.NoError(t, errors.Join(engine.Snapshot(t.Context()), engine.Prune(t.Context(), math.MaxUint64)))
	for seq := uint64(1); ; seq++ {
		var pruned bool
		for _, err := range store.Read(t.Context(), seq) {
			pruned = err != nil
		}
		if !pruned {
			return seq
		}
	}
}

func TestASlowHistoryHoldsUpOnlyPruning(t *testing.T) {
	var streams enginetest.Inbox
	ctx, h, store := t.Context(), newTroubled(t), crossbook.NewMemoryStore()
	f, engine := h.follow(t, crossbook.Options{Store: store, Publisher: &streams})
	enginetest.SetUp(t, engine, "ann")
	recorded := deposit(t, engine, 1)
	awaitRecorded(t, f, recorded)

	h.hold.Lock()
	last := deposit(t, engine, 10)
	enginetest.Eventually(t, "the Publisher has every event", func() bool { return engine.Stats().Backlog == 0 })
	streams.RequireRun(t, 1, last)
	c, err := f.Coverage(ctx)
	require.NoError(t, err)
	assert.Equal(t, history.Coverage{First: 1, Last: recorded, Accounted: recorded, Behind: last - recorded, Lag: c.Lag}, c)
	assert.ErrorIs(t, f.Await(ctx, last+1e6), history.ErrBehind)
	assert.Equal(t, recorded-1, firstStored(t, engine, store), "the deposit that it recorded last is kept for Check")
	assert.ErrorIs(t, f.Await(ctx, last), history.ErrBehind, "pruning has waited for long enough")
	assert.Positive(t, f.Status().Lag)

	h.hold.Unlock()
	awaitRecorded(t, f, last)
	assert.Equal(t, history.Status{Recorded: last, Journal: last}, f.Status())
	assert.Equal(t, last+1, firstStored(t, engine, store))
}

func TestARebuildDoesNotPassForComplete(t *testing.T) {
	ctx, h, store := t.Context(), newTroubled(t), crossbook.NewMemoryStore()
	before := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, before, "ann")
	require.NoError(t, before.Close())

	h.hold.Lock()
	f, engine := h.follow(t, crossbook.Options{Store: store})
	last := deposit(t, engine, 1)
	assert.ErrorIs(t, enginetest.ErrorOf(f.Statement(ctx, ann)), history.ErrRebuilding)
	assert.ErrorIs(t, f.Await(ctx, last), history.ErrRebuilding)
	assert.True(t, f.Status().Rebuilding)
	assert.EqualValues(t, 1, firstStored(t, engine, store))

	h.hold.Unlock()
	awaitRecorded(t, f, last)
	historytest.RequireStatements(t, f, enginetest.StoredEvents(t, engine, 0))
}

func TestAFailureIsRetried(t *testing.T) {
	ctx, h, store := t.Context(), newTroubled(t), crossbook.NewMemoryStore()
	f, engine := h.follow(t, crossbook.Options{Store: store})
	h.failure.Store(new(errors.New("/secret/path is full")))
	enginetest.SetUp(t, engine, "ann")
	enginetest.Eventually(t, "it fails", func() bool { return f.Status().Err != nil })
	for _, err := range []error{f.Status().Err, f.Await(ctx, 1), enginetest.ErrorOf(f.ListOrders(ctx, ann))} {
		require.ErrorIs(t, err, history.ErrUnavailable)
		assert.NotContains(t, err.Error(), "secret")
	}
	assert.EqualValues(t, 1, firstStored(t, engine, store))

	h.failure.Store(nil)
	awaitRecorded(t, f, deposit(t, engine, 1))
	assert.NoError(t, f.Status().Err)
	historytest.RequireStatements(t, f, enginetest.StoredEvents(t, engine, 0))
}

func TestAStandbyRecordsBeforeAndAfterItLeads(t *testing.T) {
	h, store := newTroubled(t), crossbook.NewMemoryStore()
	leader := enginetest.Open(t, crossbook.Options{Store: store})
	f, standby := h.follow(t, crossbook.Options{Store: store, Follow: true})
	enginetest.SetUp(t, leader, "ann")
	awaitRecorded(t, f, deposit(t, leader, 3))
	require.NoError(t, errors.Join(leader.Close(), standby.Promote(t.Context())))
	awaitRecorded(t, f, deposit(t, standby, 3))
	historytest.RequireStatements(t, f, enginetest.StoredEvents(t, standby, 0))
}

func TestAStoppedEngineGivesItsLastEventsAsItCloses(t *testing.T) {
	ctx, h, store := t.Context(), newTroubled(t), crossbook.NewMemoryStore()
	engine, err := history.OpenEngine(ctx, h, crossbook.Options{Store: store, Logger: quiet})
	require.NoError(t, err)
	h.hold.Lock()
	enginetest.SetUp(t, engine, "ann")
	last := deposit(t, engine, 20)
	require.NoError(t, enginetest.Open(t, crossbook.Options{Store: store, Follow: true}).Promote(ctx))
	require.ErrorIs(t, enginetest.ErrorOf(engine.Assets(ctx)), crossbook.ErrFenced)
	h.hold.Unlock()
	require.NoError(t, engine.Close())
	c, err := h.Coverage(ctx)
	require.NoError(t, err)
	assert.Equal(t, last, c.Last)
}

func TestClosingTellsWhatTheHistoryLacks(t *testing.T) {
	h, store := newTroubled(t), crossbook.NewMemoryStore()
	for _, c := range []struct {
		failure error
		timeout time.Duration
	}{{crossbook.ErrCorrupt, time.Hour}, {errors.New("away"), 50 * time.Millisecond}} {
		h.failure.Store(&c.failure)
		engine, err := history.OpenEngine(t.Context(), h, crossbook.Options{Store: store, CloseTimeout: c.timeout, Logger: quiet})
		require.NoError(t, err)
		enginetest.SetUp(t, engine)
		assert.ErrorIs(t, engine.Close(), crossbook.ErrUndelivered, c.failure)
	}
}

func TestAFollowerNeedsAStoreAndServesOneEngine(t *testing.T) {
	f, _ := newTroubled(t).follow(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	assert.ErrorContains(t, enginetest.ErrorOf(f.OpenEngine(t.Context(), crossbook.Options{})), "Store: is required")
	assert.ErrorContains(t, enginetest.ErrorOf(f.OpenEngine(t.Context(), crossbook.Options{Store: crossbook.NewMemoryStore()})), "has been used")
	require.NoError(t, f.Close())
	assert.ErrorIs(t, enginetest.ErrorOf(f.Coverage(t.Context())), crossbook.ErrClosed)
}

func TestAFollowerIsABackOffice(t *testing.T) {
	ctx := t.Context()
	f, engine := newTroubled(t).follow(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	enginetest.SetUp(t, engine, "ann", "bob")
	enginetest.Place(t, engine, enginetest.Buy("ann", crossbook.Yes, "10", "0.4"))
	enginetest.Place(t, engine, enginetest.Buy("bob", crossbook.No, "10", "0.6"))
	require.NoError(t, engine.Resolve(ctx, "m", crossbook.Yes))
	require.NoError(t, f.Await(ctx, engine.Stats().Seq))

	historytest.RequireTotals(t, f, engine, "USD")
	transfers, err := f.AllTransfers(ctx, history.RangeQuery{})
	require.NoError(t, err)
	assert.Len(t, transfers.Items, 2)
	payouts, err := f.AllPayouts(ctx, history.RangeQuery{})
	require.NoError(t, err)
	assert.Len(t, payouts.Items, 2)
	_, err = f.TrialBalance(ctx, history.TrialBalanceQuery{Asset: "gold"})
	assert.ErrorIs(t, err, crossbook.ErrAssetNotFound)
}
