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
		r.pruneOld(ctx)
		return nil
	}
	r.snaps.time.Store(r.time.Load())
	defer r.snaps.grown.Add(-grown) // after a failure too, or every batch would start another try
	c, err := r.load(ctx, seq)
	if err != nil {
		return fmt.Errorf("rebuilding the state for a snapshot: %w", err)
	}
	if c.format < journal.Version && r.following() {
		return fmt.Errorf("a follower takes no snapshot while its leader writes format %d, since that leader could not read it", c.format)
	}
	if err := r.writeSnapshot(ctx, c.venue); err != nil {
		return err
	}
	r.pruneOld(ctx)
	return nil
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
	time    atomic.Int64  // the Venue's, when the last was begun
	written atomic.Uint64
}

func (s *snapshots) init(last uint64, grown int64) {
	s.turn, s.due = make(chan struct{}, 1), make(chan struct{}, 1)
	s.last.Store(last)
	s.grown.Store(grown)
}

// snapshotDue waits for the journal to outgrow the last snapshot too, so that the cost of snapshots
// stays in proportion to the traffic, however large the state. Pruning needs one, so they come at
// least as often as the journal is to be kept.
func (r *Runner) snapshotDue() bool {
	s, keep := &r.snaps, int64(r.config.KeepJournal)
	grown := s.grown.Load()
	return grown >= s.size.Load() && (grown >= r.config.SnapshotBytes || keep > 0 && r.time.Load()-s.time.Load() >= keep)
}

func (s *snapshots) signal() {
	select {
	case s.due <- struct{}{}:
	default:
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
			if !r.snapshotDue() {
				continue
			}
		}
		if err := r.Snapshot(r.life); err != nil && r.Err() == nil {
			r.config.Logger.Error("crossbook: a snapshot failed; the journal still holds everything", "error", err)
		}
	}
}

// lastSnapshot spares Close a second Venue, if its own is just what the journal holds.
func (r *Runner) lastSnapshot(ctx context.Context) error {
	if !r.venue.Records.HoldsNotes() {
		return r.writeSnapshot(ctx, r.venue)
	}
	c, err := r.load(ctx, r.durable.Load())
	if err != nil {
		return err
	}
	return r.writeSnapshot(ctx, c.venue)
}

// writeSnapshot stores v, which nothing else is using.
func (r *Runner) writeSnapshot(ctx context.Context, v *venue.Venue) error {
	if v.Records.Seq() == r.snaps.last.Load() {
		return nil
	}
	var size int64
	err := r.config.Store.WriteSnapshot(ctx, v.Records.Seq(), func(to io.Writer) (err error) {
		w := journal.NewSnapshotWriter(to, v.Records.Seq())
		v.Describe(w)
		size, err = w.Close()
		return err
	})
	if err != nil {
		return fmt.Errorf("writing the snapshot of event %d: %w", v.Records.Seq(), err)
	}
	r.snaps.last.Store(v.Records.Seq())
	r.snaps.size.Store(size)
	r.snaps.written.Add(1)
	return nil
}
