package trial

import (
	"time"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// The ways in which a trial replaces its Engine, as the Tally names them.
const (
	FromJournal  = "restart from the journal"
	FromSnapshot = "restart from a snapshot"
	Failover     = "failover"
)

func (r *trial) openFollower() {
	if !r.thorough || r.consumer == nil {
		return
	}
	options := r.options
	options.Follow, options.Clock = true, r.engine.Now
	r.follower = enginetest.Open(r.t, options)
}

func (r *trial) compareFollower() {
	if r.follower == nil {
		return
	}
	enginetest.Eventually(r.t, "the follower catches up", func() bool {
		return r.follower.Stats().Seq == r.consumer.Seq || r.follower.Err() != nil
	})
	r.note("compare the follower")
	r.must(r.follower.Check(r.ctx))
	r.compareAll(r.follower)
}

func (r *trial) restart() { r.restartAfter(0) }

// outage leaves the venue without a leader for a while, mostly until the first waiting order is due.
func (r *trial) outage() {
	down := r.duration()
	if waiting := r.model.Waiting(); len(waiting) > 0 && !r.oneIn(4) {
		down = waiting[0].WaitsUntil.Sub(r.engine.Now()) - pick(r.dice, 0, 0, time.Nanosecond)
	}
	r.restartAfter(down)
}

func (r *trial) restartAfter(down time.Duration) {
	if r.consumer == nil {
		return
	}
	how := pick(r.dice, FromJournal, FromJournal, FromSnapshot, FromSnapshot, Failover)
	if how == Failover && r.follower == nil {
		how = FromJournal
	}
	if how != FromJournal {
		r.compareFollower()
	}
	r.readEvents()
	r.note(how, down.String())
	r.tally[how]++
	if how == FromSnapshot {
		r.engine.RestartFromSnapshot()
	}
	if how != FromSnapshot || down > 0 {
		r.replaceLeader(how == Failover, down)
	}
	r.showClock() // a restart may bring a sweep forward
	if r.thorough {
		r.compareAll(r.engine.Engine)
	}
}

func (r *trial) replaceLeader(byFollower bool, down time.Duration) {
	r.must(r.engine.Close())
	r.engine.Advance(down)
	r.model.Restart(r.engine.Now())
	if !byFollower {
		r.engine.RestartFromJournal()
		return
	}
	r.must(r.follower.Promote(r.ctx))
	r.engine.Engine = r.follower
	r.openFollower()
}

// showClock has the Engine learn the time, and do what has fallen due. It knows only the times that it
// has looked at, and after a restart those that it has recorded.
func (r *trial) showClock() {
	of(r.engine.Assets(r.ctx)).must(r)
	r.followEvents()
	r.deposit(cb.Transfer{ID: r.newID("clock"), User: organiser, Asset: "GEM", Amount: one})
	r.followEvents()
}
