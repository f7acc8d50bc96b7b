package redisstream

import (
	"cmp"
	"context"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

const (
	pingInterval = 2 * time.Second
	silenceLimit = 3 * pingInterval // after which a connection is taken for dead
	longestPause = 2 * time.Second  // between attempts to connect
)

// Feed is a wshub.Feed of what a [Publisher] sends. It has one connection while anything is
// subscribed to and none otherwise, so it needs no closing. It is safe for concurrent use.
type Feed struct {
	client *redis.Client
	logger *slog.Logger

	mu        sync.Mutex
	listeners map[string]map[*listener]struct{} // by channel
	session   *session                          // nil while there are no listeners
}

type listener struct {
	deliver   func(message []byte)
	confirmed bool // it has been told that the subscription is in force, and has missed nothing since
}

// session lasts from a Feed's first listener to its last.
type session struct {
	stop    context.CancelFunc
	changed chan struct{}
	dirty   map[string]struct{} // channels that have gained a listener or lost their last; under Feed.mu
}

// FeedOptions configure a Feed.
type FeedOptions struct {
	// Logger hears of lost connections. Default: slog.Default().
	Logger *slog.Logger
}

// NewFeed returns a Feed that uses client, which the caller closes after the hub.
func NewFeed(client *redis.Client, o FeedOptions) *Feed {
	return &Feed{client: client, logger: cmp.Or(o.Logger, slog.Default()), listeners: map[string]map[*listener]struct{}{}}
}

// Subscribe implements wshub.Feed. deliver must not call the Feed.
func (f *Feed) Subscribe(channel string, deliver func(message []byte)) (cancel func()) {
	l := &listener{deliver: deliver}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.session == nil {
		ctx, stop := context.WithCancel(context.Background())
		f.session = &session{stop: stop, changed: make(chan struct{}, 1), dirty: map[string]struct{}{}}
		go f.run(ctx, f.session)
	}
	if f.listeners[channel] == nil {
		f.listeners[channel] = map[*listener]struct{}{}
	}
	f.listeners[channel][l] = struct{}{}
	f.session.markChanged(channel) // Redis confirms a repeated subscription too, which is l's signal to start
	return sync.OnceFunc(func() { f.unsubscribe(channel, l) })
}

func (f *Feed) unsubscribe(channel string, l *listener) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if delete(f.listeners[channel], l); len(f.listeners[channel]) > 0 {
		return
	}
	delete(f.listeners, channel)
	f.session.markChanged(channel)
	if len(f.listeners) == 0 {
		f.session.stop()
		f.session = nil
	}
}

func (s *session) markChanged(channel string) {
	s.dirty[channel] = struct{}{}
	select {
	case s.changed <- struct{}{}:
	default:
	}
}

func (f *Feed) run(ctx context.Context, s *session) {
	var pause time.Duration
	for {
		began := time.Now()
		err := f.connect(ctx, s)
		if ctx.Err() != nil {
			return
		}
		f.logger.Warn("redisstream: the feed has no connection and will try again", "error", err)
		if time.Since(began) > silenceLimit {
			pause = 0
		}
		pause = min(2*pause+20*time.Millisecond, longestPause)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

// connect serves the listeners from one connection, until it fails.
func (f *Feed) connect(ctx context.Context, s *session) error {
	f.mu.Lock()
	clear(s.dirty) // a new connection has nothing to drop, and an outage must not pile names up
	for _, listeners := range f.listeners {
		for l := range listeners {
			l.confirmed = false
		}
	}
	f.mu.Unlock()

	ctx, fail := context.WithCancelCause(ctx)
	conn := f.client.Subscribe(ctx)
	var receiving sync.WaitGroup
	defer receiving.Wait()
	defer conn.Close()
	defer fail(nil)
	if err := conn.Subscribe(ctx, resyncChannel); err != nil {
		return err
	}
	receiving.Go(func() { fail(f.receive(ctx, conn, s)) })

	f.mu.Lock()
	for channel := range f.listeners {
		s.markChanged(channel)
	}
	f.mu.Unlock()
	ping := time.NewTicker(pingInterval)
	defer ping.Stop()
	for {
		var err error
		select {
		case <-s.changed:
			err = f.resubscribe(ctx, conn, s)
		case <-ping.C:
			err = conn.Ping(ctx)
		case <-ctx.Done():
			err = context.Cause(ctx)
		}
		if err != nil {
			return err
		}
	}
}

// resubscribe tells Redis of the channels that have changed.
func (f *Feed) resubscribe(ctx context.Context, conn *redis.PubSub, s *session) error {
	wanted := map[string]bool{}
	f.mu.Lock()
	for channel := range s.dirty {
		wanted[channel] = f.listeners[channel] != nil
	}
	clear(s.dirty)
	f.mu.Unlock()

	for channel, want := range wanted {
		name, change, drop := channel, conn.Subscribe, conn.Unsubscribe
		if c := stream.ParseChannel(channel); c == stream.AllTrades || c == stream.AllStatuses {
			name, change, drop = channel+"*", conn.PSubscribe, conn.PUnsubscribe
		}
		if !want {
			change = drop
		}
		if err := change(ctx, name); err != nil {
			return err
		}
	}
	return nil
}

// receive reads the connection itself: go-redis's channels drop messages, and hide reconnections.
func (f *Feed) receive(ctx context.Context, conn *redis.PubSub, s *session) error {
	for {
		reply, err := conn.ReceiveTimeout(ctx, silenceLimit)
		if err != nil {
			return err
		}
		switch r := reply.(type) {
		case *redis.Subscription:
			switch r.Kind {
			case "subscribe", "unsubscribe":
				f.confirm(s, r.Channel, r.Kind == "subscribe")
			case "psubscribe", "punsubscribe":
				f.confirm(s, strings.TrimSuffix(r.Channel, "*"), r.Kind == "psubscribe")
			}
		case *redis.Message:
			switch {
			case r.Pattern != "":
				f.dispatch(s, strings.TrimSuffix(r.Pattern, "*"), []byte(r.Payload))
			case r.Channel == resyncChannel:
				f.resyncAll()
			default:
				f.dispatch(s, r.Channel, []byte(r.Payload))
			}
		}
	}
}

// confirm tells a channel's listeners that it is in force, unless they know. Otherwise each newcomer
// would have all the others read their streams afresh.
func (f *Feed) confirm(s *session, channel string, inForce bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.session != s {
		return
	}
	for l := range f.listeners[channel] {
		if inForce && !l.confirmed {
			l.deliver(nil)
		}
		l.confirmed = inForce
	}
}

func (f *Feed) dispatch(s *session, channel string, message []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.session != s {
		return
	}
	for l := range f.listeners[channel] {
		l.deliver(message)
	}
}

func (f *Feed) resyncAll() {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, listeners := range f.listeners {
		for l := range listeners {
			l.deliver(nil)
		}
	}
}
