package runner

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/meter"
	"github.com/crossbook-go/crossbook/internal/runner/commit"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
)

// maxWaitingBytes bounds the records that queue behind a slow Store.
const maxWaitingBytes = 64 << 20

// Access says what a call does to the Venue.
type Access uint8

// The kinds of access.
const (
	Read    Access = iota
	Command        // one command
	Batch          // several commands, each of which the call finishes itself
	work           // a slice of a job, which goes on while the Runner closes
)

// Do runs f on the Venue, and returns once all that f has seen or done is durable, and the jobs that
// it started are done. Reads and refusals wait too, or they could reveal a command that a crash then
// undoes. f is run again if it returns schedule.ErrBusy or orders.ErrMore.
func (r *Runner) Do(ctx context.Context, a Access, f func(*venue.Venue) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	t := turn{meter: meter.From(ctx)}
	if r.locked(a, f, &t); t.again || t.jobs != nil || t.round != nil {
		return r.complete(ctx, a, f, &t)
	}
	return t.err
}

// complete does what a call's first turn has left to do.
func (r *Runner) complete(ctx context.Context, a Access, f func(*venue.Venue) error, t *turn) error {
	if a != Read && t.progress != nil {
		r.repeatAhead(ctx, a, f, t)
	} else {
		r.repeat(ctx, a, f, t)
	}
	if t.jobs != nil && t.meter != nil && t.meter.LeaveJobs != nil {
		t.meter.LeaveJobs()
		t.jobs = nil
	}
	var failure error
	if t.jobs != nil {
		failure = r.await(ctx, t.jobs)
	} else if t.round != nil {
		failure = t.round.Wait(ctx)
	}
	switch {
	case failure == nil:
		return t.err
	case a != Read:
		return fmt.Errorf("%w: %w", fault.ErrOutcomeUnknown, failure)
	default:
		return failure
	}
}

// turn is how a call has fared under the lock, and what it is to wait for.
type turn struct {
	meter    *meter.Meter // or nil
	err      error
	round    *commit.Round // which makes its effects durable
	jobs     []*schedule.Job
	returned bool            // rather than panicked or ended its goroutine
	again    bool            // it has to be run again,
	progress <-chan struct{} // if this is set, once the worker has got further
}

func (r *Runner) repeat(ctx context.Context, a Access, f func(*venue.Venue) error, t *turn) {
	for t.again {
		if t.progress != nil {
			select {
			case <-t.progress:
			case <-r.life.Done():
			case <-ctx.Done():
			}
		}
		letOthersIn()
		if *t = (turn{meter: t.meter, err: ctx.Err()}); t.err == nil {
			r.locked(a, f, t)
		}
	}
}

// repeatAhead is repeat for a command, which stays ahead of the delayed orders that fall due meanwhile.
func (r *Runner) repeatAhead(ctx context.Context, a Access, f func(*venue.Venue) error, t *turn) {
	served := func() {}
	r.locked(work, func(v *venue.Venue) error { served = v.Books.Delays.PutOff(); return nil }, new(turn))
	r.repeat(ctx, a, f, t)
	r.locked(work, func(*venue.Venue) error { served(); return nil }, new(turn))
}

// letOthersIn goes between two turns of one goroutine, which would otherwise take the lock back
// before a waiting one had woken.
func letOthersIn() { runtime.Gosched() }

// locked runs f under the lock, and fills in t, which has nothing but its meter.
func (r *Runner) locked(a Access, f func(*venue.Venue) error, t *turn) {
	r.mu.Lock()
	defer func() {
		if !t.returned { // calling recover every time would cost as much as the lock does
			r.abandon(t, recover())
			return
		}
		r.mu.Unlock()
	}()
	var backlog error
	if r.ended.Load() {
		t.err, t.returned = r.Err(), true
		return
	} else if a == Command || a == Batch {
		if r.refusal != nil {
			t.err, t.returned = r.refusal, true
			return
		} else if r.log != nil || r.outbox != nil {
			backlog = r.backlog()
		}
	}

	v := r.venue
	v.Backlog = backlog
	if v.Schedule.Begin() {
		v.Schedule.CatchUp()
	}
	var watch meter.Watch
	if t.meter != nil { // the timers that were due are not this call's doing
		watch = meter.Start(v.Charged())
	}
	t.err = f(v)
	if t.err == nil || !r.mustRepeat(backlog, t) {
		if a == Command && v.Count(t.err) {
			v.Schedule.FollowUp()
		}
		if jobs := v.Schedule.TakeAwaited(); jobs != nil {
			t.jobs = jobs
		}
	}
	if t.meter != nil {
		t.meter.Add(r.costOf(&watch))
	}
	if v.Schedule.HasTimers() || v.Schedule.HasWork() {
		r.watch()
	}

	const gatheredEvents = 1024
	if r.log != nil {
		r.time.Store(v.Schedule.Sure())
		t.round = r.log.Add(v.Records.Take(), v.Records.Seq())
	} else if r.outbox != nil && (r.outbox.Idle() || v.Records.Seq()-r.handedOver >= gatheredEvents) {
		r.handOver()
	}
	t.returned = true
}

// costOf returns what a turn has cost, and where it has left things. The caller holds r.mu.
func (r *Runner) costOf(watch *meter.Watch) meter.Cost {
	cost := watch.Lap(r.venue.Charged())
	if r.config.Store != nil || r.outbox != nil {
		cost.Seq, cost.Room = r.venue.Records.Seq(), 1+uint64(max(r.config.Backlog-int(r.unpublished()), 0))
	}
	return cost
}

// abandon ends a turn that has not returned. The cause is nil if its goroutine is exiting.
func (r *Runner) abandon(t *turn, cause any) {
	defer r.mu.Unlock()
	if cause != nil {
		*t = turn{err: r.panicked(cause)}
	}
}

// mustRepeat looks at the error of a call, and reports whether that is to be run again.
func (r *Runner) mustRepeat(backlog error, t *turn) bool {
	const pause = 10 * time.Second
	switch {
	case t.err == schedule.ErrBusy: //nolint:errorlint // it is never wrapped
		t.again, t.progress = true, r.nextProgress()
	case t.err == orders.ErrMore: //nolint:errorlint // likewise
		t.again = true
	case backlog != nil && time.Since(r.warned) > pause:
		r.warned = time.Now()
		r.config.Logger.Warn("crossbook: new orders are being refused", "cause", backlog)
	}
	return t.again
}

// backlog returns the error for commands that would add to a full queue, or nil.
func (r *Runner) backlog() error {
	if r.log != nil && r.log.Waiting() > maxWaitingBytes {
		return fmt.Errorf("%w: more than %d bytes wait for the store", fault.ErrBacklog, maxWaitingBytes)
	}
	if limit := r.config.Backlog; r.unpublished() >= uint64(limit) {
		return fmt.Errorf("%w: at least %d events wait for the publisher", fault.ErrBacklog, limit)
	}
	return nil
}

func (r *Runner) append(b journal.Batch) (err error) {
	defer r.stopOnPanic(&err)
	if err := r.config.Store.Append(r.life, b); err != nil {
		return r.fail(fmt.Errorf("appending events %d to %d: %w", b.First, b.Last, err))
	}
	r.stored(b)
	return nil
}

// stored passes on the news that b is durable.
func (r *Runner) stored(b journal.Batch) {
	r.durable.Store(b.Last)
	r.batches.Add(1)
	if r.snaps.grown.Add(int64(len(b.Data))); r.snapshotDue() {
		r.snaps.signal()
	}
	if r.outbox != nil {
		r.outbox.Add(b)
	}
}

// confirm makes sure that no other Runner has taken over, so that an answer is not stale.
func (r *Runner) confirm(last uint64) (err error) {
	defer r.stopOnPanic(&err)
	stored, err := r.config.Store.Last(r.life)
	switch {
	case errors.Is(err, fault.ErrCorrupt):
		return r.fail(err)
	case err != nil:
		return fmt.Errorf("asking the store for its last event: %w", err)
	case stored != last:
		return r.fail(fmt.Errorf("%w: the store ends at event %d, this engine at %d", fault.ErrFenced, stored, last))
	}
	return nil
}
