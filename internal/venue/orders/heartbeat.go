package orders

import (
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// Heartbeats is the users' dead man's switches.
type Heartbeats struct {
	*state.State
	clearings *Clearings
	byUser    shrink.Map[string, *timers.Timer]
}

// Set sets a user's dead man's switch, or with a timeout of 0 turns it off.
func (hb *Heartbeats) Set(user string, timeout time.Duration) error {
	if _, err := hb.Accounts.LookUp("user", user); err != nil {
		return err
	}
	hb.lapseIfDue(user)
	r := &journal.Heartbeat{User: user}
	switch {
	case timeout < 0:
		return fault.Invalid("timeout", "must not be negative")
	case timeout == 0 && hb.byUser.Get(user) == nil:
		return nil
	case timeout > 0 && hb.Backlog != nil:
		return hb.Backlog
	case timeout > 0:
		r.Deadline = hb.Schedule.After(timeout)
	}
	hb.Apply(user, r.Deadline)
	hb.Records.Put(journal.HeartbeatChanged, r)
	return nil
}

// Apply sets when a switch goes off, or with 0 removes it.
func (hb *Heartbeats) Apply(user string, deadline int64) {
	old := hb.byUser.Get(user)
	hb.Schedule.Unset(old)
	if deadline == 0 {
		hb.byUser.Delete(user)
		return
	}
	hb.byUser.Put(user, hb.Schedule.At(nil, deadline, func() { hb.lapse(user) }))
	if a := hb.Accounts.ByUser.Get(user); a != nil && (old == nil || deadline < old.At) {
		for _, st := range a.Seats {
			hb.guard(st)
		}
	}
}

// guard puts a reminder of its user's heartbeat in the lane of a seat that has orders, so that the
// market knows not to trade them even if that timer is overdue. A reminder may be early, which
// spares a heartbeat from moving them all.
func (hb *Heartbeats) guard(st *state.Seat) {
	heartbeat := hb.byUser.Get(st.Account.User)
	if heartbeat == nil || len(st.Orders) == 0 || st.Reminder.Set() && st.Reminder.At <= heartbeat.At {
		return
	}
	hb.Schedule.Unset(st.Reminder)
	st.Reminder = hb.Schedule.At(st.Market.Lane, heartbeat.At, func() {
		if heartbeat := hb.byUser.Get(st.Account.User); heartbeat != nil && heartbeat.At <= st.Reminder.At {
			hb.lapse(st.Account.User)
		}
		hb.guard(st)
	})
}

// lapseIfDue keeps an overdue heartbeat from being renewed, or from cancelling a later order.
func (hb *Heartbeats) lapseIfDue(user string) {
	if hb.Schedule.Overdue() {
		if heartbeat := hb.byUser.Get(user); heartbeat != nil && heartbeat.At <= hb.Schedule.Now() {
			hb.Schedule.Unasked(func() { hb.lapse(user) })
		}
	}
}

func (hb *Heartbeats) lapse(user string) {
	if a := hb.Accounts.ByUser.Get(user); a != nil {
		hb.clearings.clearSeats(journal.Clearing{Reason: contract.ReasonHeartbeat, Dismisses: true}, a.Seats, inlineLimit)
	}
	hb.Apply(user, 0)
	hb.Records.Put(journal.HeartbeatChanged, &journal.Heartbeat{User: user})
}

// Shift moves every deadline.
func (hb *Heartbeats) Shift(shift func(int64) int64) {
	for _, user := range slices.Sorted(hb.byUser.Keys()) {
		hb.Apply(user, shift(hb.byUser.Get(user).At))
	}
}
