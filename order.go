package crossbook

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// OrderID names an order. IDs count up from 1 over all markets, and are never reused.
type OrderID uint64

// Order is an order at one moment. The fields that it shares with [OrderRequest] mean the same.
type Order struct {
	ID       OrderID `json:"id"`
	Market   string  `json:"market"`
	User     string  `json:"user"`
	ClientID string  `json:"client_id,omitzero"`
	Group    string  `json:"group,omitzero"`

	Side        Side        `json:"side"`
	Outcome     Outcome     `json:"outcome,omitzero"`
	Type        OrderType   `json:"type"`
	TimeInForce TimeInForce `json:"time_in_force"`
	SelfTrade   SelfTrade   `json:"self_trade"`
	PostOnly    bool        `json:"post_only,omitzero"`
	ReduceOnly  bool        `json:"reduce_only,omitzero"`

	Status OrderStatus  `json:"status"`
	Reason CancelReason `json:"reason,omitzero"`
	// Resting says whether it is in the book, and Waiting whether it is a stop that has not been Triggered, or
	// is held back by its market's TakerDelay. An open order is one or the other, except in the events that show an
	// incoming order before its trades.
	Resting   bool `json:"resting"`
	Waiting   bool `json:"waiting,omitzero"`
	Triggered bool `json:"triggered,omitzero"`

	// Price is in the order's own outcome, and zero for a market order.
	Price decimal.Decimal `json:"price"`
	// Quantity is the total, fills included. For an order by budget it is what the budget buys:
	// the fills, and what the rest would buy at the order's price or else at the last price met.
	// That is zero while it is a stop that waits.
	Quantity decimal.Decimal `json:"quantity"`
	Filled   decimal.Decimal `json:"filled"`
	Budget   decimal.Decimal `json:"budget,omitzero"`
	// Value is price × quantity over its fills, and Fee what they have been charged, less rebates.
	Value decimal.Decimal `json:"value"`
	Fee   decimal.Decimal `json:"fee"`

	// StopPrice is also set beside a Trail, to where that stands.
	StopPrice decimal.Decimal `json:"stop_price,omitzero"`
	Trail     decimal.Decimal `json:"trail,omitzero"`
	StopLoss  decimal.Decimal `json:"stop_loss,omitzero"`
	Display   decimal.Decimal `json:"display,omitzero"`

	ExpiresAt  time.Time `json:"expires_at,omitzero"`
	WaitsUntil time.Time `json:"waits_until,omitzero"` // when it meets the book, if it waits out a TakerDelay
}

// Shown returns how much of the order is in the depth: what remains of it, or of an iceberg's current part.
func (o Order) Shown() decimal.Decimal {
	switch remaining := o.Quantity.Sub(o.Filled); {
	case !o.Resting:
		return decimal.Decimal{}
	case o.Display.IsZero():
		return remaining
	default:
		return decimal.Min(remaining, o.Display.Sub(o.Filled.Mod(o.Display)))
	}
}

// Side says whether an order buys or sells. The zero Side is invalid.
type Side uint8

// The sides, written "buy" and "sell".
const (
	Buy Side = iota + 1
	Sell
)

var sideWords = enum.Words[Side](contract.Sides)

// String returns the value's word.
func (s Side) String() string { return sideWords.String(s) }

// MarshalText returns the value's word.
func (s Side) MarshalText() ([]byte, error) { return sideWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case.
func (s *Side) UnmarshalText(text []byte) error { return sideWords.Unmarshal(s, text) }

// Outcome is one of the two kinds of share in a binary market. A spot market has the zero Outcome.
type Outcome uint8

// The outcomes, written "yes" and "no".
const (
	Yes Outcome = iota + 1
	No
)

var outcomeWords = enum.Words[Outcome](contract.Outcomes)

// String returns the value's word.
func (o Outcome) String() string { return outcomeWords.String(o) }

// MarshalText returns the value's word.
func (o Outcome) MarshalText() ([]byte, error) { return outcomeWords.Marshal(o) }

// UnmarshalText accepts a value's word, in any letter case.
func (o *Outcome) UnmarshalText(text []byte) error { return outcomeWords.Unmarshal(o, text) }

// OrderType says whether an order has a price limit.
//
// A MarketOrder takes whatever the book offers. To bound the price, send an IOC LimitOrder.
type OrderType uint8

// The order types, written "limit" and "market".
const (
	LimitOrder  OrderType = iota // trades at its price or better
	MarketOrder                  // trades at any price, and never rests
)

var orderTypeWords = enum.Words[OrderType](contract.OrderTypes)

// String returns the value's word.
func (t OrderType) String() string { return orderTypeWords.String(t) }

// MarshalText returns the value's word.
func (t OrderType) MarshalText() ([]byte, error) { return orderTypeWords.Marshal(t) }

// UnmarshalText accepts a value's word, in any letter case.
func (t *OrderType) UnmarshalText(text []byte) error { return orderTypeWords.Unmarshal(t, text) }

// TimeInForce says what becomes of the part of an order that cannot trade at once.
type TimeInForce uint8

// The times in force, written "gtc", "ioc" and "fok".
const (
	GTC TimeInForce = iota // good till cancelled: it rests
	IOC                    // immediate or cancel: it is cancelled
	FOK                    // fill or kill: the whole order is refused, with ErrCannotFill
)

var timeInForceWords = enum.Words[TimeInForce](contract.TimesInForce)

// String returns the value's word.
func (t TimeInForce) String() string { return timeInForceWords.String(t) }

// MarshalText returns the value's word.
func (t TimeInForce) MarshalText() ([]byte, error) { return timeInForceWords.Marshal(t) }

// UnmarshalText accepts a value's word, in any letter case.
func (t *TimeInForce) UnmarshalText(text []byte) error { return timeInForceWords.Unmarshal(t, text) }

// SelfTrade says what happens when an incoming order, the taker, meets a resting order of the same
// owner, the maker. The taker's setting decides, and the two never trade.
type SelfTrade uint8

// The ways to prevent a self-trade, written "cancel_taker", "cancel_maker" and "cancel_both".
const (
	CancelTaker SelfTrade = iota // what remains of the taker is cancelled
	CancelMaker                  // the maker is cancelled, and the taker goes on
	CancelBoth                   // both are cancelled
)

var selfTradeWords = enum.Words[SelfTrade](contract.SelfTrades)

// String returns the value's word.
func (s SelfTrade) String() string { return selfTradeWords.String(s) }

// MarshalText returns the value's word.
func (s SelfTrade) MarshalText() ([]byte, error) { return selfTradeWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case.
func (s *SelfTrade) UnmarshalText(text []byte) error { return selfTradeWords.Unmarshal(s, text) }

// OrderStatus is how far an order has come.
type OrderStatus uint8

// The statuses of an order, written "pending", "partial", "filled" and "cancelled".
const (
	Pending   OrderStatus = iota + 1 // open, with nothing filled
	Partial                          // open, and partly filled
	Filled                           // filled in full
	Cancelled                        // ended for its Reason, perhaps partly filled
)

var orderStatusWords = enum.Words[OrderStatus]{
	Pending:   "pending",
	Partial:   "partial",
	Filled:    "filled",
	Cancelled: "cancelled",
}

// String returns the value's word.
func (s OrderStatus) String() string { return orderStatusWords.String(s) }

// MarshalText returns the value's word.
func (s OrderStatus) MarshalText() ([]byte, error) { return orderStatusWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case.
func (s *OrderStatus) UnmarshalText(text []byte) error { return orderStatusWords.Unmarshal(s, text) }

// CancelReason says why an order was cancelled. It is zero for any other order.
type CancelReason uint8

// The reasons, written as their names are: "requested", "self_trade" and so on.
const (
	ReasonRequested      CancelReason = iota + 1 // by Cancel, CancelAll or CancelMarketOrders
	ReasonUnfilled                               // the remainder of an IOC or market order
	ReasonSelfTrade                              // by self-trade prevention
	ReasonBudget                                 // its budget buys less than one lot
	ReasonExpired                                // at its ExpiresAt
	ReasonHeartbeat                              // its user's heartbeat stopped
	ReasonSettled                                // its market has a result
	ReasonRequoted                               // a Quote or automatic liquidity withdrew it
	ReasonBand                                   // the remainder would have traded beyond the market's Band
	ReasonFrozen                                 // its user was frozen
	ReasonOutcomeDropped                         // another market of its question has lost, which changes every price
	ReasonReduceOnly                             // it is reduce-only, and its user has no position left for it to close
	ReasonFillLimit                              // the remainder would have passed Limits.Fills
	ReasonRetracted                              // what was announced in its question has been retracted
	ReasonOutcomeAdded                           // its market has been split in two
	ReasonSuspended                              // by Suspend
	ReasonNotOpen                                // its market stopped trading while it waited out a delay, or before its stop could run
	ReasonTripped                                // its group has filled as much as its Protection allows
)

var cancelReasonWords = enum.Words[CancelReason]{
	ReasonRequested:      "requested",
	ReasonUnfilled:       "unfilled",
	ReasonSelfTrade:      "self_trade",
	ReasonBudget:         "budget",
	ReasonExpired:        "expired",
	ReasonHeartbeat:      "heartbeat",
	ReasonSettled:        "settled",
	ReasonRequoted:       "requoted",
	ReasonBand:           "band",
	ReasonFrozen:         "frozen",
	ReasonOutcomeDropped: "outcome_dropped",
	ReasonReduceOnly:     "reduce_only",
	ReasonFillLimit:      "fill_limit",
	ReasonRetracted:      "retracted",
	ReasonOutcomeAdded:   "outcome_added",
	ReasonSuspended:      "suspended",
	ReasonNotOpen:        "not_open",
	ReasonTripped:        "tripped",
}

// String returns the value's word.
func (r CancelReason) String() string { return cancelReasonWords.String(r) }

// MarshalText returns the value's word.
func (r CancelReason) MarshalText() ([]byte, error) { return cancelReasonWords.Marshal(r) }

// UnmarshalText accepts a value's word, in any letter case. One from a later release is zero.
func (r *CancelReason) UnmarshalText(text []byte) error {
	return cancelReasonWords.UnmarshalOpen(r, text)
}

// QueuePosition is what stands before an order at its own price.
type QueuePosition struct {
	Orders   int             `json:"orders"`
	Quantity decimal.Decimal `json:"quantity"`
}

// Order returns one of a user's open orders, or [ErrOrderNotFound].
func (e *Engine) Order(ctx context.Context, user string, id OrderID) (Order, error) {
	return e.readOrder(ctx, user, id, "")
}

// OrderByClientID is [Engine.Order] for the order that has a ClientID.
func (e *Engine) OrderByClientID(ctx context.Context, user, clientID string) (Order, error) {
	if clientID == "" {
		return Order{}, invalid("client_id", "is required")
	}
	return e.readOrder(ctx, user, 0, clientID)
}

func (e *Engine) readOrder(ctx context.Context, user string, id OrderID, clientID string) (Order, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (o Order, err error) {
		open, err := v.Books.FindNamed(user, uint64(id), clientID)
		if err == nil {
			e.view(open.Seat.Market.Spec).order(&o, open.Record(new(journal.Order)))
		}
		return o, err
	})
}

// QueuePosition tells how much must trade at an open order's price before it does, or returns
// [ErrOrderNotFound]. It leaves out what icebergs hide. An order that is Waiting has no place yet, and gets zero.
func (e *Engine) QueuePosition(ctx context.Context, user string, id OrderID) (QueuePosition, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (QueuePosition, error) {
		o, err := v.Books.Find(user, uint64(id))
		if err != nil {
			return QueuePosition{}, err
		}
		ahead, lots := o.Ahead()
		return QueuePosition{ahead, e.view(o.Seat.Market.Spec).quantity(lots)}, nil
	})
}

// OpenOrders returns a user's open orders in a market, or in all markets if it is "", oldest
// first. Its cost follows their number. It returns [ErrMarketNotFound].
func (e *Engine) OpenOrders(ctx context.Context, user, market string) ([]Order, error) {
	return e.listOrders(ctx, &orders.Listing{User: user, Market: market}, func(*venue.Venue) error { return nil })
}

// ListOrders returns a page of what [Engine.OpenOrders] would. The first page looks through all the user's
// orders, in slices. If those are thousands, later reads cost only what they hold, apart from the last page.
// It returns [ErrMarketNotFound].
func (e *Engine) ListOrders(ctx context.Context, user, market string, r PageRequest) (Page[Order], error) {
	paging := &orders.Paging{User: user, Market: market}
	defer paging.Abandon()
	return readLongPage(ctx, e, r, func(v *venue.Venue, r venue.PageRequest) (venue.Page[state.In[journal.Order]], error) {
		return v.ListOrders(paging, r)
	}, func(decimals *money.Cache, in state.In[journal.Order]) (o Order) {
		view{in.Spec, decimals}.order(&o, &in.Record)
		return o
	})
}

// RestingOrders returns everybody's resting orders in a market, and the number of the last event that
// they reflect. The bids come first and then the asks, each in the order in which they would trade.
// It names users and shows what they hide, so it is not for the public. Its cost follows their number. It returns [ErrMarketNotFound].
func (e *Engine) RestingOrders(ctx context.Context, market string) (resting []Order, seq uint64, err error) {
	resting, err = e.listOrders(ctx, &orders.Listing{Market: market, Everybody: true}, func(v *venue.Venue) error {
		seq = v.Records.Seq()
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	return resting, seq, nil
}

// listOrders completes a listing, and calls also at the instant that it reflects.
func (e *Engine) listOrders(ctx context.Context, l *orders.Listing, also func(*venue.Venue) error) ([]Order, error) {
	err := e.read(ctx, func(v *venue.Venue) error {
		if err := v.Books.List(l); err != nil {
			return err
		}
		return also(v)
	})
	if err != nil {
		l.Abandon()
		return nil, err
	}
	decimals := borrowDecimals()
	defer spareDecimals.Put(decimals)
	records := l.Orders()
	listed := make([]Order, len(records))
	for i, r := range records {
		view{r.Spec, decimals}.order(&listed[i], &r.Record)
	}
	return listed, nil
}

// order fills in o, which is zero.
func (v view) order(o *Order, r *journal.Order) {
	o.Price, o.Quantity = v.price(r.Price), v.quantity(r.Quantity)
	v.restOfOrder(o, r)
}

// restOfOrder fills in all but the price and the quantity.
func (v view) restOfOrder(o *Order, r *journal.Order) {
	o.ID, o.Market, o.User, o.ClientID, o.Group = OrderID(r.ID), v.ID, r.User, r.ClientID, r.Group
	o.Side, o.Outcome, o.Type, o.TimeInForce = Side(r.Side), Outcome(r.Outcome), OrderType(r.Type), TimeInForce(r.TimeInForce)
	o.SelfTrade, o.PostOnly, o.ReduceOnly = SelfTrade(r.SelfTrade), r.PostOnly, r.ReduceOnly
	o.Status, o.Reason, o.Resting = statusOf(r), CancelReason(r.Reason), r.Resting
	if r.Filled != 0 {
		o.Filled, o.Value, o.Fee = v.quantity(r.Filled), v.cash(r.Value), v.signedCash(r.Fee)
	}
	if !r.Budget.IsZero() || r.ExpiresAt != 0 {
		o.Budget, o.ExpiresAt = v.cash(r.Budget), fromNanos(r.ExpiresAt)
	}
	if r.Waiting {
		o.Waiting, o.WaitsUntil = true, fromNanos(r.DueAt)
	}
	if r.Display != 0 {
		o.Display = v.quantity(r.Display)
	}
	if r.Stop.Kind != 0 {
		v.stop(o, r)
	}
}

func (v view) stop(o *Order, r *journal.Order) {
	o.Triggered = !r.Stop.Armed()
	switch price := v.price(v.StopPrice(r.Side, &r.Stop)); r.Stop.Kind {
	case contract.StopLoss:
		o.StopLoss = price
	case contract.TrailingStop:
		o.StopPrice, o.Trail = price, v.price(r.Stop.Ticks)
	default:
		o.StopPrice = price
	}
}

func statusOf(r *journal.Order) OrderStatus {
	switch {
	case r.Reason != 0:
		return Cancelled
	case r.Filled == 0:
		return Pending
	case r.Filled < r.Quantity:
		return Partial
	}
	return Filled
}
