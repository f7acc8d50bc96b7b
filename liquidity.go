package crossbook

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// Liquidity sets up automatic liquidity in a binary market. It quotes from an ordinary account,
// with ordinary post-only orders, wherever users' own orders leave the spread or the depth short.
//
// Its prices depend on its inventory alone, so no round trip against it gains, whatever is done to
// the rest of the book. It can lose to traders who know better, by LiquidityState.MaxLoss at most.
type Liquidity struct {
	// Account is the user whose funds it trades with, and who cannot then trade in that market by
	// hand. Its available pairs of shares there are merged to cash at once.
	Account string `json:"account"`
	// StartPrice is the YES price that its first quotes straddle. Default: half the payout.
	StartPrice decimal.Decimal `json:"start_price,omitzero"`
	// MaxSpread is the widest that it lets the spread be: at least a thousandth of the payout.
	// Default: 2% of the payout, or one tick if that is more.
	MaxSpread decimal.Decimal `json:"max_spread,omitzero"`
	// Floor is the least price × quantity that it lets either side of the Depth have. Default: 200.
	Floor decimal.Decimal `json:"floor,omitzero"`
	// Levels is how many prices it spreads the Floor over, up to 100. With more, its price moves
	// sooner and it can lose less. Default: 5.
	Levels int `json:"levels,omitzero"`
	// Sweep is how often it looks at the book when nothing happens there. Default: 5 minutes.
	Sweep time.Duration `json:"sweep_nanos,omitzero"`
}

// LiquidityState is the terms of a market's automatic liquidity, defaults filled in, and how it fares.
type LiquidityState struct {
	Liquidity
	// MaxLoss is the most that the account can lose under these terms, before fees.
	MaxLoss   decimal.Decimal `json:"max_loss"`
	Shortfall Shortfall       `json:"shortfall,omitzero"`
}

// Shortfall says what keeps automatic liquidity from its targets. It is zero while they are met.
type Shortfall uint8

// The shortfalls, written "funds", "limit" and "price_range".
const (
	ShortfallFunds      Shortfall = iota + 1 // its account has too little
	ShortfallLimit                           // the position limit, or one of the Engine's Limits
	ShortfallPriceRange                      // the price is too near 0 or the payout
)

var shortfallWords = enum.Words[Shortfall]{
	ShortfallFunds:      "funds",
	ShortfallLimit:      "limit",
	ShortfallPriceRange: "price_range",
}

// String returns the value's word.
func (s Shortfall) String() string { return shortfallWords.String(s) }

// MarshalText returns the value's word.
func (s Shortfall) MarshalText() ([]byte, error) { return shortfallWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case. One from a later release is zero.
func (s *Shortfall) UnmarshalText(text []byte) error { return shortfallWords.UnmarshalOpen(s, text) }

// SetLiquidity turns a binary market's automatic liquidity on, changes it, or with the zero
// Liquidity turns it off. Repeating the terms in force changes nothing. New terms cancel the
// account's orders in that market and start again from StartPrice, with a MaxLoss of their own.
//
// An account without funds is no error: [Engine.Market] reports the Shortfall. Once the market has
// closed, a valid call does nothing, so that start-up code runs unchanged. It returns
// [ErrMarketNotFound].
func (e *Engine) SetLiquidity(ctx context.Context, market string, l Liquidity) error {
	return e.onShares(ctx, market, func(v *venue.Venue, m *venue.Market) error { return v.SetLiquidity(m, l.request(m.Spec)) })
}

func (l *Liquidity) request(s *contract.Spec) *venue.LiquidityRequest {
	return &venue.LiquidityRequest{
		Off: *l == Liquidity{}, Account: l.Account, Start: s.Tick.Steps(l.StartPrice), Spread: s.Tick.Steps(l.MaxSpread), Floor: s.Cash.Grid.Steps(l.Floor),
		Levels: l.Levels, Sweep: l.Sweep,
	}
}

func (v view) liquidity(r *journal.Liquidity) LiquidityState {
	return LiquidityState{
		Liquidity: Liquidity{
			Account: r.Account, StartPrice: v.price(r.Start), MaxSpread: v.price(r.Spread), Floor: v.cash(r.Floor),
			Levels: r.Levels, Sweep: time.Duration(r.SweepNanos),
		},
		MaxLoss: v.cash(r.MaxLoss), Shortfall: Shortfall(r.Shortfall),
	}
}
