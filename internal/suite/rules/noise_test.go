package rules_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// docs/performance.md has these figures. What the orders pay is what they did in the second release.
func TestAnOrderAcross26HousesMakesNoNeedlessEvents(t *testing.T) {
	e := enginetest.Open(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, e, "ann")
	enginetest.Fund(t, e, house, "USD", "26000")
	q := enginetest.Question("q")
	for i := range 26 {
		q.Markets = append(q.Markets, enginetest.Binary(fmt.Sprint(i)))
		q.Markets[i].Payout = dec("10")
	}
	require.NoError(t, e.CreateQuestion(t.Context(), q))
	for _, m := range q.Markets {
		require.NoError(t, e.SetLiquidity(t.Context(), m.ID, cb.Liquidity{Account: house, MaxSpread: dec("0.02"), Funding: dec("1000")}))
	}

	for _, want := range []struct {
		side   cb.Side
		value  string
		events int
	}{{cb.Buy, "2736.55", 5346}, {cb.Sell, "2705.67", 5540}} {
		before, r := e.Stats().Seq, marketOrder("ann", want.side, cb.Yes, "400")
		r.Market = "0"
		assert.Equal(t, want.value, enginetest.Place(t, e, r).Order.Value.String())

		events, kinds := enginetest.StoredEvents(t, e, before), map[cb.EventKind]int{}
		for _, event := range events {
			kinds[event.Kind]++
			if event.Kind == cb.EventOrderCancelled {
				assert.Equal(t, r.Market, event.Order.Market, "a quote is cancelled in a market whose price has hardly moved")
			}
		}
		assert.Equal(t, 1, kinds[cb.EventCollateralChanged])
		assert.Equal(t, want.events, len(events), "%v", kinds)
	}
}
