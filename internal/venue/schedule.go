package venue

import (
	"errors"
	"iter"
	"slices"

	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// Work that grows with a book or a crowd is done in slices, with other calls in between.
const (
	sliceEffort = 256  // orders, holders or timers in one slice
	inlineLimit = 1024 // a command that cancels no more orders than this does it at once

	requoteEffort = 8 // of one house's look at its book
)

// ErrBusy means that a call must wait until Work has got further. It has changed nothing.
var ErrBusy = errors.New("the market has work outstanding")

// lane is what must be done before a market can trade again. The markets of a question share one.
type lane struct {
	timers    timers.Queue
	behind    bool        // more of them were due than one call could fire
	clearings []*clearing // of more orders than one call could cancel
	deferred  []*Market   // whose houses wait for the above
}

// Job is work that goes on in slices.
type Job struct {
	slice func() (done bool) // stops once the Venue is spent
	paced bool               // it can wait for the Publisher, since nothing else waits for it
	done  bool
}

type scheduler struct {
	timers    timers.Set
	general   timers.Queue // those of no market
	overdue   bool         // a timer is due, and has not fired
	clearings int          // in all lanes
	jobs      []*Job       // which take turns
	awaited   []*Job       // by the current command
	effort    int          // what is left of the current slice
	inBatch   bool
}

func (v *Venue) spent() bool { return v.effort <= 0 }

// HasTimers reports whether anything is set to happen by itself.
func (v *Venue) HasTimers() bool { return v.leading && !v.timers.Empty() }

// TimerDue reports whether CatchUp would have anything to do.
func (v *Venue) TimerDue() bool {
	reading := v.config.Clock()
	return v.timers.Due(max(v.time, reading)) != nil || reading < v.time-maxStepBack
}

// CatchUp fires the timers that are due. If more are due than one slice takes, it leaves them to Work,
// and until that is done each call makes sure of the markets that it touches, through ready.
func (v *Venue) CatchUp() {
	if !v.overdue {
		v.fire(nil)
	}
	v.overdue = v.timers.Due(v.Now()) != nil
	v.FollowUp()
}

// fire fires a slice of the timers that are due in a lane, or with nil in all.
func (v *Venue) fire(l *lane) {
	v.command.ByItself()
	awaited := v.awaited // nobody waits for what a timer starts
	for v.effort = sliceEffort; !v.spent(); v.effort-- {
		q := v.timers.Due(v.Now())
		if l != nil {
			q = &l.timers
		}
		if q == nil || !q.Due(v.Now()) {
			break
		}
		v.timers.FireFirst(q)
	}
	v.awaited = awaited
}

// blocked reports whether the lane's books may hold orders that must not trade or show.
func (v *Venue) blocked(l *lane) bool {
	return len(l.clearings) > 0 || v.overdue && l.timers.Due(v.Now())
}

// ready returns ErrBusy if a lane is blocked, and one slice does not clear it.
func (v *Venue) ready(l *lane) error {
	if !v.leading || !v.overdue && len(l.clearings)+len(l.deferred) == 0 {
		return nil
	}
	if !l.behind && v.overdue && l.timers.Due(v.Now()) {
		v.fire(l)
		if l.behind = l.timers.Due(v.Now()); l.behind {
			v.jobs = append(v.jobs, &Job{slice: func() bool {
				v.fire(l)
				l.behind = l.timers.Due(v.Now())
				v.undefer(l)
				return !l.behind
			}})
		}
	}
	v.undefer(l)
	if v.FollowUp(); v.blocked(l) {
		return ErrBusy
	}
	return nil
}

// undefer lets the houses of a lane that is no longer blocked look at their books.
func (v *Venue) undefer(l *lane) {
	if !v.blocked(l) {
		for _, m := range l.deferred {
			m.deferred = false
			v.markForRequote(m)
		}
		l.deferred = nil
	}
}

// readyFor is ready for all the markets in which a user has orders.
func (v *Venue) readyFor(a *account) error {
	if !v.leading || !v.overdue && v.clearings == 0 || v.inBatch {
		return nil
	}
	v.lapseIfDue(a.user)
	for _, st := range slices.Clone(a.seats) { // timers can remove seats
		if len(st.orders) > 0 {
			if err := v.ready(st.market.lane); err != nil {
				return err
			}
		}
	}
	return nil
}

// ReadyForAll returns ErrBusy while any timer is overdue.
func (v *Venue) ReadyForAll() error {
	if v.leading && v.overdue {
		return ErrBusy
	}
	return nil
}

// Subject is what a command in a batch is about. Fields that do not apply are zero.
type Subject struct {
	User, Market, Question string
	Order                  uint64
}

// BeginBatch makes sure that no command of a batch will meet ErrBusy, or else returns that.
func (v *Venue) BeginBatch(subjects iter.Seq[Subject]) error {
	// Timers that fire on the first pass can block a lane that it has seen.
	for pass := 0; pass < 2 && (v.overdue || v.clearings > 0); pass++ {
		for s := range subjects {
			if err := v.readyForSubject(s); err != nil {
				return err
			}
		}
	}
	v.inBatch = true
	return nil
}

func (v *Venue) readyForSubject(s Subject) error {
	v.lapseIfDue(s.User)
	m := v.markets.Get(s.Market)
	if o := v.orders.Get(s.Order); o != nil {
		m = o.seat.market
	}
	if q := v.questions.Get(s.Question); q != nil {
		m = q.markets[0]
	}
	if m != nil {
		return v.ready(m.lane)
	}
	if a := v.accounts.Get(s.User); a != nil && s.Order == 0 {
		return v.readyFor(a)
	}
	return nil
}

// start queues a job, for which the current command waits.
func (v *Venue) start(j *Job) *Job {
	v.jobs, v.awaited = append(v.jobs, j), append(v.awaited, j)
	return j
}

// Awaits reports whether any jobs must be done before the last command is answered.
func (v *Venue) Awaits() bool { return v.awaited != nil }

// TakeAwaited returns those jobs.
func (v *Venue) TakeAwaited() (jobs []*Job) {
	jobs, v.awaited = v.awaited, nil
	return jobs
}

// Done reports whether the job has ended.
func (j *Job) Done() bool { return j.done }

// HasWork reports whether Work has anything to do.
func (v *Venue) HasWork() bool { return v.leading && (v.overdue || len(v.jobs) > 0) }

// AnyBlocked reports whether a market is waiting for Work.
func (v *Venue) AnyBlocked() bool { return v.overdue || v.clearings > 0 }

// Work does a slice of the overdue timers and a slice of the jobs, and reports whether it could. Jobs
// that can wait make no more than so many events.
func (v *Venue) Work(events int) (progress bool) {
	if !v.leading {
		return false
	}
	v.command.ByItself()
	if progress = v.overdue; progress {
		v.fire(nil)
		v.overdue = v.timers.Due(v.Now()) != nil
	}
	const eventsPerHolder = 4
	pace := min(events/eventsPerHolder, sliceEffort)
	v.effort = sliceEffort
	for turns := len(v.jobs); turns > 0 && !v.spent(); turns-- {
		j := v.jobs[0]
		v.jobs[0], v.jobs = nil, v.jobs[1:]
		if !j.paced || pace > 0 {
			if progress = true; j.paced {
				v.effort = min(v.effort, pace)
			}
			j.done = j.slice()
			v.effort--
		}
		if !j.done {
			v.jobs = append(v.jobs, j)
		}
	}
	v.awaited = nil
	v.FollowUp()
	return progress
}

// resumeJobs starts again what the journal says had begun in a market.
func (v *Venue) resumeJobs(m *Market) {
	for _, c := range m.lane.clearings {
		if c.market == m {
			v.startClearing(c)
		}
	}
	if m.paying() && m == m.peers()[0] {
		v.startPayout(newPayout(v, m.peers()))
	}
}
