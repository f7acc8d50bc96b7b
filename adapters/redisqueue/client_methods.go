package redisqueue

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// Assets is [crossbook.Engine.Assets].
func (c *Client) Assets(ctx context.Context) ([]crossbook.Asset, error) {
	return assetsMethod.send(ctx, c, none{})
}

// Markets is [crossbook.Engine.Markets].
func (c *Client) Markets(ctx context.Context) ([]crossbook.MarketState, error) {
	return marketsMethod.send(ctx, c, none{})
}

// Market is [crossbook.Engine.Market].
func (c *Client) Market(ctx context.Context, market string) (crossbook.MarketState, error) {
	return marketMethod.send(ctx, c, scope{Market: market})
}

// Depth is [crossbook.Engine.Depth].
func (c *Client) Depth(ctx context.Context, market string, levels int) (crossbook.Depth, error) {
	return depthMethod.send(ctx, c, depthArgs{market, levels})
}

// RecentTrades is [crossbook.Engine.RecentTrades].
func (c *Client) RecentTrades(ctx context.Context, market string, limit int) ([]crossbook.Fill, error) {
	return recentTradesMethod.send(ctx, c, tradesArgs{market, limit})
}

// Ticker is [crossbook.Engine.Ticker].
func (c *Client) Ticker(ctx context.Context, market string) (crossbook.Ticker, error) {
	return tickerMethod.send(ctx, c, scope{Market: market})
}

// Preview is [crossbook.Engine.Preview].
func (c *Client) Preview(ctx context.Context, r crossbook.OrderRequest) (crossbook.Preview, error) {
	return previewMethod.send(ctx, c, r)
}

// Place is [crossbook.Engine.Place]. An order without a ClientID is given the request's ID. In a
// spot market, the Outcome Yes and SellShort are ignored.
func (c *Client) Place(ctx context.Context, r crossbook.OrderRequest) (crossbook.Result, error) {
	return placeMethod.send(ctx, c, r)
}

// Amend is [crossbook.Engine.Amend].
func (c *Client) Amend(ctx context.Context, a crossbook.Amendment) (crossbook.Result, error) {
	return amendMethod.send(ctx, c, a)
}

// Cancel is [crossbook.Engine.Cancel].
func (c *Client) Cancel(ctx context.Context, user string, id crossbook.OrderID) (crossbook.Order, error) {
	cancelled, err := cancelMethod.send(ctx, c, crossbook.Cancellation{User: user, Order: id})
	return cancelled.Order, err
}

// CancelAll is [crossbook.Engine.CancelAll].
func (c *Client) CancelAll(ctx context.Context, user, market string) (int, error) {
	return cancelAllMethod.send(ctx, c, scope{user, market})
}

// CancelMarketOrders is [crossbook.Engine.CancelMarketOrders].
func (c *Client) CancelMarketOrders(ctx context.Context, market string) (int, error) {
	return cancelMarketOrdersMethod.send(ctx, c, scope{Market: market})
}

// Heartbeat is [crossbook.Engine.Heartbeat].
func (c *Client) Heartbeat(ctx context.Context, user string, timeout time.Duration) error {
	_, err := heartbeatMethod.send(ctx, c, heartbeatArgs{user, timeout})
	return err
}

// Order is [crossbook.Engine.Order].
func (c *Client) Order(ctx context.Context, user string, id crossbook.OrderID) (crossbook.Order, error) {
	return orderMethod.send(ctx, c, orderArgs{user, id})
}

// QueuePosition is [crossbook.Engine.QueuePosition].
func (c *Client) QueuePosition(ctx context.Context, user string, id crossbook.OrderID) (crossbook.QueuePosition, error) {
	return queuePositionMethod.send(ctx, c, orderArgs{user, id})
}

// OpenOrders is [crossbook.Engine.OpenOrders].
func (c *Client) OpenOrders(ctx context.Context, user, market string) ([]crossbook.Order, error) {
	return openOrdersMethod.send(ctx, c, scope{user, market})
}

// Balances is [crossbook.Engine.Balances].
func (c *Client) Balances(ctx context.Context, user string) (map[string]crossbook.Balance, error) {
	return balancesMethod.send(ctx, c, scope{User: user})
}

// Positions is [crossbook.Engine.Positions].
func (c *Client) Positions(ctx context.Context, user string) (map[string]crossbook.Position, error) {
	return positionsMethod.send(ctx, c, scope{User: user})
}

// Portfolio is [crossbook.Engine.Portfolio].
func (c *Client) Portfolio(ctx context.Context, user string) (crossbook.Portfolio, error) {
	return portfolioMethod.send(ctx, c, scope{User: user})
}

// CreateAsset is [crossbook.Engine.CreateAsset].
func (c *Client) CreateAsset(ctx context.Context, a crossbook.Asset) error {
	_, err := createAssetMethod.send(ctx, c, a)
	return err
}

// CreateMarket is [crossbook.Engine.CreateMarket].
func (c *Client) CreateMarket(ctx context.Context, m crossbook.Market) error {
	_, err := createMarketMethod.send(ctx, c, m)
	return err
}

// Deposit is [crossbook.Engine.Deposit].
func (c *Client) Deposit(ctx context.Context, t crossbook.Transfer) error {
	_, err := depositMethod.send(ctx, c, crossbook.Deposit(t))
	return err
}

// Withdraw is [crossbook.Engine.Withdraw].
func (c *Client) Withdraw(ctx context.Context, t crossbook.Transfer) error {
	_, err := withdrawMethod.send(ctx, c, crossbook.Withdrawal(t))
	return err
}

// Halt is [crossbook.Engine.Halt].
func (c *Client) Halt(ctx context.Context, market string) error {
	_, err := haltMethod.send(ctx, c, scope{Market: market})
	return err
}

// Resume is [crossbook.Engine.Resume].
func (c *Client) Resume(ctx context.Context, market string) error {
	_, err := resumeMethod.send(ctx, c, scope{Market: market})
	return err
}

// CloseMarket is [crossbook.Engine.CloseMarket].
func (c *Client) CloseMarket(ctx context.Context, market string) error {
	_, err := closeMarketMethod.send(ctx, c, scope{Market: market})
	return err
}

// Resolve is [crossbook.Engine.Resolve].
func (c *Client) Resolve(ctx context.Context, market string, winner crossbook.Outcome) error {
	_, err := resolveMethod.send(ctx, c, resolveArgs{market, winner})
	return err
}

// Settle is [crossbook.Engine.Settle].
func (c *Client) Settle(ctx context.Context, market string, yesValue decimal.Decimal) error {
	_, err := settleMethod.send(ctx, c, settleArgs{market, yesValue})
	return err
}

// SetLiquidity is [crossbook.Engine.SetLiquidity].
func (c *Client) SetLiquidity(ctx context.Context, market string, l crossbook.Liquidity) error {
	_, err := setLiquidityMethod.send(ctx, c, liquidityArgs{market, l})
	return err
}
