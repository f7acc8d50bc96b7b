package runner

import (
	"context"
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/meter"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
)

const (
	// timerPoll is how often timers are looked at without traffic. An injected clock cannot wake
	// anyone, so the Runner polls, for as long as a timer is set.
	timerPoll = 50 * time.Millisecond

	// A job that has waited this long for a Publisher that does not move goes on, slowly. The
	// Publisher may be the very caller that waits for it.
	patience     = 10 * time.Second
	trickleEvery = 100 * time.Millisecond

	breather = 100 * time.Microsecond // between two slices
)

// worker is the one goroutine that runs the Venue's jobs. The Runner's lock guards it.
type worker struct {
	working  bool
	progress chan struct{} // closed after the next slice; nil if nobody waits
}

// watch sees to it that timers fire and jobs run without traffic. The caller holds r.mu.
func (r *Runner) watch() {
	if !r.polling && r.venue.Schedule.HasTimers() {
		r.polling = true
		time.AfterFunc(timerPoll, r.pollTimers)
	}
	if !r.working && r.venue.Schedule.HasWork() {
		r.working = true
		go r.work()
	}
}

func (r *Runner) pollTimers() {
	defer r.stopOnPanic(new(error))
	if r.timerDue() {
		r.locked(Read, func(*venue.Venue) error { return nil }, new(turn)) // a failure has stopped the Runner
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.polling = false; !r.ended.Load() {
		r.watch()
	}
}

// timerDue spares an idle Runner a trip to the Store at every poll.
func (r *Runner) timerDue() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return !r.ended.Load() && r.venue.Schedule.TimerDue()
}

func (r *Runner) work() {
	var commands uint64
	p := pacer{moved: time.Now()}
	for more := true; more; letOthersIn() {
		var progress, impatient, trading bool
		var t turn
		r.locked(work, func(v *venue.Venue) error {
			room := r.room()
			if p.mustWait(r.outbox) {
				room = 0
			}
			if impatient = room <= 0 && time.Since(p.moved) > patience; impatient {
				room = math.MaxInt
			}
			before := v.Records.Seq()
			progress = v.Schedule.Work(room)
			more = v.Schedule.HasWork()
			p.made(before, v.Records.Seq())
			trading, commands = commands != v.Counts().Commands, v.Counts().Commands
			if r.working = more; progress || !more {
				r.signalProgress()
			}
			return nil
		}, &t)
		switch {
		case t.err != nil:
			return
		case impatient:
			r.pause(trickleEvery)
		case !progress:
			time.Sleep(time.Millisecond)
		case trading && more: // the others' calls need a processor, as well as the lock
			time.Sleep(breather)
		}
	}
}

// pause waits for a while, or until a call waits for the worker.
func (r *Runner) pause(d time.Duration) {
	for end := time.Now().Add(d); time.Now().Before(end) && !r.urgent(); {
		time.Sleep(time.Millisecond)
	}
}

func (r *Runner) urgent() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.venue.Schedule.AnyBlocked()
}

func (w *worker) nextProgress() <-chan struct{} {
	if w.progress == nil {
		w.progress = make(chan struct{})
	}
	return w.progress
}

func (w *worker) signalProgress() {
	if w.progress != nil {
		close(w.progress)
		w.progress = nil
	}
}

// await returns once jobs are done, and that is durable.
func (r *Runner) await(ctx context.Context, jobs []*schedule.Job) error {
	return r.Do(ctx, Read, func(v *venue.Venue) error {
		for ; len(jobs) > 0; jobs = jobs[1:] {
			switch {
			case jobs[0].Done():
				meter.From(ctx).Add(meter.Cost{Events: jobs[0].Events})
			case v.Schedule.HasWork():
				return schedule.ErrBusy
			default:
				return fault.ErrClosed
			}
		}
		return nil
	})
}

// finishInterrupted waits for the jobs that the last leader left, unless they have to wait for the
// Publisher, so that a restart usually shows them done.
func (r *Runner) finishInterrupted(ctx context.Context) {
	r.mu.Lock()
	interrupted := r.working
	r.mu.Unlock()
	if interrupted {
		_ = r.Do(ctx, Read, func(v *venue.Venue) error { // a failure shows in the next call
			if v.Schedule.HasWork() && r.unpublished() < uint64(r.config.Backlog/4) {
				return schedule.ErrBusy
			}
			return nil
		})
	}
}

// retire fires the timers that are due and lets the jobs in flight finish, for as long as ctx lasts, and then stops jobs and timers.
func (r *Runner) retire(ctx context.Context) {
	var t turn
	busy := func(v *venue.Venue) error {
		if v.Schedule.HasWork() {
			return schedule.ErrBusy
		}
		return nil
	}
	r.mu.Lock()
	t.again = r.working || r.venue.Schedule.HasTimers()
	r.mu.Unlock()
	r.repeat(ctx, Read, busy, &t) // the next leader finishes what is left

	r.mu.Lock()
	defer r.mu.Unlock()
	r.venue.Schedule.Leading = false // reads no longer wait for timers and jobs
	r.signalProgress()
}
