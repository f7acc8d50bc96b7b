package jobs_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// A deposit gives a turn to each house that has lacked cash. Here they are more than one call may take.
func TestFollowUpsThatSpillAreDoneBeforeTheirCommandIsAnswered(t *testing.T) {
	const markets = 4200
	e := enginetest.Open(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, e, "alice")
	bid := enginetest.Buy("alice", cb.Yes, "1", "0.9")
	for i := range markets {
		bid.Market, bid.TimeInForce = fmt.Sprint(i), cb.IOC
		if i == markets-1 {
			bid.TimeInForce = cb.GTC
		}
		require.NoError(t, e.CreateMarket(t.Context(), enginetest.Binary(bid.Market)))
		require.NoError(t, e.SetLiquidity(t.Context(), bid.Market, cb.Liquidity{Account: "house"}))
		require.Empty(t, enginetest.Place(t, e, bid).Fills)
	}

	before := e.Stats().Seq
	enginetest.Fund(t, e, "house", "USD", "100")
	require.EqualValues(t, 1, e.Stats().Trades)
	for event, err := range e.Events(t.Context(), before) {
		require.NoError(t, err)
		if event.Kind == cb.EventTraded {
			assert.Greater(t, event.Command, before+1, "the last house had its turn in a later slice")
		}
	}
}
