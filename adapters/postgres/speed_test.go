//go:build unix

package postgres_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
)

// BenchmarkTakeover times from the leader's SIGKILL to the first order that its successor
// acknowledges, with a million orders resting.
func BenchmarkTakeover(b *testing.B) {
	const resting, atOnce = 1_000_000, 10_000
	url := pgserver.Start(b).URL()
	engine := openEngine(b, crossbook.Options{Store: openStore(b, configOf(url))})
	require.NoError(b, setUp(b.Context(), engine))
	for n := 0; n < resting; n += atOnce {
		placeAll(b, engine, func(n int) crossbook.OrderRequest {
			order := nthOrder(n)
			order.Price = decimal.New(int64(1+n%45), -2)
			return order
		}, n, n+atOnce)
	}
	require.Equal(b, resting, engine.Stats().OpenOrders)
	require.NoError(b, engine.Close())
	execute(b, url, `UPDATE crossbook.cursors SET seq = crossbook.last_seq(journal)`) // no history to catch up on

	leader := startProcess(b, url, time.Minute)
	leader.awaitLeading()
	for b.Loop() {
		b.StopTimer()
		successor := startProcess(b, url, time.Minute)
		b.StartTimer()
		leader.kill()
		await(b, "an order is taken", func() bool { return successor.Call("Service.Do", Request{Action: placeOrder}, new(Answer)) == nil })
		leader = successor
	}
}

// BenchmarkCommands places orders, of which about half trade, one call at a time. With history, it
// waits for the last of them to be recorded.
func BenchmarkCommands(b *testing.B) {
	for _, c := range []struct {
		batch            int
		standby, history bool
	}{{batch: 1}, {batch: 100}, {batch: 1000}, {batch: 1000, standby: true}, {batch: 1000, history: true}} {
		b.Run(fmt.Sprintf("batch=%d/standby=%t/history=%t", c.batch, c.standby, c.history), func(b *testing.B) {
			server := pgserver.Start(b)
			if c.standby {
				server.StartStandby()
			}
			o := crossbook.Options{Store: openStore(b, configOf(server.URL())), Limits: crossbook.Limits{Backlog: 1 << 30}}
			if c.history {
				o.Publisher = openHistory(b, configOf(server.URL()))
			}
			engine := openEngine(b, o)
			require.NoError(b, setUp(b.Context(), engine))
			const period = 2 * 5 * 7 * traders
			var orders [period]crossbook.OrderRequest
			for n := range orders {
				orders[n] = nthOrder(n)
			}

			b.ResetTimer()
			for i := range b.N {
				placeAll(b, engine, func(n int) crossbook.OrderRequest { return orders[n%period] }, i*c.batch, (i+1)*c.batch)
			}
			await(b, "the history has caught up", func() bool { return engine.Stats().Backlog == 0 })
			b.StopTimer()
			commands := float64(b.N * c.batch)
			b.ReportMetric(commands/b.Elapsed().Seconds(), "commands/s")
			b.ReportMetric(query[float64](b, server.URL(), `SELECT sum(length(data))::float8 FROM crossbook.batches`)/commands, "journal-B/command")
		})
	}
}

// BenchmarkLast times the round trip behind every read that a leader answers.
func BenchmarkLast(b *testing.B) {
	store := openStore(b, configOf(pgserver.Start(b).URL()))
	require.NoError(b, store.Append(b.Context(), batchAt(1, "one")))
	for b.Loop() {
		require.NoError(b, lastIs(b.Context(), store, 1))
	}
}

func BenchmarkHistoryRecord(b *testing.B) {
	historytest.Record(b, func(b *testing.B) (history.History, func() int64) {
		url := pgserver.Start(b).URL()
		return openHistory(b, configOf(url)), func() int64 {
			return query[int64](b, url, `SELECT sum(pg_total_relation_size(relid))::bigint FROM pg_stat_user_tables WHERE schemaname = 'crossbook'`)
		}
	})
}

func BenchmarkHistoryRead(b *testing.B) {
	historytest.Read(b, openHistory(b, configOf(pgserver.Start(b).URL())))
}
