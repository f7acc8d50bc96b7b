package redisqueue_test

import (
	"sync/atomic"
	"testing"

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
