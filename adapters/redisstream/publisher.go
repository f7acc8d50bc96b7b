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
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

const (
	cursorKey     = "crossbook:published" // the last event that Redis has been given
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

	mu         sync.Mutex
	next       uint64 // the event that follows on from Redis's cursor, or 0 if that is not known
	aligned    bool   // next has been checked against the Engine's first event
	hubsInStep bool   // hubs have missed nothing from before this Publisher, or have been told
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
	last, err := p.client.Get(ctx, cursorKey).Uint64()
	if errors.Is(err, redis.Nil) && !p.options.Database {
		return 0, nil
	} else if err != nil && !errors.Is(err, redis.Nil) {
		return 0, fmt.Errorf("redisstream: reading %s: %w", cursorKey, err)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.next, p.hubsInStep = last+1, last > 0
	return p.next, nil
}

// deliver pushes and publishes whatever is past the cursor, moves the cursor, and returns where it
// was. ARGV is the last event, then triples of an event number, a channel or "" for the list, and
// a message.
//
// A script is not rolled back, so what can fail comes first: a write that changes nothing, which a
// full or read-only Redis refuses although it would publish, and then the pushes.
var deliver = redis.NewScript(`
local stored = redis.call('GET', KEYS[1]) or '0'
local cursor = tonumber(stored)
if tonumber(ARGV[1]) <= cursor then return cursor end
redis.call('SET', KEYS[1], stored)
for i = 2, #ARGV, 3 do
	if tonumber(ARGV[i]) > cursor then
		if ARGV[i+1] == '' then
			redis.call('LPUSH', KEYS[2], ARGV[i+2])
		else
			redis.call('PUBLISH', ARGV[i+1], ARGV[i+2])
		end
	end
end
redis.call('SET', KEYS[1], ARGV[1])
return cursor
`)

// delivery is the ARGV of deliver.
type delivery []any

func (d *delivery) add(seq uint64, channel string, message []byte) {
	*d = append(*d, seq, channel, message)
}

// Publish implements crossbook.Publisher. All of a call reaches Redis or none does, and a retry
// repeats nothing. While Redis is away it fails, and the Engine keeps the events for later.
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

	d := delivery{last}
	if p.options.Database {
		if err := p.appendRecords(ctx, &d, events); err != nil {
			return err
		}
	}
	for _, n := range stream.Collect(events, func(stream.Channel) bool { return true }) {
		d.add(n.Seq, n.Message.Channel().String(), stream.Encode(n.Message))
	}
	cursor, err := deliver.Run(ctx, p.client, []string{cursorKey, databaseList}, d...).Uint64()
	if err != nil {
		return fmt.Errorf("redisstream: publishing events %d to %d: %w", first, last, err)
	}
	if p.options.Database && cursor+1 < first {
		p.options.Logger.Error("redisstream: Redis has forgotten events, and db_processor may lack their records",
			"first", cursor+1, "last", first-1)
	}
	p.next = max(p.next, last+1)
	return nil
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
		if err := p.client.Set(ctx, cursorKey, first-1, 0).Err(); err != nil {
			return err
		}
		p.next, p.hubsInStep = first, p.hubsInStep && p.next == 0
	}
	p.aligned = true
	return p.announceGap(ctx)
}

// announceGap tells the hubs, once, that they may have missed events. A hub that does not hear it is
// not connected, and will resynchronise when it is. The caller holds p.mu.
func (p *Publisher) announceGap(ctx context.Context) error {
	if p.hubsInStep {
		return nil
	}
	err := p.client.Publish(ctx, resyncChannel, "").Err()
	p.hubsInStep = err == nil
	return err
}
