package redisqueue_test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

// openCrowded returns an Exchange with 2,000 holders in "a". While publishing is locked, their jobs cannot end.
func openCrowded(t *testing.T, publishing *sync.Mutex) *streamtest.Exchange {
	x := streamtest.Open(t, crossbook.Options{
		Limits: crossbook.Limits{Backlog: 6000},
		Publisher: crossbook.PublisherFunc(func(context.Context, []crossbook.Event) error {
			publishing.Lock()
			defer publishing.Unlock()
			return nil
		}),
	})
	x.Ask()
	for i := range 2000 {
		user := fmt.Sprint("holder", i)
		require.NoError(t, x.Deposit(t.Context(), crossbook.Transfer{ID: user, User: user, Asset: "INR", Amount: dec("10")}))
		require.NoError(t, x.SplitSets(t.Context(), crossbook.Sets{ID: "k", User: user, Market: "a", Quantity: dec("1")}))
		if i%250 == 249 {
			x.AwaitPublished()
		}
	}
	return x
}

func TestOtherMarketsTradeDuringAPayout(t *testing.T) {
	t.Parallel()
	type client = *redisqueue.Client
	for name, settle := range map[string]func(context.Context, client) error{
		"Resolve":         func(ctx context.Context, c client) error { return c.Resolve(ctx, "a", crossbook.No) },
		"Settle":          func(ctx context.Context, c client) error { return c.Settle(ctx, "a", dec("10")) },
		"Void":            func(ctx context.Context, c client) error { return c.Void(ctx, "b") },
		"ResolveQuestion": func(ctx context.Context, c client) error { return c.ResolveQuestion(ctx, "q", "c") },
		"SettleQuestion": func(ctx context.Context, c client) error {
			return c.SettleQuestion(ctx, "q", map[string]decimal.Decimal{"a": dec("5"), "b": dec("5")})
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, rdb := t.Context(), connect(t, redistest.Start(t, "--appendonly", "no"))
			var publishing sync.Mutex
			x := openCrowded(t, &publishing)
			startWorker(t, rdb, x.Engine, redisqueue.WorkerOptions{})
			c := newClient(t, rdb, redisqueue.ClientOptions{})

			publishing.Lock()
			resume := sync.OnceFunc(publishing.Unlock)
			defer resume()
			settled := make(chan error, 1)
			go func() { settled <- settle(ctx, c) }()
			eventually(t, func() bool {
				m, _ := x.Market(ctx, "a")
				return m.Status == crossbook.MarketClosed
			})
			_, err := c.Place(ctx, bid("alice"))
			require.NoError(t, err)
			require.Empty(t, settled, "the call returned before everybody was paid")

			resume()
			require.NoError(t, <-settled)
			m, err := x.Market(ctx, "a")
			require.NoError(t, err)
			require.Equal(t, crossbook.MarketSettled, m.Status)
			require.NoError(t, x.Check(ctx))
		})
	}
}
