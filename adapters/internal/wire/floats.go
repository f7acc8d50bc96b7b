package wire

import (
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// noiseDigits says how near a grid a number must be to count as on it: a billionth of a step.
const noiseDigits = 9

// Floats marks the fields of a request that may carry the noise of binary floating point, as
// JavaScript's 10-6.4 does, which is 3.5999999999999996. They came as long JSON numbers: a string
// is exact. Only Opinix's routes and messages forgive that noise.
type Floats struct {
	Price    bool `json:"price,omitzero"`
	Quantity bool `json:"quantity,omitzero"`
	Budget   bool `json:"budget,omitzero"`
	Amount   bool `json:"amount,omitzero"`
}

// Floats tells which of the numbers read so far may carry noise.
func (f *Fields) Floats(n Names) Floats {
	has := func(field string) bool { return slices.Contains(f.floats, n.Of(field)) }
	return Floats{Price: has("price"), Quantity: has("quantity"), Budget: has("budget"), Amount: has("amount")}
}

// Catalogue knows the grids. An Engine is one. It is asked only about a number that may carry noise.
type Catalogue interface {
	Market(ctx context.Context, market string) (crossbook.MarketState, error)
	Assets(ctx context.Context) ([]crossbook.Asset, error)
}

// SnapOrder removes the noise from an order. A number further off its grid stays as it is, for the
// Engine to refuse. The errors are the Catalogue's.
func (fl Floats) SnapOrder(ctx context.Context, c Catalogue, r crossbook.OrderRequest) (crossbook.OrderRequest, error) {
	if fl == (Floats{}) {
		return r, nil
	}
	m, err := c.Market(ctx, r.Market)
	if err != nil {
		return r, err
	}
	if fl.Price {
		r.Price = snap(r.Price, m.Tick)
	}
	if fl.Quantity {
		r.Quantity = snap(r.Quantity, m.Lot)
	}
	if fl.Budget {
		r.Budget, err = snapCash(ctx, c, m.Quote, r.Budget)
	}
	return r, err
}

// SnapAmount is SnapOrder for an amount of an asset.
func (fl Floats) SnapAmount(ctx context.Context, c Catalogue, asset string, amount decimal.Decimal) (decimal.Decimal, error) {
	if !fl.Amount {
		return amount, nil
	}
	return snapCash(ctx, c, asset, amount)
}

func snapCash(ctx context.Context, c Catalogue, asset string, amount decimal.Decimal) (decimal.Decimal, error) {
	assets, err := c.Assets(ctx)
	if i := slices.IndexFunc(assets, func(a crossbook.Asset) bool { return a.ID == asset }); i >= 0 {
		amount = snap(amount, decimal.New(1, -int32(assets[i].Decimals)))
	}
	return amount, err
}

// snap never turns a number into zero, which the Engine would take to mean absent.
func snap(d, step decimal.Decimal) decimal.Decimal {
	nearest := d.DivRound(step, 0).Mul(step)
	if nearest.IsZero() || d.Sub(nearest).Abs().GreaterThan(step.Shift(-noiseDigits)) {
		return d
	}
	return nearest
}

type floatsKey struct{}

// WithFloats tells a Backend's Place of an order's Floats. The queue's client sends them along, since
// only the worker knows the grid of an order that is queued while no Engine answers. A context gets
// them past any wrapper that the host has put around the client.
func WithFloats(ctx context.Context, fl Floats) context.Context {
	return context.WithValue(ctx, floatsKey{}, fl)
}

// FloatsOf returns what WithFloats put in ctx, or else the zero Floats.
func FloatsOf(ctx context.Context) Floats {
	fl, _ := ctx.Value(floatsKey{}).(Floats)
	return fl
}
