package runner

import (
	"context"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// Snapshot stores a snapshot of all that is durable. It is made from a second Venue, rebuilt from
// the Store, so that trading goes on.
func (r *Runner) Snapshot(ctx context.Context) error {
	if err := r.needStore(); err != nil {
		return err
	}
	select {
	case r.snaps.turn <- struct{}{}:
		defer func() { <-r.snaps.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}

	seq, grown := r.durable.Load(), r.snaps.grown.Load()
	if seq == r.snaps.last.Load() {
		return nil
	}
	defer r.snaps.grown.Add(-grown) // after a failure too, or every batch would start another try
	c, err := r.load(ctx, seq)
	if err != nil {
		return fmt.Errorf("rebuilding the state for a snapshot: %w", err)
	}
	return r.writeSnapshot(ctx, c.venue)
}

// Prune discards history up to event through, but for what recovery and publishing need.
func (r *Runner) Prune(ctx context.Context, through uint64) error {
	if err := r.needStore(); err != nil {
		return err
	}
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

func (r *Runner) needStore() error {
	if r.config.Store == nil {
		return fmt.Errorf("%w: the engine has no Store", fault.ErrNotStored)
	}
	return r.Err()
}

// snapshots keeps track of when the next snapshot is due.
type snapshots struct {
	turn    chan struct{} // held while one is made
	due     chan struct{}
	last    atomic.Uint64 // the event of the newest
	size    atomic.Int64  // its bytes
	grown   atomic.Int64  // the journal's bytes since
	written atomic.Uint64
}

func (s *snapshots) init(last uint64, grown int64) {
	s.turn, s.due = make(chan struct{}, 1), make(chan struct{}, 1)
	s.last.Store(last)
	s.grown.Store(grown)
}

// overdue waits for the journal to outgrow the last snapshot too, so that the cost of snapshots
// stays in proportion to the traffic, however large the state.
func (s *snapshots) overdue(threshold int64) bool {
	return s.grown.Load() >= max(threshold, s.size.Load())
}

func (s *snapshots) grew(bytes int, threshold int64) {
	if s.grown.Add(int64(bytes)); s.overdue(threshold) {
		select {
		case s.due <- struct{}{}:
		default:
		}
	}
}

func (r *Runner) takeSnapshots() {
	interval := time.NewTicker(r.config.SnapshotInterval)
	defer interval.Stop()
	for {
		select {
		case <-r.life.Done():
			return
		case <-interval.C:
		case <-r.snaps.due:
			if !r.snaps.overdue(r.config.SnapshotBytes) {
				continue
			}
		}
		if err := r.Snapshot(r.life); err != nil && r.Err() == nil {
			r.config.Logger.Error("crossbook: a snapshot failed; the journal still holds everything", "error", err)
		}
	}
}

// writeSnapshot stores v, which nothing else is using.
func (r *Runner) writeSnapshot(ctx context.Context, v *venue.Venue) error {
	if v.Seq() == r.snaps.last.Load() {
		return nil
	}
	var size int64
	err := r.config.Store.WriteSnapshot(ctx, v.Seq(), func(to io.Writer) (err error) {
		w := journal.NewSnapshotWriter(to, v.Seq())
		v.Describe(w)
		size, err = w.Close()
		return err
	})
	if err != nil {
		return fmt.Errorf("writing the snapshot of event %d: %w", v.Seq(), err)
	}
	r.snaps.last.Store(v.Seq())
	r.snaps.size.Store(size)
	r.snaps.written.Add(1)
	return nil
}
