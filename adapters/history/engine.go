package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
)

// OpenEngine is [crossbook.Open] for an Engine that publishes to h as well as to o.Publisher, which
// gets just the events that it would get without h.
//
// It returns once h has read from the journal all that it lacks. If h is empty and the first events
// have been pruned, h begins with the balances and positions of the oldest snapshot, and the Logger
// is told. If h has recorded events and the next ones have been pruned, the error is
// [crossbook.ErrNotStored].
func OpenEngine(ctx context.Context, h History, o crossbook.Options) (*crossbook.Engine, error) {
	o.Logger = cmp.Or(o.Logger, slog.Default())
	from, last, err := prepare(ctx, h, o)
	if err != nil {
		if o.Store != nil {
			_ = o.Store.Close() // as Open would; err says more
		}
		return nil, err
	}
	wanted := cmp.Or(o.PublishFrom, last+1)
	if o.Publisher != nil {
		from = min(from, wanted)
	}
	o.Publisher, o.PublishFrom = crossbook.FanOut(startingAt(wanted, crossbook.FanOut(o.Publisher)), h), from
	engine, err := crossbook.Open(ctx, o)
	if err != nil {
		return nil, err
	}
	if last >= from+worthMentioning {
		o.Logger.Info("crossbook: reading the history from the journal", "from", from, "to", last)
	}
	if err := awaitHistory(ctx, h, engine, last); err != nil {
		_ = engine.Close() // err says more
		return nil, err
	}
	return engine, nil
}

// worthMentioning is about as many events as a History records in a second.
const worthMentioning = 100_000

// prepare returns the first event that h needs, and the last that is stored.
func prepare(ctx context.Context, h History, o crossbook.Options) (from, last uint64, err error) {
	if h == nil {
		return 0, 0, &crossbook.FieldError{Field: "History", Cause: "is required"}
	}
	c, err := h.Coverage(ctx)
	if err != nil {
		return 0, 0, err
	}
	if o.Store != nil {
		if last, err = o.Store.Last(ctx); err != nil {
			return 0, 0, err
		}
	}
	if c.Last > last && !o.Follow {
		return 0, 0, &crossbook.FieldError{Field: "History", Cause: fmt.Sprintf(
			"ends at event %d, but the journal ends at %d: it is another journal's, so delete it to have it rebuilt", c.Last, last)}
	}
	if from = c.Accounted + 1; from > last {
		return from, last, nil
	}
	switch err := readable(ctx, o.Store, from); {
	case !errors.Is(err, crossbook.ErrNotStored):
		return from, last, err
	case from > 1:
		return 0, 0, fmt.Errorf("the history ends at event %d, and the next has been pruned: it has to begin again, as docs/history.md describes: %w", from-1, err)
	}
	state, err := opening.Oldest(ctx, o)
	if err == nil {
		err = h.Begin(ctx, state)
	}
	if err == nil {
		c, err = h.Coverage(ctx) // orders that were recorded before may end short of the snapshot
	}
	if err != nil {
		return 0, 0, fmt.Errorf("beginning the history from a snapshot: %w", err)
	}
	o.Logger.Warn("crossbook: the journal has been pruned, so the history begins part of the way through", "event", c.First, "time", c.Since)
	return c.Accounted + 1, last, nil
}

func readable(ctx context.Context, store crossbook.Store, from uint64) error {
	for _, err := range store.Read(ctx, from) {
		return err
	}
	return nil
}

// startingAt keeps from p the events that come before a number.
func startingAt(from uint64, p crossbook.Publisher) crossbook.Publisher {
	return crossbook.PublisherFunc(func(ctx context.Context, events []crossbook.Event) error {
		if i := slices.IndexFunc(events, func(e crossbook.Event) bool { return e.Seq >= from }); i >= 0 {
			return p.Publish(ctx, events[i:])
		}
		return nil
	})
}

// awaitHistory keeps a long journal from being a backlog for which orders are refused. It does not
// wait for a Publisher that fails, which the Engine logs and retries.
func awaitHistory(ctx context.Context, h History, engine *crossbook.Engine, last uint64) error {
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		c, err := h.Coverage(ctx)
		if stats := engine.Stats(); err != nil || c.Accounted >= last || stats.PublishFailures > 0 {
			return err
		}
		select {
		case <-time.After(pause):
		case <-engine.Done():
			return engine.Err()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
