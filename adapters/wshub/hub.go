// Package wshub streams an Engine's books, trades, tickers, market statuses and each user's own
// account to WebSocket clients. docs/streams.md describes the messages.
//
// Beside an Engine, a Hub is its Publisher:
//
//	hub, err := wshub.New(wshub.Options{})
//	engine, err := crossbook.Open(ctx, crossbook.Options{Publisher: hub})
//	hub.Attach(engine)
//	mux.Handle("/ws", hub)
//	mux.HandleFunc("/api/v1/ws/trades", hub.ServeTrades)
//
// In a process with no Engine it is given a [Feed], and attached to a client of the Engine.
package wshub

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
	"golang.org/x/time/rate"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// Hub is a crossbook.Publisher and an http.Handler. It is safe for concurrent use.
type Hub struct {
	options   Options
	origins   []string      // as patterns
	published atomic.Uint64 // the last event given to Publish
	count     struct{ messages, refused, limited, slowed, slow, evicted, resyncs atomic.Uint64 }

	requests, upkeep *fair.Limiter // apart, so that what a sender follows does not hold up what they ask
	warnOfLimit      rate.Sometimes
	queued           atomic.Int64 // bytes: see holdings
	evicting         atomic.Bool

	closing                       chan struct{}
	runningTopics, runningClients sync.WaitGroup

	mu      sync.RWMutex
	source  Source
	closed  bool
	clients map[*client]struct{}
	senders map[fair.Sender]*sender
	topics  map[stream.Channel]*topic   // by the name that clients use
	readers map[stream.Channel][]*topic // by the channel that they are made from

	questions  map[string]*question // of which an implied book is followed
	questionOf map[string]*question // the same, by market
}

// Stats is counters for monitoring.
type Stats struct {
	Connections   int `json:"connections"`
	Subscriptions int `json:"subscriptions"`
	Streams       int `json:"streams"`      // that have a subscriber
	QueuedBytes   int `json:"queued_bytes"` // as MaxQueuedBytes counts them

	// These count from New.
	Messages    uint64 `json:"messages"`     // written to clients
	Refused     uint64 `json:"refused"`      // requests to connect
	Limited     uint64 `json:"limited"`      // of those, for their sender's limits
	Slowed      uint64 `json:"slowed"`       // requests and updates that had to wait for their sender's share
	SlowClients uint64 `json:"slow_clients"` // disconnected for not reading, or not answering a ping
	Evicted     uint64 `json:"evicted"`      // of those, for MaxQueuedBytes
	Resyncs     uint64 `json:"resyncs"`      // streams read afresh because messages may have been lost
}

// New returns a Hub, which refuses connections until [Hub.Attach], or a [*crossbook.FieldError]
// that names a bad option.
func New(o Options) (*Hub, error) {
	if err := o.complete(); err != nil {
		return nil, err
	}
	return &Hub{
		options:     o,
		origins:     o.originPatterns(),
		requests:    fair.New(access.Limits{}),
		upkeep:      fair.New(access.Limits{}),
		warnOfLimit: rate.Sometimes{Interval: time.Minute},
		closing:     make(chan struct{}),
		clients:     map[*client]struct{}{},
		topics:      map[stream.Channel]*topic{},
		readers:     map[stream.Channel][]*topic{},
		senders:     map[fair.Sender]*sender{},
		questions:   map[string]*question{},
		questionOf:  map[string]*question{},
	}, nil
}

// Attach says where to read snapshots. Call it again after reopening the Engine: clients stay
// connected, and are brought up to date.
func (h *Hub) Attach(s Source) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.source = s
	h.resyncAll()
}

// Publish implements crossbook.Publisher. It never waits for a client, and never fails. Events
// that it has had before have no effect.
func (h *Hub) Publish(_ context.Context, events []crossbook.Event) error {
	if len(events) == 0 {
		return nil
	}
	h.mu.RLock()
	defer h.mu.RUnlock()
	if last := h.published.Swap(events[len(events)-1].Seq); last > 0 && events[0].Seq > last+1 {
		h.resyncAll()
	}
	batches := map[*topic][]stream.Message{}
	for _, n := range stream.Collect(events, func(c stream.Channel) bool { return len(h.readersOf(c)) > 0 }) {
		for _, t := range h.readersOf(n.Message.Channel()) {
			batches[t] = append(batches[t], n.Message)
		}
	}
	changed := map[*question]struct{}{}
	for i := range events {
		if d := events[i].Depth; d != nil && h.questionOf[d.Market] != nil {
			changed[h.questionOf[d.Market]] = struct{}{}
		}
		if o := events[i].Outcome; o != nil && h.questions[o.Question] != nil {
			h.questions[o.Question].relist()
		}
		if f := events[i].Forgotten; f != nil {
			for _, t := range h.readersOfForgotten(f) {
				batches[t] = append(batches[t], &stream.Notice{Of: stream.Forgotten, Market: f.Market})
			}
		}
	}
	for t, messages := range batches {
		t.post(messages...)
	}
	for q := range changed {
		q.changed()
	}
	return nil
}

// readersOf returns the topics that are made from a channel. The caller holds h.mu.
func (h *Hub) readersOf(c stream.Channel) []*topic {
	if all := h.readers[stream.Channel{Kind: c.Kind}]; all != nil {
		return slices.Concat(h.readers[c], all)
	}
	return h.readers[c]
}

// readersOfForgotten returns the topics that end with a market, but for its status, which Collect tells.
// The caller holds h.mu.
func (h *Hub) readersOfForgotten(f *crossbook.Forgotten) []*topic {
	of := func(kind stream.Kind, key string) []*topic { return h.readers[stream.Channel{Kind: kind, Key: key}] }
	return slices.Concat(of(stream.KindDepth, f.Market), of(stream.KindTrade, f.Market), of(stream.KindTicker, f.Market), of(stream.KindQuestion, f.Question))
}

// resyncAll has every topic read afresh. The caller holds h.mu.
func (h *Hub) resyncAll() {
	for _, t := range h.topics {
		t.post(nil)
	}
}

func (h *Hub) currentSource() Source {
	h.mu.RLock()
	defer h.mu.RUnlock()
	return h.source
}

// Stats returns the Hub's counters.
func (h *Hub) Stats() Stats {
	h.mu.RLock()
	defer h.mu.RUnlock()
	s := Stats{
		Connections: len(h.clients), QueuedBytes: int(h.queued.Load()),
		Messages: h.count.messages.Load(), Refused: h.count.refused.Load(), Limited: h.count.limited.Load(),
		Slowed: h.count.slowed.Load(), SlowClients: h.count.slow.Load(), Evicted: h.count.evicted.Load(),
		Resyncs: h.count.resyncs.Load(),
	}
	for _, sender := range h.senders {
		s.Subscriptions += sender.subscriptions
	}
	for _, t := range h.topics {
		if t.idle == nil {
			s.Streams++
		}
	}
	return s
}

// Shutdown sends clients what has been published, closes their connections as "going away" and
// refuses new ones. If ctx ends first, it cuts them off and returns ctx's error. Close the Engine
// before the Hub, so that its last events go out. http.Server.Shutdown does not close WebSockets.
func (h *Hub) Shutdown(ctx context.Context) error {
	h.mu.Lock()
	if !h.closed {
		h.closed = true
		close(h.closing)
		for _, t := range h.topics {
			t.stopReading()
		}
	}
	h.mu.Unlock()

	done := make(chan struct{})
	go func() {
		defer close(done)
		h.runningTopics.Wait()
		h.stopTopics()
		h.eachClient(func(c *client) { c.queue.finish(websocket.StatusGoingAway, "the server is shutting down") })
		h.runningClients.Wait()
	}()
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		h.eachClient(func(c *client) { c.disconnect() })
		return ctx.Err()
	}
}

// stopTopics lets go of a Feed at once, and not when the last topic has lingered.
func (h *Hub) stopTopics() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, t := range h.topics {
		h.stop(t)
	}
}

func (h *Hub) eachClient(f func(*client)) {
	h.mu.RLock()
	defer h.mu.RUnlock()
	for c := range h.clients {
		f(c)
	}
}
