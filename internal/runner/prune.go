package runner

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Prune discards history up to event through, but for what recovery and publishing need.
func (r *Runner) Prune(ctx context.Context, through uint64) error {
	if err := r.needStore(); err != nil {
		return err
	}
	return r.prune(ctx, through)
}

func (r *Runner) prune(ctx context.Context, through uint64) error {
	if r.outbox != nil {
		through = min(through, r.outbox.Delivered())
	}
	// Once the journal is gone, nothing can make up for a snapshot that turns out to be unusable.
	snapshots, err := r.config.Store.Snapshots(ctx)
	if err != nil {
		return err
	}
	through = min(through, r.durable.Load())
	seq := journal.PruningBase(snapshots, through)
	if seq == 0 {
		return nil
	}
	if err := r.config.Store.ReadSnapshot(ctx, seq, func(from io.Reader) error { return r.newReplica().restore(from, seq) }); err != nil {
		return fmt.Errorf("nothing was pruned: %w", err)
	}
	return r.config.Store.Prune(ctx, min(seq, through))
}

// pruneOld discards the history that is older than KeepJournal. Only a leader does, since it alone
// knows what its Publisher needs.
func (r *Runner) pruneOld(ctx context.Context) {
	if r.config.KeepJournal == 0 || r.following() {
		return
	}
	through, err := r.lastBefore(ctx, r.time.Load()-int64(r.config.KeepJournal))
	if err == nil && through > 0 {
		err = r.prune(ctx, through)
	}
	if err != nil && ctx.Err() == nil {
		r.config.Logger.Error("crossbook: pruning failed, and will be tried again after the next snapshot", "error", err)
	}
}

// lastBefore finds the end of the last batch whose events are all older than a time, by bisection.
func (r *Runner) lastBefore(ctx context.Context, time int64) (uint64, error) {
	old, young := uint64(0), r.durable.Load()+1
	for young-old > 1 {
		middle := old + (young-old)/2
		first, last, latest, err := r.batchAt(ctx, middle)
		switch {
		case errors.Is(err, fault.ErrNotStored):
			old = middle
		case err != nil:
			return 0, err
		case latest < time:
			old = last
		default:
			young = max(first, old+1)
		}
	}
	return old, nil
}

// batchAt returns the numbers and the latest time of the batch that holds an event.
func (r *Runner) batchAt(ctx context.Context, seq uint64) (first, last uint64, latest int64, err error) {
	for b, err := range r.config.Store.Read(ctx, seq) {
		if err == nil {
			err = Decode(new(journal.Reader), b, seq-1, func(e *journal.Entry) error {
				latest = max(latest, e.Time)
				return nil
			})
		}
		return b.First, b.Last, latest, err
	}
	return 0, 0, 0, fmt.Errorf("%w: the journal ends before event %d", fault.ErrCorrupt, seq)
}
