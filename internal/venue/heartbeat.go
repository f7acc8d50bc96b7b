package venue

import (
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Heartbeat sets a user's dead man's switch, or with a timeout of 0 turns it off.
func (v *Venue) Heartbeat(user string, timeout time.Duration) error {
	if _, err := v.lookUp("user", user); err != nil {
		return err
	}
	v.lapseIfDue(user)
	r := &journal.Heartbeat{User: user}
	switch {
	case timeout < 0:
		return fault.Invalid("timeout", "must not be negative")
	case timeout == 0 && v.heartbeats.Get(user) == nil:
		return nil
	case timeout > 0 && v.backlog != nil:
		return v.backlog
	case timeout > 0:
		r.Deadline = v.after(timeout)
	}
	v.applyAndRecord(journal.HeartbeatChanged, r)
	return nil
}

func (v *Venue) setHeartbeat(user string, deadline int64) {
	old := v.heartbeats.Get(user)
	if v.timers.Remove(old); deadline == 0 {
		v.heartbeats.Delete(user)
		return
	}
	v.heartbeats.Put(user, v.timers.Add(&v.general, deadline, func() { v.lapse(user) }))
	if a := v.accounts.Get(user); a != nil && (old == nil || deadline < old.At) {
		for _, st := range a.seats {
			v.guard(st)
		}
	}
}

// guard puts a reminder of its user's heartbeat in the lane of a seat that has orders, so that the
// market knows not to trade them even if that timer is overdue. A reminder may be early, which
// spares a heartbeat from moving them all.
func (v *Venue) guard(st *seat) {
	heartbeat := v.heartbeats.Get(st.account.user)
	if heartbeat == nil || len(st.orders) == 0 || st.reminder.Set() && st.reminder.At <= heartbeat.At {
		return
	}
	v.timers.Remove(st.reminder)
	st.reminder = v.timers.Add(&st.market.lane.timers, heartbeat.At, func() {
		if heartbeat := v.heartbeats.Get(st.account.user); heartbeat != nil && heartbeat.At <= st.reminder.At {
			v.lapse(st.account.user)
		}
		v.guard(st)
	})
}

// lapseIfDue keeps an overdue heartbeat from being renewed, or from cancelling a later order.
func (v *Venue) lapseIfDue(user string) {
	if v.overdue && v.leading {
		if heartbeat := v.heartbeats.Get(user); heartbeat != nil && heartbeat.At <= v.Now() {
			awaited := v.awaited
			v.command.ByItself()
			v.lapse(user)
			v.awaited = awaited
			v.FollowUp()
		}
	}
}

func (v *Venue) lapse(user string) {
	if a := v.accounts.Get(user); a != nil {
		v.clearSeats(contract.ReasonHeartbeat, a.seats...)
	}
	v.applyAndRecord(journal.HeartbeatChanged, &journal.Heartbeat{User: user})
}
