package runner

import (
	"time"

	"github.com/crossbook-go/crossbook/internal/venue"
)

// timerPoll is how often timers are looked at without traffic. An injected clock cannot wake
// anyone, so the Runner polls, for as long as a timer is set.
const timerPoll = 50 * time.Millisecond

// watchTimers sees to it that timers fire without traffic. The caller holds r.mu.
func (r *Runner) watchTimers() {
	if !r.polling && r.venue.HasTimers() {
		r.polling = true
		time.AfterFunc(timerPoll, r.pollTimers)
	}
}

func (r *Runner) pollTimers() {
	defer r.stopOnPanic(new(error))
	if r.timerDue() {
		_, _ = r.locked(Read, func(*venue.Venue) error { return nil }) // a failure has stopped the Runner
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.polling = false; !r.ended.Load() {
		r.watchTimers()
	}
}

// timerDue spares an idle Runner a trip to the Store at every poll.
func (r *Runner) timerDue() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.ended.Load() {
		return false
	}
	r.venue.Begin(nil)
	return r.venue.TimerDue()
}
