package redisqueue

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
)

// Assets is [crossbook.Engine.Assets].
func (c *Client) Assets(ctx context.Context) ([]crossbook.Asset, error) {
	return send(ctx, c, calls.Assets, calls.None{})
}

// Markets is [crossbook.Engine.Markets].
func (c *Client) Markets(ctx context.Context) ([]crossbook.MarketState, error) {
	return send(ctx, c, calls.Markets, calls.None{})
}

// Market is [crossbook.Engine.Market].
func (c *Client) Market(ctx context.Context, market string) (crossbook.MarketState, error) {
	return send(ctx, c, calls.Market, calls.Scope{Market: market})
}

// Depth is [crossbook.Engine.Depth].
func (c *Client) Depth(ctx context.Context, market string, levels int) (crossbook.Depth, error) {
	return send(ctx, c, calls.Depth, calls.DepthArgs{Market: market, Levels: levels})
}

// RecentTrades is [crossbook.Engine.RecentTrades].
func (c *Client) RecentTrades(ctx context.Context, market string, limit int) ([]crossbook.Fill, error) {
	return send(ctx, c, calls.RecentTrades, calls.TradesArgs{Market: market, Limit: limit})
}

// Ticker is [crossbook.Engine.Ticker].
func (c *Client) Ticker(ctx context.Context, market string) (crossbook.Ticker, error) {
	return send(ctx, c, calls.Ticker, calls.Scope{Market: market})
}

// Preview is [crossbook.Engine.Preview].
func (c *Client) Preview(ctx context.Context, r crossbook.OrderRequest) (crossbook.Preview, error) {
	return send(ctx, c, calls.Preview, r)
}

// Place is [crossbook.Engine.Place]. An order without a ClientID is given the request's ID. In a
// spot market, the Outcome Yes and SellShort are ignored.
func (c *Client) Place(ctx context.Context, r crossbook.OrderRequest) (crossbook.Result, error) {
	return send(ctx, c, calls.Place, r)
}

// Amend is [crossbook.Engine.Amend].
func (c *Client) Amend(ctx context.Context, a crossbook.Amendment) (crossbook.Result, error) {
	return send(ctx, c, calls.Amend, a)
}

// Cancel is [crossbook.Engine.Cancel].
func (c *Client) Cancel(ctx context.Context, user string, id crossbook.OrderID) (crossbook.Order, error) {
	cancelled, err := send(ctx, c, calls.Cancel, crossbook.Cancellation{User: user, Order: id})
	return cancelled.Order, err
}

// CancelAll is [crossbook.Engine.CancelAll].
func (c *Client) CancelAll(ctx context.Context, user, market string) (int, error) {
	return send(ctx, c, calls.CancelAll, calls.Scope{User: user, Market: market})
}

// CancelMarketOrders is [crossbook.Engine.CancelMarketOrders].
func (c *Client) CancelMarketOrders(ctx context.Context, market string) (int, error) {
	return send(ctx, c, calls.CancelMarketOrders, calls.Scope{Market: market})
}

// Heartbeat is [crossbook.Engine.Heartbeat].
func (c *Client) Heartbeat(ctx context.Context, user string, timeout time.Duration) error {
	return do(ctx, c, calls.Heartbeat, calls.HeartbeatArgs{User: user, Timeout: timeout})
}

// Order is [crossbook.Engine.Order].
func (c *Client) Order(ctx context.Context, user string, id crossbook.OrderID) (crossbook.Order, error) {
	return send(ctx, c, calls.Order, calls.OrderArgs{User: user, Order: id})
}

// QueuePosition is [crossbook.Engine.QueuePosition].
func (c *Client) QueuePosition(ctx context.Context, user string, id crossbook.OrderID) (crossbook.QueuePosition, error) {
	return send(ctx, c, calls.QueuePosition, calls.OrderArgs{User: user, Order: id})
}

// OpenOrders is [crossbook.Engine.OpenOrders].
func (c *Client) OpenOrders(ctx context.Context, user, market string) ([]crossbook.Order, error) {
	return send(ctx, c, calls.OpenOrders, calls.Scope{User: user, Market: market})
}

// Balance is [crossbook.Engine.Balance].
func (c *Client) Balance(ctx context.Context, user, asset string) (crossbook.Balance, error) {
	return send(ctx, c, calls.Balance, calls.BalanceArgs{User: user, Asset: asset})
}

// Balances is [crossbook.Engine.Balances].
func (c *Client) Balances(ctx context.Context, user string) (map[string]crossbook.Balance, error) {
	return send(ctx, c, calls.Balances, calls.Scope{User: user})
}

// Positions is [crossbook.Engine.Positions].
func (c *Client) Positions(ctx context.Context, user string) (map[string]crossbook.Position, error) {
	return send(ctx, c, calls.Positions, calls.Scope{User: user})
}

// Portfolio is [crossbook.Engine.Portfolio].
func (c *Client) Portfolio(ctx context.Context, user string) (crossbook.Portfolio, error) {
	return send(ctx, c, calls.Portfolio, calls.Scope{User: user})
}

// CreateAsset is [crossbook.Engine.CreateAsset].
func (c *Client) CreateAsset(ctx context.Context, a crossbook.Asset) error {
	return do(ctx, c, calls.CreateAsset, a)
}

// CreateMarket is [crossbook.Engine.CreateMarket].
func (c *Client) CreateMarket(ctx context.Context, m crossbook.Market) error {
	return do(ctx, c, calls.CreateMarket, m)
}

// Deposit is [crossbook.Engine.Deposit].
func (c *Client) Deposit(ctx context.Context, t crossbook.Transfer) error {
	return do(ctx, c, calls.Deposit, crossbook.Deposit(t))
}

// Withdraw is [crossbook.Engine.Withdraw].
func (c *Client) Withdraw(ctx context.Context, t crossbook.Transfer) error {
	return do(ctx, c, calls.Withdraw, crossbook.Withdrawal(t))
}

// Halt is [crossbook.Engine.Halt].
func (c *Client) Halt(ctx context.Context, market string) error {
	return do(ctx, c, calls.Halt, calls.Scope{Market: market})
}

// Resume is [crossbook.Engine.Resume].
func (c *Client) Resume(ctx context.Context, market string) error {
	return do(ctx, c, calls.Resume, calls.Scope{Market: market})
}

// CloseMarket is [crossbook.Engine.CloseMarket].
func (c *Client) CloseMarket(ctx context.Context, market string) error {
	return do(ctx, c, calls.CloseMarket, calls.Scope{Market: market})
}

// Resolve is [crossbook.Engine.Resolve].
func (c *Client) Resolve(ctx context.Context, market string, winner crossbook.Outcome) error {
	return do(ctx, c, calls.Resolve, calls.ResolveArgs{Market: market, Winner: winner})
}

// Settle is [crossbook.Engine.Settle].
func (c *Client) Settle(ctx context.Context, market string, yesValue decimal.Decimal) error {
	return do(ctx, c, calls.Settle, calls.SettleArgs{Market: market, YesValue: yesValue})
}

// SetLiquidity is [crossbook.Engine.SetLiquidity].
func (c *Client) SetLiquidity(ctx context.Context, market string, l crossbook.Liquidity) error {
	return do(ctx, c, calls.SetLiquidity, calls.LiquidityArgs{Market: market, Liquidity: l})
}
