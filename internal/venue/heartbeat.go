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
	r := &journal.Heartbeat{User: user}
	switch {
	case timeout < 0:
		return fault.Invalid("timeout", "must not be negative")
	case timeout == 0 && v.heartbeats[user] == nil:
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
	v.timers.Remove(v.heartbeats[user])
	if deadline == 0 {
		delete(v.heartbeats, user)
		return
	}
	v.heartbeats[user] = v.timers.Add(deadline, func() {
		if a := v.accounts[user]; a != nil {
			v.cancelEach(oldestFirst(a.seats...), contract.ReasonHeartbeat)
		}
		v.applyAndRecord(journal.HeartbeatChanged, &journal.Heartbeat{User: user})
	})
}
