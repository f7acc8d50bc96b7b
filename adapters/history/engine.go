package history

import (
	"cmp"
	"context"
	"fmt"

	"github.com/crossbook-go/crossbook"
)

// OpenEngine is [crossbook.Open] for an Engine whose events h records. It returns once h has read
// from the journal all that it lacks, or has failed to. To start without that wait, and to have the
// answers say how far behind they are, use a [Follower].
//
// From then on h follows the journal as a Follower's does, so it never holds up trading or
// o.Publisher. [crossbook.Engine.Close] gives it o.CloseTimeout to record the rest, and returns
// [crossbook.ErrUndelivered] if it cannot. Without a Store, h is published to beside o.Publisher.
//
// If h is empty and the first events have been pruned, h begins with the balances and positions of
// the oldest snapshot, and the Logger is told. Beside Open's errors, it returns those of [Check].
func OpenEngine(ctx context.Context, h History, o crossbook.Options) (*crossbook.Engine, error) {
	if h == nil {
		return nil, closeStore(o, &crossbook.FieldError{Field: "History", Cause: "is required"})
	}
	if o.Store == nil {
		return openInMemory(ctx, h, o)
	}
	f := NewFollower(func(context.Context) (History, error) { return h, nil })
	f.lent = true
	if err := f.start(ctx, o); err != nil {
		return nil, err
	}
	err := f.until(ctx, func() bool { return f.failure != nil || !f.rebuilding() || f.engine.Err() != nil })
	err = cmp.Or(err, f.engine.Err())
	if fault := f.openingFault(); err == nil && !damaged(fault) {
		err = fault
	}
	return f.opened(err)
}

func openInMemory(ctx context.Context, h History, o crossbook.Options) (*crossbook.Engine, error) {
	c, err := h.Coverage(ctx)
	if err != nil {
		return nil, err
	} else if c.Last > 0 {
		return nil, &crossbook.FieldError{Field: "History", Cause: fmt.Sprintf(
			"ends at event %d, but an Engine without a Store begins anew: it is another journal's, so use an empty one", c.Last)}
	}
	o.Publisher = crossbook.FanOut(o.Publisher, h)
	return crossbook.Open(ctx, o)
}

// closeStore does what Open does when it fails, and returns err.
func closeStore(o crossbook.Options, err error) error {
	if o.Store != nil {
		_ = o.Store.Close() // err says more
	}
	return err
}
