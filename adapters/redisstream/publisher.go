// Package redisstream carries an Engine's streams over Redis: a [Publisher] beside the Engine, and
// a [Feed] for each WebSocket hub in another process. docs/streams.md describes the messages.
//
//	publisher := redisstream.NewPublisher(client, redisstream.Options{})
//	from, err := publisher.PublishFrom(ctx)
//	engine, err := crossbook.Open(ctx, crossbook.Options{Store: store, Publisher: publisher, PublishFrom: from})
//	go publisher.Run(ctx, engine)
//
// The channels carry users' accounts, so Redis must be inside the trust boundary.
package redisstream

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/detach"
)

const (
	cursorKey     = "crossbook:published" // the last event that Redis has been given
	progressKey   = "crossbook:progress"  // how far past that a batch has come: see deliver.lua
	resyncChannel = "crossbook:resync"    // a message here means that events went unpublished
	databaseList  = "db_processor"
)

// Options configure a Publisher.
type Options struct {
	// Database also pushes trades and order updates to the list db_processor, for a database
	// writer. Nothing trims the list, so set it only if something consumes it.
	Database bool
	// TickerInterval is the time between tickers. Default: 1 second.
	TickerInterval time.Duration
	// Logger hears of failures in the background. Default: slog.Default().
	Logger *slog.Logger
}

// Publisher is a crossbook.Publisher for one Engine: make a new one for each crossbook.Open.
// One Redis server carries one exchange, since channels are shared by all its databases.
type Publisher struct {
	client  *redis.Client
	options Options
	engine  *engineInfo

	mu      sync.Mutex
	next    uint64 // the event that follows on from Redis's cursor, or 0 if that is not known
	aligned bool   // next has been checked against the Engine's first event

	hubsInStep atomic.Bool // hubs have missed nothing from before this Publisher, or have been told
}

// NewPublisher returns a Publisher that uses client, which the caller closes after the Engine.
func NewPublisher(client *redis.Client, o Options) *Publisher {
	if o.TickerInterval <= 0 {
		o.TickerInterval = time.Second
	}
	if o.Logger == nil {
		o.Logger = slog.Default()
	}
	return &Publisher{client: client, options: o, engine: &engineInfo{filled: make(chan struct{})}}
}

// PublishFrom returns the crossbook.Options.PublishFrom at which an earlier Publisher stopped. With
// it, Redis gets each event once, across crashes and however many Engines of one Store are
// publishing. Without it, Redis misses what a crash kept from being published. An Engine with no
// Store has nothing to resume. The Engine may start earlier, as under crossbook.FanOut: what Redis
// has had is skipped.
//
// If Redis has no record, it returns 0, for new events only; or with Options.Database 1, for the
// whole history.
func (p *Publisher) PublishFrom(ctx context.Context) (uint64, error) {
	last, err := detach.Call(ctx, func() (uint64, error) { return p.client.Get(ctx, cursorKey).Uint64() })
	if errors.Is(err, redis.Nil) && !p.options.Database {
		return 0, nil
	} else if err != nil && !errors.Is(err, redis.Nil) {
		return 0, fmt.Errorf("redisstream: reading %s: %w", cursorKey, err)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.next = last + 1
	p.hubsInStep.Store(last > 0)
	return p.next, nil
}

// Publish implements crossbook.Publisher. A retry repeats nothing that has reached Redis. While Redis
// is away or refuses a channel, it fails, and the Engine keeps the events for later.
func (p *Publisher) Publish(ctx context.Context, events []crossbook.Event) error {
	if len(events) == 0 {
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	first, last := events[0].Seq, events[len(events)-1].Seq
	if err := p.align(ctx, first); err != nil {
		return fmt.Errorf("redisstream: starting at event %d: %w", first, err)
	}

	gapErr := p.announceGap(ctx)
	if gapErr != nil && !redis.IsPermissionError(gapErr) { // the database's records need no channel
		return gapErr
	}
	messages, err := p.messagesOf(ctx, events)
	if err != nil {
		return err
	}
	cursor, err := p.deliver(ctx, messages, last)
	if err != nil {
		return fmt.Errorf("redisstream: publishing events %d to %d: %w", first, last, err)
	}
	if p.options.Database && cursor+1 < first {
		p.options.Logger.Error("redisstream: Redis has forgotten events, and db_processor may lack their records",
			"first", cursor+1, "last", first-1)
	}
	p.next = max(p.next, last+1)
	if p.options.Database && gapErr == nil {
		p.engine.learn(events)
	}
	return gapErr
}

// align moves the cursor to just before event first, unless that follows on from it or has been
// published. A cursor that PublishFrom has not vouched for, or that is past the Engine's last
// event, may be another history's, and would hold back this one's events.
func (p *Publisher) align(ctx context.Context, first uint64) error {
	foreign := first > p.next
	if first < p.next && !p.aligned {
		if !p.engine.await(ctx) {
			return errors.New("the Engine's last event is not yet known: has Run been called?")
		}
		foreign = p.engine.last+1 < p.next
	}
	if foreign {
		if err := detach.Do(ctx, func() error { return p.moveCursor(ctx, first-1) }); err != nil {
			return err
		}
		if p.next != 0 {
			p.hubsInStep.Store(false)
		}
		p.next = first
	}
	p.aligned = true
	return nil
}

func (p *Publisher) moveCursor(ctx context.Context, to uint64) error {
	if err := p.client.Set(ctx, progressKey, "", 0).Err(); err != nil {
		return err
	}
	return p.client.Set(ctx, cursorKey, to, 0).Err()
}

// announceGap tells the hubs, once, that they may have missed events. A hub that does not hear it is
// not connected, and will resynchronise when it is.
func (p *Publisher) announceGap(ctx context.Context) error {
	if p.hubsInStep.Swap(true) {
		return nil
	}
	if err := detach.Do(ctx, func() error { return p.client.Publish(ctx, resyncChannel, "").Err() }); err != nil {
		p.hubsInStep.Store(false)
		return fmt.Errorf("redisstream: PUBLISH %s: %w", resyncChannel, err)
	}
	return nil
}
