package trial

import (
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

func (r *trial) restart() {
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
	r.note(how)
	r.tally[how]++
	switch how {
	case FromJournal:
		r.engine.RestartFromJournal()
	case FromSnapshot:
		r.engine.RestartFromSnapshot()
	case Failover:
		r.must(r.engine.Close())
		r.must(r.follower.Promote(r.ctx))
		r.engine.Engine = r.follower
		r.openFollower()
	}
	r.showClock() // a restart may bring a sweep forward
	if r.thorough {
		r.compareAll(r.engine.Engine)
	}
}

// showClock has the Engine learn the time, and do what has fallen due. It knows only the times that it
// has looked at, and after a restart those that it has recorded.
func (r *trial) showClock() {
	of(r.engine.Assets(r.ctx)).must(r)
	r.followEvents()
	r.deposit(cb.Transfer{ID: r.newID("clock"), User: organiser, Asset: "GEM", Amount: one})
	r.followEvents()
}
