package main

import (
	"database/sql"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

// historyState is how the exchange finds its History when it starts.
type historyState int

const (
	upToDate historyState = iota
	damaged
	missing
)

// seed builds a scenario's state, in an Engine that is closed before the exchange starts.
type seed func(seeder)

type seeder struct {
	b      *testing.B
	engine *crossbook.Engine
}

func crowd(i int) string   { return fmt.Sprint("user", i) }
func outcome(i int) string { return fmt.Sprint("q", i) }

// prepare returns the exchange's data folder.
func (s scenario) prepare(b *testing.B, l layout) string {
	data := b.TempDir()
	engine, err := crossbook.Open(b.Context(), storedIn(b, data))
	require.NoError(b, err)
	basics(seeder{b, engine})
	if s.seed != nil {
		s.seed(seeder{b, engine})
	}
	require.NoError(b, engine.Close())

	if l == inOneProcess && s.history != missing {
		recordHistory(b, data)
	}
	if s.history == damaged {
		zeroOrdersPage(b, filepath.Join(data, "history.db"))
	}
	return data
}

func storedIn(b *testing.B, data string) crossbook.Options {
	store, err := crossbook.OpenFileStore(data)
	require.NoError(b, err)
	return crossbook.Options{Store: store, Logger: slog.New(slog.DiscardHandler)}
}

func recordHistory(b *testing.B, data string) {
	past, err := sqlite.OpenHistory(b.Context(), filepath.Join(data, "history.db"))
	require.NoError(b, err)
	engine, err := history.OpenEngine(b.Context(), past, storedIn(b, data))
	require.NoError(b, err)
	require.NoError(b, engine.Close())
	require.NoError(b, past.Close())
}

// zeroOrdersPage damages the root of a table that the recording of every order needs.
func zeroOrdersPage(b *testing.B, path string) {
	db, err := sql.Open("sqlite", path)
	require.NoError(b, err)
	var page, size int64
	require.NoError(b, db.QueryRow(`SELECT rootpage, page_size FROM sqlite_schema, pragma_page_size WHERE name = 'orders'`).Scan(&page, &size))
	require.NoError(b, db.Close())
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	require.NoError(b, err)
	_, err = file.WriteAt(make([]byte, size), (page-1)*size)
	require.NoError(b, err)
	require.NoError(b, file.Close())
}

// basics makes everybody rich, and opens the bystander's market.
func basics(s seeder) {
	require.NoError(s.b, s.engine.CreateAsset(s.b.Context(), crossbook.Asset{ID: currency, Decimals: 2}))
	names := []string{house, "bystander", "ann", "bob", "eve"}
	for i := range 10 {
		names = append(names, crowd(i))
	}
	for _, name := range names {
		require.NoError(s.b, s.engine.Deposit(s.b.Context(), crossbook.Transfer{ID: name, User: name, Asset: currency, Amount: decimal.New(1, 9)}))
	}
	s.create(inCents("quiet", 10))
}

func loneMarket(s seeder) {
	s.create(inCents("m", 10))
	s.fund("m")
}

// question has a house in each outcome.
func question(outcomes int) seed {
	return func(s seeder) {
		s.ask(outcomes)
		for i := range outcomes {
			s.fund(outcome(i))
		}
	}
}

// smallBids has 5,000 bids for one lot, in one of 256 outcomes.
func smallBids(s seeder) {
	s.ask(256)
	s.place(5000, func(int) crossbook.OrderRequest { return bid("ann", "q0", crossbook.Yes, 500) })
}

// openOrders gives eve that many, each at a price of its own.
func openOrders(n int) seed {
	return func(s seeder) {
		s.create(inCents("deep", 10_000))
		s.place(n, func(i int) crossbook.OrderRequest { return bid("eve", "deep", crossbook.Yes, 1+i) })
	}
}

// trades has three users take turns to trade with ann.
func trades(n int) seed {
	return func(s seeder) {
		s.create(inCents("m", 10))
		s.place(2*n, func(i int) crossbook.OrderRequest {
			if i%2 == 0 {
				return bid("ann", "m", crossbook.No, 500)
			}
			return bid(crowd(i%3), "m", crossbook.Yes, 500)
		})
	}
}

func inCents(id string, payout int64) crossbook.Market {
	return crossbook.Market{
		ID: id, Kind: crossbook.Binary, Quote: currency, Payout: decimal.NewFromInt(payout), Tick: decimal.New(1, -2), Lot: decimal.NewFromInt(1),
	}
}

func bid(user, market string, o crossbook.Outcome, cents int) crossbook.OrderRequest {
	return crossbook.OrderRequest{
		User: user, Market: market, Side: crossbook.Buy, Outcome: o, Price: decimal.New(int64(cents), -2), Quantity: decimal.NewFromInt(1),
	}
}

func (s seeder) create(m crossbook.Market) {
	require.NoError(s.b, s.engine.CreateMarket(s.b.Context(), m))
}

func (s seeder) ask(outcomes int) {
	q := crossbook.Question{ID: "q", Account: house}
	for i := range outcomes {
		q.Markets = append(q.Markets, inCents(outcome(i), 10))
	}
	require.NoError(s.b, s.engine.CreateQuestion(s.b.Context(), q))
}

func (s seeder) fund(market string) {
	l := crossbook.Liquidity{Account: house, MaxSpread: decimal.New(2, -2), Funding: decimal.NewFromInt(1000)}
	require.NoError(s.b, s.engine.SetLiquidity(s.b.Context(), market, l))
}

func (s seeder) place(n int, order func(i int) crossbook.OrderRequest) {
	const batch = 1000
	for first := 0; first < n; first += batch {
		var commands []crossbook.Command
		for i := first; i < min(first+batch, n); i++ {
			commands = append(commands, order(i))
		}
		replies, err := s.engine.Execute(s.b.Context(), commands)
		require.NoError(s.b, err)
		for _, reply := range replies {
			require.NoError(s.b, reply.Err)
		}
	}
}
