package postgres_test

import (
	"context"
	"encoding/json"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/internal/wire/wiretest"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

// statement is a user's whole history, oldest first.
type statement struct {
	Orders    []postgres.Order
	Trades    []postgres.Trade
	Transfers []postgres.Transfer
}

// statementsOf works out every user's history from the journal.
func statementsOf(events []crossbook.Event) map[string]*statement {
	statements := map[string]*statement{}
	of := func(user string) *statement {
		if statements[user] == nil {
			statements[user] = new(statement)
		}
		return statements[user]
	}
	orders := map[crossbook.OrderID]postgres.Order{}
	for _, e := range events {
		at := e.Time.Truncate(time.Microsecond)
		switch {
		case e.Kind == crossbook.EventOrderAccepted:
			orders[e.Order.ID] = postgres.Order{Order: *e.Order, CreatedAt: at, UpdatedAt: at}
		case e.Order != nil:
			orders[e.Order.ID] = postgres.Order{Order: *e.Order, CreatedAt: orders[e.Order.ID].CreatedAt, UpdatedAt: at}
		case e.Kind == crossbook.EventTraded:
			for _, p := range []crossbook.Party{e.Fill.Maker, e.Fill.Taker} {
				of(p.User).Trades = append(of(p.User).Trades, postgres.Trade{
					ID: e.Fill.ID, Market: e.Fill.Market, Time: at, Kind: e.Fill.Kind, Maker: p.Order == e.Fill.Maker.Order,
					Order: p.Order, Side: p.Side, Outcome: p.Outcome, Price: p.Price, Quantity: e.Fill.Quantity, Fee: p.Fee,
					Profit: p.Profit,
				})
			}
		case e.Kind == crossbook.EventDeposited, e.Kind == crossbook.EventWithdrawn:
			s := of(e.Transfer.User)
			s.Transfers = append(s.Transfers, postgres.Transfer{Transfer: *e.Transfer, Kind: e.Kind, Seq: e.Seq, Time: at})
		}
	}
	for _, id := range slices.Sorted(maps.Keys(orders)) {
		s := of(orders[id].User)
		s.Orders = append(s.Orders, orders[id])
	}
	return statements
}

// allPages returns what a query finds, oldest first.
func allPages[T any](t *testing.T, ask func(context.Context, postgres.Query) (postgres.Page[T], error), q postgres.Query) (items []T) {
	t.Helper()
	for {
		page, err := ask(t.Context(), q)
		require.NoError(t, err)
		require.False(t, len(page.Items) == 0 && q.Before != 0, "a page was promised")
		items = append(items, page.Items...)
		if q.Before = page.Next; page.Next == 0 {
			slices.Reverse(items)
			return items
		}
		require.Len(t, page.Items, q.Limit)
	}
}

// requireHistory waits for the history to reach the end of events, and compares the two.
func requireHistory(t *testing.T, history *postgres.History, events []crossbook.Event) {
	t.Helper()
	await(t, "the history has caught up", func() bool {
		next, err := history.PublishFrom(t.Context())
		require.NoError(t, err)
		return next == uint64(len(events))+1
	})
	for user, want := range statementsOf(events) {
		q := postgres.Query{User: user, Limit: 17}
		got := statement{allPages(t, history.Orders, q), allPages(t, history.Trades, q), allPages(t, history.Transfers, q)}
		require.Equal(t, asJSON(t, want), asJSON(t, &got), user)
	}
}

// asJSON makes equal decimals compare equal, whatever their exponents.
func asJSON(t *testing.T, s *statement) string {
	text, err := json.MarshalIndent(s, "", " ")
	require.NoError(t, err)
	return string(text)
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
	config := func(t *testing.T) postgres.Config {
		return postgres.Config{URL: server.URL(), Journal: t.Name(), Logger: quiet}
	}
	source := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	tradeEveryWay(t, source)
	events := eventsOf(t, source)

	t.Run("ManyPublishersAtOnce", func(t *testing.T) {
		seed := rand.Uint64()
		t.Log("seed", seed)
		var results []<-chan error
		for i := range uint64(4) {
			history, random := openHistory(t, config(t)), rand.New(rand.NewPCG(seed, i))
			results = append(results, inBackground(func() (err error) {
				for done := 0; done < len(events) && err == nil; {
					from := max(0, done-random.IntN(20))
					done = min(len(events), done+1+random.IntN(60))
					err = history.Publish(t.Context(), events[from:done])
				}
				return err
			}))
		}
		for _, result := range results {
			require.NoError(t, receive(t, result))
		}
		requireHistory(t, openHistory(t, config(t)), events)
	})
	t.Run("LostReply", func(t *testing.T) {
		p, c := startProxy(t, server), config(t)
		c.URL = p.url
		history := openHistory(t, c)
		p.injectOnce("fundstrader0", loseReply)
		require.NoError(t, history.Publish(t.Context(), events))
		receive(t, p.struck)
		requireHistory(t, history, events)
	})
	t.Run("RefusesGaps", func(t *testing.T) {
		history := openHistory(t, config(t))
		require.NoError(t, history.Publish(t.Context(), events[:10]))
		assert.ErrorIs(t, history.Publish(t.Context(), events[11:]), postgres.ErrGap)
		assert.ErrorIs(t, history.Publish(t.Context(), slices.Concat(events[10:20], events[21:])), postgres.ErrGap)
		requireHistory(t, history, events[:10])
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
	t.Run("Queries", func(t *testing.T) {
		ctx, history := t.Context(), openHistory(t, config(t))
		require.NoError(t, history.Publish(ctx, events))
		inSpot := postgres.Query{User: trader(0), Market: "ETH/DAI", Limit: 1}
		assert.Len(t, allPages(t, history.Orders, inSpot), 2)
		assert.Len(t, allPages(t, history.Trades, inSpot), 2)

		page, err := history.Trades(ctx, postgres.Query{User: "' OR true --", Before: math.MaxUint64})
		require.NoError(t, err)
		assert.Equal(t, postgres.Page[postgres.Trade]{Items: []postgres.Trade{}}, page)

		for field, q := range map[string]postgres.Query{"user": {}, "market": {User: "a", Market: "\xff"}, "limit": {User: "a", Limit: 1001}} {
			_, err := history.Orders(ctx, q)
			requireInvalid(t, field, err)
		}
		_, err = history.Transfers(ctx, inSpot)
		requireInvalid(t, "market", err)
	})
}
