package redisqueue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

const (
	// maxBatch is well within the arguments that a Redis script can pass to a command.
	maxBatch = 4000
	// stopGrace is how long a Worker that is told to stop has to finish its step.
	stopGrace = 5 * time.Second
)

// WorkerOptions configure a Worker. A zero field takes its default.
type WorkerOptions struct {
	// Queue is the key of the list, and the prefix of the other keys. Default: [DefaultQueue].
	Queue string
	// OnRampAsset is what ON_RAMP deposits. Without one, ON_RAMP requests are set aside.
	OnRampAsset string
	// BeforeOrder, if set, is called before each order is placed, perhaps more than once, and may
	// call the Engine: to open a new user's account, say. An error that is one of the Engine's
	// refusals refuses the order. After any other, or a panic, the queue waits and it is called again.
	BeforeOrder func(context.Context, crossbook.OrderRequest) error
	// BeforeOrderWait is how long the queue waits for BeforeOrder, after which the order is refused
	// with [ErrUnavailable]. Further orders for which it fails are then refused at once, until it has
	// gone a minute without failing. Default: 5 seconds.
	BeforeOrderWait time.Duration
	// Batch is the most requests that share a write to the Store, up to 4,000. Default: 1,000.
	Batch int
	// Work is the events a second that one user's dear commands may make, and twice as many at once.
	// Beyond it their orders are refused with [ErrUnavailable]. A command is dear from 100 events on, so
	// ordinary ones are taken at any rate. It also paces long reads, where 500 bytes count as an event.
	// math.Inf(1) lifts it. Default: 20,000.
	Work float64
	// Logger hears of outages, of messages set aside, and of refusals that reached nobody.
	// Default: slog.Default().
	Logger *slog.Logger
}

// Worker carries out a queue's requests on an Engine. A leader and each of its followers may have
// one, and only the leader's works. Engines that do not share a Store must not share a queue.
type Worker struct {
	redis   *redis.Client
	options WorkerOptions
	engine  *cachedEngine
	running atomic.Bool

	log        *workerLog
	reader     *reader
	courier    *courier
	shares     *shares // of users' commands
	clearings  []clearing
	hookFailed time.Time // when BeforeOrder last cost an order
}

// NewWorker returns a Worker, or a [*crossbook.FieldError] that names a bad argument. It does not
// contact Redis, and never closes rdb or engine.
func NewWorker(rdb *redis.Client, engine *crossbook.Engine, o WorkerOptions) (*Worker, error) {
	switch {
	case rdb == nil:
		return nil, wire.Invalid("rdb", "is required")
	case engine == nil:
		return nil, wire.Invalid("engine", "is required")
	case o.Batch < 0 || o.Batch > maxBatch:
		return nil, wire.Invalid("Batch", "must be from 0 to %d", maxBatch)
	case o.BeforeOrderWait < 0:
		return nil, wire.Invalid("BeforeOrderWait", "must not be negative")
	case o.Work < 0 || math.IsNaN(o.Work):
		return nil, wire.Invalid("Work", "must be a number, and not negative")
	}
	o.Batch, o.BeforeOrderWait = cmp.Or(o.Batch, 1000), cmp.Or(o.BeforeOrderWait, 5*time.Second)
	o.Work = cmp.Or(o.Work, defaultWork)
	w := &Worker{
		redis: rdb, options: o, engine: &cachedEngine{Engine: engine}, shares: newShares(fair.Write, o.Work),
		log: &workerLog{Logger: cmp.Or(o.Logger, slog.Default()), warned: map[string]time.Time{}},
	}
	w.courier = &courier{redis: rdb, keys: keysOf(o.Queue), log: w.log, stalled: map[string]bool{}}
	w.reader = &reader{engine: w.engine, courier: w.courier, shares: newShares(fair.List, o.Work), unbegun: map[question]*reading{}}
	return w, nil
}

// Run works the queue until ctx ends, when it finishes the requests in hand and returns nil, or
// until the Engine is done, when it returns the Engine's Err. It waits out whatever else goes
// wrong: Redis being away, a backlog, or the Engine being a follower.
func (w *Worker) Run(ctx context.Context) error {
	if !w.running.CompareAndSwap(false, true) {
		return errors.New("redisqueue: the worker is already running")
	}
	defer w.running.Store(false)

	engine := w.engine
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	work, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	defer w.reader.running.Wait()
	go func() {
		select {
		case <-engine.Done():
			stop()
		case <-ctx.Done():
		}
		select {
		case <-time.After(stopGrace):
			abandon()
		case <-work.Done():
		}
	}()

	for ctx.Err() == nil {
		if !engine.Stats().Follower {
			if err := w.serve(ctx, work); ctx.Err() == nil && engine.Err() == nil {
				w.log.willRetry(err)
			}
		}
		_ = pause(ctx) // the loop ends with ctx
	}
	return engine.Err()
}

// serve takes the queue and works it until something goes wrong or ctx ends.
func (w *Worker) serve(ctx, work context.Context) error {
	// The first check keeps a deposed leader from disturbing its successor. The second covers a
	// takeover in between, after which this Engine's marks would be stale.
	if err := w.engine.confirmLead(ctx); err != nil {
		return err
	}
	o, messages, mark, err := take(ctx, w.redis, keysOf(w.options.Queue))
	if err != nil {
		return err
	}
	if err := w.engine.confirmLead(ctx); err != nil {
		return err
	}

	requests := parseRequests(messages)
	for redelivered := true; ctx.Err() == nil; redelivered = false {
		s := nextStep(requests)
		s.keyBareOrders(o.stepID)
		err := w.complete(work, s)
		if err == nil && redelivered {
			err = w.reconcile(ctx, s, mark)
		}
		if err == nil {
			err = w.carryOut(ctx, work, s)
		}
		if err != nil {
			return w.blame(s, err)
		}
		claim := 0
		if requests = requests[len(s):]; len(requests) == 0 && ctx.Err() == nil {
			claim = w.options.Batch
		}
		if messages, err = w.finish(ctx, work, o, s, claim); err != nil {
			return err
		}
		if requests = append(requests, parseRequests(messages)...); len(requests) == 0 {
			o.await(ctx)
		}
	}
	return ctx.Err()
}

// blame names the step that an error interrupted. If it stopped the Engine, it may stop the next too.
func (w *Worker) blame(s step, err error) error {
	if len(s) == 0 {
		return err
	}
	err = fmt.Errorf("the first %d requests of %s, from %q: %w", len(s), keysOf(w.options.Queue).processing(), s[0].id, err)
	if errors.Is(err, crossbook.ErrStopped) {
		w.log.Error("redisqueue: the engine stopped with requests in hand, which the next worker takes up", "error", err)
	}
	return err
}

// finish acknowledges a step and claims more. It holds on to the replies while Redis is away.
func (w *Worker) finish(ctx, work context.Context, o *ownership, s step, claim int) ([]string, error) {
	deliveries, mark := deliveriesOf(s, o.keys), w.engine.Stats().Durable
	for {
		outcome, err := o.advance(work, len(s), deliveries, mark, claim)
		if err == nil {
			w.log.ended(s, outcome, o.keys)
		}
		if err == nil || errors.Is(err, errQueueLost) || pause(ctx) != nil {
			return outcome.claimed, err
		}
		w.log.willRetry(err)
	}
}
