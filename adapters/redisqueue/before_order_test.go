package redisqueue_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestBeforeOrderMayFundRefuseOrDelay(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}, "100")
	failures := 2
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{BeforeOrder: func(ctx context.Context, r crossbook.OrderRequest) error {
		if r.User == "bob" {
			return crossbook.ErrLimit
		}
		if failures--; failures >= 0 {
			return errors.New("not yet")
		}
		return engine.Deposit(ctx, crossbook.Transfer{ID: "welcome", User: r.User, Asset: "INR", Amount: dec("5")})
	}})
	client := newClient(t, rdb, redisqueue.ClientOptions{})

	_, err := client.Place(t.Context(), bid("newcomer"))
	require.NoError(t, err)
	_, err = client.Place(t.Context(), bid("bob"))
	require.ErrorIs(t, err, crossbook.ErrLimit)
	assert.Equal(t, 1, engine.Stats().OpenOrders)
}

func TestAnOrderThatBeforeOrderNeverAcceptsBlocksNothing(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]func(context.Context) error{
		"no such customer":  func(context.Context) error { return errors.New("no such customer") },
		"panic: oops":       func(context.Context) error { panic("oops") },
		"deadline exceeded": func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() },
	} {
		t.Run(name, func(t *testing.T) {
			rdb, engine := connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{}, "100")
			var attempts atomic.Int64
			worker := startWorker(t, rdb, engine, redisqueue.WorkerOptions{
				BeforeOrderWait: 100 * time.Millisecond,
				BeforeOrder: func(ctx context.Context, r crossbook.OrderRequest) error {
					if r.User != "bob" {
						return nil
					}
					attempts.Add(1)
					return fail(ctx)
				},
			})
			client := newClient(t, rdb, redisqueue.ClientOptions{})

			_, err := client.Place(t.Context(), bid("bob"))
			require.ErrorIs(t, err, redisqueue.ErrUnavailable)
			require.ErrorContains(t, err, name)
			worker.log.await(t, "user=bob")
			_, err = client.Place(t.Context(), bid("alice"))
			require.NoError(t, err)

			attempts.Store(0)
			_, err = client.Place(t.Context(), bid("bob"))
			require.ErrorIs(t, err, redisqueue.ErrUnavailable)
			require.EqualValues(t, 1, attempts.Load(), "the queue waited again")
		})
	}
}
