package crossbook

import (
	"context"
	"time"

	"github.com/crossbook-go/crossbook/internal/venue"
)

// Heartbeat sets a dead man's switch: unless the user's next Heartbeat arrives within timeout, all
// their open orders are cancelled as by [Engine.CancelAll], once. A timeout of 0 turns it off. It survives a restart, and
// goes off at once if the deadline has passed by then. It returns [ErrBacklog].
//
// A first deadline, or one earlier than the last, costs the number of markets that the user has traded in.
func (e *Engine) Heartbeat(ctx context.Context, user string, timeout time.Duration) error {
	return e.command(ctx, func(v *venue.Venue) error { return v.Books.Heartbeats.Set(user, timeout) })
}

// HeartbeatChange gives the deadline of a user's dead man's switch: zero once it is off or has fired.
type HeartbeatChange struct {
	User     string    `json:"user"`
	Deadline time.Time `json:"deadline,omitzero"`
}
