package rules_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestTinySweepsLeaveTimeForOtherCalls(t *testing.T) {
	const markets = 100
	var clock enginetest.Clock
	e := enginetest.Open(t, cb.Options{Clock: func() time.Time {
		clock.Advance(time.Microsecond)
		return clock.Now()
	}})
	enginetest.SetUp(t, e, house)
	for i := range markets {
		require.NoError(t, e.CreateMarket(t.Context(), enginetest.Binary(fmt.Sprint(i))))
		require.NoError(t, e.SetLiquidity(t.Context(), fmt.Sprint(i), cb.Liquidity{Account: house, Sweep: 300}))
	}
	clock.Advance(time.Minute)
	ctx, cancel := context.WithTimeout(t.Context(), enginetest.Patience)
	defer cancel()
	all, err := e.Markets(ctx)
	require.NoError(t, err)
	require.Len(t, all, markets+1)
}

func TestAHouseAtTheLimitOfOpenOrdersSaysSoAndOffersTheRestOfItsCurve(t *testing.T) {
	e := enginetest.Open(t, cb.Options{Limits: cb.Limits{OpenOrders: 2}})
	enginetest.SetUp(t, e, house, "ann")
	require.NoError(t, e.SetLiquidity(t.Context(), "m", cb.Liquidity{Account: house, Funding: dec("500")}))
	m, err := e.Market(t.Context(), "m")
	require.NoError(t, err)
	require.Equal(t, cb.ShortfallLimit, m.Liquidity.Shortfall)
	require.Equal(t, "162.2", enginetest.Place(t, e, marketOrder("ann", cb.Buy, cb.Yes, "292")).Order.Value.String())
}

func TestRepriceTakesUpTo1024Prices(t *testing.T) {
	e, prices := enginetest.Open(t, cb.Options{}), map[string]decimal.Decimal{}
	for i := range 1024 {
		prices[fmt.Sprint(i)] = dec("0.5")
	}
	require.ErrorIs(t, e.Reprice(t.Context(), prices), cb.ErrMarketNotFound)
	prices["one more"] = dec("0.5")
	require.ErrorContains(t, e.Reprice(t.Context(), prices), "names 1025 markets, and the limit is 1024")
}
