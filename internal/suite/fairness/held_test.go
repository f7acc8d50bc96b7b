package fairness_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// Netting the house's sets would free more than it has paid for them, and the difference is held.
func TestHouseSpendsNoHeldProfitInAnotherMarket(t *testing.T) {
	ctx, e := t.Context(), enginetest.Open(t, cb.Options{})
	enginetest.SetUp(t, e, "ann")
	enginetest.Fund(t, e, "house", cash, "150")
	q := enginetest.Question(question, "a", "b")
	q.Markets[0].HoldProfit, q.Markets[1].HoldProfit = true, true
	require.NoError(t, e.CreateQuestion(ctx, q))
	require.NoError(t, e.SetLiquidity(ctx, "a", cb.Liquidity{Account: "house", MaxSpread: enginetest.D("0.2"), Floor: number(20), Levels: 1}))
	enginetest.Place(t, e, marketBuy("ann", "a", cb.Yes, 50)) // a round trip, for the profit
	enginetest.Place(t, e, marketBuy("ann", "a", cb.No, 50))
	enginetest.Place(t, e, marketBuy("ann", "a", cb.No, 60)) // the house offers that YES again, which keeps it from netting
	bid := enginetest.Buy("ann", cb.No, "60", "0.45")
	bid.Market = "b"
	enginetest.Place(t, e, bid)
	enginetest.Place(t, e, marketBuy("house", "b", cb.Yes, 60))

	require.NoError(t, e.SetLiquidity(ctx, "m", cb.Liquidity{Account: "house", Floor: number(10), Levels: 1}))
	enginetest.Place(t, e, marketBuy("ann", "m", cb.Yes, 100_000))

	stake, err := e.Stake(ctx, "house", "a")
	require.NoError(t, err)
	require.True(t, stake.Held.IsPositive(), "it must have netted its sets")
	require.NoError(t, e.Refund(ctx, "a"))
}
