package history

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
	"github.com/crossbook-go/crossbook/internal/backoff"
	"github.com/crossbook-go/crossbook/internal/guard"
)

const (
	// atOnce is about the most events in one transaction. The more there are, the fewer pages each rewrites.
	atOnce = 65_536
	// gentlyAtOnce is the same for a rebuild beside trading, where the journal's syncs wait behind each.
	gentlyAtOnce = 8192
	// shortestRest lets the events of many commands share a transaction.
	shortestRest = 5 * time.Millisecond
)

// run records until the Follower stops, and opens the History anew after each failure.
func (f *Follower) run() {
	defer close(f.done)
	ctx := f.life
	for pause := new(backoff.Pause); ; pause.Wait(ctx) {
		before, ready := f.Status().Recorded, false
		err := guard.Call(func() error {
			h, err := f.connect(ctx)
			if ready = err == nil; !ready {
				return err
			}
			defer f.lookForDamage(ctx, h)()
			return f.follow(ctx, h)
		})
		if ctx.Err() != nil {
			return
		}
		var failed History
		f.update(func() { failed, f.history, f.failure, f.inOpening = f.history, nil, err, !ready })
		_ = f.release(failed) // err says more
		f.report(ctx)
		if f.Status().Recorded > before {
			pause = new(backoff.Pause)
		}
	}
}

// connect returns the History, ready for the event after f.recorded.
func (f *Follower) connect(ctx context.Context) (History, error) {
	h, err := f.open(ctx)
	if err != nil {
		return nil, err
	}
	c, err := check(ctx, h, f.engine, f.store)
	var uninformed bool
	if r := recordingOf(h); r != nil && err == nil {
		if uninformed, err = r.Resume(ctx); err == nil {
			c, err = h.Coverage(ctx)
		}
	}
	var goal uint64
	f.update(func() {
		if err == nil && f.closed {
			err = crossbook.ErrClosed
		}
		if err == nil {
			f.history, f.listed, f.goal, goal = h, c.Last, f.journal, f.journal
			f.uninformed = uninformed
			f.advance(c.Accounted)
		}
	})
	if err != nil {
		_ = f.release(h) // err says more
		return nil, err
	}
	if r := recordingOf(h); r != nil {
		r.Expect(goal)
	}
	if goal > c.Accounted+farEvents {
		f.logger.Info("crossbook: reading the history from the journal", "from", c.Accounted+1, "to", goal)
	}
	if c.Accounted == 0 && errors.Is(readable(ctx, f.store, 1), crossbook.ErrNotStored) {
		return h, f.begin(ctx, h)
	}
	if uninformed {
		return h, f.inform(ctx, h)
	}
	return h, nil
}

// begin starts an empty History from the oldest snapshot.
func (f *Follower) begin(ctx context.Context, h History) error {
	state, err := opening.Oldest(ctx, crossbook.Options{Store: f.store, Clock: f.clock, Logger: f.logger})
	if err != nil {
		return journalError{fmt.Errorf("beginning the history from a snapshot: %w", err)}
	}
	if err := h.Begin(ctx, state); err != nil {
		return fmt.Errorf("beginning the history from a snapshot: %w", err)
	}
	c, err := check(ctx, h, f.engine, f.store) // orders that were recorded before may end short of the snapshot
	if err != nil {
		return err
	}
	f.logger.Warn("crossbook: the journal has been pruned, so the history begins part of the way through", "event", c.First, "time", c.Since)
	f.update(func() { f.advance(c.Accounted) })
	return nil
}

// follow records each event once it is in the journal. It returns only an error.
func (f *Follower) follow(ctx context.Context, h History) error {
	for ctx.Err() == nil {
		err := f.catchUp(ctx, h)
		stopped := inJournal(err) && errors.Is(err, crossbook.ErrStopped)
		if err != nil && !stopped {
			return err
		}
		f.report(ctx)
		var next <-chan struct{} = f.work
		if stopped {
			f.update(func() {}) // OpenEngine may be waiting
			next = f.closing    // a stopped Engine gives its last events only while it closes
		} else if s := f.Status(); s.Recorded < s.Journal {
			time.Sleep(time.Millisecond) // the Engine may be about to hear of the last Append
			continue
		}
		select {
		case <-next:
		case <-time.After(logEvery):
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// catchUp records what the journal holds now.
func (f *Follower) catchUp(ctx context.Context, h History) error {
	var part []crossbook.Event
	recorded, began, most := f.Status().Recorded, time.Now(), f.mostAtOnce()
	for e, err := range f.engine.Events(ctx, recorded) {
		if err != nil {
			return journalError{err}
		}
		// In format 1, a balance or a position may explain the events before it.
		if len(part) >= most && (e.Command != 0 || e.Balance == nil && e.Position == nil) {
			if err := f.record(ctx, h, part, began); err != nil {
				return err
			}
			part, began, most = make([]crossbook.Event, 0, most), time.Now(), f.mostAtOnce()
		}
		part = append(part, e)
	}
	if len(part) == 0 {
		f.succeeded(recorded)
		return nil
	}
	return f.record(ctx, h, part, began)
}

// gentle reports whether the History is being rebuilt beside trading.
func (f *Follower) gentle() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.serving && f.rebuilding()
}

func (f *Follower) mostAtOnce() int {
	if f.gentle() {
		return gentlyAtOnce
	}
	return atOnce
}

// record publishes events, and then rests, unless the Engine is opening or closing. In a rebuild it
// rests for half as long as they took, which leaves the processors and the disk to trading.
func (f *Follower) record(ctx context.Context, h History, events []crossbook.Event, began time.Time) error {
	if err := h.Publish(ctx, events); err != nil {
		return err
	}
	if serving := f.succeeded(events[len(events)-1].Seq); serving {
		f.report(ctx)
		rest := shortestRest
		if f.gentle() {
			rest = min(max(time.Since(began)/2, rest), time.Second)
		}
		select {
		case <-time.After(rest):
		case <-f.closing:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// succeeded notes that recording works, and how far it has got.
func (f *Follower) succeeded(recorded uint64) (serving bool) {
	var recovered bool
	f.update(func() {
		if recovered = f.complained && f.damage == nil; recovered {
			f.complained = false
		}
		serving, f.failure = f.serving, nil
		f.advance(recorded)
	})
	if recovered {
		f.logger.Info("crossbook: the history is recording again")
	}
	return serving
}
