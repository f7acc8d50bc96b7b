package crossbook

import (
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/money"
)

// audited returns a sound Engine in which alice holds pairs and has a bid, order 1, and automatic
// liquidity quotes.
func audited(t *testing.T) *Engine {
	ctx, d := t.Context(), decimal.RequireFromString
	e, err := Open(ctx, Options{})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, e.Close()) })
	require.NoError(t, e.CreateAsset(ctx, Asset{ID: "USD", Decimals: 2}))
	require.NoError(t, e.CreateMarket(ctx, Market{
		ID: "m", Kind: Binary, Quote: "USD", Payout: d("1"), Tick: d("0.01"), Lot: d("1"), PositionLimit: d("10000"),
	}))
	for _, user := range []string{"alice", "maker"} {
		require.NoError(t, e.Deposit(ctx, Transfer{ID: user, User: user, Asset: "USD", Amount: d("1000")}))
	}
	require.NoError(t, e.Split(ctx, "alice", "m", d("10")))
	_, err = e.Place(ctx, OrderRequest{
		Market: "m", User: "alice", Side: Buy, Outcome: Yes, Price: d("0.1"), Budget: d("1"), ExpiresAt: time.Now().Add(time.Hour),
	})
	require.NoError(t, err)
	require.NoError(t, e.SetLiquidity(ctx, "m", Liquidity{Account: "maker"}))
	require.NoError(t, e.Check(ctx))
	return e
}

// Most other tests end in Check, so it must be able to fail.
func TestCheckNoticesEachBrokenInvariant(t *testing.T) {
	one := money.Amount{Lo: 1}
	for want, damage := range map[string]func(*state, *order){
		"not what transfers brought in": func(s *state, o *order) { s.credit(o.seat.cash, one) },
		"11 YES and 10 NO":              func(s *state, o *order) { s.credit(o.seat.yes, one) },
		"are backed by 0.01":            func(s *state, o *order) { s.setCollateral(o.seat.market, one) },
		"is locked, but orders need":    func(s *state, o *order) { s.lock(o.seat.cash, one) },
		"are locked, but orders sell":   func(s *state, o *order) { s.lock(o.seat.no, one) },
		"the book has":                  func(_ *state, o *order) { o.filled++ },
		"not indexed under its ID":      func(s *state, o *order) { s.orders.Delete(uint64(o.id)) },
		"open orders are counted":       func(_ *state, o *order) { o.seat.account.openOrders++ },
		"more than its budget":          func(_ *state, o *order) { o.extras.budget = one },
		"no timer to expire it":         func(s *state, o *order) { s.timers.Remove(o.extras.expiry) },
		"past the limit":                func(_ *state, o *order) { o.seat.market.PositionLimitInLots = one },
		"have not been netted":          func(_ *state, o *order) { o.seat.market.Netting = true },
		"off its curve":                 func(_ *state, o *order) { o.seat.market.provider.Sold += 1000 },
	} {
		e := audited(t)
		require.NoError(t, e.do(t.Context(), reading, func(s *state) error {
			damage(s, s.orders.Get(1))
			return nil
		}))
		assert.ErrorContains(t, e.Check(t.Context()), want)
	}
}
