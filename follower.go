package crossbook

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/crossbook-go/crossbook/internal/backoff"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// followPoll is how long a follower that has caught up waits before it reads the Store again.
const followPoll = 20 * time.Millisecond

// tail is a follower's means of reading the journal.
type tail struct {
	turn   chan struct{} // held while the journal is read, or a promotion written
	reader journal.Reader
}

// Promote makes a follower the leader. It catches up with the Store and appends an
// [EventPromoted], after which the old leader can acknowledge nothing more: its next call stops
// it with [ErrFenced]. Choosing which follower to promote, and when, is up to the host.
//
// If Promote fails, the Engine is still a follower and may be promoted again. A FileStore returns
// [ErrLocked] while its leader lives. Promoting a leader does nothing.
func (e *Engine) Promote(ctx context.Context) (err error) {
	if !e.options.Follow {
		return e.Err()
	}
	defer e.stopOnPanic(&err)
	return e.whileFollowing(ctx, func() error {
		for ctx.Err() == nil {
			if err := e.catchUp(ctx); err != nil {
				return err
			}
			if err := e.takeOver(ctx); !errors.Is(err, ErrFenced) {
				return err
			}
		}
		return ctx.Err()
	})
}

// follow starts tailing the Store. The caller holds e.mu.
func (e *Engine) follow() {
	e.refusal, e.tail.turn = ErrFollower, make(chan struct{}, 1)
	e.spawn(func() {
		var pause backoff.Pause
		for e.following() {
			if err := e.whileFollowing(e.life, func() error { return e.catchUp(e.life) }); err == nil {
				pause = backoff.Pause{}
				time.Sleep(followPoll)
			} else if e.following() {
				e.options.Logger.Error("crossbook: the follower cannot read the store, and will try again", "error", err)
				pause.Wait(e.life)
			}
		}
	})
}

func (e *Engine) following() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return errors.Is(e.refusal, ErrFollower) && !e.ended.Load()
}

// whileFollowing runs f with the tail to itself, unless the Engine is no longer a follower.
func (e *Engine) whileFollowing(ctx context.Context, f func() error) error {
	select {
	case e.tail.turn <- struct{}{}:
		defer func() { <-e.tail.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if e.following() {
		return f()
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	return errors.Join(e.Err(), e.refusal)
}

func (e *Engine) catchUp(ctx context.Context) error {
	for b, err := range e.options.Store.Read(ctx, e.durable.Load()+1) {
		if errors.Is(err, ErrNotStored) || errors.Is(err, ErrCorrupt) || errors.Is(err, ErrNewerFormat) {
			return e.fail(fmt.Errorf("following from event %d: %w", e.durable.Load()+1, err))
		}
		if err != nil {
			return err
		}
		if err := e.absorb(journal.Batch(b), func() {}); err != nil {
			return err
		}
	}
	return nil
}

// absorb applies a batch that is already durable, and then calls then, all under the lock.
func (e *Engine) absorb(b journal.Batch, then func()) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if !errors.Is(e.refusal, ErrFollower) {
		return e.refusal
	}
	if err := e.state.replayBatch(&e.tail.reader, b, e.state.replay); err != nil {
		return e.fail(err)
	}
	e.stored(b)
	then()
	return nil
}

func (e *Engine) takeOver(ctx context.Context) error {
	var b journal.Batch
	err := e.do(ctx, reading, func(s *state) error {
		var w journal.Writer
		w.Put(journal.ClockNote, &journal.Clock{Time: s.now()})
		w.Put(journal.Promoted, new(journal.Promotion))
		b = journal.Seal(nil, s.seq+1, s.seq+1, w.Take())
		return nil
	})
	if err != nil {
		return err
	}
	if err := e.options.Store.Append(ctx, Batch(b)); err != nil {
		return fmt.Errorf("promoting: %w", err)
	}
	return e.absorb(b, e.lead)
}
