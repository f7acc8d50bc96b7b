package postgres_test

import (
	"errors"
	"os"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/internal/wire/wiretest"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// requireHistory waits for the history to reach the end of events, and compares the two.
func requireHistory(t *testing.T, history *postgres.History, events []crossbook.Event) {
	t.Helper()
	historytest.Await(t, history, uint64(len(events)))
	next, err := history.PublishFrom(t.Context())
	require.NoError(t, err)
	require.EqualValues(t, len(events)+1, next)
	historytest.RequireLists(t, history, events)
	historytest.RequireStatements(t, history, events)
}

const oddName = `o'Brien "\u0000" \ {é,😀} <b>--`

// tradeEveryWay makes every kind of row, with more digits than a float holds.
func tradeEveryWay(t *testing.T, engine *crossbook.Engine) {
	ctx := t.Context()
	require.NoError(t, setUp(ctx, engine))
	for _, asset := range []string{"ETH", "DAI"} {
		require.NoError(t, engine.CreateAsset(ctx, crossbook.Asset{ID: asset, Decimals: 18}))
	}
	require.NoError(t, engine.CreateMarket(ctx, crossbook.Market{
		ID: "ETH/DAI", Kind: crossbook.Spot, Base: "ETH", Quote: "DAI", Tick: dec("0.000000001"), Lot: dec("0.000000001"),
		Fees: crossbook.Fees{Taker: dec("0.000123457"), Account: "house"},
	}))
	spot := func(user string, side crossbook.Side) crossbook.OrderRequest {
		return crossbook.OrderRequest{Market: "ETH/DAI", User: user, Side: side, Price: dec("1234.567890123"), Quantity: dec("98765.432109876")}
	}
	maker, byBudget := spot(oddName, crossbook.Sell), spot(trader(0), crossbook.Buy)
	maker.ClientID, maker.PostOnly, maker.ExpiresAt = oddName, true, time.Date(2200, 1, 2, 3, 4, 5, 6000, time.UTC)
	byBudget.Quantity, byBudget.Budget = dec("0"), dec("100000.000000000000000001")
	plenty := dec("1234567890123456789.123456789012345678")
	replies, err := engine.Execute(ctx, []crossbook.Command{
		crossbook.Deposit{ID: oddName, User: oddName, Asset: "ETH", Amount: plenty},
		crossbook.Deposit{ID: "in", User: trader(0), Asset: "DAI", Amount: plenty},
		crossbook.Withdrawal{ID: "out", User: trader(0), Asset: "DAI", Amount: dec("0.000000000000000001")},
		maker, byBudget,
		crossbook.Amendment{User: oddName, Order: 1, Price: dec("1300")},
		crossbook.OrderRequest{Market: "ETH/DAI", User: trader(0), Side: crossbook.Buy, Type: crossbook.MarketOrder, Quantity: dec("1")},
		crossbook.Amendment{User: oddName, Order: 1, Quantity: dec("5000")},
		crossbook.Cancellation{User: oddName, Order: 1},
	})
	require.NoError(t, err)
	for _, reply := range replies {
		require.NoError(t, reply.Err)
	}
	for n := 0; n < 300; n += 10 {
		placeAll(t, engine, nthOrder, n, n+10)
	}
	require.NoError(t, engine.Resolve(ctx, "rain", crossbook.Yes))
}

func TestHistoryIgnoresTheHostsDecimalSettings(t *testing.T) {
	source := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	tradeEveryWay(t, source)
	require.NoError(t, source.CreateAsset(t.Context(), crossbook.Asset{ID: "dust", Decimals: 18}))
	require.NoError(t, source.Deposit(t.Context(), crossbook.Transfer{ID: "dust", User: "ann", Asset: "dust", Amount: dec("1e-18")}))
	events, history := eventsOf(t, source), openHistory(t, configOf(pgserver.Start(t).URL()))
	t.Run("publish", func(t *testing.T) {
		wiretest.ChangeDecimalSettings(t)
		require.NoError(t, history.Publish(t.Context(), events))
	})
	requireHistory(t, history, events)
}

func TestHistory(t *testing.T) {
	t.Parallel()
	server := pgserver.Start(t, "timezone = 'Asia/Kolkata'")
	config := func(t testing.TB) postgres.Config {
		return postgres.Config{URL: server.URL(), Journal: t.Name(), Logger: quiet}
	}
	source := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	tradeEveryWay(t, source)
	events := eventsOf(t, source)

	historytest.Run(t, func(t testing.TB) history.History { return openHistory(t, config(t)) })
	t.Run("LostReply", func(t *testing.T) {
		p, c := startProxy(t, server), config(t)
		c.URL = p.url
		history := openHistory(t, c)
		p.injectOnce("fundstrader0", loseReply)
		require.NoError(t, history.Publish(t.Context(), events))
		receive(t, p.struck)
		requireHistory(t, history, events)
	})
	t.Run("AcceptsAGapAsTheDocsSay", func(t *testing.T) {
		ctx, c := t.Context(), configOf(server.URL())
		h, unpublished := openHistory(t, c), openEngine(t, crossbook.Options{Store: openStore(t, c)})
		require.NoError(t, setUp(ctx, unpublished))
		require.NoError(t, h.Publish(ctx, eventsOf(t, unpublished)))
		placeAll(t, unpublished, nthOrder, 0, 30)
		require.NoError(t, unpublished.Snapshot(ctx))
		skipped := unpublished.Stats().Seq
		require.NoError(t, unpublished.Deposit(ctx, crossbook.Transfer{ID: "late", User: "ann", Asset: "USD", Amount: dec("1")}))
		require.NoError(t, errors.Join(unpublished.Prune(ctx, skipped), unpublished.Close()))
		open := func() (*crossbook.Engine, error) {
			from, err := h.PublishFrom(ctx)
			require.NoError(t, err)
			return crossbook.Open(ctx, crossbook.Options{Store: openStore(t, c), Publisher: h, PublishFrom: from, Logger: quiet})
		}
		_, err := open()
		require.ErrorIs(t, err, crossbook.ErrNotStored)

		manual, err := os.ReadFile("../../docs/operations.md")
		require.NoError(t, err)
		execute(t, c.URL, string(regexp.MustCompile("(?s)### A gap.*?```sql(.*?)```").FindSubmatch(manual)[1]))
		engine, err := open()
		require.NoError(t, err)
		defer engine.Close()
		for n := 30; n < 130; n += 10 {
			placeAll(t, engine, nthOrder, n, n+10)
		}
		later := enginetest.StoredEvents(t, engine, skipped)
		historytest.Await(t, h, later[len(later)-1].Seq)
		historytest.RequireStatements(t, h, later)
		require.Len(t, historytest.All(t, h.ListTransfers, history.Query{User: "ann"}), 1)

		require.NoError(t, engine.Close())
		execute(t, c.URL, string(regexp.MustCompile("(?s)### A damaged History.*?```sql(.*?)```").FindSubmatch(manual)[1]))
		engine, err = history.OpenEngine(ctx, h, crossbook.Options{Store: openStore(t, c), Logger: quiet})
		require.NoError(t, err)
		require.NoError(t, engine.Close())
		historytest.RequireStatements(t, h, later)
	})
	t.Run("CatchesUpFromTheJournal", func(t *testing.T) {
		history := openHistory(t, config(t))
		unpublished := openEngine(t, crossbook.Options{Store: openStore(t, config(t))})
		tradeEveryWay(t, unpublished)
		require.NoError(t, history.Publish(t.Context(), eventsOf(t, unpublished)[:101]))
		require.NoError(t, unpublished.Close())

		from, err := history.PublishFrom(t.Context())
		require.NoError(t, err)
		require.EqualValues(t, 102, from)
		engine := openEngine(t, crossbook.Options{Store: openStore(t, config(t)), Publisher: history, PublishFrom: from})
		requireHistory(t, history, eventsOf(t, engine))
	})
}

func TestAPublisherFinishesASettlementThatWasCutShort(t *testing.T) {
	t.Parallel()
	ctx, c := t.Context(), postgres.Config{URL: pgserver.Start(t).URL(), Logger: quiet}
	h, engine := openHistory(t, c), enginetest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	enginetest.SetUp(t, engine, "ann", "bob")
	enginetest.Place(t, engine, enginetest.Buy("ann", crossbook.Yes, "10", "0.4"))
	enginetest.Place(t, engine, enginetest.Buy("bob", crossbook.No, "10", "0.6"))
	require.NoError(t, engine.Resolve(ctx, "m", crossbook.Yes))
	execute(t, c.URL, `ALTER TABLE crossbook.standing_entries ADD CONSTRAINT stop CHECK (false)`)
	require.Error(t, h.Publish(ctx, enginetest.StoredEvents(t, engine, 0)))
	execute(t, c.URL, `ALTER TABLE crossbook.standing_entries DROP CONSTRAINT stop`)

	h = openHistory(t, c)
	next, err := h.PublishFrom(ctx)
	require.NoError(t, err)
	require.Equal(t, engine.Stats().Seq+1, next, "so nothing is published until somebody trades")
	board, err := h.Leaderboard(ctx, history.LeaderboardQuery{Asset: "USD", User: "ann", Settled: true})
	require.NoError(t, err)
	require.Equal(t, "6", board.Own.Net.String())
}
