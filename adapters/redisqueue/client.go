package redisqueue

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/detach"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/internal/meter"
)

var (
	// ErrQueued means that a command is in the queue, and was not answered in time. A Worker will
	// carry it out or refuse it. It matches crossbook.ErrOutcomeUnknown.
	ErrQueued = wire.ErrQueued
	// ErrUnavailable means that Redis or the Worker did not serve a request. It changed nothing,
	// and may be sent again.
	ErrUnavailable = wire.ErrUnavailable
)

// ClientOptions configure a Client. A zero field takes its default.
type ClientOptions struct {
	// Queue is the Worker's Queue. Default: [DefaultQueue].
	Queue string
	// Wait is how long a call waits for its reply, up to 10 minutes. Default: 3 seconds.
	Wait time.Duration
	// MaxQueued is the length of the queue from which requests get crossbook.ErrBacklog, cancels
	// and reads included. A tenth more is kept for users with few requests waiting. Default: 100,000.
	MaxQueued int
	// Logger hears of each write that is refused after its caller has stopped waiting. Default: slog.Default().
	Logger *slog.Logger
}

// maxWait keeps a push from being retried after Redis has forgotten it.
const maxWait = clientTTL / 6

// Client calls an Engine through the queue. It is safe for concurrent use, and calls made at the
// same time share a trip to Redis. Neither a request nor a reply is lost or doubled by a broken
// connection.
//
// Its methods return the Engine's errors, which match the same sentinels and *FieldError, and also
// [ErrQueued] and [ErrUnavailable]. A command returns a plain crossbook.ErrOutcomeUnknown if Redis
// went away while it was being pushed.
type Client struct {
	redis   *redis.Client
	options ClientOptions
	keys    keys
	id      string
	count   atomic.Uint64

	life       context.Context
	end        context.CancelFunc
	background sync.WaitGroup
	wake       chan struct{}
	clearing   sync.Map // by user, a context that ends when their mass cancel does

	mu         sync.Mutex
	unsent     []*call
	waiting    map[string]*call
	abandoned  *simplelru.LRU[string, *call] // the writes whose callers have stopped waiting
	unanswered map[string]int                // how many of both each user has
	pushOutage error                         // why requests cannot be pushed, if they cannot
	readOutage error                         // and why replies cannot be read
}

// progress is how far a request has come.
type progress uint8

const (
	unsent progress = iota
	pushing
	queued
)

type call struct {
	id       string
	user     string // whom it is for, if anybody
	message  []byte
	progress progress // under Client.mu
	outcome  chan outcome
}

// NewClient returns a Client, or a [*crossbook.FieldError] that names a bad argument. Redis need
// not be up yet. The Client keeps one of rdb's connections busy until Close, and never closes rdb.
func NewClient(rdb *redis.Client, o ClientOptions) (*Client, error) {
	switch {
	case rdb == nil:
		return nil, wire.Invalid("rdb", "is required")
	case o.Wait < 0 || o.Wait > maxWait:
		return nil, wire.Invalid("Wait", "must be from 0 to %v", maxWait)
	case o.MaxQueued < 0:
		return nil, wire.Invalid("MaxQueued", "must not be negative")
	}
	o.Wait, o.MaxQueued = cmp.Or(o.Wait, 3*time.Second), cmp.Or(o.MaxQueued, 100_000)
	o.Logger = cmp.Or(o.Logger, slog.Default())
	c := &Client{
		redis: rdb, options: o, keys: keysOf(o.Queue), id: rand.Text()[:16],
		wake: make(chan struct{}, 1), waiting: map[string]*call{}, unanswered: map[string]int{},
	}
	c.abandoned, _ = simplelru.NewLRU(o.MaxQueued, func(_ string, k *call) { c.forget(k) }) // fails only for a size below 1
	c.life, c.end = context.WithCancel(context.Background())
	c.background.Go(c.pushRequests)
	c.background.Go(c.readReplies)
	return c, nil
}

// Close ends the calls in progress as if their wait had run out. Later calls return
// crossbook.ErrClosed. It takes less than 250 ms, even if Redis is frozen, and always returns nil.
func (c *Client) Close() error {
	c.end()
	ctx, cancel := context.WithTimeout(context.Background(), readBlock)
	defer cancel()
	_ = detach.Do(ctx, func() error { // a command that is still out ends with go-redis's own timeout
		c.background.Wait()
		return nil
	})
	return nil
}

type envelope[A any] struct {
	ID     string      `json:"type"`
	Client string      `json:"client"`
	Floats wire.Floats `json:"floats,omitzero"`
	wishes
	Data struct {
		Type string `json:"type"`
		Args A      `json:"args"`
	} `json:"data"`
}

// send makes a call through the queue.
func send[A, R any](ctx context.Context, c *Client, declared calls.Call[A, R], args A) (result R, err error) {
	if err := sendInto(ctx, c, declared, args, &result); err != nil {
		return *new(R), err
	}
	return result, nil
}

func sendInto[A, R, T any](ctx context.Context, c *Client, declared calls.Call[A, R], args A, result *T) error {
	if err := declared.Check(args); err != nil {
		return err
	}
	e := envelope[A]{ID: c.id + "-" + strconv.FormatUint(c.count.Add(1), 36), Client: c.id, Floats: wire.FloatsOf(ctx)}
	e.Data.Type, e.Data.Args = declared.Name(), args
	cleared, deadline := scopeCleared(declared.Name(), args), time.Now().Add(c.options.Wait)
	e.wishes = wishes{Early: cleared != nil || marketPaidBy(declared.Name(), args) != "", Metered: meter.From(ctx) != nil, Gzip: true}
	message, err := wire.Marshal(e)
	if err != nil {
		return wire.Invalid("request", "%v", err)
	}
	if limit := sizeLimit(declared.Name()); len(message) > limit {
		return wire.Invalid("request", "is longer than %d bytes", limit)
	}
	k := &call{id: e.ID, user: textField(args, "User"), message: message, outcome: make(chan outcome, 1)}
	writes := declared.Kind() != calls.Read
	if writes && declared.Name() != calls.Heartbeat.Name() {
		c.holdBack(ctx, k.user)
	}
	o := c.exchange(ctx, k, writes, deadline)
	meter.From(ctx).Add(o.cost)
	if err := o.decode(result); err != nil || !o.pending || cleared == nil {
		return err
	}
	return c.awaitClearing(ctx, deadline, *cleared)
}

// do is send for a call without a result.
func do[A any](ctx context.Context, c *Client, declared calls.Call[A, calls.None], args A) error {
	_, err := send(ctx, c, declared, args)
	return err
}

func unreadable(err error) error {
	return fmt.Errorf("%w: the reply is unreadable: %w", crossbook.ErrOutcomeUnknown, err)
}

func (c *Client) exchange(ctx context.Context, k *call, writes bool, deadline time.Time) outcome {
	if c.life.Err() != nil {
		return outcome{err: crossbook.ErrClosed}
	} else if err := ctx.Err(); err != nil {
		return outcome{err: err}
	}
	c.mu.Lock()
	c.unsent, c.waiting[k.id] = append(c.unsent, k), k
	c.unanswered[k.user]++
	c.mu.Unlock()
	select {
	case c.wake <- struct{}{}:
	default:
	}

	timer := time.NewTimer(time.Until(deadline))
	defer timer.Stop()
	var why error
	select {
	case o := <-k.outcome:
		return o
	case <-timer.C:
		why = errors.New("no reply within " + c.options.Wait.String())
	case <-ctx.Done():
		why = ctx.Err()
	case <-c.life.Done():
		why = crossbook.ErrClosed
	}
	return c.giveUp(k, writes, why)
}

// giveUp withdraws a call, and says what may still come of it.
func (c *Client) giveUp(k *call, writes bool, why error) outcome {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.waiting[k.id] == nil {
		return <-k.outcome
	}
	delete(c.waiting, k.id)
	if outage := cmp.Or(c.pushOutage, c.readOutage); outage != nil {
		why = fmt.Errorf("%w: %w", why, outage)
	}
	if writes && k.progress != unsent {
		c.abandoned.Add(k.id, k)
	} else {
		c.forget(k)
	}
	verdict := ErrUnavailable
	switch {
	case k.progress == unsent:
		c.unsent = slices.DeleteFunc(c.unsent, func(other *call) bool { return other == k })
	case writes && k.progress == pushing:
		verdict = crossbook.ErrOutcomeUnknown
	case writes:
		verdict = ErrQueued
	}
	return outcome{err: fmt.Errorf("%w: %w", verdict, why)}
}

// complete ends the call with the given ID, if it still waits. The caller holds c.mu.
func (c *Client) complete(id string, o outcome) {
	if k := c.waiting[id]; k != nil {
		delete(c.waiting, id)
		c.forget(k)
		k.outcome <- o
	} else if k, ok := c.abandoned.Peek(id); ok {
		if c.abandoned.Remove(id); o.err != nil {
			c.options.Logger.Warn(unheardRefusal, "request", excerpt(string(k.message)), "error", o.err)
		}
	}
}

// forget stops counting a call against its user. The caller holds c.mu.
func (c *Client) forget(k *call) {
	c.unanswered[k.user]--
	if c.unanswered[k.user] == 0 {
		delete(c.unanswered, k.user)
	}
}

func (c *Client) setOutage(outage *error, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	*outage = err
}
