package httpapi

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// Backend is what the routes call: a [*crossbook.Engine], or the Client of package redisqueue in
// a process that has no Engine. Each method is the Engine's, with its errors.
//
// Backend will not grow. A route that needs another of the Engine's methods looks for it with a
// type assertion, and answers 501 without it. A Backend that wraps another may have the method
// Unwrap() Backend, and such routes then pass it by.
type Backend interface {
	Assets(ctx context.Context) ([]crossbook.Asset, error)
	Markets(ctx context.Context) ([]crossbook.MarketState, error)
	Market(ctx context.Context, market string) (crossbook.MarketState, error)
	Depth(ctx context.Context, market string, levels int) (crossbook.Depth, error)
	RecentTrades(ctx context.Context, market string, limit int) ([]crossbook.Fill, error)
	Ticker(ctx context.Context, market string) (crossbook.Ticker, error)
	Preview(ctx context.Context, r crossbook.OrderRequest) (crossbook.Preview, error)

	Place(ctx context.Context, r crossbook.OrderRequest) (crossbook.Result, error)
	Amend(ctx context.Context, a crossbook.Amendment) (crossbook.Result, error)
	Cancel(ctx context.Context, user string, id crossbook.OrderID) (crossbook.Order, error)
	CancelAll(ctx context.Context, user, market string) (int, error)
	Heartbeat(ctx context.Context, user string, timeout time.Duration) error

	Order(ctx context.Context, user string, id crossbook.OrderID) (crossbook.Order, error)
	QueuePosition(ctx context.Context, user string, id crossbook.OrderID) (crossbook.QueuePosition, error)
	OpenOrders(ctx context.Context, user, market string) ([]crossbook.Order, error)
	Balances(ctx context.Context, user string) (map[string]crossbook.Balance, error)
	Positions(ctx context.Context, user string) (map[string]crossbook.Position, error)
	Portfolio(ctx context.Context, user string) (crossbook.Portfolio, error)

	CreateAsset(ctx context.Context, a crossbook.Asset) error
	CreateMarket(ctx context.Context, m crossbook.Market) error
	Deposit(ctx context.Context, t crossbook.Transfer) error
	Withdraw(ctx context.Context, t crossbook.Transfer) error
	Halt(ctx context.Context, market string) error
	Resume(ctx context.Context, market string) error
	CloseMarket(ctx context.Context, market string) error
	CancelMarketOrders(ctx context.Context, market string) (int, error)
	Resolve(ctx context.Context, market string, winner crossbook.Outcome) error
	Settle(ctx context.Context, market string, yesValue decimal.Decimal) error
	SetLiquidity(ctx context.Context, market string, l crossbook.Liquidity) error
}
