package redisqueue_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestErrorsKeepTheirIdentityAcrossTheQueue(t *testing.T) {
	t.Parallel()
	ctx, rdb := t.Context(), connect(t, redistest.Start(t))
	engine, client := openEngine(t, crossbook.Options{}, "100"), newClient(t, rdb, redisqueue.ClientOptions{Queue: "other"})
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{Queue: "other"})

	for i, c := range []struct {
		want   error
		change func(*crossbook.OrderRequest)
	}{
		{crossbook.ErrMarketNotFound, func(r *crossbook.OrderRequest) { r.Market = "x" }},
		{crossbook.ErrInsufficientFunds, func(r *crossbook.OrderRequest) { r.User = "nobody" }},
		{crossbook.ErrCannotFill, func(r *crossbook.OrderRequest) { r.TimeInForce = crossbook.FOK }},
		{crossbook.ErrInvalid, func(r *crossbook.OrderRequest) { r.Price = dec("5.55") }},
		{crossbook.ErrInvalid, func(r *crossbook.OrderRequest) { r.Outcome = 0 }},
		{crossbook.ErrInvalid, func(r *crossbook.OrderRequest) { r.User = "\xff" }},
		{crossbook.ErrInvalid, func(r *crossbook.OrderRequest) { r.Side = 9 }},
		{crossbook.ErrInvalid, func(r *crossbook.OrderRequest) { r.Quantity = decimal.New(1, 1<<30) }},
	} {
		r := bid("bob")
		c.change(&r)
		_, direct := engine.Place(ctx, r)
		_, queued := client.Place(ctx, r)
		require.ErrorIs(t, queued, c.want, i)
		if want, ok := errors.AsType[*crossbook.FieldError](direct); ok {
			got, _ := errors.AsType[*crossbook.FieldError](queued)
			require.Equal(t, want.Field, got.Field, i)
		} else {
			require.EqualError(t, queued, direct.Error(), i)
		}
	}
	require.NoError(t, client.Close())
	require.ErrorIs(t, client.Halt(ctx, "m"), crossbook.ErrClosed)
}

func TestACallThatGivesUpSaysWhatMayStillHappen(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t)
	rdb, engine := connect(t, server), openEngine(t, crossbook.Options{}, "100")
	client := newClient(t, rdb, redisqueue.ClientOptions{MaxQueued: 1})

	ctx, giveUp := context.WithCancel(t.Context())
	failed := make(chan error)
	go func() {
		_, err := client.Place(ctx, bid("alice"))
		failed <- err
	}()
	eventually(t, func() bool { return rdb.LLen(t.Context(), queue).Val() == 1 })
	_, err := client.Place(t.Context(), bid("bob"))
	require.ErrorIs(t, err, crossbook.ErrBacklog)
	giveUp()
	err = <-failed
	require.ErrorIs(t, err, redisqueue.ErrQueued)
	require.ErrorIs(t, err, crossbook.ErrOutcomeUnknown)

	server.Kill()
	unsent := bid("carol")
	eventually(t, func() bool { // the first attempts are of unknown outcome
		unsent.ClientID += "x"
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		_, err = client.Place(ctx, unsent)
		return errors.Is(err, redisqueue.ErrUnavailable)
	})
	require.NotErrorIs(t, err, crossbook.ErrOutcomeUnknown)

	server.Restart()
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	eventually(t, func() bool {
		orders, err := client.OpenOrders(t.Context(), "alice", "m")
		return err == nil && len(orders) == 1
	})
	orders, err := engine.OpenOrders(t.Context(), "carol", "m")
	require.NoError(t, err)
	for _, o := range orders {
		require.NotEqual(t, unsent.ClientID, o.ClientID)
	}
}
