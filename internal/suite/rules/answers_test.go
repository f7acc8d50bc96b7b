package rules_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// digits shows an order's numbers with their exponents, which a caller can tell apart.
func digits(o crossbook.Order) string {
	return fmt.Sprintf("%ve%d at %ve%d", o.Quantity.Coefficient(), o.Quantity.Exponent(), o.Price.Coefficient(), o.Price.Exponent())
}

func TestAnswersDoNotDependOnHowNumbersAreWritten(t *testing.T) {
	e := enginetest.Open(t, crossbook.Options{})
	enginetest.SetUp(t, e, "alice")
	for _, r := range [][2]string{{"10", "0.50"}, {"1e1", "0.5"}, {"10.00", "0.5000"}} {
		placed := enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, r[0], r[1])).Order
		cancelled, err := e.Cancel(t.Context(), "alice", placed.ID)
		require.NoError(t, err)
		require.Equal(t, "10e0 at 50e-2", digits(placed), r)
		require.Equal(t, "10e0 at 50e-2", digits(cancelled), r)
	}
}

func TestAnswersGiveTheOrdersNumbersAndNotTheRequests(t *testing.T) {
	e := enginetest.Open(t, crossbook.Options{})
	enginetest.SetUp(t, e, "alice", "bob")
	enginetest.Place(t, e, enginetest.Buy("bob", crossbook.No, "4", "0.60"))

	market := enginetest.Buy("alice", crossbook.Yes, "4", "0")
	market.Type = crossbook.MarketOrder
	require.Equal(t, "4e0 at 0e0", digits(enginetest.Place(t, e, market).Order))

	short := enginetest.Buy("alice", crossbook.Yes, "9", "0.70")
	short.Side, short.SellShort = crossbook.Sell, true
	require.Equal(t, "9e0 at 30e-2", digits(enginetest.Place(t, e, short).Order))

	reduced := enginetest.Buy("alice", crossbook.Yes, "9", "0.80")
	reduced.Side, reduced.ReduceOnly = crossbook.Sell, true
	id := enginetest.Place(t, e, reduced).Order.ID
	_, err := e.Amend(t.Context(), crossbook.Amendment{User: "alice", Order: id, Price: enginetest.D("0.85")})
	require.NoError(t, err)
	cancelled, err := e.Cancel(t.Context(), "alice", id)
	require.NoError(t, err)
	require.Equal(t, "4e0 at 85e-2", digits(cancelled))
}

// Both markets count the same ticks and lots here, in different units.
func TestCancelsAnswerInTheirOwnMarketsUnits(t *testing.T) {
	e := enginetest.Open(t, crossbook.Options{})
	enginetest.SetUp(t, e, "alice")
	coarse := enginetest.Binary("coarse")
	coarse.Tick, coarse.Lot = enginetest.D("0.1"), enginetest.D("10")
	require.NoError(t, e.CreateMarket(t.Context(), coarse))

	const orders = 301
	var placed []crossbook.Order
	for i := range 2 * orders {
		r := enginetest.Buy("alice", crossbook.Yes, "3", "0.05")
		if i >= orders {
			r.Market, r.Quantity, r.Price = "coarse", enginetest.D("3e1"), enginetest.D("0.5")
		}
		placed = append(placed, enginetest.Place(t, e, r).Order)
	}
	for i, o := range placed {
		cancelled, err := e.Cancel(t.Context(), "alice", o.ID)
		require.NoError(t, err)
		require.Equal(t, [...]string{"3e0 at 5e-2", "3e1 at 5e-1"}[i/orders], digits(cancelled), "order %d", i)
	}
}
