package filestore_test

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/faulty"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func openOn(t *testing.T, d *faulty.Disk, options ...crossbook.FileOption) *crossbook.FileStore {
	t.Helper()
	s, err := filetest.OpenOn(d, "store", options...)
	require.NoError(t, err)
	return s
}

func TestStandbyStoreShowsOnlyWhatIsDurable(t *testing.T) {
	for seed := range uint64(20) {
		d := faulty.New(seed)
		leader := openOn(t, d)
		var unsynced *faulty.Disk
		d.Watch(func(op faulty.Op) error {
			if op.Verb == faulty.Sync {
				unsynced = d.Kill()
			}
			return nil
		})
		appendThrough(t, leader, 2)
		requireJournal(t, openOn(t, unsynced, crossbook.FollowOnly()), 1, 2)
		requireJournal(t, openOn(t, unsynced.PowerCut()), 1, 2)
	}
}

func TestFileStoreDistrustsMemoryAfterAFailedSync(t *testing.T) {
	for seed := range uint64(20) {
		for _, canTruncate := range []bool{true, false} {
			d := faulty.New(seed)
			s := openOn(t, d)
			appendThrough(t, s, 1)
			d.Watch(func(op faulty.Op) error {
				if op.Verb == faulty.Sync || op.Verb == faulty.Truncate && !canTruncate {
					return faulty.ErrIO
				}
				return nil
			})
			require.ErrorIs(t, s.Append(t.Context(), batch(2)), faulty.ErrIO)
			d.Watch(nil)
			require.ErrorContains(t, s.Append(t.Context(), batch(2)), "must be reopened")
			requireJournal(t, s, 1, 1)
			require.NoError(t, s.Close())

			shown := uint64(2)
			if canTruncate {
				shown = 1
				requireJournal(t, openOn(t, d, crossbook.FollowOnly()), 1, shown)
			}
			requireJournal(t, openOn(t, d), 1, shown)
			requireJournal(t, openOn(t, d.PowerCut()), 1, shown)
		}
	}
}

func TestFileStoreAppendsWithOneWriteAndOneSync(t *testing.T) {
	d := faulty.New(1)
	s := openOn(t, d)
	var verbs []faulty.Verb
	d.Watch(func(op faulty.Op) error {
		verbs = append(verbs, op.Verb)
		return nil
	})
	appendThrough(t, s, 1)
	assert.Equal(t, []faulty.Verb{faulty.Write, faulty.Sync}, verbs)
}

func TestFileStoreSyncsALargeSnapshotInPieces(t *testing.T) {
	d := faulty.New(1)
	s := openOn(t, d)
	appendThrough(t, s, 1)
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

// requireRecoverable cuts the power many times before each operation on d from now on.
func requireRecoverable(t *testing.T, d *faulty.Disk, last uint64) {
	d.Watch(func(faulty.Op) error {
		for range 50 {
			require.GreaterOrEqual(t, lastSeq(t, openOn(t, d.PowerCut())), last)
		}
		return nil
	})
}

func TestFileStorePrunesOnlyOnceTheSnapshotIsDurable(t *testing.T) {
	d := faulty.New(1)
	s := openOn(t, d, smallSegments)
	appendThrough(t, s, 5)
	require.NoError(t, s.WriteSnapshot(t.Context(), 4, writeState))
	require.NoError(t, s.Prune(t.Context(), 4))
	d.Watch(func(op faulty.Op) error {
		if op.Verb == faulty.SyncDir {
			return faulty.ErrIO
		}
		return nil
	})
	require.ErrorIs(t, s.WriteSnapshot(t.Context(), 5, writeState), faulty.ErrIO)
	requireRecoverable(t, d, 5)
	require.NoError(t, s.Prune(t.Context(), 5))
}

func TestFileStoreMarksASegmentOnlyOnceItIsDurable(t *testing.T) {
	d := faulty.New(1)
	s := openOn(t, d, smallSegments)
	var killed *faulty.Disk
	d.Watch(func(op faulty.Op) error {
		if op.Verb == faulty.SyncDir && killed == nil {
			killed = d.Kill()
		}
		return nil
	})
	appendThrough(t, s, 4)
	requireRecoverable(t, killed, 3)
	appendThrough(t, openOn(t, killed), 4)
}
