package postgres

import (
	"context"

	"github.com/crossbook-go/crossbook/adapters/history"
)

// Query is the [history.Query] of the methods Orders, Trades and Transfers.
type Query struct {
	User   string // required
	Market string // "" for all markets
	Before uint64 // the Next of the page before, or 0 for the first
	Limit  int    // the most items on the page, up to 1,000; default 100
}

// Page is part of the answer to a Query.
type Page[T any] history.Page[T]

// Order is the latest recorded state of an order, open or not.
type Order history.Order

// Trade is one user's side of a fill.
type Trade history.Trade

// Transfer is a deposit, a withdrawal or a payment.
type Transfer history.Transfer

// Orders is [History.ListOrders] in the types of the first release. New code should call that.
func (h *History) Orders(ctx context.Context, q Query) (Page[Order], error) {
	return converted(ctx, h.ListOrders, q, func(o history.Order) Order { return Order(o) })
}

// Trades is [History.ListTrades] in the types of the first release. New code should call that.
func (h *History) Trades(ctx context.Context, q Query) (Page[Trade], error) {
	return converted(ctx, h.ListTrades, q, func(t history.Trade) Trade { return Trade(t) })
}

// Transfers is [History.ListTransfers] in the types of the first release. New code should call that.
func (h *History) Transfers(ctx context.Context, q Query) (Page[Transfer], error) {
	return converted(ctx, h.ListTransfers, q, func(t history.Transfer) Transfer { return Transfer(t) })
}

func converted[S, T any](
	ctx context.Context, list func(context.Context, history.Query) (history.Page[S], error), q Query, convert func(S) T,
) (Page[T], error) {
	found, err := list(ctx, history.Query{User: q.User, Market: q.Market, Before: q.Before, Limit: q.Limit})
	if err != nil {
		return Page[T]{}, err
	}
	p := Page[T]{Items: make([]T, len(found.Items)), Next: found.Next}
	for i, item := range found.Items {
		p.Items[i] = convert(item)
	}
	return p, nil
}
