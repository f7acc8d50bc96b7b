package jobs_test

import (
	"testing"
	"time"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// stalled is a world whose Publisher can go down. A job then stands still once it has used half of the Backlog.
type stalled struct {
	*world
	inbox enginetest.Inbox
}

// newStalled returns one whose jobs stop after about so many events.
func newStalled(t *testing.T, events int) *stalled {
	s := new(stalled)
	s.world = newWorld(t, cb.Options{Publisher: &s.inbox, Limits: cb.Limits{Backlog: 2 * events}, CloseTimeout: 100 * time.Millisecond})
	return s
}

// stall starts a job, and returns once it stands still.
func (s *stalled) stall(start func() error) (wait func() error) {
	s.inbox.Down.Store(true)
	wait = inBackground(start)
	s.awaitStandstill()
	return wait
}

func (s *stalled) awaitStandstill() {
	const eventsPerHolder = 4
	enginetest.Eventually(s.t, "the job stands still", func() bool { return int(s.Stats().Backlog) > s.options.Limits.Backlog/2-eventsPerHolder })
}

// failOver replaces the Engine with one whose Publisher is just as far behind.
func (s *stalled) failOver() {
	o, store := s.options, cb.NewMemoryStore()
	s.ok(s.Check(s.ctx)) // which waits for the Store
	for _, b := range s.calls(0) {
		s.ok(store.Append(s.ctx, b))
	}
	o.Store, o.Follow, o.PublishFrom = store, true, uint64(len(s.inbox.Received()))+1
	s.Engine, s.options = enginetest.Open(s.t, o), o
	s.ok(s.Promote(s.ctx))
	s.awaitStandstill()
}

// finish lets the job end, and holds a follower to the outcome.
func (s *stalled) finish(wait func() error) {
	s.inbox.Down.Store(false)
	s.ok(wait())
	s.ok(enginetest.AwaitPayouts(s.ctx, s.Engine, s.Now()))
	requireSame(s.t, s.state(s.Engine), s.state(s.open(s.options.Store, true)), "a follower")
}
