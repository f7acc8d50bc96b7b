package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/guard"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// recover rebuilds the Venue from the Store, and audits it.
func (r *Runner) recover(ctx context.Context) error {
	if r.config.Store == nil {
		r.venue = r.newReplica().venue
		return nil
	}
	c, err := r.load(ctx, math.MaxUint64)
	if err != nil {
		return fault.WithRemedy(err)
	}
	if err := guard.Call(c.venue.Check); err != nil {
		return fault.WithRemedy(fmt.Errorf("%w: %w", fault.ErrCorrupt, err))
	}
	r.venue = c.venue
	r.durable.Store(c.venue.Records.Seq())
	r.time.Store(c.venue.Schedule.Sure())
	r.snaps.init(c.snapshot, c.replayedBytes)
	return nil
}

// replica is a Venue that is built from a Store.
type replica struct {
	venue         *venue.Venue
	reader        journal.Reader
	snapshot      uint64 // the one that it started from, or 0
	format        uint8  // of the last record, or 0
	replayedBytes int64
	records       int
}

func (r *Runner) newReplica() *replica {
	return &replica{venue: venue.New(r.config.Venue)}
}

// visit applies a record. It often gives up the processor, so that commands do not wait out the
// scheduler's time slices behind a snapshot.
func (c *replica) visit(entry *journal.Entry) error {
	if c.records++; c.records%512 == 0 {
		runtime.Gosched()
	}
	c.format = entry.Format
	return c.venue.Replay(entry)
}

// load returns the Venue after event upTo, or after the last one stored if that is earlier. It
// starts from the newest snapshot that is sound.
func (r *Runner) load(ctx context.Context, upTo uint64) (*replica, error) {
	store := r.config.Store
	snapshots, err := store.Snapshots(ctx)
	if err != nil {
		return nil, fmt.Errorf("listing snapshots: %w", err)
	}
	last, err := store.Last(ctx)
	if err != nil {
		return nil, fmt.Errorf("finding the end of the journal: %w", err)
	}

	c := r.newReplica()
	var damage error
	for _, seq := range slices.Backward(snapshots) {
		if seq > last {
			return nil, fmt.Errorf("%w: there is a snapshot of event %d, but the journal ends at %d", fault.ErrCorrupt, seq, last)
		}
		if seq > upTo {
			continue
		}
		err := store.ReadSnapshot(ctx, seq, func(from io.Reader) error { return c.restore(from, seq) })
		if err == nil {
			break
		}
		if !errors.Is(err, fault.ErrCorrupt) && !errors.Is(err, fault.ErrNotStored) {
			return nil, err
		}
		r.config.Logger.Warn("crossbook: a snapshot cannot be used, so recovery starts earlier", "error", err)
		c, damage = r.newReplica(), errors.Join(damage, err)
	}

	if err := c.replay(ctx, store, min(upTo, last)); err != nil {
		return nil, errors.Join(damage, err)
	}
	return c, nil
}

func (c *replica) restore(from io.Reader, seq uint64) error {
	source := &watchedReader{Reader: from}
	err := guard.Call(func() error {
		defer c.venue.Schedule.FollowUp()
		return c.reader.Snapshot(source, seq, c.visit)
	})
	if source.err != nil {
		return source.err
	}
	c.snapshot = seq
	return unreadable(fmt.Sprintf("snapshot of event %d", seq), err)
}

// watchedReader keeps a failure to read apart from a fault in what was read.
type watchedReader struct {
	io.Reader
	err error
}

func (w *watchedReader) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		w.err = err
	}
	return n, err
}

func (c *replica) replay(ctx context.Context, store Store, last uint64) error {
	if c.venue.Records.Seq() == last {
		return nil
	}
	for b, err := range store.Read(ctx, c.venue.Records.Seq()+1) {
		if err != nil {
			return fmt.Errorf("reading the journal from event %d: %w", c.venue.Records.Seq()+1, err)
		}
		if err := replayBatch(c.venue, &c.reader, b, c.visit); err != nil {
			return err
		}
		if c.replayedBytes += int64(len(b.Data)); b.Last >= last {
			return nil
		}
	}
	return fmt.Errorf("%w: the journal ends at event %d, before %d", fault.ErrCorrupt, c.venue.Records.Seq(), last)
}

// replayBatch applies the next batch. After an error the Venue is unusable.
func replayBatch(v *venue.Venue, reader *journal.Reader, b journal.Batch, visit func(*journal.Entry) error) error {
	if b.First != v.Records.Seq()+1 {
		return damaged(b, fmt.Errorf("event %d was expected", v.Records.Seq()+1))
	}
	if err := Decode(reader, b, v.Records.Seq(), visit); err != nil {
		return err
	}
	v.Schedule.FollowUp()
	return nil
}

// Decode visits the records of b, which must hold the event that follows number after.
func Decode(reader *journal.Reader, b journal.Batch, after uint64, visit func(*journal.Entry) error) error {
	if b.First > after+1 || b.Last <= after {
		return damaged(b, fmt.Errorf("event %d was expected", after+1))
	}
	// Records that pass their checksum and still make no sense, such as one that names a market
	// which does not exist, end in a panic.
	return damaged(b, guard.Call(func() error { return reader.Batch(b, visit) }))
}

func damaged(b journal.Batch, err error) error {
	if err == nil {
		return nil
	}
	return unreadable(fmt.Sprintf("batch of events %d to %d", b.First, b.Last), err)
}

func unreadable(what string, err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, journal.ErrNewer):
		return fmt.Errorf("%w: %s: %w", fault.ErrNewerFormat, what, err)
	}
	return fmt.Errorf("%w: %s: %s", fault.ErrCorrupt, what, err.Error())
}
