package crossbook

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/crossbook-go/crossbook/internal/journal"
)

// Batch is the unit of the journal: the events numbered First to Last, from one or more whole
// commands. Numbers start at 1 and have no gaps. Data is opaque to a Store, and is never empty.
type Batch struct {
	First, Last uint64
	Data        []byte
}

// Store keeps an Engine's journal and snapshots. [FileStore] and [MemoryStore] implement it, and
// package adapters/storetest checks any other implementation.
//
// All methods may be called concurrently. Reading, snapshots and pruning must not hold up Append
// for long, since trading waits for it.
type Store interface {
	// Append adds b to the journal, whole or not at all, and returns nil only once it is durable.
	// Unless b.First is one more than the last number stored, it stores nothing and returns
	// ErrFenced: of two writers at one position, only one succeeds. After any other error the
	// batch may or may not be stored. The caller reuses b.Data once Append has returned. A batch
	// that is empty or runs backwards is ErrInvalid.
	Append(ctx context.Context, b Batch) error

	// Last returns the last number of the last durable batch, whoever appended it, or 0 if there
	// has been none. Pruning does not change it. A leader calls it to confirm that it still leads,
	// before every answer that needs no Append.
	Last(ctx context.Context) (uint64, error)

	// Read yields durable batches in order, starting with the one that holds number from, and
	// ending no earlier than the last batch that was durable when it began. It yields nothing if
	// from is past the end, and ErrNotStored if from has been pruned. A from of 0 counts as 1. An
	// error ends the sequence. A batch's Data is read-only, and valid until the next is yielded.
	Read(ctx context.Context, from uint64) iter.Seq2[Batch, error]

	// WriteSnapshot stores what write produces as the snapshot taken after number seq, which ends
	// a stored batch. It replaces any snapshot at seq. The snapshot appears only once it is whole
	// and durable; if write fails, nothing changes and its error is returned. The Store may then
	// discard all but the two newest snapshots.
	WriteSnapshot(ctx context.Context, seq uint64, write func(io.Writer) error) error

	// Snapshots lists the numbers of the stored snapshots, in ascending order.
	Snapshots(ctx context.Context) ([]uint64, error)

	// ReadSnapshot calls read with the contents of the snapshot at seq, and returns its error,
	// wrapped with where the snapshot is kept. It returns ErrNotStored if there is none.
	ReadSnapshot(ctx context.Context, seq uint64, read func(io.Reader) error) error

	// Prune frees history. It relies on the newest snapshot at or before through, or failing that
	// on the oldest. It may remove older snapshots, and the batches that end at or before both
	// that snapshot and through. Without any snapshot it removes nothing.
	Prune(ctx context.Context, through uint64) error

	// Close releases the Store. Closing twice is harmless.
	Close() error
}

// runnerStore is a Store in the runner's terms.
type runnerStore struct{ Store }

func (s runnerStore) Append(ctx context.Context, b journal.Batch) error {
	return s.Store.Append(ctx, Batch(b))
}

func (s runnerStore) Read(ctx context.Context, from uint64) iter.Seq2[journal.Batch, error] {
	return func(yield func(journal.Batch, error) bool) {
		s.Store.Read(ctx, from)(func(b Batch, err error) bool { return yield(journal.Batch(b), err) })
	}
}

// MemoryStore is a [Store] that lasts as long as the process, for tests and simulations. Closing
// it changes nothing, so Engines can reopen it, or share it as leader and followers.
type MemoryStore struct {
	mu        sync.RWMutex
	batches   []Batch // elements never change, so readers use the slice without the lock
	last      uint64
	snapshots map[uint64][]byte
}

var _ Store = (*MemoryStore)(nil)

// NewMemoryStore returns an empty MemoryStore.
func NewMemoryStore() *MemoryStore { return &MemoryStore{} }

// Append implements [Store]. It keeps a copy of b.Data.
func (s *MemoryStore) Append(ctx context.Context, b Batch) error {
	if err := checkAppend(ctx, b); err != nil {
		return err
	}
	b.Data = bytes.Clone(b.Data)
	s.mu.Lock()
	defer s.mu.Unlock()
	if b.First != s.last+1 {
		return fmt.Errorf("%w: batch starts at %d, but the journal ends at %d", ErrFenced, b.First, s.last)
	}
	s.batches, s.last = append(s.batches, b), b.Last
	return nil
}

// Last implements [Store].
func (s *MemoryStore) Last(ctx context.Context) (uint64, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.last, nil
}

// Read implements [Store].
func (s *MemoryStore) Read(ctx context.Context, from uint64) iter.Seq2[Batch, error] {
	from = max(from, 1)
	return func(yield func(Batch, error) bool) {
		s.mu.RLock()
		batches, last := s.batchesFrom(from), s.last
		s.mu.RUnlock()
		if from <= last && (len(batches) == 0 || batches[0].First > from) {
			yield(Batch{}, fmt.Errorf("%w: event %d has been pruned", ErrNotStored, from))
			return
		}
		for _, b := range batches {
			if err := ctx.Err(); err != nil {
				yield(Batch{}, err)
				return
			}
			if !yield(b, nil) {
				return
			}
		}
	}
}

// batchesFrom returns the batches that end at or after seq.
func (s *MemoryStore) batchesFrom(seq uint64) []Batch {
	i, _ := slices.BinarySearchFunc(s.batches, seq, func(b Batch, seq uint64) int { return cmp.Compare(b.Last, seq) })
	return s.batches[i:]
}

// WriteSnapshot implements [Store]. It keeps the two newest snapshots.
func (s *MemoryStore) WriteSnapshot(ctx context.Context, seq uint64, write func(io.Writer) error) error {
	if err := checkSnapshotSeq(ctx, s, seq); err != nil {
		return err
	}
	var contents bytes.Buffer
	if err := write(&contents); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.snapshots == nil {
		s.snapshots = map[uint64][]byte{}
	}
	s.snapshots[seq] = contents.Bytes()
	if len(s.snapshots) > 2 {
		delete(s.snapshots, s.snapshotSeqs()[0])
	}
	return nil
}

// Snapshots implements [Store].
func (s *MemoryStore) Snapshots(ctx context.Context) ([]uint64, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.snapshotSeqs(), nil
}

func (s *MemoryStore) snapshotSeqs() []uint64 { return slices.Sorted(maps.Keys(s.snapshots)) }

// ReadSnapshot implements [Store].
func (s *MemoryStore) ReadSnapshot(ctx context.Context, seq uint64, read func(io.Reader) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	s.mu.RLock()
	contents, ok := s.snapshots[seq]
	s.mu.RUnlock()
	if !ok {
		return fmt.Errorf("%w: no snapshot at %d", ErrNotStored, seq)
	}
	if err := read(bytes.NewReader(contents)); err != nil {
		return fmt.Errorf("snapshot %d in memory: %w", seq, err)
	}
	return nil
}

// Prune implements [Store]. It removes all that it may.
func (s *MemoryStore) Prune(ctx context.Context, through uint64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	base := journal.PruningBase(slices.Sorted(maps.Keys(s.snapshots)), through)
	maps.DeleteFunc(s.snapshots, func(seq uint64, _ []byte) bool { return seq < base })
	s.batches = slices.Clone(s.batchesFrom(min(base, through) + 1))
	return nil
}

// Close does nothing: the MemoryStore stays usable.
func (s *MemoryStore) Close() error { return nil }

// checkAppend refuses a batch that no journal could hold, or whose context has ended.
func checkAppend(ctx context.Context, b Batch) error {
	switch {
	case b.Last < b.First:
		return invalid("last", "%d is before first, %d", b.Last, b.First)
	case b.Last == math.MaxUint64:
		return invalid("last", "leaves no number for the next batch")
	case len(b.Data) == 0:
		return invalid("data", "is empty")
	}
	return ctx.Err()
}

// checkSnapshotSeq refuses a snapshot of events that s does not hold, since recovery would trust it.
func checkSnapshotSeq(ctx context.Context, s Store, seq uint64) error {
	last, err := s.Last(ctx)
	if err == nil && (seq == 0 || seq > last) {
		return invalid("seq", "no batch ends at %d: the journal ends at %d", seq, last)
	}
	return err
}
