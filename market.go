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
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
	"github.com/crossbook-go/crossbook/internal/venue/state"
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

// Market is the terms of a market. [Engine.UpdateMarket] can change some of them.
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
	// Description is the rules by which the market resolves: plain text of up to 16 KiB.
	Description string `json:"description,omitzero"`
	// ClosesAt, if set, is when the market closes by itself.
	ClosesAt time.Time `json:"closes_at,omitzero"`
	// Netting merges a user's available YES and NO shares back to cash at once, and in a question frees
	// all that their shares are sure to pay. Binary only.
	Netting bool `json:"netting,omitzero"`
	// PositionLimit, if set, is the most of one outcome that a user may hold and have open buy
	// orders for, together. It does not hold for automatic liquidity. Binary only.
	PositionLimit decimal.Decimal `json:"position_limit,omitzero"`

	// MinQuantity, if set, is the smallest order, except for one that sells all that its user has.
	MinQuantity decimal.Decimal `json:"min_quantity,omitzero"`
	// Step, if set, is a multiple of Tick that new prices must keep to, except within Taper of 0 or
	// of the Payout. It must divide the Payout.
	Step  decimal.Decimal `json:"step,omitzero"`
	Taper decimal.Decimal `json:"taper,omitzero"`
	// Band, if set, is how far an order may trade from the best price that it meets on arrival, or a stop from its
	// stop price. What would trade or rest further away is cancelled with ReasonBand.
	Band decimal.Decimal `json:"band,omitzero"`
	// SettlementDelay is how long a result is announced, and can be corrected, before it is paid.
	// Binary only.
	SettlementDelay time.Duration `json:"settlement_delay_nanos,omitzero"`
	// HoldProfit keeps a negative [Stake] locked until it rises again or the market pays out, so that
	// [Engine.Refund] cannot fail for funds. The user can still spend it on trades in the same market or question. Binary only.
	HoldProfit bool `json:"hold_profit,omitzero"`

	// OpensAt, if it is in the future, is when the market's preopen ends. See [Engine.Preopen].
	OpensAt time.Time `json:"opens_at,omitzero"`
	// TakerDelay is how long an order or an amendment that would trade is Waiting before it does, so that makers have
	// time to cancel. Its user cannot withdraw it meanwhile.
	TakerDelay time.Duration `json:"taker_delay_nanos,omitzero"`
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
	// most nine decimal places. 0.02 is 2%. Maker may be negative, down to -1: that is a rebate,
	// paid out of the taker's fee for the same fill and never more than that.
	Maker   decimal.Decimal `json:"maker"`
	Taker   decimal.Decimal `json:"taker"`
	Curve   FeeCurve        `json:"curve"`
	Account string          `json:"account"` // the user who receives them; required if a rate is set
}

func (f Fees) request() lifecycle.FeesRequest {
	return lifecycle.FeesRequest{RatesRequest: FeeRates{f.Maker, f.Taker}.request(), Curve: contract.FeeCurve(f.Curve), Account: f.Account}
}

func showFees(f *contract.Fees) Fees {
	return Fees{showRate(f.Maker), showRate(f.Taker), FeeCurve(f.Curve), f.Account}
}

// MarketState is a market's terms and where it stands.
type MarketState struct {
	Market
	Status    MarketStatus    `json:"status"`
	YesValue  decimal.Decimal `json:"yes_value"`       // what a YES share paid, once settled
	Voided    bool            `json:"voided,omitzero"` // it was called off, by Refund or by Void
	Refunded  bool            `json:"refunded,omitzero"`
	Announced Announcement    `json:"announced,omitzero"` // its result, until that is paid
	Question  string          `json:"question,omitzero"`  // that it is part of
	// Collateral is the cash that backs the shares. A question's is shown on the first of its markets
	// that has not been dropped, so that the markets add up to the total.
	Collateral decimal.Decimal `json:"collateral"`
	// Volume is the quantity ever traded, and QuoteVolume its price × quantity in YES terms.
	Volume      decimal.Decimal `json:"volume"`
	QuoteVolume decimal.Decimal `json:"quote_volume"`
	Liquidity   LiquidityState  `json:"liquidity,omitzero"`
	Auction     Auction         `json:"auction,omitzero"` // zero unless the book is crossed
}

// Auction is what would trade if a market with a crossed book opened now. It leaves out what icebergs hide.
// Working it out costs the levels that are crossed, so past 4,096 of those it can be up to a second old.
type Auction struct {
	Price  decimal.Decimal `json:"price"` // in YES terms
	Volume decimal.Decimal `json:"volume"`
}

// CreateMarket opens a market. Repeating an identical call is no error, whatever has become of the
// market or its terms since, until Retention forgets it; different terms under the same ID are [ErrConflict]. It returns [ErrAssetNotFound].
//
// OpensAt and ClosesAt are among the terms, so start-up code must not work them out from the current time.
func (e *Engine) CreateMarket(ctx context.Context, m Market) error {
	r := m.request()
	return e.command(ctx, func(v *venue.Venue) error { return v.Lifecycle.CreateMarket(r) })
}

func (m Market) request() *lifecycle.MarketRequest {
	r := &lifecycle.MarketRequest{
		ID: m.ID, Base: m.Base, Quote: m.Quote, Kind: contract.Kind(m.Kind), Tick: money.Finest.Steps(m.Tick), Lot: money.Finest.Steps(m.Lot),
		Netting: m.Netting, HoldProfit: m.HoldProfit, Delay: m.SettlementDelay, OpensAt: nanos(m.OpensAt),
	}
	tick, badTick := money.GridOf(r.Tick)
	lot, badLot := money.GridOf(r.Lot)
	if badTick != nil || badLot != nil { // the request is refused for that, so any grids will do
		tick, lot = money.Finest, money.Finest
	}
	r.Payout = tick.Steps(m.Payout)
	r.Rules = MarketUpdate{&m.Title, &m.Description, &m.ClosesAt, &m.Fees, &m.MinQuantity, &m.Step, &m.Taper, &m.Band, &m.PositionLimit, &m.TakerDelay}.request(tick, lot)
	return r
}

// MarketUpdate is changes to a market's terms. A nil field stays as it is, and a pointer to zero
// removes the term. Orders that already rest are left as they are: they keep their prices, their
// sizes and the fee rates under which they were placed.
type MarketUpdate struct {
	Title       *string `json:"title,omitempty"`
	Description *string `json:"description,omitempty"`
	// ClosesAt holds for all the markets of a question. A time in the future, or the zero Time, reopens a
	// market that the clock has closed, but not one that CloseMarket has.
	ClosesAt      *time.Time       `json:"closes_at,omitempty"`
	Fees          *Fees            `json:"fees,omitempty"`
	MinQuantity   *decimal.Decimal `json:"min_quantity,omitempty"`
	Step          *decimal.Decimal `json:"step,omitempty"`
	Taper         *decimal.Decimal `json:"taper,omitempty"`
	Band          *decimal.Decimal `json:"band,omitempty"`
	PositionLimit *decimal.Decimal `json:"position_limit,omitempty"`
	// TakerDelay holds for all the markets of a question. Orders that wait it out keep their times.
	TakerDelay *time.Duration `json:"taker_delay_nanos,omitempty"`
}

func (u MarketUpdate) request(tick, lot money.Grid) lifecycle.Rules {
	return lifecycle.Rules{
		Title: u.Title, Description: u.Description, ClosesAt: ifSet(u.ClosesAt, nanos), TakerDelay: u.TakerDelay, Fees: ifSet(u.Fees, Fees.request),
		MinQuantity: ifSet(u.MinQuantity, lot.Steps), PositionLimit: ifSet(u.PositionLimit, lot.Steps),
		Step: ifSet(u.Step, tick.Steps), Taper: ifSet(u.Taper, tick.Steps), Band: ifSet(u.Band, tick.Steps),
	}
}

// UpdateMarket changes a market's terms, all together or not at all. Repeating it is harmless.
//
// It returns [ErrMarketNotFound], or [ErrMarketNotOpen] once the market has a result, and for a new
// ClosesAt once it is closed for good.
func (e *Engine) UpdateMarket(ctx context.Context, market string, u MarketUpdate) error {
	return e.onMarket(ctx, market, func(v *venue.Venue, m *state.Market) error {
		return v.Lifecycle.UpdateMarket(m, pointer(u.request(m.Tick, m.Lot)))
	})
}

// Market returns one market, or [ErrMarketNotFound].
func (e *Engine) Market(ctx context.Context, market string) (MarketState, error) {
	return readMarket(ctx, e, market, func(v *venue.Venue, m *state.Market) MarketState { return showMarket(&e.decimals, v.MarketState(m)) })
}

// Markets lists all markets, settled ones too, in order of creation. It reads them a page at a time,
// so with more than 1,000 they are not all of one moment. Its cost follows all the markets that are kept,
// where [Engine.ListMarkets] costs only its page.
func (e *Engine) Markets(ctx context.Context) ([]MarketState, error) {
	all := []MarketState{}
	for r := (PageRequest{Limit: venue.MaxPage}); ; {
		p, err := e.ListMarkets(ctx, 0, r)
		if err != nil {
			return nil, err
		}
		if all, r.After = append(all, p.Items...), p.Next; p.Next == "" {
			return all, nil
		}
	}
}

// ListMarkets returns a page of the markets that have a status, or with 0 of all, in order of creation.
func (e *Engine) ListMarkets(ctx context.Context, status MarketStatus, r PageRequest) (Page[MarketState], error) {
	return readLongPage(ctx, e, r, func(v *venue.Venue, r venue.PageRequest) (venue.Page[venue.MarketState], error) {
		return v.ListMarkets(contract.Status(status), r)
	}, showMarket)
}

func (v view) market(r *journal.Market) Market {
	m := Market{
		ID: v.ID, Kind: MarketKind(v.Kind), Quote: v.Cash.ID,
		Payout: v.price(v.Payout), Tick: v.price(1), Lot: v.quantity(1), Fees: showFees(&r.Fees),
		Title: r.Title, Description: r.Description, ClosesAt: fromNanos(r.ClosesAt), Netting: r.Netting, PositionLimit: v.shares(r.PositionLimit),
		MinQuantity: v.quantity(r.MinQuantity), Step: v.price(r.Step), Taper: v.price(r.Taper), Band: v.price(r.Band), SettlementDelay: time.Duration(r.DelayNanos),
		HoldProfit: r.HoldProfit, OpensAt: fromNanos(r.OpensAt), TakerDelay: time.Duration(r.TakerDelayNanos),
	}
	if v.HasBase {
		m.Base = v.BaseAsset.ID
	}
	return m
}

func showMarket(decimals *money.Cache, s venue.MarketState) MarketState {
	v := view{s.Spec, decimals}
	status := v.status(&s.Status)
	return MarketState{
		Market: v.market(&s.Terms), Status: status.Status, YesValue: status.YesValue, Voided: status.Voided, Refunded: status.Refunded, Announced: status.Announced,
		Question: s.Question, Collateral: v.cash(s.Collateral), Volume: v.shares(s.Lots), QuoteVolume: v.cash(s.Value), Liquidity: v.liquidity(&s.Liquidity),
		Auction: Auction{v.price(s.Auction.Price), v.shares(s.Auction.Volume)},
	}
}

func readMarket[T any](ctx context.Context, e *Engine, id string, read func(*venue.Venue, *state.Market) T) (T, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (result T, err error) {
		m, err := v.Markets.Find(id)
		if err == nil {
			result = read(v, m)
		}
		return result, err
	})
}

// onMarket runs a command on a market.
func (e *Engine) onMarket(ctx context.Context, id string, f func(*venue.Venue, *state.Market) error) error {
	return e.command(ctx, func(v *venue.Venue) error {
		m, err := v.Markets.Find(id)
		if err != nil {
			return err
		}
		return f(v, m)
	})
}

// onShares runs a command on a market that has shares.
func (e *Engine) onShares(ctx context.Context, id string, f func(*venue.Venue, *state.Market) error) error {
	return e.command(ctx, func(v *venue.Venue) error {
		m, err := v.Markets.FindWithShares(id)
		if err != nil {
			return err
		}
		return f(v, m)
	})
}
