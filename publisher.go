package crossbook

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/guard"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Publisher receives an Engine's events.
type Publisher interface {
	// Publish is given the next events, at least one, in order and once they are durable. The
	// events of one command arrive in one call. Calls come one at a time and never under the
	// Engine's lock, so Publish may call the Engine. It may keep the events, but not change them.
	//
	// If it returns an error or panics, it is called again after a pause, with the same events
	// and perhaps more, so skip those already handled by their Seq. ctx ends when Close gives up.
	//
	// The first call may come before Open has returned. A command sent from Publish can get
	// ErrBacklog, which lasts until Publish returns nil, and gets ErrClosed once Close has begun.
	Publish(ctx context.Context, events []Event) error
}

// PublisherFunc makes a function a [Publisher].
type PublisherFunc func(ctx context.Context, events []Event) error

// Publish calls f.
func (f PublisherFunc) Publish(ctx context.Context, events []Event) error { return f(ctx, events) }

// FanOut returns a Publisher that gives the events to each of publishers in turn. When one fails,
// the others still get them, and do not get them again when the call is retried.
//
// They share one Options.PublishFrom. Give the lowest that any of them needs, leaving out zeros, and
// have each skip what it has already handled.
// Nil publishers are left out.
func FanOut(publishers ...Publisher) Publisher {
	publishers = slices.DeleteFunc(slices.Clone(publishers), func(p Publisher) bool { return isNil(p) })
	return &fanOut{publishers: publishers, accepted: make([]uint64, len(publishers))}
}

type fanOut struct {
	publishers []Publisher
	mu         sync.Mutex
	accepted   []uint64 // by each publisher, while another still fails
}

func (f *fanOut) Publish(ctx context.Context, events []Event) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	var failures error
	for i, p := range f.publishers {
		next := slices.IndexFunc(events, func(e Event) bool { return e.Seq > f.accepted[i] })
		if next < 0 {
			continue
		}
		if err := guard.Call(func() error { return p.Publish(ctx, events[next:]) }); err != nil {
			failures = errors.Join(failures, fmt.Errorf("publisher %d: %w", i, err))
		} else {
			f.accepted[i] = events[len(events)-1].Seq
		}
	}
	if failures == nil {
		clear(f.accepted)
	}
	return failures
}

// deliverTo returns the function by which the runner hands batches to p.
func deliverTo(p Publisher) func(context.Context, *contract.Catalog, []journal.Batch, uint64) error {
	d := newDecoder()
	return func(ctx context.Context, c *contract.Catalog, batches []journal.Batch, after uint64) (err error) {
		const reserved = 1 << 16 // the numbers are not yet checked, so they get no more than this
		events := newEvents(min(batches[len(batches)-1].Last-after, reserved))
		for _, b := range batches {
			if events, err = d.decode(events, c, b, after); err != nil {
				return err
			}
			after = b.Last
		}
		return p.Publish(ctx, events)
	}
}
