package calls

import (
	"context"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// Place is [crossbook.Engine.Place].
var Place = declare("PLACE", Command, canPlace.Place)

type canPlace interface {
	Place(context.Context, crossbook.OrderRequest) (crossbook.Result, error)
}

// Preview is [crossbook.Engine.Preview].
var Preview = declare("PREVIEW", Read, canPreview.Preview)

type canPreview interface {
	Preview(context.Context, crossbook.OrderRequest) (crossbook.Preview, error)
}

// Amend is [crossbook.Engine.Amend].
var Amend = declare("AMEND", Command, canAmend.Amend)

type canAmend interface {
	Amend(context.Context, crossbook.Amendment) (crossbook.Result, error)
}

// Cancel is [crossbook.Engine.Cancel].
var Cancel = declare("CANCEL", Command, func(b canCancel, ctx context.Context, c crossbook.Cancellation) (crossbook.Result, error) {
	cancelled, err := b.Cancel(ctx, c.User, c.Order)
	return crossbook.Result{Order: cancelled}, err
})

type canCancel interface {
	Cancel(context.Context, string, crossbook.OrderID) (crossbook.Order, error)
}

// CancelAll is [crossbook.Engine.CancelAll].
var CancelAll = declare("CANCEL_ALL", Repeatable, func(b canCancelAll, ctx context.Context, s Scope) (int, error) {
	return b.CancelAll(ctx, s.User, s.Market)
})

type canCancelAll interface {
	CancelAll(context.Context, string, string) (int, error)
}

// CancelMarketOrders is [crossbook.Engine.CancelMarketOrders].
var CancelMarketOrders = declare("CANCEL_MARKET_ORDERS", Repeatable, func(b canCancelMarketOrders, ctx context.Context, s Scope) (int, error) {
	if s.User != "" { // its sender meant CANCEL_ALL
		return 0, wire.Invalid("user", "must be absent: this cancels everybody's orders")
	}
	return b.CancelMarketOrders(ctx, s.Market)
})

type canCancelMarketOrders interface {
	CancelMarketOrders(context.Context, string) (int, error)
}

// HeartbeatArgs are the arguments of Heartbeat.
type HeartbeatArgs struct {
	User    string        `json:"user"`
	Timeout time.Duration `json:"timeout"`
}

// Heartbeat is [crossbook.Engine.Heartbeat].
var Heartbeat = declare("HEARTBEAT", Repeatable, func(b canHeartbeat, ctx context.Context, a HeartbeatArgs) (None, error) {
	return None{}, b.Heartbeat(ctx, a.User, a.Timeout)
})

type canHeartbeat interface {
	Heartbeat(context.Context, string, time.Duration) error
}

// OrderArgs names one of a user's orders.
type OrderArgs struct {
	User  string            `json:"user"`
	Order crossbook.OrderID `json:"order"`
}

// Order is [crossbook.Engine.Order].
var Order = declare("ORDER", Read, func(b canOrder, ctx context.Context, a OrderArgs) (crossbook.Order, error) {
	return b.Order(ctx, a.User, a.Order)
})

type canOrder interface {
	Order(context.Context, string, crossbook.OrderID) (crossbook.Order, error)
}

// QueuePosition is [crossbook.Engine.QueuePosition].
var QueuePosition = declare("QUEUE_POSITION", Read, func(b canQueuePosition, ctx context.Context, a OrderArgs) (crossbook.QueuePosition, error) {
	return b.QueuePosition(ctx, a.User, a.Order)
})

type canQueuePosition interface {
	QueuePosition(context.Context, string, crossbook.OrderID) (crossbook.QueuePosition, error)
}

// OpenOrders is [crossbook.Engine.OpenOrders].
var OpenOrders = declare("OPEN_ORDERS", Read, func(b canOpenOrders, ctx context.Context, s Scope) ([]crossbook.Order, error) {
	return b.OpenOrders(ctx, s.User, s.Market)
})

type canOpenOrders interface {
	OpenOrders(context.Context, string, string) ([]crossbook.Order, error)
}
