package filestore_test

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/faulty"
)

// pausingStore calls meanwhile when a snapshot has written what it can, and has yet to end.
type pausingStore struct {
	crossbook.Store
	meanwhile func()
}

func (s *pausingStore) WriteSnapshot(ctx context.Context, seq uint64, write func(io.Writer) error) error {
	return s.Store.WriteSnapshot(ctx, seq, func(w io.Writer) error {
		err := write(w)
		if s.meanwhile != nil {
			s.meanwhile()
		}
		return err
	})
}

// eachFullDisk runs test on disks that report being full at a write and at a sync, with a journal
// that stays in its segment and one that starts a segment for each batch.
func eachFullDisk(t *testing.T, test func(t *testing.T, atSync bool, segments crossbook.FileOption)) {
	for _, atSync := range []bool{false, true} {
		for _, size := range []int64{1 << 30, 1} {
			t.Run(fmt.Sprintf("atSync=%t/segmentSize=%d", atSync, size), func(t *testing.T) {
				test(t, atSync, crossbook.SegmentSize(size))
			})
		}
	}
}

func requireNoTemporaryFile(t *testing.T, d *faulty.Disk) {
	t.Helper()
	names, err := d.List("store")
	require.NoError(t, err)
	require.NotContains(t, strings.Join(names, " "), ".tmp")
}

// depositMany makes the state larger than the 256 KiB that a snapshot gathers before it writes.
func depositMany(t *testing.T, e *crossbook.Engine) {
	for batch := range 8 {
		commands := make([]crossbook.Command, 500)
		for i := range commands {
			id := fmt.Sprintf("%050d-%050d", batch, i)
			commands[i] = crossbook.Deposit{ID: id, User: id, Asset: "USD", Amount: enginetest.D("1")}
		}
		_, err := e.Execute(t.Context(), commands)
		require.NoError(t, err)
	}
}

func TestTradingGoesOnWhenASnapshotFillsTheDisk(t *testing.T) {
	eachFullDisk(t, func(t *testing.T, atSync bool, segments crossbook.FileOption) {
		d := faulty.New(1)
		store := &pausingStore{Store: openOn(t, d, segments)}
		e := enginetest.Open(t, crossbook.Options{Store: store})
		enginetest.SetUp(t, e, "alice")
		depositMany(t, e)
		bid := func() {
			_, err := e.Place(t.Context(), enginetest.Buy("alice", crossbook.Yes, "1", "0.5"))
			assert.NoError(t, err)
		}
		requireBids := func(want int) {
			t.Helper()
			recovered := enginetest.Open(t, crossbook.Options{Store: openOn(t, d.PowerCut())})
			orders, err := recovered.OpenOrders(t.Context(), "alice", "m")
			require.NoError(t, err)
			require.Len(t, orders, want)
		}

		capacity := d.Used() + 50_000
		d.SetCapacity(faulty.Capacity{Bytes: capacity, AtSync: atSync})
		store.meanwhile = func() {
			assert.GreaterOrEqual(t, d.Used(), capacity, "the snapshot has filled the disk")
			bid()
		}
		for round := 1; round <= 3; round++ {
			require.ErrorIs(t, e.Snapshot(t.Context()), faulty.ErrFull)
			require.NoError(t, e.Err())
			requireNoTemporaryFile(t, d)
			bid()
			requireBids(2 * round)
		}

		store.meanwhile = nil
		d.SetCapacity(faulty.Capacity{})
		require.NoError(t, e.Snapshot(t.Context()))
		requireBids(6)
	})
}

// The snapshot's writes all fit here, so it fails only because the append takes its space.
func TestAppendThatTakesASnapshotsSpaceSurvivesAPowerCutAnywhere(t *testing.T) {
	eachFullDisk(t, func(t *testing.T, atSync bool, segments crossbook.FileOption) {
		for _, room := range []int64{0, 10, 24, 300, recordSize - 1} {
			d := faulty.New(uint64(room))
			s := openOn(t, d, segments)
			appendThrough(t, s, 1)
			standby := openOn(t, d, crossbook.FollowOnly())
			err := s.WriteSnapshot(t.Context(), 1, func(w io.Writer) error {
				_, err := w.Write(make([]byte, 256<<10))
				require.NoError(t, err)
				d.SetCapacity(faulty.Capacity{Bytes: d.Used() + room, AtSync: atSync})
				d.Watch(func(faulty.Op) error {
					for range 5 {
						recovered := openOn(t, d.PowerCut())
						requireJournal(t, recovered, 1, max(1, lastSeq(t, recovered)))
					}
					return nil
				})
				appendThrough(t, s, 2)
				d.Watch(nil)
				return nil
			})
			require.ErrorIs(t, err, faulty.ErrFull)
			require.ErrorContains(t, err, "dropped to leave room for the journal")
			requireNoTemporaryFile(t, d)
			requireJournal(t, standby, 1, 2)
			for range 20 {
				requireJournal(t, openOn(t, d.PowerCut()), 1, 2)
			}
		}
	})
}

// A snapshot that fails by itself frees its file, perhaps just after the append has met the full disk.
func TestAppendOutlastsADiskThatIsFullForOneOperation(t *testing.T) {
	for failing := 0; ; failing++ {
		d := faulty.New(uint64(failing))
		s := openOn(t, d, smallSegments)
		appendThrough(t, s, 3)
		operations, renames := 0, 0
		d.Watch(func(op faulty.Op) error {
			if operations++; operations == failing+1 {
				return faulty.ErrFull
			}
			if op.Verb == faulty.Rename {
				renames++
			}
			return nil
		})
		appendThrough(t, s, 4)
		assert.Equal(t, 1, renames, "a standby would not notice its segment being replaced")
		requireNoTemporaryFile(t, d)
		for range 20 {
			requireJournal(t, openOn(t, d.PowerCut()), 1, 4)
		}
		if operations <= failing {
			return
		}
	}
}

func TestEngineStopsAndLosesNothingWhenTheJournalItselfFillsTheDisk(t *testing.T) {
	eachFullDisk(t, func(t *testing.T, atSync bool, segments crossbook.FileOption) {
		d := faulty.New(1)
		e := enginetest.Open(t, crossbook.Options{Store: openOn(t, d, segments)})
		enginetest.SetUp(t, e, "alice")
		d.SetCapacity(faulty.Capacity{Bytes: d.Used() + 2000, AtSync: atSync})
		placed := 0
		for ; placed < 100; placed++ {
			if _, err := e.Place(t.Context(), enginetest.Buy("alice", crossbook.Yes, "1", "0.5")); err != nil {
				break
			}
		}
		require.Positive(t, placed)
		require.ErrorIs(t, e.Err(), faulty.ErrFull)
		orders, err := enginetest.Open(t, crossbook.Options{Store: openOn(t, d.Kill())}).OpenOrders(t.Context(), "alice", "m")
		require.NoError(t, err)
		assert.Len(t, orders, placed)
	})
}

// Windows refuses both while another program has the file open.
func TestSnapshotThatCannotBeReplacedOrRemovedHarmsNothing(t *testing.T) {
	d := faulty.New(1)
	s := openOn(t, d)
	appendThrough(t, s, 3)
	refuse := func(verb faulty.Verb) {
		d.Watch(func(op faulty.Op) error {
			if op.Verb == verb {
				return fs.ErrPermission
			}
			return nil
		})
	}
	requireSnapshots := func(want ...uint64) {
		t.Helper()
		seqs, err := s.Snapshots(t.Context())
		require.NoError(t, err)
		require.Equal(t, want, seqs)
		for _, seq := range seqs {
			require.NoError(t, s.ReadSnapshot(t.Context(), seq, readAll))
		}
		requireNoTemporaryFile(t, d)
	}
	require.NoError(t, s.WriteSnapshot(t.Context(), 1, writeState))
	require.NoError(t, s.WriteSnapshot(t.Context(), 2, writeState))

	refuse(faulty.Rename)
	require.ErrorIs(t, s.WriteSnapshot(t.Context(), 2, writeState), fs.ErrPermission)
	requireSnapshots(1, 2)

	refuse(faulty.Remove)
	require.ErrorContains(t, s.WriteSnapshot(t.Context(), 3, writeState), "snapshot 3 is stored")
	requireSnapshots(1, 2, 3)

	d.Watch(nil)
	appendThrough(t, s, 4)
	require.NoError(t, s.WriteSnapshot(t.Context(), 4, writeState))
	requireSnapshots(3, 4)
}
