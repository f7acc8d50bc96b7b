package redisqueue_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
	"github.com/crossbook-go/crossbook/internal/meter"
)

func TestEachCallerIsToldItsOwnCost(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t, "--appendonly", "no"))
	engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}, plenty)
	twin := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}, plenty)
	restBids(t, engine, "alice", 50)
	restBids(t, twin, "alice", 50)
	sweep := bid("bob")
	sweep.Outcome, sweep.Quantity = crossbook.No, dec("40")
	type backend interface {
		Place(context.Context, crossbook.OrderRequest) (crossbook.Result, error)
		CancelAll(context.Context, string, string) (int, error)
	}
	calls := []func(context.Context, backend) error{
		func(ctx context.Context, b backend) error { _, err := b.Place(ctx, sweep); return err },
		func(ctx context.Context, b backend) error { _, err := b.Place(ctx, bid("carol")); return err },
		func(ctx context.Context, b backend) error { _, err := b.CancelAll(ctx, "alice", ""); return err },
	}

	client, meters := newClient(t, rdb, redisqueue.ClientOptions{}), make([]meter.Meter, len(calls))
	var callers errgroup.Group
	for i, call := range calls {
		callers.Go(func() error { return call(meter.With(t.Context(), &meters[i]), client) })
		eventually(t, func() bool { return rdb.LLen(t.Context(), queue).Val() == int64(i+1) })
	}
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	require.NoError(t, callers.Wait())
	for i, call := range calls {
		before := twin.Stats().Seq
		require.NoError(t, call(t.Context(), twin))
		assert.Equal(t, twin.Stats().Seq-before, meters[i].Total().Events, i)
		assert.Positive(t, meters[i].Total().Room, i)
	}
}
