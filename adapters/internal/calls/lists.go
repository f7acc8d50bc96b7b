package calls

import (
	"context"

	"github.com/crossbook-go/crossbook"
)

// MarketsArgs are the arguments of ListMarkets.
type MarketsArgs struct {
	Status crossbook.MarketStatus `json:"status,omitzero"`
	crossbook.PageRequest
}

// ListMarkets is [crossbook.Engine.ListMarkets].
var ListMarkets = declare("LIST_MARKETS", Read, func(b canListMarkets, ctx context.Context, a MarketsArgs) (crossbook.Page[crossbook.MarketState], error) {
	return b.ListMarkets(ctx, a.Status, a.PageRequest)
})

type canListMarkets interface {
	ListMarkets(context.Context, crossbook.MarketStatus, crossbook.PageRequest) (crossbook.Page[crossbook.MarketState], error)
}

// ListQuestions is [crossbook.Engine.ListQuestions].
var ListQuestions = declare("LIST_QUESTIONS", Read, canListQuestions.ListQuestions)

type canListQuestions interface {
	ListQuestions(context.Context, crossbook.PageRequest) (crossbook.Page[crossbook.QuestionState], error)
}

// ListAccounts is [crossbook.Engine.ListAccounts].
var ListAccounts = declare("LIST_ACCOUNTS", Read, canListAccounts.ListAccounts)

type canListAccounts interface {
	ListAccounts(context.Context, crossbook.PageRequest) (crossbook.Page[crossbook.Account], error)
}

// HoldersArgs are the arguments of ListHolders.
type HoldersArgs struct {
	Market string `json:"market"`
	crossbook.PageRequest
}

// ListHolders is [crossbook.Engine.ListHolders].
var ListHolders = declare("LIST_HOLDERS", Read, func(b canListHolders, ctx context.Context, a HoldersArgs) (crossbook.Page[crossbook.Holder], error) {
	return b.ListHolders(ctx, a.Market, a.PageRequest)
})

type canListHolders interface {
	ListHolders(context.Context, string, crossbook.PageRequest) (crossbook.Page[crossbook.Holder], error)
}

// OrdersArgs are the arguments of ListOrders.
type OrdersArgs struct {
	Scope
	crossbook.PageRequest
}

// ListOrders is [crossbook.Engine.ListOrders].
var ListOrders = declare("LIST_ORDERS", Read, func(b canListOrders, ctx context.Context, a OrdersArgs) (crossbook.Page[crossbook.Order], error) {
	return b.ListOrders(ctx, a.User, a.Market, a.PageRequest)
})

type canListOrders interface {
	ListOrders(context.Context, string, string, crossbook.PageRequest) (crossbook.Page[crossbook.Order], error)
}

// SummariesArgs are the arguments of Summaries.
type SummariesArgs struct {
	Markets []string `json:"markets"`
}

// Summaries is [crossbook.Engine.Summaries].
var Summaries = declare("SUMMARIES", Read, func(b canSummaries, ctx context.Context, a SummariesArgs) ([]crossbook.Summary, error) {
	return b.Summaries(ctx, a.Markets)
})

type canSummaries interface {
	Summaries(context.Context, []string) ([]crossbook.Summary, error)
}

// AssetArgs names an asset.
type AssetArgs struct {
	Asset string `json:"asset"`
}

// Totals is [crossbook.Engine.Totals].
var Totals = declare("TOTALS", Read, func(b canTotals, ctx context.Context, a AssetArgs) (crossbook.Totals, error) {
	return b.Totals(ctx, a.Asset)
})

type canTotals interface {
	Totals(context.Context, string) (crossbook.Totals, error)
}
