package crossbook_test

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/faulty"
)

func storeOpenOn(t *testing.T, d *faulty.Disk, options ...crossbook.FileOption) *crossbook.FileStore {
	t.Helper()
	s, err := crossbook.OpenFileStoreOn(d, "store", options...)
	require.NoError(t, err)
	return s
}

func TestStandbyStoreShowsOnlyWhatIsDurable(t *testing.T) {
	for seed := range uint64(20) {
		d := faulty.New(seed)
		leader := storeOpenOn(t, d)
		var unsynced *faulty.Disk
		d.Watch(func(op faulty.Op) error {
			if op.Verb == faulty.Sync {
				unsynced = d.Kill()
			}
			return nil
		})
		storeGrow(t, leader, 2)
		storeRequireEnd(t, storeOpenOn(t, unsynced, crossbook.FollowOnly()), 1, 2)
		storeRequireEnd(t, storeOpenOn(t, unsynced.PowerCut()), 1, 2)
	}
}

func TestFileStoreDistrustsMemoryAfterAFailedSync(t *testing.T) {
	for seed := range uint64(20) {
		for _, canTruncate := range []bool{true, false} {
			d := faulty.New(seed)
			s := storeOpenOn(t, d)
			storeGrow(t, s, 1)
			d.Watch(func(op faulty.Op) error {
				if op.Verb == faulty.Sync || op.Verb == faulty.Truncate && !canTruncate {
					return faulty.ErrIO
				}
				return nil
			})
			require.ErrorIs(t, s.Append(t.Context(), storeBatch(2)), faulty.ErrIO)
			d.Watch(nil)
			require.ErrorContains(t, s.Append(t.Context(), storeBatch(2)), "must be reopened")
			storeRequireEnd(t, s, 1, 1)
			require.NoError(t, s.Close())

			shown := uint64(2)
			if canTruncate {
				shown = 1
				storeRequireEnd(t, storeOpenOn(t, d, crossbook.FollowOnly()), 1, shown)
			}
			storeRequireEnd(t, storeOpenOn(t, d), 1, shown)
			storeRequireEnd(t, storeOpenOn(t, d.PowerCut()), 1, shown)
		}
	}
}

func TestFileStoreAppendsWithOneWriteAndOneSync(t *testing.T) {
	d := faulty.New(1)
	s := storeOpenOn(t, d)
	var verbs []faulty.Verb
	d.Watch(func(op faulty.Op) error {
		verbs = append(verbs, op.Verb)
		return nil
	})
	storeGrow(t, s, 1)
	assert.Equal(t, []faulty.Verb{faulty.Write, faulty.Sync}, verbs)
}

func TestFileStoreSyncsALargeSnapshotInPieces(t *testing.T) {
	d := faulty.New(1)
	s := storeOpenOn(t, d)
	storeGrow(t, s, 1)
	syncs := 0
	d.Watch(func(op faulty.Op) error {
		if op.Verb == faulty.Sync {
			syncs++
		}
		return nil
	})
	require.NoError(t, s.WriteSnapshot(t.Context(), 1, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 4<<20))
		return err
	}))
	assert.Equal(t, 5, syncs)
}

// storeRequireRecoverable cuts the power many times before each operation on d from now on.
func storeRequireRecoverable(t *testing.T, d *faulty.Disk, last uint64) {
	d.Watch(func(faulty.Op) error {
		for range 50 {
			require.GreaterOrEqual(t, storeLast(t, storeOpenOn(t, d.PowerCut())), last)
		}
		return nil
	})
}

func TestFileStorePrunesOnlyOnceTheSnapshotIsDurable(t *testing.T) {
	d := faulty.New(1)
	s := storeOpenOn(t, d, storeSmallSegments)
	storeGrow(t, s, 5)
	require.NoError(t, s.WriteSnapshot(t.Context(), 4, storeState))
	require.NoError(t, s.Prune(t.Context(), 4))
	d.Watch(func(op faulty.Op) error {
		if op.Verb == faulty.SyncDir {
			return faulty.ErrIO
		}
		return nil
	})
	require.ErrorIs(t, s.WriteSnapshot(t.Context(), 5, storeState), faulty.ErrIO)
	storeRequireRecoverable(t, d, 5)
	require.NoError(t, s.Prune(t.Context(), 5))
}

func TestFileStoreMarksASegmentOnlyOnceItIsDurable(t *testing.T) {
	d := faulty.New(1)
	s := storeOpenOn(t, d, storeSmallSegments)
	var killed *faulty.Disk
	d.Watch(func(op faulty.Op) error {
		if op.Verb == faulty.SyncDir && killed == nil {
			killed = d.Kill()
		}
		return nil
	})
	storeGrow(t, s, 4)
	storeRequireRecoverable(t, killed, 3)
	storeGrow(t, storeOpenOn(t, killed), 4)
}
