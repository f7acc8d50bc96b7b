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
	"time"

	"github.com/crossbook-go/crossbook/internal/backoff"
	"github.com/crossbook-go/crossbook/internal/guard"
	"github.com/crossbook-go/crossbook/internal/journal"
)

const (
	deliveryEvents = 32768    // batches are joined into one delivery until it has this many events
	keptBytes      = 64 << 20 // beyond this, batches that can be read again are not kept in memory
	spareBuffers   = 32
	spareBytes     = 128 << 10 // in one of them
	stallWarning   = 5 * time.Second
)

// Config is what an Outbox works with.
type Config struct {
	// Delivered is the last number that the consumer has, and Durable the last that exists.
	Delivered, Durable uint64
	// Deliver hands over the events of batches that come after number after.
	Deliver func(ctx context.Context, batches []journal.Batch, after uint64) error
	// Read yields stored batches from the one that holds number from. It is nil if none are stored.
	Read func(ctx context.Context, from uint64) iter.Seq2[journal.Batch, error]
	// Gather, if set, is called when all has been delivered, and before each retry. It adds whatever
	// has been held back since the Outbox was last Idle.
	Gather func()
	Logger *slog.Logger
}

// Outbox is the queue between the journal and one consumer.
type Outbox struct {
	config                       Config
	delivered, durable, failures atomic.Uint64
	idle                         atomic.Bool
	added, progressed            chan struct{}
	stop                         context.CancelFunc

	mu    sync.Mutex
	queue []queued
	bytes int
	spare [][]byte  // of batches that have been delivered
	since time.Time // when the oldest event that is not in memory began to wait
}

type queued struct {
	journal.Batch
	since time.Time
}

// Start returns a running Outbox.
func Start(config Config) *Outbox {
	ctx, stop := context.WithCancel(context.Background())
	o := &Outbox{config: config, stop: stop, added: make(chan struct{}, 1), progressed: make(chan struct{}, 1)}
	o.delivered.Store(config.Delivered)
	o.durable.Store(config.Durable)
	o.since = time.Now()
	go o.run(ctx)
	go o.watch(ctx)
	return o
}

// Add queues a copy of the next durable batch.
func (o *Outbox) Add(b journal.Batch) {
	o.add(b.Last, len(b.Data), func(buf []byte) journal.Batch {
		b.Data = append(buf, b.Data...)
		return b
	})
}

// AddRecords is Add for records that no Store needs as a batch.
func (o *Outbox) AddRecords(first, last uint64, records []byte) {
	o.add(last, len(records), func(buf []byte) journal.Batch { return journal.Seal(buf, first, last, records) })
}

func (o *Outbox) add(last uint64, size int, fill func(buf []byte) journal.Batch) {
	o.idle.Store(false)
	o.mu.Lock()
	if last > o.Delivered() && (o.config.Read == nil || o.bytes < keptBytes) {
		b := fill(o.takeSpare(size))
		o.queue, o.bytes = append(o.queue, queued{b, time.Now()}), o.bytes+len(b.Data)
	}
	o.durable.Store(last)
	o.mu.Unlock()
	signal(o.added)
}

// takeSpare returns an empty buffer, or nil. One that is far too large is dropped, since the queue
// counts only the bytes in use.
func (o *Outbox) takeSpare(size int) []byte {
	last := len(o.spare) - 1
	if last < 0 {
		return nil
	}
	buf := o.spare[last]
	if o.spare[last], o.spare = nil, o.spare[:last]; cap(buf) > 4*size {
		return nil
	}
	return buf[:0]
}

// Idle reports whether the Outbox waits for a batch. If not, it will Gather before it does.
func (o *Outbox) Idle() bool { return o.idle.Load() }

// Age returns for how long the oldest event has waited for the consumer, or 0 if none does.
func (o *Outbox) Age() time.Duration {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case !o.behind():
		return 0
	case len(o.queue) > 0 && o.queue[0].First <= o.Delivered()+1:
		return time.Since(o.queue[0].since)
	}
	return time.Since(o.since)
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
			o.idle.Store(true)
			o.gather()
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
			o.gather() // a consumer may fail for one of its readers and go on serving the others
		}
	}
}

func (o *Outbox) gather() {
	if o.config.Gather != nil {
		o.config.Gather()
	}
}

// watch warns of a consumer that neither accepts nor fails.
func (o *Outbox) watch(ctx context.Context) {
	ticker := time.NewTicker(stallWarning)
	defer ticker.Stop()
	for before := o.Delivered() + o.Failures(); ctx.Err() == nil; {
		select {
		case <-ticker.C:
			now := o.Delivered() + o.Failures()
			if age := o.Age(); now == before && age >= stallWarning {
				o.config.Logger.Warn("crossbook: the publisher has not returned", "from", o.Delivered()+1, "waiting", age)
			}
			before = now
		case <-ctx.Done():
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
func (o *Outbox) queued(after uint64) (batches []journal.Batch) {
	o.mu.Lock()
	defer o.mu.Unlock()
	last := after
	for _, b := range o.queue {
		if b.First > last+1 || last-after >= deliveryEvents {
			break
		}
		batches, last = append(batches, b.Batch), b.Last
	}
	return batches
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
		o.since = o.queue[0].since
		if data := o.queue[0].Data; len(o.spare) < spareBuffers && cap(data) <= spareBytes {
			o.spare = append(o.spare, data)
		}
		o.queue[0], o.queue = queued{}, o.queue[1:]
	}
	o.delivered.Store(delivered)
	signal(o.progressed)
}
