package crossbook

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"

	"github.com/crossbook-go/crossbook/internal/guard"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/outbox"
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

func (e *Engine) startPublishing(ctx context.Context) error {
	o, last := &e.options, e.state.seq
	if o.Publisher == nil {
		return nil
	}
	config := outbox.Config{Delivered: last, Durable: last, Logger: o.Logger}
	if o.PublishFrom > 0 {
		config.Delivered = o.PublishFrom - 1
	}
	if config.Delivered > last && !o.Follow {
		return invalid("PublishFrom", "is %d, but the last event is %d: is this the right Store?", o.PublishFrom, last)
	}
	if config.Delivered < last {
		for _, err := range o.Store.Read(ctx, o.PublishFrom) {
			if err != nil {
				return fmt.Errorf("publishing from event %d: %w", o.PublishFrom, err)
			}
			break
		}
	}

	if o.Store != nil {
		config.Read = func(ctx context.Context, from uint64) iter.Seq2[journal.Batch, error] {
			return func(yield func(journal.Batch, error) bool) {
				o.Store.Read(ctx, from)(func(b Batch, err error) bool { return yield(journal.Batch(b), err) })
			}
		}
	}
	d := e.newDecoder()
	config.Deliver = func(ctx context.Context, batches []journal.Batch, after uint64) (err error) {
		const reserved = 1 << 16 // the numbers are not yet checked, so they get no more than this
		events := make([]Event, 0, min(batches[len(batches)-1].Last-after, reserved))
		for _, b := range batches {
			if events, err = d.decode(events, b, after); err != nil {
				return err
			}
			after = b.Last
		}
		return o.Publisher.Publish(ctx, events)
	}
	e.outbox = outbox.Start(config)
	return nil
}

// unpublished returns how many events the Publisher has yet to accept. The caller holds e.mu.
func (e *Engine) unpublished() uint64 {
	if e.outbox == nil {
		return 0
	}
	return e.state.seq - min(e.state.seq, e.outbox.Delivered())
}

func (e *Engine) drain(ctx context.Context) error {
	if e.outbox == nil {
		return nil
	}
	if first, last := e.outbox.Close(ctx); first <= last {
		return fmt.Errorf("%w: %d, numbered %d to %d", ErrUndelivered, last-first+1, first, last)
	}
	return nil
}
