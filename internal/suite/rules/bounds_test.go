package rules_test

import (
	"context"
	"fmt"
	"testing"
	"time"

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
