package runner

import (
	"context"
	"fmt"
	"iter"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/runner/outbox"
)

func (r *Runner) startPublishing(ctx context.Context) error {
	c, last := &r.config, r.venue.Records.Seq()
	if c.Deliver == nil {
		return nil
	}
	config := outbox.Config{Delivered: last, Durable: last, Logger: c.Logger}
	if c.PublishFrom > 0 {
		config.Delivered = c.PublishFrom - 1
	}
	if config.Delivered > last && !c.Follow {
		return fault.Invalid("PublishFrom", "is %d, but the last event is %d: is this the right Store?", c.PublishFrom, last)
	}
	if config.Delivered < last {
		for _, err := range c.Store.Read(ctx, c.PublishFrom) {
			if err != nil {
				return fmt.Errorf("publishing from event %d: %w", c.PublishFrom, err)
			}
			break
		}
	}

	if c.Store != nil {
		config.Read = c.Store.Read
	} else {
		config.Gather = r.gather
	}
	config.Deliver = func(ctx context.Context, batches []journal.Batch, after uint64) error {
		return c.Deliver(ctx, r.Catalog(), batches, after)
	}
	r.mu.Lock() // it may gather at once
	defer r.mu.Unlock()
	r.outbox = outbox.Start(config)
	return nil
}

// handOver gives the outbox of a Runner without a Store what has been recorded. While the consumer
// is busy, commands leave their records to gather into one batch. The caller holds r.mu.
func (r *Runner) handOver() {
	if records := r.venue.Records.Take(); records != nil {
		r.outbox.AddRecords(r.handedOver+1, r.venue.Records.Seq(), records)
		r.handedOver = r.venue.Records.Seq()
	}
}

func (r *Runner) gather() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.config.Store == nil && !r.ended.Load() { // a command that panicked has left half of its records
		r.handOver()
	}
}

// Catalog returns what batches are decoded with.
func (r *Runner) Catalog() *contract.Catalog { return &r.venue.Assets.Catalog }

// unpublished returns how many events the Publisher has yet to accept. The caller holds r.mu.
func (r *Runner) unpublished() uint64 {
	if r.outbox == nil {
		return 0
	}
	return r.venue.Records.Seq() - min(r.venue.Records.Seq(), r.outbox.Delivered())
}

func (r *Runner) drain(ctx context.Context) error {
	if r.outbox == nil {
		return nil
	}
	r.gather()
	if first, last := r.outbox.Close(ctx); first <= last {
		return fmt.Errorf("%w: %d, numbered %d to %d", fault.ErrUndelivered, last-first+1, first, last)
	}
	return nil
}

// Batches yields the stored batches from the one that holds the event after number after, up to the
// last that was durable when the loop began. An error ends the sequence. It works until Close is done,
// since a Store may first let a History read the last events.
func (r *Runner) Batches(ctx context.Context, after uint64) iter.Seq2[journal.Batch, error] {
	return func(yield func(journal.Batch, error) bool) {
		if err := r.needStore(); err != nil && (r.config.Store == nil || !r.closing.Load()) {
			yield(journal.Batch{}, err)
			return
		}
		read, last := after, r.durable.Load()
		if read >= last {
			return
		}
		for b, err := range r.config.Store.Read(ctx, after+1) {
			if read = b.Last; !yield(b, err) || err != nil || read >= last {
				return
			}
		}
		yield(journal.Batch{}, fmt.Errorf("%w: the journal ends at event %d, before %d", fault.ErrCorrupt, read, last))
	}
}
