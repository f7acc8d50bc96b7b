package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redisstream"
)

// node is an Engine, and the work that goes on beside it.
type node struct {
	engine  *crossbook.Engine
	demo    bool
	elected <-chan struct{} // nil if there is no election
	leading chan struct{}   // closed once the Engine is set up and takes orders

	// These are nil without Redis.
	streams *redisstream.Publisher
	worker  *redisqueue.Worker
}

func (x *exchange) openNode(ctx context.Context) (*node, error) {
	n := &node{demo: x.config.demo(), leading: make(chan struct{})}
	if x.redis != nil {
		n.streams = redisstream.NewPublisher(x.redis, redisstream.Options{Database: x.config.dbProcessor})
	}
	options, err := x.publishing(ctx, n.streams)
	if err != nil {
		return nil, err
	}
	options.Limits = crossbook.Limits{Fills: 1000, OpenOrders: 200_000} // so that no user holds up the others
	if err := x.openEngine(ctx, n, options); err != nil {
		return nil, err
	}
	if x.redis != nil {
		work := redisqueue.WorkerOptions{OnRampAsset: currency}
		if n.demo {
			work.BeforeOrder = (&playMoney{Backend: n.engine}).beforeOrder
		}
		if n.worker, err = redisqueue.NewWorker(x.redis, n.engine, work); err != nil {
			_ = n.engine.Close() // err says more
			return nil, err
		}
	}
	return n, nil
}

// publishing sends the Engine's events to the hub, or to Redis from where it stopped.
func (x *exchange) publishing(ctx context.Context, streams *redisstream.Publisher) (crossbook.Options, error) {
	if streams == nil {
		return crossbook.Options{Publisher: x.hub}, nil
	}
	from, err := resume(ctx, streams)
	return crossbook.Options{Publisher: streams, PublishFrom: from}, err
}

// resume waits for Redis, so that the processes can start in any order.
func resume(ctx context.Context, streams *redisstream.Publisher) (uint64, error) {
	for {
		from, err := streams.PublishFrom(ctx)
		if err == nil || ctx.Err() != nil {
			return from, err
		} else if !isRedisAway(err) {
			return 0, fmt.Errorf("-redis: %w", err)
		}
		slog.Warn("waiting for Redis", "error", err)
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
		}
	}
}

// isRedisAway tells a server that is down or starting from one that waiting will not mend, as when
// it refuses the password or holds something else under the cursor's key.
func isRedisAway(err error) bool {
	if _, answered := errors.AsType[redis.Error](err); answered {
		return redis.IsLoadingError(err) || redis.IsMasterDownError(err) || redis.IsMaxClientsError(err) || redis.HasErrorPrefix(err, "BUSY")
	}
	_, unreadable := errors.AsType[*strconv.NumError](err)
	return !unreadable
}

func (x *exchange) openEngine(ctx context.Context, n *node, o crossbook.Options) (err error) {
	c := x.config
	if c.postgres != "" {
		if o.Retention, err = c.keep.inDatabase(ctx, c.postgres); err != nil {
			return fmt.Errorf("-postgres: %w", err)
		}
		joined, err := postgres.JoinWithHistory(ctx, postgres.Config{URL: c.postgres}, o, x.follow(c.historyInDatabase))
		if err != nil {
			return fmt.Errorf("-postgres: %w", err)
		}
		n.engine, n.elected = joined.Engine, joined.Elected()
		return nil
	}
	if o.Store, err = crossbook.OpenFileStore(c.data); err != nil {
		return fmt.Errorf("-data: %w", err)
	}
	if o.Retention, err = c.keep.inFolder(ctx, c.data, o.Store); err != nil {
		return errors.Join(fmt.Errorf("-data: %w", err), o.Store.Close())
	}
	open := crossbook.Open
	if c.hasAPI() { // no other process could read the file
		open = x.follow(c.historyInFolder).OpenEngine
	}
	n.engine, err = open(ctx, o)
	return err
}

// start adds the node's work to tasks, whose context is ctx. An Engine that stops fails them all:
// the cure is a new process. Without an election, start returns once the Engine takes orders.
func (n *node) start(ctx context.Context, tasks *errgroup.Group) {
	tasks.Go(func() error {
		select {
		case <-n.engine.Done():
		case <-ctx.Done():
		}
		return n.engine.Err()
	})
	tasks.Go(func() error { return unlessStopping(ctx, n.lead(ctx)) })
	if n.streams != nil {
		tasks.Go(func() error {
			n.streams.Run(ctx, n.engine)
			return nil
		})
	}
	if n.elected == nil {
		_ = await(ctx, n.leading) // tasks has the error
	}
}

func (n *node) lead(ctx context.Context) error {
	if n.elected != nil {
		if err := await(ctx, n.elected); err != nil {
			return err
		}
	}
	if err := setUp(ctx, n.engine, n.demo, time.Now()); err != nil {
		return fmt.Errorf("setting up: %w", err)
	}
	close(n.leading)
	if n.worker == nil {
		return nil
	}
	return n.worker.Run(ctx)
}

func await(ctx context.Context, done <-chan struct{}) error {
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
