package redisqueue_test

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

// BenchmarkDurableOrders keeps 256 orders in flight through a Redis that syncs every write, to a
// file store. Every other order trades. Senders, Redis and the Engine share the processors.
func BenchmarkDurableOrders(b *testing.B) {
	const inFlight = 256
	run := func(name string, send func(*testing.B, *redistest.Server)) {
		b.Run(name, func(b *testing.B) {
			server := redistest.Start(b)
			store, err := crossbook.OpenFileStore(b.TempDir())
			require.NoError(b, err)
			engine := openEngine(b, crossbook.Options{Store: store}, plenty)
			startWorker(b, connect(b, server), engine, redisqueue.WorkerOptions{})
			b.ResetTimer()
			send(b, server)
			b.StopTimer()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "orders/s")
			require.EqualValues(b, b.N/2, engine.Stats().Trades)
		})
	}

	run("client", func(b *testing.B, server *redistest.Server) {
		client := newClient(b, connect(b, server), redisqueue.ClientOptions{})
		orders := []crossbook.OrderRequest{bid("alice"), bid("bob")}
		orders[1].Outcome = crossbook.No
		var sent atomic.Int64
		var senders errgroup.Group
		for range inFlight {
			senders.Go(func() (err error) {
				for i := sent.Add(1); i <= int64(b.N) && err == nil; i = sent.Add(1) {
					_, err = client.Place(b.Context(), orders[i%2])
				}
				return err
			})
		}
		require.NoError(b, senders.Wait())
	})

	run("opinix", func(b *testing.B, server *redistest.Server) {
		p := newPlain(b, connect(b, server))
		orders := make([]string, inFlight)
		for i := range orders {
			orders[i] = createOrder(users[i%2], []string{"yes", "no"}[i%2], 5, 1)
		}
		for left := b.N; left > 0; left -= inFlight {
			p.push(orders[:min(left, inFlight)]...)
			for range min(left, inFlight) {
				p.next()
			}
		}
	})
}

// BenchmarkBystander times one user's orders, at 100 a second, while another sends dear requests
// 95 times a second through the same Client, or straight to the list.
func BenchmarkBystander(b *testing.B) {
	type client = *redisqueue.Client
	for _, load := range []struct {
		name    string
		call    func(context.Context, client)
		message string
	}{
		{name: "none"},
		{name: "portfolio", call: func(ctx context.Context, c client) { _, _ = c.Portfolio(ctx, "alice") }},
		{name: "depth", call: func(ctx context.Context, c client) { _, _ = c.Depth(ctx, "deep", 0) }},
		{name: "GET_OPEN_ORDERS", message: `{"type":"GET_OPEN_ORDERS","userId":"alice"}`},
		{name: "GET_DEPTH", message: `{"type":"GET_DEPTH","market":"deep"}`},
		{name: "cancel-all", call: func(ctx context.Context, c client) { _, _ = c.CancelAll(ctx, "alice", "") }},
	} {
		b.Run(load.name, func(b *testing.B) {
			server := redistest.Start(b)
			store, err := crossbook.OpenFileStore(b.TempDir())
			require.NoError(b, err)
			rdb, engine := connect(b, server), openEngine(b, crossbook.Options{Store: store}, plenty)
			restLevels(b, engine, "alice", 30_000)
			startWorker(b, connect(b, server), engine, redisqueue.WorkerOptions{})
			c := newClient(b, rdb, redisqueue.ClientOptions{})

			ctx, stop := context.WithCancel(b.Context())
			var loading sync.WaitGroup
			defer loading.Wait()
			defer stop()
			loading.Go(func() {
				for tick := time.Tick(time.Second / 95); ctx.Err() == nil; <-tick {
					if load.call != nil {
						load.call(ctx, c)
					} else if load.message != "" {
						rdb.LPush(ctx, queue, `{"type":"id","data":`+load.message+`}`)
					}
				}
			})
			var waits []time.Duration
			for tick := time.Tick(10 * time.Millisecond); b.Loop(); <-tick {
				began := time.Now()
				_, err := c.Place(ctx, bid("bob"))
				require.NoError(b, err)
				waits = append(waits, time.Since(began))
			}
			slices.Sort(waits)
			b.ReportMetric(waits[len(waits)*99/100].Seconds()*1000, "p99-ms")
			b.ReportMetric(waits[len(waits)-1].Seconds()*1000, "longest-ms")
		})
	}
}
