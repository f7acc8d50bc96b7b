package schedule

import (
	"errors"
	"slices"

	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// ErrBusy means that a call must wait until Work has got further. It has changed nothing.
var ErrBusy = errors.New("the market has work outstanding")

// Lane is what must be done before a market can trade again. The markets of a question share one.
type Lane struct {
	timers   timers.Queue
	behind   bool     // more of them were due than one call could fire
	holds    int      // jobs that must end first
	deferred []func() // which wait for the above
	spill    *Job     // that sees to those, or nil
	occupant *Job     // that holds it, or nil
}

// Hold blocks a lane until as many holds have been taken off again, with a negative number.
func (s *Scheduler) Hold(l *Lane, holds int) { l.holds, s.holds = l.holds+holds, s.holds+holds }

// Occupy starts a job that holds a lane. It keeps in step with the Publisher, until a call waits for the lane.
func (s *Scheduler) Occupy(l *Lane, slice func() (done bool)) {
	s.Hold(l, 1)
	l.occupant = s.Start(&Job{Paced: true, Slice: func() bool {
		if !slice() {
			return false
		}
		l.occupant = nil
		s.Hold(l, -1)
		s.Resume(l)
		return true
	}})
}

// OccupyUnlessSmall does a job that takes no more than so much effort: at once if that fits a slice.
func (s *Scheduler) OccupyUnlessSmall(l *Lane, effort int, slice func() (done bool)) {
	if effort <= SliceEffort {
		s.AtOnce(effort, slice)
	} else {
		s.Occupy(l, slice)
	}
}

// Pause stops a lane's timers, or with false lets them go on. Those that have fallen due meanwhile then block it.
func (s *Scheduler) Pause(l *Lane, paused bool) {
	if l.timers.Paused() != paused {
		s.timers.Pause(&l.timers, paused)
		s.overdue = s.overdue || !paused && l.timers.Due(s.Now())
	}
}

// Held reports whether the lane waits for a job.
func (l *Lane) Held() bool { return l.holds > 0 }

// Spilling reports whether it has more follow-ups than one command could do.
func (l *Lane) Spilling() bool { return l.spill != nil }

// HasSpilled reports whether some of those are still waiting, which later ones must not pass.
func (l *Lane) HasSpilled() bool { return l.Spilling() && len(l.deferred) > 0 }

// Defer has f called before the lane's next command, once it is not blocked.
func (l *Lane) Defer(f func()) { l.deferred = append(l.deferred, f) }

// Resume calls what a lane has deferred, unless it is blocked.
func (s *Scheduler) Resume(l *Lane) {
	if !s.Blocked(l) {
		deferred := l.deferred
		l.deferred = nil
		for _, f := range deferred {
			f()
		}
	}
}

// Blocked reports whether the lane's books may hold orders that must not trade or show.
func (s *Scheduler) Blocked(l *Lane) bool { return l.Held() || s.overdue && l.timers.Due(s.Now()) }

// AnyBlocked reports whether a market may be waiting for Work.
func (s *Scheduler) AnyBlocked() bool { return s.overdue || s.holds > 0 }

// MayWait reports whether the current command can be put off with ErrBusy, and may have cause to be.
func (s *Scheduler) MayWait() bool {
	return s.Leading && !s.inBatch && (s.AnyBlocked() || s.spills > 0)
}

// BeginBatch says that the rest of the call is commands that cannot be put off. Their lanes are not blocked now.
func (s *Scheduler) BeginBatch() { s.inBatch, s.onTabs = true, s.Witness.OnTabs() }

// overrun reports whether a batch has run as many stops as it may. Others' stops can make any amount of work.
func (s *Scheduler) overrun() bool {
	const maxEvents = 20_000
	return s.inBatch && s.Overrun != nil && s.Witness.OnTabs()-s.onTabs >= maxEvents
}

// Clear reports whether Ready plainly has nothing to do.
func (s *Scheduler) Clear(l *Lane) bool { return !s.overdue && l.holds+len(l.deferred) == 0 }

// Ready does a slice of a lane's outstanding work, and returns ErrBusy if some is left.
func (s *Scheduler) Ready(l *Lane) error {
	if !s.Leading || !s.Blocked(l) && len(l.deferred) == 0 {
		return nil
	}
	if !s.overrun() {
		s.Unasked(func() { s.catchUp(l) })
	}
	if s.inBatch && !s.finish(l) {
		s.Overrun()
		return nil
	}
	if s.Blocked(l) || len(l.deferred) > 0 {
		for _, j := range [...]*Job{l.spill, l.occupant} {
			if j != nil {
				j.Paced = false
			}
		}
		return ErrBusy
	}
	return nil
}

// finish does all the work that an earlier command of a batch has left in a lane, since the next cannot be put off.
// It reports false if the batch overruns instead.
func (s *Scheduler) finish(l *Lane) bool {
	for {
		switch i := slices.IndexFunc(s.jobs, func(j *Job) bool { return j.Holds == l }); {
		case len(l.deferred) > 0 && s.overrun():
			return false
		case i >= 0:
			j := s.jobs[i]
			s.jobs, j.done = slices.Delete(s.jobs, i, i+1), true
			s.Unasked(func() { s.AtOnce(0, j.Slice) })
		case len(l.deferred) > 0 && !s.Blocked(l):
			s.Unasked(func() { s.Resume(l) })
		default:
			return true
		}
	}
}

// catchUp fires a slice of a lane's overdue timers, and leaves the rest to a job.
func (s *Scheduler) catchUp(l *Lane) {
	slice := func() (done bool) {
		s.fire(l)
		l.behind = l.timers.Due(s.Now())
		s.Resume(l)
		return !l.behind
	}
	if l.behind || !s.overdue || !l.timers.Due(s.Now()) {
		s.Resume(l)
	} else if !slice() {
		s.Start(&Job{Slice: slice})
	}
}

// ReadyForAll returns ErrBusy while any timer is overdue.
func (s *Scheduler) ReadyForAll() error {
	if s.Overdue() {
		return ErrBusy
	}
	return nil
}
