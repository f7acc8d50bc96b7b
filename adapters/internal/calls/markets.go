package calls

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// Markets is [crossbook.Engine.Markets].
var Markets = declare("MARKETS", Read, noArgs(canMarkets.Markets))

type canMarkets interface {
	Markets(context.Context) ([]crossbook.MarketState, error)
}

// Market is [crossbook.Engine.Market].
var Market = declare("MARKET", Read, byMarket(canMarket.Market))

type canMarket interface {
	Market(context.Context, string) (crossbook.MarketState, error)
}

// Ticker is [crossbook.Engine.Ticker].
var Ticker = declare("TICKER", Read, byMarket(canTicker.Ticker))

type canTicker interface {
	Ticker(context.Context, string) (crossbook.Ticker, error)
}

// DepthArgs are the arguments of Depth.
type DepthArgs struct {
	Market string `json:"market"`
	Levels int    `json:"levels"`
}

// Depth is [crossbook.Engine.Depth].
var Depth = declare("DEPTH", Read, func(b canDepth, ctx context.Context, a DepthArgs) (crossbook.Depth, error) {
	return b.Depth(ctx, a.Market, a.Levels)
})

type canDepth interface {
	Depth(context.Context, string, int) (crossbook.Depth, error)
}

// TradesArgs are the arguments of RecentTrades.
type TradesArgs struct {
	Market string `json:"market"`
	Limit  int    `json:"limit"`
}

// RecentTrades is [crossbook.Engine.RecentTrades].
var RecentTrades = declare("RECENT_TRADES", Read, func(b canRecentTrades, ctx context.Context, a TradesArgs) ([]crossbook.Fill, error) {
	return b.RecentTrades(ctx, a.Market, a.Limit)
})

type canRecentTrades interface {
	RecentTrades(context.Context, string, int) ([]crossbook.Fill, error)
}

// CreateMarket is [crossbook.Engine.CreateMarket].
var CreateMarket = declare("CREATE_MARKET", Repeatable, noResult(canCreateMarket.CreateMarket))

type canCreateMarket interface {
	CreateMarket(context.Context, crossbook.Market) error
}

// Halt is [crossbook.Engine.Halt].
var Halt = declare("HALT", Repeatable, byMarket(noResult(canHalt.Halt)))

type canHalt interface {
	Halt(context.Context, string) error
}

// Resume is [crossbook.Engine.Resume].
var Resume = declare("RESUME", Repeatable, byMarket(noResult(canResume.Resume)))

type canResume interface {
	Resume(context.Context, string) error
}

// CloseMarket is [crossbook.Engine.CloseMarket].
var CloseMarket = declare("CLOSE_MARKET", Repeatable, byMarket(noResult(canCloseMarket.CloseMarket)))

type canCloseMarket interface {
	CloseMarket(context.Context, string) error
}

// ResolveArgs are the arguments of Resolve.
type ResolveArgs struct {
	Market string            `json:"market"`
	Winner crossbook.Outcome `json:"winner"`
}

// Resolve is [crossbook.Engine.Resolve].
var Resolve = declare("RESOLVE", Repeatable, func(b canResolve, ctx context.Context, a ResolveArgs) (None, error) {
	return None{}, b.Resolve(ctx, a.Market, a.Winner)
})

type canResolve interface {
	Resolve(context.Context, string, crossbook.Outcome) error
}

// SettleArgs are the arguments of Settle.
type SettleArgs struct {
	Market   string          `json:"market"`
	YesValue decimal.Decimal `json:"yes_value"`
}

// Settle is [crossbook.Engine.Settle].
var Settle = declare("SETTLE", Repeatable, func(b canSettle, ctx context.Context, a SettleArgs) (None, error) {
	return None{}, b.Settle(ctx, a.Market, a.YesValue)
})

type canSettle interface {
	Settle(context.Context, string, decimal.Decimal) error
}

// LiquidityArgs are the arguments of SetLiquidity.
type LiquidityArgs struct {
	Market string `json:"market"`
	crossbook.Liquidity
}

// SetLiquidity is [crossbook.Engine.SetLiquidity].
var SetLiquidity = declare("SET_LIQUIDITY", Repeatable, func(b canSetLiquidity, ctx context.Context, a LiquidityArgs) (None, error) {
	return None{}, b.SetLiquidity(ctx, a.Market, a.Liquidity)
})

type canSetLiquidity interface {
	SetLiquidity(context.Context, string, crossbook.Liquidity) error
}

// PreviewLiquidity is [crossbook.Engine.PreviewLiquidity].
var PreviewLiquidity = declare("PREVIEW_LIQUIDITY", Read, func(b canPreviewLiquidity, ctx context.Context, a LiquidityArgs) (crossbook.LiquidityState, error) {
	return b.PreviewLiquidity(ctx, a.Market, a.Liquidity)
})

type canPreviewLiquidity interface {
	PreviewLiquidity(context.Context, string, crossbook.Liquidity) (crossbook.LiquidityState, error)
}

// Void is [crossbook.Engine.Void].
var Void = declare("VOID", Repeatable, byMarket(noResult(canVoid.Void)))

type canVoid interface {
	Void(context.Context, string) error
}

// UpdateArgs are the arguments of UpdateMarket.
type UpdateArgs struct {
	Market string `json:"market"`
	Update
}

// Update is a [crossbook.MarketUpdate] whose JSON keeps a pointer to zero, which removes a term.
type Update struct {
	Title         *string          `json:"title,omitempty"`
	Description   *string          `json:"description,omitempty"`
	ClosesAt      *time.Time       `json:"closes_at,omitempty"`
	Fees          *crossbook.Fees  `json:"fees,omitempty"`
	MinQuantity   *decimal.Decimal `json:"min_quantity,omitempty"`
	Step          *decimal.Decimal `json:"step,omitempty"`
	Taper         *decimal.Decimal `json:"taper,omitempty"`
	Band          *decimal.Decimal `json:"band,omitempty"`
	PositionLimit *decimal.Decimal `json:"position_limit,omitempty"`
	TakerDelay    *time.Duration   `json:"taker_delay_nanos,omitempty"`
}

// UpdateMarket is [crossbook.Engine.UpdateMarket].
var UpdateMarket = declare("UPDATE_MARKET", Repeatable, func(b canUpdateMarket, ctx context.Context, a UpdateArgs) (None, error) {
	return None{}, b.UpdateMarket(ctx, a.Market, crossbook.MarketUpdate(a.Update))
})

type canUpdateMarket interface {
	UpdateMarket(context.Context, string, crossbook.MarketUpdate) error
}
