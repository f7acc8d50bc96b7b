// Package outbox delivers durable batches in order, and retries until each is accepted.
package outbox

import (
	"context"
	"fmt"
	"iter"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/crossbook-go/crossbook/internal/backoff"
	"github.com/crossbook-go/crossbook/internal/guard"
	"github.com/crossbook-go/crossbook/internal/journal"
)

const (
	deliveryEvents = 4096     // batches are joined into one delivery until it has this many events
	keptBytes      = 64 << 20 // beyond this, batches that can be read again are not kept in memory
)

// Config is what an Outbox works with.
type Config struct {
	// Delivered is the last number that the consumer has, and Durable the last that exists.
	Delivered, Durable uint64
	// Deliver hands over the events of batches that come after number after.
	Deliver func(ctx context.Context, batches []journal.Batch, after uint64) error
	// Read yields stored batches from the one that holds number from. It is nil if none are stored.
	Read   func(ctx context.Context, from uint64) iter.Seq2[journal.Batch, error]
	Logger *slog.Logger
}

// Outbox is the queue between the journal and one consumer.
type Outbox struct {
	config                       Config
	delivered, durable, failures atomic.Uint64
	added, progressed            chan struct{}
	stop                         context.CancelFunc

	mu    sync.Mutex
	queue []journal.Batch
	bytes int
}

// Start returns a running Outbox.
func Start(config Config) *Outbox {
	ctx, stop := context.WithCancel(context.Background())
	o := &Outbox{config: config, stop: stop, added: make(chan struct{}, 1), progressed: make(chan struct{}, 1)}
	o.delivered.Store(config.Delivered)
	o.durable.Store(config.Durable)
	go o.run(ctx)
	return o
}

// Add queues a copy of the next durable batch.
func (o *Outbox) Add(b journal.Batch) {
	o.mu.Lock()
	if b.Last > o.Delivered() && (o.config.Read == nil || o.bytes < keptBytes) {
		b.Data = slices.Clone(b.Data)
		o.queue, o.bytes = append(o.queue, b), o.bytes+len(b.Data)
	}
	o.durable.Store(b.Last)
	o.mu.Unlock()
	signal(o.added)
}

// Delivered returns the last number that the consumer has accepted.
func (o *Outbox) Delivered() uint64 { return o.delivered.Load() }

// Failures returns how many deliveries have failed.
func (o *Outbox) Failures() uint64 { return o.failures.Load() }

// Close delivers what it can before ctx ends, and returns the numbers of the first and last event
// left, the first being the larger if there are none. It does not wait for a consumer that hangs.
func (o *Outbox) Close(ctx context.Context) (first, last uint64) {
	defer o.stop()
	for o.behind() && ctx.Err() == nil {
		select {
		case <-o.progressed:
		case <-ctx.Done():
		}
	}
	return o.Delivered() + 1, o.durable.Load()
}

func (o *Outbox) behind() bool { return o.Delivered() < o.durable.Load() }

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (o *Outbox) run(ctx context.Context) {
	var pause backoff.Pause
	for ctx.Err() == nil {
		if !o.behind() {
			select {
			case <-o.added:
			case <-ctx.Done():
			}
			continue
		}
		if err := guard.Call(func() error { return o.deliverNext(ctx) }); err == nil {
			pause = backoff.Pause{}
		} else if ctx.Err() == nil {
			o.failures.Add(1)
			o.config.Logger.Error("crossbook: publishing failed and will be retried", "from", o.Delivered()+1, "error", err)
			pause.Wait(ctx)
		}
	}
}

func (o *Outbox) deliverNext(ctx context.Context) (err error) {
	after := o.Delivered()
	batches := o.queued(after)
	if len(batches) == 0 {
		if batches, err = o.stored(ctx, after); err != nil {
			return err
		}
	}
	if err := o.config.Deliver(ctx, batches, after); err != nil {
		return err
	}
	o.advance(batches[len(batches)-1].Last)
	return nil
}

// queued returns the batches in memory that follow number after without a gap.
func (o *Outbox) queued(after uint64) []journal.Batch {
	o.mu.Lock()
	defer o.mu.Unlock()
	n, last := 0, after
	for n < len(o.queue) && o.queue[n].First <= last+1 && last-after < deliveryEvents {
		n, last = n+1, o.queue[n].Last
	}
	return o.queue[:n]
}

// stored reads the batches that follow number after.
func (o *Outbox) stored(ctx context.Context, after uint64) ([]journal.Batch, error) {
	var batches []journal.Batch
	durable := o.durable.Load()
	for b, err := range o.config.Read(ctx, after+1) {
		if err != nil {
			return nil, err
		}
		b.Data = slices.Clone(b.Data)
		if batches = append(batches, b); b.Last >= durable || b.Last-after >= deliveryEvents {
			return batches, nil
		}
	}
	return nil, fmt.Errorf("the store ends before event %d", durable)
}

func (o *Outbox) advance(delivered uint64) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for len(o.queue) > 0 && o.queue[0].Last <= delivered {
		o.bytes -= len(o.queue[0].Data)
		o.queue[0], o.queue = journal.Batch{}, o.queue[1:]
	}
	o.delivered.Store(delivered)
	signal(o.progressed)
}
