package redisqueue_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestBeforeOrderMayFundRefuseOrDelay(t *testing.T) {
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
