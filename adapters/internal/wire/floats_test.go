package wire_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

func catalogue(t *testing.T) wire.Catalogue {
	engine, err := crossbook.Open(t.Context(), crossbook.Options{Store: crossbook.NewMemoryStore()})
	require.NoError(t, err)
	t.Cleanup(func() { _ = engine.Close() })
	require.NoError(t, engine.CreateAsset(t.Context(), crossbook.Asset{ID: "INR", Decimals: 2}))
	require.NoError(t, engine.CreateMarket(t.Context(), crossbook.Market{
		ID: "m", Kind: crossbook.Binary, Quote: "INR", Payout: decimal.New(10, 0), Tick: decimal.New(1, -1), Lot: decimal.New(5, -1),
	}))
	return engine
}

func TestAFloatWithinABillionthOfAStepIsOnTheGrid(t *testing.T) {
	grids := catalogue(t)
	snapped := func(terms string) string {
		f := wire.Parse("body", []byte(`{"market":"m","side":"buy",`+terms+`}`))
		r := f.Order(wire.OrderNames)
		require.NoError(t, f.Err())
		r, err := f.Floats(wire.OrderNames).SnapOrder(t.Context(), grids, r)
		require.NoError(t, err)
		return fmt.Sprint(r.Price, r.Quantity, r.Budget)
	}
	for tenths := int64(1); tenths < 100; tenths++ {
		price, err := json.Marshal(10 - float64(tenths)/10)
		require.NoError(t, err)
		require.Equal(t, decimal.New(100-tenths, -1).String()+" 1 0", snapped(`"quantity":1,"price":`+string(price)))
	}
	for terms, want := range map[string]string{
		`"price":3.6000000001,"quantity":1.4999999995`:        "3.6 1.5 0",
		`"price":3.60000000011,"quantity":1.4999999994`:       "3.60000000011 1.4999999994 0",
		`"price":"3.5999999999999996","quantity":1.000000001`: "3.5999999999999996 1.000000001 0",
		`"price":3.6,"budget":0.30000000000000004`:            "3.6 0 0.3",
		`"price":5.551115123125783e-17,"quantity":1`:          "0.00000000000000005551115123125783 1 0",
	} {
		require.Equal(t, want, snapped(terms), terms)
	}

	f := wire.Parse("body", []byte(`{"amount":110.00000000000001}`))
	amount := f.Positive("amount")
	amount, err := f.Floats(nil).SnapAmount(t.Context(), grids, "INR", amount)
	require.NoError(t, err)
	require.Equal(t, "110", amount.String())
}
