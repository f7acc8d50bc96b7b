package crossbook

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/house"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Liquidity sets up automatic liquidity in a binary market: an ordinary account, called the house,
// that buys and sells along a curve of prices. Every order can trade along all of that curve, as far
// as the account's funds go. The house posts part of it as ordinary orders, wherever users' own leave
// the spread or the depth short.
//
// Nobody is sure to gain from it, or from a question's houses together, whatever is done to the rest of
// the book or to its terms, short of a new price. It can lose to traders who know better, by
// LiquidityState.MaxLoss at most. An account that holds that much for each market that it serves, and its
// fees, never runs short.
type Liquidity struct {
	// Account is the user whose funds it trades with, and who cannot then trade in that market by
	// hand. Its shares there are netted, as with Market.Netting, and no position limit applies to them.
	Account string `json:"account"`
	// StartPrice is the YES price that its first quotes straddle. Only a new one moves its price,
	// as [Engine.Reprice] does. Default: the last that was set, or else half of the payout, or in a question
	// an equal share of what the other houses leave.
	StartPrice decimal.Decimal `json:"start_price,omitzero"`
	// MaxSpread is the widest that it lets the spread be: at least a thousandth of the payout.
	// Default: 2% of the payout, or one tick if that is more.
	MaxSpread decimal.Decimal `json:"max_spread,omitzero"`
	// Floor is the least price × quantity that it lets either side of the Depth have, near the best
	// price, in units of Quote. Default: 200.
	Floor decimal.Decimal `json:"floor,omitzero"`
	// Levels is how many prices it spreads the Floor over, up to 100. With more, its price moves
	// sooner and it can lose less. Default: 5. With Funding, it is only the most prices that are posted
	// on a side, and the default is 100.
	Levels int `json:"levels,omitzero"`
	// Sweep is how often it looks at the book when nothing happens there, but at most once a second.
	// Default: 5 minutes.
	Sweep time.Duration `json:"sweep_nanos,omitzero"`
	// Funding, if set, is what the operator is ready to lose over the market's life. The curve is then
	// Hanson's logarithmic market scoring rule (LMSR), as deep as that allows. A MaxSpread of one tick
	// then counts as two.
	Funding decimal.Decimal `json:"funding,omitzero"`
}

// LiquidityState is the terms of a market's automatic liquidity, defaults filled in, and how it fares.
type LiquidityState struct {
	Liquidity
	// MaxLoss is the most that the account can lose over the market's whole life, earlier terms
	// included, before fees.
	MaxLoss   decimal.Decimal `json:"max_loss"`
	Shortfall Shortfall       `json:"shortfall,omitzero"`
	// IfYes and IfNo are what its trades so far gain, or if negative lose, if that outcome wins, before fees.
	IfYes decimal.Decimal `json:"if_yes"`
	IfNo  decimal.Decimal `json:"if_no"`
}

// Shortfall says what keeps automatic liquidity from its targets. It is zero while they are met.
type Shortfall uint8

// The shortfalls, written "funds", "limit", "price_range", "frozen" and "pending_drop".
const (
	ShortfallFunds       Shortfall = iota + 1 // its account has too little
	ShortfallLimit                            // one of the Engine's Limits
	ShortfallPriceRange                       // its curve has no more: near 0 or the payout, or with little Funding
	ShortfallFrozen                           // its account is frozen
	ShortfallPendingDrop                      // another market of its question is announced as lost, and not yet paid
)

var shortfallWords = enum.Words[Shortfall]{
	ShortfallFunds:       "funds",
	ShortfallLimit:       "limit",
	ShortfallPriceRange:  "price_range",
	ShortfallFrozen:      "frozen",
	ShortfallPendingDrop: "pending_drop",
}

// String returns the value's word.
func (s Shortfall) String() string { return shortfallWords.String(s) }

// MarshalText returns the value's word.
func (s Shortfall) MarshalText() ([]byte, error) { return shortfallWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case. One from a later release is zero.
func (s *Shortfall) UnmarshalText(text []byte) error { return shortfallWords.UnmarshalOpen(s, text) }

// SetLiquidity turns a binary market's automatic liquidity on, changes it, or with the zero
// Liquidity turns it off. Repeating the terms in force changes nothing. New terms cancel the
// account's orders in that market. Its price and its results carry on, also after it has been off, and
// without a new StartPrice it buys no share back for more than it sold it. If users' orders lie across the
// new curve, it trades with them. In a question, a new StartPrice moves the other houses as [Engine.Reprice] does.
//
// An account without funds is no error: [Engine.Market] reports the Shortfall. Once the market has
// closed for good, a valid call does nothing, so that start-up code runs unchanged. It returns
// [ErrMarketNotFound]. Its cost follows the prices on the curve, of which there are at most 3,000,
// and the houses that it moves.
func (e *Engine) SetLiquidity(ctx context.Context, market string, l Liquidity) error {
	return e.onShares(ctx, market, func(v *venue.Venue, m *state.Market) error { return v.Houses.Set(m, l.request(m.Spec)) })
}

// PreviewLiquidity returns the terms and the MaxLoss that [Engine.SetLiquidity] would put in force,
// and changes nothing. It costs as much.
func (e *Engine) PreviewLiquidity(ctx context.Context, market string, l Liquidity) (LiquidityState, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (LiquidityState, error) {
		m, err := v.Markets.FindWithShares(market)
		if err != nil {
			return LiquidityState{}, err
		}
		r, err := v.Houses.Preview(m, l.request(m.Spec))
		return e.view(m.Spec).liquidity(&r), err
	})
}

// Reprice moves the automatic liquidity of markets to these YES prices at one instant, even to prices that
// it has had before. It is for news, such as a goal: each house lays its curve out afresh from there, with what
// is left of its Funding. In a question, markets without a house make up the difference if they can, or else
// the other houses share the rest of the payout in proportion to their prices. If all the markets are named, or
// the prices add up to more than the payout, they count in proportion.
//
// Repeating a call changes nothing unless there has been trading since, which it then overrides.
//
// It takes a halted market, and a house that is off. Users' orders stay, and a house trades with those that lie
// across its new curve. A refusal changes nothing: [ErrMarketNotFound], [ErrMarketNotOpen] once a market has
// closed for good, or [ErrInvalid], as for a market that has had no automatic liquidity. It takes up to 1,024
// prices, and costs as much as [Engine.SetLiquidity] for each house that moves.
func (e *Engine) Reprice(ctx context.Context, prices map[string]decimal.Decimal) error {
	return e.command(ctx, func(v *venue.Venue) error {
		return v.Houses.Reprice(slices.Sorted(maps.Keys(prices)), func(m *state.Market) money.Steps { return m.Tick.Steps(prices[m.ID]) })
	})
}

// LiquidityChange reports new terms for a market's automatic liquidity, a curve that has been laid out again,
// or a new Shortfall.
type LiquidityChange struct {
	Market string `json:"market"`
	LiquidityState
}

func (l *Liquidity) request(s *contract.Spec) *house.Request {
	return &house.Request{
		Off: *l == Liquidity{}, Account: l.Account, Start: s.Tick.Steps(l.StartPrice), Spread: s.Tick.Steps(l.MaxSpread), Floor: s.Cash.Grid.Steps(l.Floor),
		Levels: l.Levels, Sweep: l.Sweep, Funding: s.Cash.Grid.Steps(l.Funding),
	}
}

func (v view) liquidity(r *journal.Liquidity) LiquidityState {
	return LiquidityState{
		Liquidity: Liquidity{
			Account: r.Account, StartPrice: v.price(r.Start), MaxSpread: v.price(r.Spread), Floor: v.cash(r.Floor),
			Levels: r.Levels, Sweep: time.Duration(r.SweepNanos), Funding: v.cash(r.Funding),
		},
		MaxLoss: v.cash(r.MaxLoss), Shortfall: Shortfall(r.Shortfall), IfYes: v.signedCash(r.IfYes), IfNo: v.signedCash(r.IfNo),
	}
}
