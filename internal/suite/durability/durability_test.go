package durability_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// slowStore is a MemoryStore whose appends a test can hold up or fail.
type slowStore struct {
	*crossbook.MemoryStore
	gate sync.Mutex
	// failure, if set, is returned by Append after it has stored the batch.
	failure atomic.Pointer[error]
}

func (s *slowStore) Append(ctx context.Context, b crossbook.Batch) error {
	s.gate.Lock()
	defer s.gate.Unlock()
	err := s.MemoryStore.Append(ctx, b)
	if failure := s.failure.Load(); failure != nil {
		return *failure
	}
	return err
}

func soonCancelled(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(100*time.Millisecond, cancel)
	return ctx
}

func TestNothingShowsBeforeItIsDurableAndWaitingCommandsShareAWrite(t *testing.T) {
	store, in := &slowStore{MemoryStore: crossbook.NewMemoryStore()}, new(enginetest.Inbox)
	e := enginetest.Open(t, crossbook.Options{Store: store, Publisher: in})
	enginetest.SetUp(t, e, "alice")
	before := e.Stats()

	store.gate.Lock()
	const callers = 50
	answers := make(chan error, callers)
	for i := range callers {
		go func() {
			_, err := e.Place(t.Context(), enginetest.KeyedOrder(fmt.Sprint(i)))
			answers <- err
		}()
	}
	enginetest.Eventually(t, "matching goes on during the write", func() bool { return e.Stats().OpenOrders == callers })

	depth, err := e.Depth(soonCancelled(t), "m", 0)
	assert.ErrorIs(t, err, context.Canceled)
	assert.NotErrorIs(t, err, crossbook.ErrOutcomeUnknown, "a read has no outcome")
	assert.Zero(t, depth)
	err = e.Withdraw(soonCancelled(t), crossbook.Transfer{ID: "all", User: "alice", Asset: "USD", Amount: enginetest.D("1000000")})
	assert.NotErrorIs(t, err, crossbook.ErrInsufficientFunds, "the refusal would reveal the orders")
	assert.Empty(t, answers)
	assert.LessOrEqual(t, len(in.Received()), int(before.Seq))

	store.gate.Unlock()
	for range callers {
		require.NoError(t, <-answers)
	}
	assert.LessOrEqual(t, e.Stats().Batches-before.Batches, uint64(2))
}

func TestRetryResolvesACommandWhoseContextEnded(t *testing.T) {
	store := &slowStore{MemoryStore: crossbook.NewMemoryStore()}
	e := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, e, "alice")

	store.gate.Lock()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		for e.Stats().OpenOrders == 0 {
			time.Sleep(time.Millisecond)
		}
		cancel()
	}()
	result, err := e.Place(ctx, enginetest.KeyedOrder("k"))
	store.gate.Unlock()
	require.ErrorIs(t, err, crossbook.ErrOutcomeUnknown)
	assert.ErrorIs(t, err, context.Canceled)
	assert.Zero(t, result)

	_, err = e.Place(ctx, enginetest.KeyedOrder("other"))
	assert.Equal(t, context.Canceled, err, "a context that has already ended is a plain refusal")
	assert.EqualValues(t, 1, enginetest.Place(t, e, enginetest.KeyedOrder("k")).Order.ID)
	assert.Equal(t, 1, e.Stats().OpenOrders)
}

func TestFailedWriteStopsTheEngineAndARetryAfterReopeningResolvesIt(t *testing.T) {
	store, diskFull := &slowStore{MemoryStore: crossbook.NewMemoryStore()}, errors.New("disk full")
	e := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, e, "alice")

	store.failure.Store(&diskFull)
	_, err := e.Place(t.Context(), enginetest.KeyedOrder("k"))
	require.ErrorIs(t, err, crossbook.ErrOutcomeUnknown)
	assert.ErrorIs(t, err, diskFull)
	store.failure.Store(nil)

	<-e.Done()
	_, placing := e.Place(t.Context(), enginetest.KeyedOrder("next"))
	_, reading := e.Balance(t.Context(), "alice", "USD")
	for _, err := range []error{placing, reading, e.Err()} {
		assert.ErrorIs(t, err, crossbook.ErrStopped)
		assert.ErrorIs(t, err, diskFull)
		assert.NotErrorIs(t, err, crossbook.ErrOutcomeUnknown)
	}
	require.NoError(t, e.Close())

	e = enginetest.Open(t, crossbook.Options{Store: store})
	assert.EqualValues(t, 1, enginetest.Place(t, e, enginetest.KeyedOrder("k")).Order.ID)
	assert.Equal(t, 1, e.Stats().OpenOrders)
}

type panickingStore struct{ crossbook.Store }

func (panickingStore) Append(context.Context, crossbook.Batch) error { panic("a bug in the store") }

func TestPanicsStopTheEngineAndNotItsHost(t *testing.T) {
	for name, o := range map[string]crossbook.Options{
		"store": {Store: panickingStore{crossbook.NewMemoryStore()}},
		"clock": {Store: crossbook.NewMemoryStore(), Clock: func() time.Time { panic("a bug in the clock") }},
	} {
		e := enginetest.Open(t, o)
		err := e.CreateAsset(t.Context(), crossbook.Asset{ID: "USD"})
		assert.ErrorIs(t, err, crossbook.ErrStopped)
		assert.ErrorContains(t, e.Err(), "a bug in the "+name)
		assert.NoError(t, e.Close())
	}
}

type damagedStore struct {
	crossbook.Store
	damaged bool
}

func (s *damagedStore) Last(ctx context.Context) (uint64, error) {
	if s.damaged {
		return 0, crossbook.ErrCorrupt
	}
	return s.Store.Last(ctx)
}

func TestReadThatFindsTheJournalDamagedStopsTheEngine(t *testing.T) {
	store := &damagedStore{Store: crossbook.NewMemoryStore()}
	e := enginetest.Open(t, crossbook.Options{Store: store})
	store.damaged = true
	_, err := e.Assets(t.Context())
	assert.ErrorIs(t, err, crossbook.ErrCorrupt)
	assert.ErrorIs(t, e.Err(), crossbook.ErrStopped)
}

func TestSecondWriterFencesOutTheFirst(t *testing.T) {
	store := crossbook.NewMemoryStore()
	first := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, first, "alice")
	enginetest.Place(t, enginetest.Open(t, crossbook.Options{Store: store}), enginetest.KeyedOrder("second"))

	_, err := first.Place(t.Context(), enginetest.KeyedOrder("first"))
	assert.ErrorIs(t, err, crossbook.ErrFenced)
	assert.ErrorIs(t, first.Err(), crossbook.ErrStopped)
}

func TestSnapshotsAreTakenBySizeByIntervalAndOnClose(t *testing.T) {
	for name, o := range map[string]crossbook.Options{
		"size": {SnapshotBytes: 1}, "interval": {SnapshotInterval: time.Millisecond}, "close": {},
	} {
		t.Run(name, func(t *testing.T) {
			o.Store = crossbook.NewMemoryStore()
			e := enginetest.Open(t, o)
			enginetest.SetUp(t, e, "alice")
			if name == "close" {
				assert.Zero(t, e.Stats().Snapshots)
				require.NoError(t, e.Close())
			}
			enginetest.Eventually(t, "a snapshot is stored", func() bool {
				snapshots, err := o.Store.Snapshots(t.Context())
				return err == nil && len(snapshots) > 0
			})
		})
	}
}

// stalledStore never finishes a snapshot.
type stalledStore struct{ *crossbook.MemoryStore }

func (stalledStore) WriteSnapshot(ctx context.Context, _ uint64, _ func(io.Writer) error) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(enginetest.Patience):
		return errors.New("nobody gave up")
	}
}

func TestCloseGivesUpOnASnapshotThatHangs(t *testing.T) {
	store := crossbook.NewMemoryStore()
	e := enginetest.Open(t, crossbook.Options{Store: stalledStore{store}, CloseTimeout: 100 * time.Millisecond})
	enginetest.SetUp(t, e, "alice")
	assert.ErrorIs(t, e.Close(), context.DeadlineExceeded)
	assert.Equal(t, e.Stats().Seq, enginetest.Open(t, crossbook.Options{Store: store}).Stats().Seq)
}

func TestPrunedStoreStillRecoversEverything(t *testing.T) {
	store := crossbook.NewMemoryStore()
	e := enginetest.Open(t, crossbook.Options{Store: store})
	enginetest.SetUp(t, e, "alice")
	require.NoError(t, e.Prune(t.Context(), 1000))
	assert.Len(t, enginetest.StoredEvents(t, e, 0), 4, "without a snapshot, recovery needs the whole journal")

	first := enginetest.Place(t, e, enginetest.KeyedOrder("k"))
	require.NoError(t, e.Snapshot(t.Context()))
	enginetest.Place(t, e, enginetest.KeyedOrder("later"))
	require.NoError(t, e.Prune(t.Context(), 1000))
	for _, err := range e.Events(t.Context(), 0) {
		require.ErrorIs(t, err, crossbook.ErrNotStored)
	}

	e = enginetest.Open(t, crossbook.Options{Store: store})
	assert.Equal(t, first, enginetest.Place(t, e, enginetest.KeyedOrder("k")))
	assert.Equal(t, 2, e.Stats().OpenOrders)
}

func TestPruneCanKeepAWindowThatIsOlderThanEverySnapshot(t *testing.T) {
	for name, store := range map[string]crossbook.Store{"memory": crossbook.NewMemoryStore(), "file": filetest.Open(t, t.TempDir(), crossbook.SegmentSize(1))} {
		e := enginetest.Open(t, crossbook.Options{Store: store})
		enginetest.SetUp(t, e, "alice", "bob", "carol")
		require.NoError(t, e.Snapshot(t.Context()))
		require.NoError(t, e.Prune(t.Context(), 4))
		assert.Len(t, enginetest.StoredEvents(t, e, 4), 4, name)
		for _, err := range e.Events(t.Context(), 3) {
			assert.ErrorIs(t, err, crossbook.ErrNotStored, name)
		}
	}
}

func TestClosedEngineRefusesEverythingAndOneWithoutAStoreHasNoHistory(t *testing.T) {
	e := enginetest.Open(t, crossbook.Options{})
	assert.ErrorIs(t, e.Snapshot(t.Context()), crossbook.ErrNotStored)
	assert.ErrorIs(t, e.Prune(t.Context(), 1), crossbook.ErrNotStored)
	require.NoError(t, e.Close())
	require.NoError(t, e.Close())
	assert.ErrorIs(t, e.CreateAsset(t.Context(), crossbook.Asset{ID: "USD"}), crossbook.ErrClosed)
	assert.ErrorIs(t, e.Check(t.Context()), crossbook.ErrClosed)
}
