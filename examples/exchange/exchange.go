package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redisstream"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// shutdownGrace is how long requests, and then WebSocket clients, have to finish.
const shutdownGrace = 10 * time.Second

// exchange is the parts of one process. Those that its config does not call for are nil.
type exchange struct {
	config  config
	redis   *redis.Client
	history pastReader
	hub     *wshub.Hub
	node    *node
	queue   *redisqueue.Client
	backend httpapi.Backend // the node's Engine, or else the queue
}

// run serves until ctx ends or a part fails, and then shuts everything down.
func run(ctx context.Context, c config) (err error) {
	listener, err := net.Listen("tcp", c.addr)
	if err != nil {
		return fmt.Errorf("-addr: %w", err)
	}
	defer listener.Close()

	x := &exchange{config: c}
	defer func() { err = errors.Join(err, x.close()) }()
	if err := x.open(ctx); err != nil {
		return unlessStopping(ctx, err)
	}
	handler, err := x.routes()
	if err != nil {
		return err
	}

	tasks, ctx := errgroup.WithContext(ctx)
	if x.node != nil {
		x.node.start(ctx, tasks)
	}
	tasks.Go(func() error { return serve(ctx, listener, handler) })
	slog.Info("listening", "url", "http://"+listener.Addr().String(), "demo", c.demo())
	return tasks.Wait()
}

func (x *exchange) open(ctx context.Context) (err error) {
	c := x.config
	if c.redis != nil {
		x.redis = redis.NewClient(c.redis)
	}
	if c.postgres != "" && c.hasAPI() && !c.hasEngine() { // the process with the Engine records it
		past, err := c.historyInDatabase(ctx)
		if err != nil {
			return fmt.Errorf("-postgres: %w", err)
		}
		x.history = past
	}
	if c.hasHub() {
		options := wshub.Options{Authenticator: c.authenticator(), TrustedOrigins: c.origins}
		if !c.hasEngine() {
			options.Feed = redisstream.NewFeed(x.redis, redisstream.FeedOptions{})
		}
		if x.hub, err = wshub.New(options); err != nil {
			return err
		}
	}

	if c.hasEngine() {
		if x.node, err = x.openNode(ctx); err != nil {
			return err
		}
		if err := checkJournal(ctx, x.node.engine, c.demo()); err != nil {
			return err
		}
		x.backend = x.node.engine
	} else {
		if x.queue, err = redisqueue.NewClient(x.redis, redisqueue.ClientOptions{}); err != nil {
			return err
		}
		x.backend = x.queue
	}
	if c.demo() {
		x.backend = &playMoney{Backend: x.backend}
	}
	if x.hub != nil {
		x.hub.Attach(x.backend)
	}
	return nil
}

// close ends the Engine first, so that its last events reach the hub, the history and Redis.
func (x *exchange) close() error {
	var errs []error
	if x.node != nil {
		errs = append(errs, x.node.engine.Close())
	}
	if x.hub != nil {
		drain("WebSocket clients", x.hub.Shutdown)
	}
	if x.queue != nil {
		errs = append(errs, x.queue.Close())
	}
	if x.history != nil {
		errs = append(errs, x.history.Close())
	}
	if x.redis != nil {
		errs = append(errs, x.redis.Close())
	}
	return errors.Join(errs...)
}

func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:        handler,
		MaxHeaderBytes: 32 << 10,
		ReadTimeout:    15 * time.Second,
		WriteTimeout:   30 * time.Second,
		IdleTimeout:    2 * time.Minute,
		ConnState:      httpapi.BoundConnections(),
	}
	defer server.Close()
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		drain("requests", server.Shutdown)
		return nil
	}
}

// drain gives clients time to finish. One that takes longer is no failure of the exchange.
func drain(what string, shutdown func(context.Context) error) {
	ctx, cancel := context.WithTimeout(context.Background(), shutdownGrace)
	defer cancel()
	if err := shutdown(ctx); err != nil {
		slog.Warn("cutting off slow "+what, "error", err)
	}
}

// unlessStopping drops the error of a step that the end of ctx interrupted.
func unlessStopping(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return nil
	}
	return err
}
