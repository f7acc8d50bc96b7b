// Package schedule decides when the state machine does what nobody is asking for just now: timers, the
// follow-ups of a command, and jobs that go on in slices. It knows them only as functions to call.
package schedule

import (
	"cmp"

	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// SliceEffort is how many orders, holders or timers one slice of work takes.
const SliceEffort = 256

// Scheduler is the time, and all the work that is outstanding.
type Scheduler struct {
	Clock
	Witness Witness
	Overrun func() // has the rest of a batch refused, but for cancels; nil if batches have no bound

	timers  timers.Set
	general Lane // has the timers of no market
	overdue bool // a timer is due, and has not fired
	holds   int  // on all lanes
	spills  int  // lanes that are Spilling
	inBatch bool
	onTabs  uint64 // when the batch began

	followUps [stages]queue
	pending   int // in all of those

	jobs    []*Job // which take turns
	awaited []*Job // by the current command
	effort  int    // what is left of the current slice
}

// Witness keeps the record of what each command does.
type Witness interface {
	// ByItself says that nobody asked for the rest of the command.
	ByItself()
	// Conclude ends the command, whose follow-ups are done.
	Conclude()
	// Billed counts the events that the senders of commands are charged for, and OnTabs those of triggered stops.
	Billed() uint64
	OnTabs() uint64
}

// Begin starts a call, and reports whether CatchUp must come next. It leaves that out so as to be inlined.
func (s *Scheduler) Begin() (behind bool) {
	s.known, s.inBatch = false, false
	s.calls++
	return s.Leading && (!s.timers.Empty() || s.pending > 0)
}

// CatchUp fires the timers that are due. If more are due than one slice takes, it leaves them to Work,
// and until that is done each call makes sure of the markets that it touches, through Ready.
func (s *Scheduler) CatchUp() {
	s.Unasked(func() {
		if !s.overdue {
			s.fire(nil)
		}
		s.overdue = s.timers.Due(s.Now()) != nil
	})
}

// Unasked runs f as a command of its own, ahead of the caller's. Nobody waits for the jobs that it starts.
func (s *Scheduler) Unasked(f func()) {
	awaited := s.awaited
	s.Witness.ByItself()
	f()
	s.FollowUp()
	s.awaited = awaited
}

// At sets a timer in a lane, or with nil in none.
func (s *Scheduler) At(l *Lane, at int64, fire func()) *timers.Timer {
	return s.timers.Add(&cmp.Or(l, &s.general).timers, at, fire)
}

// Unset removes a timer, which may be nil or no longer set.
func (s *Scheduler) Unset(t *timers.Timer) { s.timers.Remove(t) }

// HasTimers reports whether anything is set to happen by itself.
func (s *Scheduler) HasTimers() bool { return s.Leading && !s.timers.Empty() }

// TimerDue reports whether CatchUp would have anything to do.
func (s *Scheduler) TimerDue() bool {
	reading := s.Read()
	return s.timers.Due(max(s.time, reading)) != nil || reading < s.time-maxStepBack
}

// Overdue reports whether a timer is due, and has had to wait for Work.
func (s *Scheduler) Overdue() bool { return s.overdue && s.Leading }

// fire fires a slice of the timers that are due in a lane, or with nil in all.
func (s *Scheduler) fire(l *Lane) {
	for s.effort = SliceEffort; !s.Spent(); s.effort-- {
		q := s.timers.Due(s.Now())
		if l != nil {
			q = &l.timers
		}
		if q == nil || !q.Due(s.Now()) {
			return
		}
		s.timers.FireFirst(q)
	}
}
