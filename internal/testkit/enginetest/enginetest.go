// Package enginetest sets up an Engine for tests and benchmarks.
package enginetest

import (
	"context"
	"log/slog"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// Patience is how long a test waits for something that should happen at once.
const Patience = 30 * time.Second

// D parses a decimal.
func D(text string) decimal.Decimal { return decimal.RequireFromString(text) }

// Open returns an Engine that logs nothing unless o says so. When the test ends, it is audited if
// it is still running, and closed.
func Open(tb testing.TB, o crossbook.Options) *crossbook.Engine {
	tb.Helper()
	if o.Logger == nil {
		o.Logger = slog.New(slog.DiscardHandler)
	}
	e, err := crossbook.Open(tb.Context(), o)
	require.NoError(tb, err)
	tb.Cleanup(func() {
		if e.Err() == nil {
			assert.NoError(tb, e.Check(context.Background()))
		}
		_ = e.Close() // tests that care have closed it themselves
	})
	return e
}

// Binary returns the terms of a market that pays 1 USD, with a tick of 0.01 and a lot of 1.
func Binary(id string) crossbook.Market {
	return crossbook.Market{ID: id, Kind: crossbook.Binary, Quote: "USD", Payout: D("1"), Tick: D("0.01"), Lot: D("1")}
}

// Question returns a question whose markets have the terms of [Binary], and whose account is "operator".
func Question(id string, markets ...string) crossbook.Question {
	q := crossbook.Question{ID: id, Account: "operator"}
	for _, market := range markets {
		q.Markets = append(q.Markets, Binary(market))
	}
	return q
}

// SetUp creates USD and the market Binary("m"), and gives each user a million.
func SetUp(tb testing.TB, e *crossbook.Engine, users ...string) {
	tb.Helper()
	require.NoError(tb, e.CreateAsset(tb.Context(), crossbook.Asset{ID: "USD", Decimals: 6}))
	require.NoError(tb, e.CreateMarket(tb.Context(), Binary("m")))
	for _, user := range users {
		Fund(tb, e, user, "USD", "1000000")
	}
}

// Fund makes a user's one deposit of an asset.
func Fund(tb testing.TB, e *crossbook.Engine, user, asset, amount string) {
	tb.Helper()
	require.NoError(tb, e.Deposit(tb.Context(), crossbook.Transfer{ID: user + "/" + asset, User: user, Asset: asset, Amount: D(amount)}))
}

// Buy returns a limit order in the market "m".
func Buy(user string, outcome crossbook.Outcome, quantity, price string) crossbook.OrderRequest {
	return crossbook.OrderRequest{Market: "m", User: user, Side: crossbook.Buy, Outcome: outcome, Quantity: D(quantity), Price: D(price)}
}

// KeyedOrder returns alice's bid for 10 YES at 0.5, with key as its client ID.
func KeyedOrder(key string) crossbook.OrderRequest {
	r := Buy("alice", crossbook.Yes, "10", "0.5")
	r.ClientID = key
	return r
}

// Place places an order that must be accepted.
func Place(tb testing.TB, e *crossbook.Engine, r crossbook.OrderRequest) crossbook.Result {
	tb.Helper()
	result, err := e.Place(tb.Context(), r)
	require.NoError(tb, err)
	return result
}

// ErrorOf returns the error of a call that also returns a value.
func ErrorOf[T any](_ T, err error) error { return err }

// Eventually waits until condition holds, for as long as Patience allows.
func Eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, Patience, time.Millisecond, what)
}

// HeapBytes collects the garbage, and returns the size of what is left.
func HeapBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // a sync.Pool lets go only in the second cycle
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// Epoch is the time on a zero Clock.
var Epoch = time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)

// Clock is a time that a test moves by hand.
type Clock struct{ elapsed atomic.Int64 }

// Now tells the time.
func (c *Clock) Now() time.Time { return Epoch.Add(time.Duration(c.elapsed.Load())) }

// Advance moves the time, back if d is negative.
func (c *Clock) Advance(d time.Duration) { c.elapsed.Add(int64(d)) }
