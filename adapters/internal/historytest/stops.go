package historytest

import (
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
)

// hide makes a random order a stop, a stop-loss or an iceberg.
func (v *venue) hide(r *cb.OrderRequest, cents int64) {
	near := decimal.New(cents-3+v.random.Int64N(7), -2)
	switch n := v.random.IntN(4); {
	case n == 0:
		r.Trail = dec("0.02")
	case n == 1 && r.Side == cb.Buy:
		r.StopPrice, r.Budget, r.Quantity, r.ReduceOnly = near, r.Quantity, decimal.Decimal{}, false
	case n == 2:
		r.StopPrice = near
	case r.Side == cb.Sell:
		r.StopLoss, r.Price, r.PostOnly = near, near.Add(dec("0.1")), v.oneIn(2)
	default:
		r.Display = dec("1")
	}
}

// stopsAndAuctions records a few moves at a time, so that an order's later states replace its first.
func stopsAndAuctions(t *testing.T, open Opener) {
	ctx, v, h := t.Context(), newVenue(t, 120), open(t)
	var events []cb.Event
	record := func() {
		more := v.events(uint64(len(events)))
		require.NoError(t, h.Publish(ctx, more))
		events = append(events, more...)
	}
	v.hiding = true
	for round := range 24 {
		market := []string{spot, lone[0], lone[1]}[round/4%3]
		switch round % 4 {
		case 0:
			v.try(v.Preopen(ctx, market, time.Time{}))
		case 3:
			v.try(v.Resume(ctx, market))
		}
		v.play(30)
		record()
		if round%8 == 7 {
			RequireLists(t, h, events)
		}
	}
	RequireStatements(t, h, events)
	requireFigures(t, h, events)
	requireCandles(t, h, events)
	requireBooks(t, h, v.Engine, events)

	seen := map[string]bool{}
	note := func(what string, happened bool) { seen[what] = seen[what] || happened }
	for _, e := range events {
		note("an auction", e.Fill != nil && e.Fill.Auction)
		if o := e.Order; o != nil {
			note("a triggered stop by budget", o.Triggered && !o.Budget.IsZero())
			note("a triggered trailing stop", o.Triggered && !o.Trail.IsZero())
			note("a triggered stop-loss", o.Triggered && !o.StopLoss.IsZero())
			note("an iceberg's next part", !o.Display.IsZero() && o.Filled.GreaterThan(o.Display))
		}
	}
	for what, happened := range seen {
		require.True(t, happened, what)
	}
}
