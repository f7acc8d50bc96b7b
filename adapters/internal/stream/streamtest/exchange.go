// Package streamtest has what the tests of the hub and of the Redis streams share: an Engine to
// trade on, and a WebSocket client that checks what it is sent.
package streamtest

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// Patience is how long a test waits for something that should happen.
const Patience = 45 * time.Second

// Quiet discards the failures that tests cause on purpose.
var Quiet = slog.New(slog.DiscardHandler)

// Exchange is an Engine with the binary markets "m" and "other", which pay 10 INR, the spot market
// "spot", and the funded users alice, bob and carol.
type Exchange struct {
	*crossbook.Engine
	t testing.TB
}

var users = [...]string{"alice", "bob", "carol"}

// Open opens an Exchange until the test ends. With a Store that has one, it adds nothing.
func Open(t testing.TB, o crossbook.Options) *Exchange {
	t.Helper()
	o.Logger = Quiet
	engine, err := crossbook.Open(t.Context(), o)
	require.NoError(t, err)
	t.Cleanup(func() { _ = engine.Close() })
	if o.Follow {
		return &Exchange{engine, t}
	}
	tenth := decimal.New(1, -1)
	for _, asset := range []string{"INR", "GOLD"} {
		require.NoError(t, engine.CreateAsset(t.Context(), crossbook.Asset{ID: asset, Decimals: 2}))
	}
	for _, m := range []crossbook.Market{
		{ID: "m", Kind: crossbook.Binary, Payout: decimal.New(10, 0)},
		{ID: "other", Kind: crossbook.Binary, Payout: decimal.New(10, 0)},
		{ID: "spot", Kind: crossbook.Spot, Base: "GOLD"},
	} {
		m.Quote, m.Tick, m.Lot = "INR", tenth, tenth
		require.NoError(t, engine.CreateMarket(t.Context(), m))
	}
	for i, user := range users {
		require.NoError(t, engine.Deposit(t.Context(), crossbook.Transfer{ID: fmt.Sprint("opening", i), User: user, Asset: "INR", Amount: decimal.New(1, 9)}))
	}
	return &Exchange{engine, t}
}

// Bid returns an order to buy an outcome of market "m".
func Bid(user string, outcome crossbook.Outcome, quantity, price string) crossbook.OrderRequest {
	return crossbook.OrderRequest{
		Market: "m", User: user, Side: crossbook.Buy, Outcome: outcome,
		Quantity: decimal.RequireFromString(quantity), Price: decimal.RequireFromString(price),
	}
}

// Buy places a Bid.
func (x *Exchange) Buy(user string, outcome crossbook.Outcome, quantity, price string) crossbook.Result {
	x.t.Helper()
	return x.BuyIn("m", user, outcome, quantity, price)
}

// Sweep makes so many trades in "m" with one order, and returns their IDs.
func (x *Exchange) Sweep(trades int) []crossbook.TradeID {
	x.t.Helper()
	makers := make([]crossbook.Command, trades)
	for i := range makers {
		makers[i] = Bid("bob", crossbook.No, "1", "5")
	}
	_, err := x.Execute(x.t.Context(), makers)
	require.NoError(x.t, err)
	ids := tradeIDs(x.Buy("alice", crossbook.Yes, fmt.Sprint(trades), "5"))
	require.Len(x.t, ids, trades)
	return ids
}

// Churn places and cancels random orders in "m", and returns the IDs of the trades. It may run on
// any goroutine.
func (x *Exchange) Churn(seed uint64, orders int) (trades []crossbook.TradeID) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range orders {
		user, outcome := users[random.IntN(len(users))], crossbook.Yes+crossbook.Outcome(random.IntN(2))
		price := decimal.New(40+random.Int64N(15), -1).String()
		r, err := x.Place(context.Background(), Bid(user, outcome, fmt.Sprint(1+random.IntN(9)), price))
		trades = append(trades, tradeIDs(r)...)
		if err == nil && random.IntN(3) == 0 {
			_, err = x.Cancel(context.Background(), user, r.Order.ID)
		}
		if !errors.Is(err, crossbook.ErrOrderNotFound) && !assert.NoError(x.t, err, "seed %d", seed) {
			break
		}
	}
	return trades
}

// AwaitPublished waits until the Publisher has accepted every event.
func (x *Exchange) AwaitPublished() {
	x.t.Helper()
	Await(x.t, "the backlog to clear", func() bool { return x.Stats().Backlog == 0 })
}

// Await fails the test unless done becomes true.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	require.Eventually(t, done, Patience, 2*time.Millisecond, "waiting for %s", what)
}

func tradeIDs(r crossbook.Result) (ids []crossbook.TradeID) {
	for _, f := range r.Fills {
		ids = append(ids, f.ID)
	}
	return ids
}

// Ask creates the question "q", whose markets "a", "b" and "c" pay 10 INR, and whose account is keeper.
func (x *Exchange) Ask() {
	x.t.Helper()
	q := crossbook.Question{ID: "q", Account: "keeper", Markets: []crossbook.Market{Binary("a"), Binary("b"), Binary("c")}}
	require.NoError(x.t, x.CreateQuestion(x.t.Context(), q))
}

// BuyIn is Buy in any market.
func (x *Exchange) BuyIn(market, user string, outcome crossbook.Outcome, quantity, price string) crossbook.Result {
	x.t.Helper()
	order := Bid(user, outcome, quantity, price)
	order.Market = market
	r, err := x.Place(x.t.Context(), order)
	require.NoError(x.t, err)
	return r
}
