package crossbook

import (
	"context"
	"io"
	"iter"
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
