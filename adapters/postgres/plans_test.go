package postgres_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// A plan that the server cached while the tables were empty must suit them when they are large.
func TestAPageReadsFewBlocks(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t, "shared_preload_libraries = 'pg_stat_statements'", "autovacuum = off", "plan_cache_mode = force_generic_plan").URL()
	execute(t, url, `CREATE EXTENSION pg_stat_statements`)
	ctx, h := t.Context(), openHistory(t, configOf(url))
	engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	require.NoError(t, setUp(ctx, engine))
	require.NoError(t, h.Publish(ctx, eventsOf(t, engine)))
	mostBlocks := func() int {
		execute(t, url, `SELECT pg_stat_statements_reset()`)
		for _, before := range []uint64{0, 100} {
			for _, narrowed := range [][2]string{{}, {"rain", "USD"}, {"snow", "points"}} {
				q := history.Query{User: trader(1), Market: narrowed[0], Before: before, Limit: 3}
				require.NoError(t, enginetest.ErrorOf(h.ListOrders(ctx, q)))
				require.NoError(t, enginetest.ErrorOf(h.ListTrades(ctx, q)))
				require.NoError(t, enginetest.ErrorOf(h.ListProfits(ctx, q)))
				q.From, q.To = time.Now().Add(-time.Hour), time.Now()
				require.NoError(t, enginetest.ErrorOf(h.ListPayouts(ctx, q)))
				q.Market, q.Asset = "", narrowed[1]
				require.NoError(t, enginetest.ErrorOf(h.Statement(ctx, q)))
			}
		}
		require.NoError(t, enginetest.ErrorOf(h.Leaderboard(ctx, history.LeaderboardQuery{Asset: "USD", User: trader(1), Limit: 1})))
		require.NoError(t, enginetest.ErrorOf(h.Leaderboard(ctx, history.LeaderboardQuery{Asset: "USD", User: trader(1), Limit: 1, Settled: true})))
		require.NoError(t, enginetest.ErrorOf(h.AllTransfers(ctx, history.RangeQuery{Limit: 3})))
		require.NoError(t, enginetest.ErrorOf(h.AllPayouts(ctx, history.RangeQuery{Limit: 3})))
		require.NoError(t, enginetest.ErrorOf(h.TrialBalance(ctx, history.TrialBalanceQuery{Asset: "USD"})))
		require.NoError(t, enginetest.ErrorOf(h.Candles(ctx, history.CandleQuery{Market: "rain", Interval: history.Minute})))
		return query[int](t, url, `SELECT max((shared_blks_hit + shared_blks_read) / calls) FROM pg_stat_statements WHERE query LIKE '%crossbook.%' AND calls > 0`)
	}
	mostBlocks()
	placeAll(t, engine, nthOrder, 0, 6000)
	for i := range 1500 {
		user := fmt.Sprint("holder", i)
		enginetest.Fund(t, engine, user, "USD", "1")
		require.NoError(t, engine.SplitSets(ctx, crossbook.Sets{ID: user, User: user, Market: "rain", Quantity: dec("1")}))
	}
	require.NoError(t, engine.Resolve(ctx, "rain", crossbook.Yes))
	require.NoError(t, h.Publish(ctx, eventsOf(t, engine)))
	mostBlocks() // the first reader marks the dead rows in the indexes
	assert.Less(t, mostBlocks(), 30, "with the plans of empty tables")
	execute(t, url, `ANALYZE`)
	assert.Less(t, mostBlocks(), 30, "with statistics")
}
