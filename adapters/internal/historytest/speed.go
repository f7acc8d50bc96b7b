package historytest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// flow is users who bid for either outcome of some markets with fees, under client IDs. Two orders
// make about one trade, and a minute passes every 200 orders.
type flow struct {
	*cb.Engine
	crowd
	clock  enginetest.Clock
	random *rand.Rand
	orders int
}

type crowd struct{ users, markets int }

var few, many = crowd{users: 8, markets: 1}, crowd{users: 200, markets: 10}

const ordersInAMinute = 200

func newFlow(b *testing.B, c crowd, o cb.Options) *flow {
	f := &flow{crowd: c, random: rand.New(rand.NewPCG(1, 16))}
	o.Clock = f.clock.Now
	f.Engine = enginetest.Open(b, o)
	require.NoError(b, f.CreateAsset(b.Context(), cb.Asset{ID: cash, Decimals: 6}))
	for i := range f.markets {
		m := enginetest.Binary(fmt.Sprint("market", i))
		m.Fees = cb.Fees{Maker: dec("0.001"), Taker: dec("0.003"), Account: "fees"}
		require.NoError(b, f.CreateMarket(b.Context(), m))
	}
	for i := range f.users {
		enginetest.Fund(b, f.Engine, fmt.Sprint("user", i), cash, "1000000000")
	}
	return f
}

func (f *flow) minute(b *testing.B) {
	commands := make([]cb.Command, ordersInAMinute)
	for i := range commands {
		f.orders++
		commands[i] = cb.OrderRequest{
			Market: fmt.Sprint("market", f.random.IntN(f.markets)), User: fmt.Sprint("user", f.random.IntN(f.users)),
			ClientID: fmt.Sprint(f.orders), Side: cb.Buy, Outcome: cb.Yes + cb.Outcome(f.random.IntN(2)),
			Price: decimal.New(46+f.random.Int64N(7), -2), Quantity: decimal.NewFromInt(1 + f.random.Int64N(5)),
		}
	}
	replies, err := f.Execute(b.Context(), commands)
	require.NoError(b, err)
	for _, reply := range replies {
		if reply.Err != nil {
			b.Fatal(reply.Err)
		}
	}
	f.clock.Advance(time.Minute)
}

// Record times an empty History while an Engine gives it the events of b.N orders from the journal.
// create returns the History, and a function that tells its size.
func Record(b *testing.B, create func(*testing.B) (h history.History, bytes func() int64)) {
	for _, c := range []crowd{few, many} {
		b.Run(fmt.Sprintf("users=%d/markets=%d", c.users, c.markets), func(b *testing.B) {
			h, bytes := create(b)
			record(b, c, h)
			b.ReportMetric(float64(bytes())/float64(b.N), "table-B/order")
		})
	}
}

func record(b *testing.B, c crowd, h history.History) {
	store := cb.NewMemoryStore()
	f := newFlow(b, c, cb.Options{Store: store})
	for f.orders < b.N {
		f.minute(b)
	}
	require.NoError(b, f.Close())
	b.ResetTimer()
	require.NoError(b, follow(b, h, store))
	b.StopTimer()
	stats := f.Stats()
	require.Equal(b, stats.Seq, coverageOf(b, h).Accounted)
	b.ReportMetric(float64(f.orders)/b.Elapsed().Seconds(), "orders/s")
	b.ReportMetric(float64(stats.Seq)/b.Elapsed().Seconds(), "events/s")
	b.ReportMetric(float64(stats.Trades)/float64(f.orders), "trades/order")
}

// Read times full pages and charts in one History, when it holds 100,000 trades and again at a million.
// It also reports how fast the History grew to each size, beside a running Engine.
func Read(b *testing.B, h history.History) {
	f := newFlow(b, many, cb.Options{Publisher: h})
	awaitBacklog := func(most uint64) {
		for f.Stats().Backlog > most {
			require.Zero(b, f.Stats().PublishFailures)
			time.Sleep(time.Millisecond)
		}
	}
	sizes := []uint64{100_000, 1_000_000}
	if testing.Short() {
		sizes = []uint64{2000}
	}
	for _, trades := range sizes {
		began, earlier := time.Now(), f.orders
		for f.Stats().Trades < trades {
			f.minute(b)
			awaitBacklog(50_000)
		}
		awaitBacklog(0)
		recorded := float64(f.orders-earlier) / time.Since(began).Seconds()
		for _, read := range reads(h) {
			b.Run(fmt.Sprintf("%s/trades=%d", read.name, trades), func(b *testing.B) {
				items := 0
				for i := 0; b.Loop(); i++ {
					n, err := read.ask(b.Context(), fmt.Sprint("user", i%f.users), fmt.Sprint("market", i%f.markets))
					require.NoError(b, err)
					items += n
				}
				b.ReportMetric(float64(items)/float64(b.N), "items")
				b.ReportMetric(recorded, "recorded-orders/s")
			})
		}
	}
}

type read struct {
	name string
	ask  func(ctx context.Context, user, market string) (items int, err error)
}

func pageOf[T any](name string, ask func(context.Context, history.Query) (history.Page[T], error), inMarket bool) read {
	return read{name, func(ctx context.Context, user, market string) (int, error) {
		q := history.Query{User: user, Limit: 50}
		if inMarket {
			q.Market = market
		}
		page, err := ask(ctx, q)
		return len(page.Items), err
	}}
}

func reads(h history.Reader) []read {
	return []read{
		pageOf("orders", h.ListOrders, false), pageOf("trades", h.ListTrades, false), pageOf("trades-in-market", h.ListTrades, true),
		pageOf("statement", h.Statement, false), pageOf("profits", h.ListProfits, false),
		{"leaderboard", func(ctx context.Context, user, _ string) (int, error) {
			board, err := h.Leaderboard(ctx, history.LeaderboardQuery{Asset: cash, User: user})
			return len(board.Items), err
		}},
		{"chart", func(ctx context.Context, _, market string) (int, error) {
			candles, err := h.Candles(ctx, history.CandleQuery{Market: market, Interval: history.Minute})
			return len(candles), err
		}},
	}
}
