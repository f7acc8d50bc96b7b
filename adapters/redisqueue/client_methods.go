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

// RecentTrades is [crossbook.Engine.RecentTrades], without the parties' client IDs.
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

// Amend is [crossbook.Engine.Amend], but refuses a ClientID in place of the Order.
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
	return settle(ctx, c, calls.Resolve, calls.ResolveArgs{Market: market, Winner: winner})
}

// Settle is [crossbook.Engine.Settle].
func (c *Client) Settle(ctx context.Context, market string, yesValue decimal.Decimal) error {
	return settle(ctx, c, calls.Settle, calls.SettleArgs{Market: market, YesValue: yesValue})
}

// SetLiquidity is [crossbook.Engine.SetLiquidity].
func (c *Client) SetLiquidity(ctx context.Context, market string, l crossbook.Liquidity) error {
	return do(ctx, c, calls.SetLiquidity, calls.LiquidityArgs{Market: market, Liquidity: l})
}

// PreviewLiquidity is [crossbook.Engine.PreviewLiquidity].
func (c *Client) PreviewLiquidity(ctx context.Context, market string, l crossbook.Liquidity) (crossbook.LiquidityState, error) {
	return send(ctx, c, calls.PreviewLiquidity, calls.LiquidityArgs{Market: market, Liquidity: l})
}

// UpdateMarket is [crossbook.Engine.UpdateMarket].
func (c *Client) UpdateMarket(ctx context.Context, market string, u crossbook.MarketUpdate) error {
	return do(ctx, c, calls.UpdateMarket, calls.UpdateArgs{Market: market, Update: calls.Update(u)})
}

// Void is [crossbook.Engine.Void].
//
// Deprecated: It can be gamed. Call [crossbook.Engine.Refund] in the Engine's process.
func (c *Client) Void(ctx context.Context, market string) error {
	return settle(ctx, c, calls.Void, calls.Scope{Market: market})
}

// Pay is [crossbook.Engine.Pay].
func (c *Client) Pay(ctx context.Context, p crossbook.Payment) error {
	return do(ctx, c, calls.Pay, p)
}

// SplitSets is [crossbook.Engine.SplitSets].
func (c *Client) SplitSets(ctx context.Context, s crossbook.Sets) error {
	return do(ctx, c, calls.SplitSets, crossbook.Split(s))
}

// MergeSets is [crossbook.Engine.MergeSets].
func (c *Client) MergeSets(ctx context.Context, s crossbook.Sets) error {
	return do(ctx, c, calls.MergeSets, crossbook.Merge(s))
}

// Convert is [crossbook.Engine.Convert].
func (c *Client) Convert(ctx context.Context, conversion crossbook.Conversion) error {
	return do(ctx, c, calls.Convert, conversion)
}

// Freeze is [crossbook.Engine.Freeze].
func (c *Client) Freeze(ctx context.Context, user string) error {
	return do(ctx, c, calls.Freeze, calls.Scope{User: user})
}

// Unfreeze is [crossbook.Engine.Unfreeze].
func (c *Client) Unfreeze(ctx context.Context, user string) error {
	return do(ctx, c, calls.Unfreeze, calls.Scope{User: user})
}

// SetFeeRates is [crossbook.Engine.SetFeeRates].
func (c *Client) SetFeeRates(ctx context.Context, user string, rates *crossbook.FeeRates) error {
	return do(ctx, c, calls.SetFeeRates, calls.FeeRatesArgs{User: user, Rates: rates})
}

// CreateQuestion is [crossbook.Engine.CreateQuestion].
func (c *Client) CreateQuestion(ctx context.Context, q crossbook.Question) error {
	return do(ctx, c, calls.CreateQuestion, q)
}

// Question is [crossbook.Engine.Question].
func (c *Client) Question(ctx context.Context, question string) (crossbook.QuestionState, error) {
	return send(ctx, c, calls.Question, calls.QuestionArgs{Question: question})
}

// ResolveQuestion is [crossbook.Engine.ResolveQuestion].
func (c *Client) ResolveQuestion(ctx context.Context, question, winner string) error {
	return settle(ctx, c, calls.ResolveQuestion, calls.WinnerArgs{Question: question, Winner: winner})
}

// SettleQuestion is [crossbook.Engine.SettleQuestion].
func (c *Client) SettleQuestion(ctx context.Context, question string, yesValues map[string]decimal.Decimal) error {
	return settle(ctx, c, calls.SettleQuestion, calls.YesValuesArgs{Question: question, YesValues: yesValues})
}

// ImpliedDepth is [crossbook.Engine.ImpliedDepth].
func (c *Client) ImpliedDepth(ctx context.Context, market string, levels int) (crossbook.Depth, error) {
	return send(ctx, c, calls.ImpliedDepth, calls.DepthArgs{Market: market, Levels: levels})
}

// ListMarkets is [crossbook.Engine.ListMarkets].
func (c *Client) ListMarkets(ctx context.Context, status crossbook.MarketStatus, r crossbook.PageRequest) (crossbook.Page[crossbook.MarketState], error) {
	return send(ctx, c, calls.ListMarkets, calls.MarketsArgs{Status: status, PageRequest: r})
}

// ListQuestions is [crossbook.Engine.ListQuestions].
func (c *Client) ListQuestions(ctx context.Context, r crossbook.PageRequest) (crossbook.Page[crossbook.QuestionState], error) {
	return send(ctx, c, calls.ListQuestions, r)
}

// ListAccounts is [crossbook.Engine.ListAccounts].
func (c *Client) ListAccounts(ctx context.Context, r crossbook.PageRequest) (crossbook.Page[crossbook.Account], error) {
	return send(ctx, c, calls.ListAccounts, r)
}

// ListHolders is [crossbook.Engine.ListHolders].
func (c *Client) ListHolders(ctx context.Context, market string, r crossbook.PageRequest) (crossbook.Page[crossbook.Holder], error) {
	return send(ctx, c, calls.ListHolders, calls.HoldersArgs{Market: market, PageRequest: r})
}

// ListOrders is [crossbook.Engine.ListOrders].
func (c *Client) ListOrders(ctx context.Context, user, market string, r crossbook.PageRequest) (crossbook.Page[crossbook.Order], error) {
	return send(ctx, c, calls.ListOrders, calls.OrdersArgs{Scope: calls.Scope{User: user, Market: market}, PageRequest: r})
}

// Holdings is [crossbook.Engine.Holdings].
func (c *Client) Holdings(ctx context.Context, user string) (crossbook.Holdings, error) {
	return send(ctx, c, calls.Holdings, calls.Scope{User: user})
}

// Summaries is [crossbook.Engine.Summaries].
func (c *Client) Summaries(ctx context.Context, markets []string) ([]crossbook.Summary, error) {
	return send(ctx, c, calls.Summaries, calls.SummariesArgs{Markets: markets})
}

// Totals is [crossbook.Engine.Totals].
func (c *Client) Totals(ctx context.Context, asset string) (crossbook.Totals, error) {
	return send(ctx, c, calls.Totals, calls.AssetArgs{Asset: asset})
}
