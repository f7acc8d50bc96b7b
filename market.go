package crossbook

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// MarketKind says what a market trades. The zero MarketKind is invalid.
type MarketKind uint8

// The kinds of market, written "binary" and "spot".
const (
	Binary MarketKind = iota + 1 // YES and NO shares, of which a pair is worth the Payout
	Spot                         // one asset for another
)

var marketKindWords = enum.Words[MarketKind](contract.Kinds)

// String returns the value's word.
func (k MarketKind) String() string { return marketKindWords.String(k) }

// MarshalText returns the value's word.
func (k MarketKind) MarshalText() ([]byte, error) { return marketKindWords.Marshal(k) }

// UnmarshalText accepts a value's word, in any letter case.
func (k *MarketKind) UnmarshalText(text []byte) error { return marketKindWords.Unmarshal(k, text) }

// Market is the terms of a market. They never change.
type Market struct {
	ID    string     `json:"id"`
	Kind  MarketKind `json:"kind"`
	Base  string     `json:"base,omitzero"` // the asset traded; spot only
	Quote string     `json:"quote"`         // the asset that prices and fees are in: the cash

	// Payout is what a winning share pays: from 2 to 10^9 ticks. Binary only.
	Payout decimal.Decimal `json:"payout,omitzero"`
	// Tick and Lot are the steps of prices and quantities. So that no trade needs rounding,
	// Tick × Lot must be a whole number of Quote's smallest unit, and Lot one of Base's.
	Tick decimal.Decimal `json:"tick"`
	Lot  decimal.Decimal `json:"lot"`
	Fees Fees            `json:"fees,omitzero"`

	// Title is for people to read: one line of up to 1,024 bytes.
	Title string `json:"title,omitzero"`
	// ClosesAt, if set, is when the market closes by itself.
	ClosesAt time.Time `json:"closes_at,omitzero"`
	// Netting merges a user's available YES and NO shares back to cash at once. Binary only.
	Netting bool `json:"netting,omitzero"`
	// PositionLimit, if set, is the most of one outcome that a user may hold and have open buy
	// orders for, together. Binary only.
	PositionLimit decimal.Decimal `json:"position_limit,omitzero"`
}

// FeeCurve says what a fee rate is applied to.
type FeeCurve uint8

// The fee curves, written "notional" and "variance".
const (
	Notional FeeCurve = iota // price × quantity, at the party's own price
	Variance                 // quantity × payout × p(1 − p), where p is price ÷ payout; binary only
)

var feeCurveWords = enum.Words[FeeCurve](contract.FeeCurves)

// String returns the value's word.
func (c FeeCurve) String() string { return feeCurveWords.String(c) }

// MarshalText returns the value's word.
func (c FeeCurve) MarshalText() ([]byte, error) { return feeCurveWords.Marshal(c) }

// UnmarshalText accepts a value's word, in any letter case.
func (c *FeeCurve) UnmarshalText(text []byte) error { return feeCurveWords.Unmarshal(c, text) }

// Fees is what a market charges. Both sides of a trade pay in cash: a buyer on top of the price,
// a seller out of it. An order's fee is rounded up on its running total, so splitting a trade
// cannot change it.
type Fees struct {
	// Maker and Taker are the rates for the resting and the incoming order: from 0 to 1, with at
	// most nine decimal places. 0.02 is 2%.
	Maker   decimal.Decimal `json:"maker"`
	Taker   decimal.Decimal `json:"taker"`
	Curve   FeeCurve        `json:"curve"`
	Account string          `json:"account"` // the user who receives them; required if a rate is set
}

func (f *Fees) request() venue.FeesRequest {
	return venue.FeesRequest{Maker: contract.Rates.Steps(f.Maker), Taker: contract.Rates.Steps(f.Taker), Curve: contract.FeeCurve(f.Curve), Account: f.Account}
}

func showFees(f *contract.Fees) Fees {
	rate := func(r contract.Rate) decimal.Decimal { return contract.Rates.Decimal(money.Of(int64(r))) }
	return Fees{rate(f.Maker), rate(f.Taker), FeeCurve(f.Curve), f.Account}
}

// MarketState is a market's terms and where it stands.
type MarketState struct {
	Market
	Status     MarketStatus    `json:"status"`
	YesValue   decimal.Decimal `json:"yes_value"`  // what a YES share paid, once settled
	Collateral decimal.Decimal `json:"collateral"` // the cash that backs the shares
	Liquidity  LiquidityState  `json:"liquidity,omitzero"`
}

// CreateMarket opens a market. Repeating an identical call is no error, whatever has become of the
// market since; different terms under the same ID are [ErrConflict]. It returns [ErrAssetNotFound].
//
// ClosesAt is one of the terms, so start-up code must not work it out from the current time.
func (e *Engine) CreateMarket(ctx context.Context, m Market) error {
	r := m.request()
	return e.command(ctx, func(v *venue.Venue) error { return v.CreateMarket(r) })
}

func (m *Market) request() *venue.MarketRequest {
	r := &venue.MarketRequest{
		ID: m.ID, Title: m.Title, Base: m.Base, Quote: m.Quote, Kind: contract.Kind(m.Kind), Tick: money.Finest.Steps(m.Tick), Lot: money.Finest.Steps(m.Lot),
		Fees: m.Fees.request(), ClosesAt: nanos(m.ClosesAt), Netting: m.Netting,
	}
	tick, badTick := money.GridOf(r.Tick)
	lot, badLot := money.GridOf(r.Lot)
	if badTick == nil && badLot == nil { // or else the request is refused for that
		r.Payout, r.PositionLimit = tick.Steps(m.Payout), lot.Steps(m.PositionLimit)
	}
	return r
}

// Market returns one market, or [ErrMarketNotFound].
func (e *Engine) Market(ctx context.Context, market string) (MarketState, error) {
	return readMarket(ctx, e, market, func(_ *venue.Venue, m *venue.Market) MarketState { return e.showMarket(m.State()) })
}

// Markets lists all markets, settled ones too, in order of creation.
func (e *Engine) Markets(ctx context.Context) ([]MarketState, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) ([]MarketState, error) {
		return mapSlice(v.Markets(), func(m *venue.Market) MarketState { return e.showMarket(m.State()) }), nil
	})
}

func (v view) market(r *journal.Market) Market {
	m := Market{
		ID: v.ID, Kind: MarketKind(v.Kind), Quote: v.Cash.ID,
		Payout: v.price(v.Payout), Tick: v.price(1), Lot: v.quantity(1), Fees: showFees(&r.Fees),
		Title: r.Title, ClosesAt: fromNanos(r.ClosesAt), Netting: r.Netting, PositionLimit: v.shares(r.PositionLimit),
	}
	if v.HasBase {
		m.Base = v.BaseAsset.ID
	}
	return m
}

func (e *Engine) showMarket(s venue.MarketState) MarketState {
	v := e.view(s.Spec)
	return MarketState{
		Market: v.market(&s.Terms), Status: MarketStatus(s.Status), YesValue: contract.YesValues.Decimal(s.YesValue),
		Collateral: v.cash(s.Collateral), Liquidity: v.liquidity(&s.Liquidity),
	}
}

func readMarket[T any](ctx context.Context, e *Engine, id string, read func(*venue.Venue, *venue.Market) T) (T, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (result T, err error) {
		m, err := v.Market(id)
		if err == nil {
			result = read(v, m)
		}
		return result, err
	})
}

// onMarket runs a command on a market.
func (e *Engine) onMarket(ctx context.Context, id string, f func(*venue.Venue, *venue.Market) error) error {
	return e.command(ctx, func(v *venue.Venue) error {
		m, err := v.Market(id)
		if err != nil {
			return err
		}
		return f(v, m)
	})
}

// onShares runs a command on a market that has shares.
func (e *Engine) onShares(ctx context.Context, id string, f func(*venue.Venue, *venue.Market) error) error {
	return e.command(ctx, func(v *venue.Venue) error {
		m, err := v.MarketWithShares(id)
		if err != nil {
			return err
		}
		return f(v, m)
	})
}
