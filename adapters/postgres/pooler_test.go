package postgres_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

var execModes = []string{"cache_statement", "cache_describe", "describe_exec", "exec", "simple_protocol"}

func TestEveryExecModeBehindAPooler(t *testing.T) {
	t.Parallel()
	server := pgserver.Start(t, "bytea_output = escape")
	url := server.StartPooler("pool_mode = session")
	for _, mode := range execModes {
		t.Run(mode, func(t *testing.T) {
			execute(t, server.URL(), `DROP SCHEMA IF EXISTS crossbook CASCADE`)
			ctx, c := t.Context(), postgres.Config{URL: url + "&default_query_exec_mode=" + mode, Journal: oddName, Logger: quiet}
			leader, history := join(t, c), openHistory(t, c)
			receive(t, leader.Elected())
			tradeEveryWay(t, leader.Engine)
			events := eventsOf(t, leader.Engine)
			require.NoError(t, history.Publish(ctx, events))
			requireHistory(t, history, events)

			require.NoError(t, leader.Snapshot(ctx))
			require.NoError(t, leader.Prune(ctx, leader.Stats().Seq))
			successor := join(t, c)
			require.NoError(t, leader.Close())
			receive(t, successor.Elected())
			assert.Equal(t, leader.Stats().Trades, successor.Stats().Trades)

			c.Journal = "large"
			store, large := openStore(t, c), strings.Repeat("\x00\xff'\\", 1<<20+1)
			require.NoError(t, store.Append(ctx, batchAt(1, large)))
			assert.True(t, large == contentsOf(t, store)[0])
			assert.ErrorIs(t, store.ReadSnapshot(ctx, 1, func(io.Reader) error { return nil }), crossbook.ErrNotStored)
			requireLongIDs(t, c, 2800)
		})
	}
}

func TestPoolerThatSharesSessionsIsRefused(t *testing.T) {
	t.Parallel()
	server := pgserver.Start(t)
	for _, settings := range [][]string{
		{"pool_mode = transaction"},
		{"pool_mode = transaction", "server_round_robin = 1"},
		{"pool_mode = statement"},
	} {
		url := server.StartPooler(settings...)
		if len(settings) > 1 { // two transactions at once leave the pooler two sessions to take turns with
			first, second := connect(t, url), connect(t, url)
			for _, sql := range []string{"BEGIN", "COMMIT"} {
				require.NoError(t, first.PgConn().Exec(t.Context(), sql).Close())
				require.NoError(t, second.PgConn().Exec(t.Context(), sql).Close())
			}
		}
		for _, mode := range execModes {
			_, err := postgres.OpenStore(t.Context(), configOf(url+"&default_query_exec_mode="+mode))
			requireInvalid(t, "URL", err)
			assert.ErrorContains(t, err, "use session mode")
		}
		assert.Equal(t, "on", query[string](t, url+"&default_query_exec_mode=exec", `SHOW enable_seqscan`), "another client's setting")
	}
	assert.False(t, query[bool](t, server.URL(), `SELECT to_regnamespace('crossbook') IS NOT NULL`))
}
