package runner

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/crossbook-go/crossbook/internal/backoff"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// followPoll is how long a follower that has caught up waits before it reads the Store again.
const followPoll = 20 * time.Millisecond

// tail is a follower's means of reading the journal.
type tail struct {
	turn   chan struct{} // held while the journal is read, or a promotion written
	reader journal.Reader
}

// Promote makes a follower the leader: it catches up, and appends the event that fences the old one out.
func (r *Runner) Promote(ctx context.Context) (err error) {
	if !r.config.Follow {
		return r.Err()
	}
	defer r.stopOnPanic(&err)
	return r.whileFollowing(ctx, func() error {
		for ctx.Err() == nil {
			if err := r.catchUp(ctx); err != nil {
				return err
			}
			if err := r.takeOver(ctx); !errors.Is(err, fault.ErrFenced) {
				return err
			}
		}
		return ctx.Err()
	})
}

// follow starts tailing the Store. The caller holds r.mu.
func (r *Runner) follow() {
	r.refusal, r.tail.turn = fault.ErrFollower, make(chan struct{}, 1)
	r.spawn(func() {
		var pause backoff.Pause
		for r.following() {
			if err := r.whileFollowing(r.life, func() error { return r.catchUp(r.life) }); err == nil {
				pause = backoff.Pause{}
				time.Sleep(followPoll)
			} else if r.following() {
				r.config.Logger.Error("crossbook: the follower cannot read the store, and will try again", "error", err)
				pause.Wait(r.life)
			}
		}
	})
}

func (r *Runner) following() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return errors.Is(r.refusal, fault.ErrFollower) && !r.ended.Load()
}

// whileFollowing runs f with the tail to itself, unless the Runner is no longer a follower.
func (r *Runner) whileFollowing(ctx context.Context, f func() error) error {
	select {
	case r.tail.turn <- struct{}{}:
		defer func() { <-r.tail.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if r.following() {
		return f()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return errors.Join(r.Err(), r.refusal)
}

func (r *Runner) catchUp(ctx context.Context) error {
	for b, err := range r.config.Store.Read(ctx, r.durable.Load()+1) {
		if errors.Is(err, fault.ErrNotStored) || errors.Is(err, fault.ErrCorrupt) || errors.Is(err, fault.ErrNewerFormat) {
			return r.fail(fmt.Errorf("following from event %d: %w", r.durable.Load()+1, err))
		}
		if err != nil {
			return err
		}
		if err := r.absorb(b, func() {}); err != nil {
			return err
		}
	}
	return nil
}

// absorb applies a batch that is already durable, and then calls then, all under the lock.
func (r *Runner) absorb(b journal.Batch, then func()) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !errors.Is(r.refusal, fault.ErrFollower) {
		return r.refusal
	}
	if err := replayBatch(r.venue, &r.tail.reader, b, r.venue.Replay); err != nil {
		return r.fail(err)
	}
	r.stored(b)
	then()
	return nil
}

func (r *Runner) takeOver(ctx context.Context) error {
	var b journal.Batch
	err := r.Do(ctx, Read, func(v *venue.Venue) error {
		var w journal.Writer
		w.Put(journal.ClockNote, &journal.Clock{Time: v.Schedule.Now()})
		new(journal.Command).Before(journal.Promoted, &w)
		w.Put(journal.Promoted, new(journal.Promotion))
		b = journal.Seal(nil, v.Records.Seq()+1, v.Records.Seq()+1, w.Take())
		return nil
	})
	if err != nil {
		return err
	}
	if err := r.config.Store.Append(ctx, b); err != nil {
		return fmt.Errorf("promoting: %w", err)
	}
	return r.absorb(b, r.lead)
}
