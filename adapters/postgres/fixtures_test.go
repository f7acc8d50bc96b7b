package postgres_test

import (
	"context"
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

const (
	deadline = 2 * time.Minute
	poll     = 10 * time.Millisecond
)

var (
	quiet = slog.New(slog.DiscardHandler)
	dec   = decimal.RequireFromString
)

func configOf(url string) postgres.Config { return postgres.Config{URL: url, Logger: quiet} }

func openStore(t testing.TB, c postgres.Config) *postgres.Store {
	t.Helper()
	store, err := postgres.OpenStore(t.Context(), c)
	require.NoError(t, err)
	t.Cleanup(func() { store.Close() })
	return store
}

func openHistory(t testing.TB, c postgres.Config) *postgres.History {
	t.Helper()
	history, err := postgres.OpenHistory(t.Context(), c)
	require.NoError(t, err)
	t.Cleanup(func() { history.Close() })
	return history
}

func openEngine(t testing.TB, o crossbook.Options) *crossbook.Engine {
	t.Helper()
	o.Logger = quiet
	engine, err := crossbook.Open(t.Context(), o)
	require.NoError(t, err)
	t.Cleanup(func() { engine.Close() })
	return engine
}

func join(t testing.TB, c postgres.Config) *postgres.Node {
	t.Helper()
	node, err := postgres.Join(t.Context(), c, crossbook.Options{Logger: quiet})
	require.NoError(t, err)
	t.Cleanup(func() { node.Close() })
	return node
}

// query runs sql on a connection of its own, and returns its one value.
func query[T any](t testing.TB, url, sql string) (value T) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	require.NoError(t, err)
	defer conn.Close(t.Context())
	require.NoError(t, conn.QueryRow(t.Context(), sql).Scan(&value), sql)
	return value
}

func execute(t testing.TB, url, sql string) {
	t.Helper()
	ctx := context.WithoutCancel(t.Context()) // clean-ups call it too
	conn, err := pgx.Connect(ctx, url)
	require.NoError(t, err)
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, sql)
	require.NoError(t, err, "%.200s", sql)
}

// connect returns a connection that lasts as long as the test.
func connect(t testing.TB, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	require.NoError(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

// await polls on the test's goroutine, so that the condition may fail the test.
func await(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for start := time.Now(); !condition(); time.Sleep(poll) {
		require.Less(t, time.Since(start), deadline, "waiting until %s", what)
	}
}

func receive[T any](t testing.TB, c <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-c:
	case <-time.After(deadline):
		t.Fatal("nothing arrived")
	}
	return value
}

func inBackground(f func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- f() }()
	return result
}

func batchAt(seq uint64, data string) crossbook.Batch {
	return crossbook.Batch{First: seq, Last: seq, Data: []byte(data)}
}

func contentsOf(t testing.TB, store crossbook.Store) (contents []string) {
	t.Helper()
	for b, err := range store.Read(t.Context(), 1) {
		require.NoError(t, err)
		contents = append(contents, string(b.Data))
	}
	return contents
}

func eventsOf(t testing.TB, engine *crossbook.Engine) (events []crossbook.Event) {
	t.Helper()
	for event, err := range engine.Events(t.Context(), 0) {
		require.NoError(t, err)
		events = append(events, event)
	}
	return events
}

const traders = 8

func trader(i int) string { return fmt.Sprint("trader", i%traders) }

// setUp creates the market "rain", traders with USD, and the asset "points", which is not traded.
func setUp(ctx context.Context, engine *crossbook.Engine) error {
	for _, asset := range []crossbook.Asset{{ID: "USD", Decimals: 6}, {ID: "points"}} {
		if err := engine.CreateAsset(ctx, asset); err != nil {
			return err
		}
	}
	for i := range traders {
		funds := crossbook.Transfer{ID: "funds" + trader(i), User: trader(i), Asset: "USD", Amount: dec("1000000000")}
		if err := engine.Deposit(ctx, funds); err != nil {
			return err
		}
	}
	return engine.CreateMarket(ctx, crossbook.Market{
		ID: "rain", Kind: crossbook.Binary, Quote: "USD", Payout: dec("1"), Tick: dec("0.01"), Lot: dec("1"),
		Fees: crossbook.Fees{Maker: dec("0.001"), Taker: dec("0.003"), Account: "house"},
	})
}

// nthOrder is one of a series of bids for either outcome, of which about half trade.
func nthOrder(n int) crossbook.OrderRequest {
	return crossbook.OrderRequest{
		Market: "rain", User: trader(n), Side: crossbook.Buy, Outcome: crossbook.Yes + crossbook.Outcome(n%2),
		Price: decimal.New(int64(47+n%7), -2), Quantity: decimal.NewFromInt(int64(1 + n%5)),
	}
}

// placeAll sends the orders from number from up to number to in one call.
func placeAll(t testing.TB, engine *crossbook.Engine, order func(int) crossbook.OrderRequest, from, to int) {
	t.Helper()
	commands := make([]crossbook.Command, 0, to-from)
	for n := from; n < to; n++ {
		commands = append(commands, order(n))
	}
	replies, err := engine.Execute(t.Context(), commands)
	require.NoError(t, err)
	for _, reply := range replies {
		if reply.Err != nil {
			t.Fatal(reply.Err)
		}
	}
}
