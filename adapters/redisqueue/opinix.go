package redisqueue

import (
	"context"
	"encoding/json"
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// opinixRequests reads the requests of Opinix Trade, whose replies put every price on the YES axis.
var opinixRequests = map[string]func(*request, *wire.Fields){
	"CREATE_ORDER":    readCreateOrder,
	"CANCEL_ORDER":    readCancelOrder,
	"GET_DEPTH":       readGetDepth,
	"GET_OPEN_ORDERS": readGetOpenOrders,
	"ON_RAMP":         readOnRamp,
}

var (
	cancelNames = wire.Names{"user": "userId", "order": "orderId"}
	onRampNames = wire.Names{"user": "userId", "id": "txnId"}

	misspeltUser = map[string]string{"userid": "write userId", "user": "write userId"}
)

type orderPlaced struct {
	OrderID     string                `json:"orderId"`
	ExecutedQty json.Number           `json:"executedQty"`
	Fills       []fill                `json:"fills"`
	Status      crossbook.OrderStatus `json:"status"`
	WaitsUntil  time.Time             `json:"waitsUntil,omitzero"`
}

type fill struct {
	Price         json.Number `json:"price"`
	Qty           json.Number `json:"qty"`
	TradeID       string      `json:"tradeId"`
	OtherUserID   string      `json:"otherUserId"`
	MarketOrderID string      `json:"marketOrderId"`
}

type orderCancelled struct {
	OrderID      string      `json:"orderId"`
	ExecutedQty  json.Number `json:"executedQty"`
	RemainingQty json.Number `json:"remainingQty"`
	Error        string      `json:"error,omitzero"`
	Code         string      `json:"code,omitzero"`
}

type depth struct {
	Bids  [][2]decimal.Decimal `json:"bids"`
	Asks  [][2]decimal.Decimal `json:"asks"`
	Seq   uint64               `json:"seq"`
	Error string               `json:"error,omitzero"`
}

type openOrder struct {
	Price      json.Number `json:"price"`
	Quantity   json.Number `json:"quantity"`
	Filled     json.Number `json:"filled"`
	OrderID    string      `json:"orderId"`
	Side       string      `json:"side"`
	UserID     string      `json:"userId"`
	Market     string      `json:"market"`
	Waiting    bool        `json:"waiting,omitzero"`
	WaitsUntil time.Time   `json:"waitsUntil,omitzero"`
}

func number(d decimal.Decimal) json.Number { return json.Number(wire.Digits(d)) }
func idText[T ~uint64](id T) string        { return strconv.FormatUint(uint64(id), 10) }

func refused(err error) *reply {
	return &reply{Type: "ORDER_CANCELLED", Payload: orderCancelled{
		ExecutedQty: "0", RemainingQty: "0", Error: err.Error(), Code: wire.KindOf(err).Code,
	}}
}

func readCreateOrder(r *request, f *wire.Fields) {
	order := f.Order(wire.OrderNames)
	r.setCommand(order)
	r.floats = f.Floats(wire.OrderNames)
	r.render = func(r *request) *reply {
		if r.err != nil {
			return refused(wire.OrderNames.BlameOrder(r.err, order))
		}
		o := r.result.Order
		if r.withheld != nil {
			return &reply{Type: "ORDER_PLACED", Payload: orderPlaced{idText(o.ID), number(o.Filled), []fill{}, o.Status, o.WaitsUntil}, Error: "fills: " + r.withheld.Error()}
		}
		fills := make([]fill, len(r.result.Fills))
		for i, f := range r.result.Fills {
			fills[i] = fill{Price: number(f.Price), Qty: number(f.Quantity), TradeID: idText(f.ID), OtherUserID: f.Maker.User}
			if f.Maker.Order != 0 { // an implied trade has no maker in this market
				fills[i].MarketOrderID = idText(f.Maker.Order)
			}
		}
		return &reply{Type: "ORDER_PLACED", Payload: orderPlaced{idText(o.ID), number(o.Filled), fills, o.Status, o.WaitsUntil}}
	}
}

func readCancelOrder(r *request, f *wire.Fields) {
	c := crossbook.Cancellation{AnyUser: !f.Has("userId")}
	c.User, c.Market = f.Text("userId"), f.Text("market")
	f.RefuseNearMisses(misspeltUser) // which would cancel anybody's order
	var err error
	if c.Order, err = wire.OrderID("orderId", f.Text("orderId")); err != nil {
		f.Fail("orderId", "must be the number of an order")
	}
	r.setCommand(c)
	r.render = func(r *request) *reply {
		if r.err != nil {
			return refused(cancelNames.Blame(r.err, "order", "order"))
		}
		o := r.result.Order
		return &reply{Type: "ORDER_CANCELLED", Payload: orderCancelled{
			OrderID: idText(o.ID), ExecutedQty: number(o.Filled), RemainingQty: number(o.Quantity.Sub(o.Filled)),
		}}
	}
}

func readGetDepth(r *request, f *wire.Fields) {
	market := f.Text("market")
	r.role, r.subject = orderedRead, subject{name: "GET_DEPTH " + market}
	r.call = func(ctx context.Context, e *cachedEngine) (any, error) { return e.Depth(ctx, market, 0) }
	r.render = func(r *request) *reply {
		d, _ := r.value.(crossbook.Depth)
		return &reply{Type: "DEPTH", Payload: depth{pairs(d.Bids), pairs(d.Asks), d.Seq, readError(r.err)}}
	}
}

func pairs(levels []crossbook.Level) [][2]decimal.Decimal {
	shown := make([][2]decimal.Decimal, len(levels))
	for i, l := range levels {
		shown[i] = [2]decimal.Decimal{l.Price, l.Quantity}
	}
	return shown
}

func readGetOpenOrders(r *request, f *wire.Fields) {
	user, market := f.Text("userId"), f.Text("market")
	r.role, r.subject = orderedRead, subject{name: "GET_OPEN_ORDERS " + user}
	r.call = func(ctx context.Context, e *cachedEngine) (any, error) { return openOrders(ctx, e, user, market) }
	r.render = func(r *request) *reply {
		if r.err != nil {
			return &reply{Type: "OPEN_ORDERS", Payload: []openOrder{}, Error: readError(r.err)}
		}
		return &reply{Type: "OPEN_ORDERS", Payload: showOpenOrders(r.value.([]crossbook.Order))}
	}
}

// openOrders gives each order's price in YES terms. A market order that waits has none.
func openOrders(ctx context.Context, e *cachedEngine, user, market string) ([]crossbook.Order, error) {
	orders, err := e.OpenOrders(ctx, user, market)
	for i := range orders {
		if o := &orders[i]; o.Outcome == crossbook.No && o.Type == crossbook.LimitOrder {
			m, err := e.terms(ctx, o.Market)
			if err != nil {
				return nil, err
			}
			o.Price = m.Payout.Sub(o.Price)
		}
	}
	return orders, err
}

func showOpenOrders(orders []crossbook.Order) []openOrder {
	shown := make([]openOrder, len(orders))
	for i, o := range orders {
		side := "no"
		if (o.Side == crossbook.Buy) != (o.Outcome == crossbook.No) {
			side = "yes"
		}
		shown[i] = openOrder{number(o.Price), number(o.Quantity), number(o.Filled), idText(o.ID), side, o.User, o.Market, o.Waiting, o.WaitsUntil}
	}
	return shown
}

func readError(err error) string {
	if err == nil {
		return ""
	}
	return wire.OrderNames.Blame(err, "market", "market").Error()
}

// readOnRamp leaves the asset for the Worker to fill in.
func readOnRamp(r *request, f *wire.Fields) {
	f.Require("txnId", "userId", "amount")
	r.setCommand(onRamp{crossbook.Deposit{ID: f.Text("txnId"), User: f.Text("userId"), Amount: f.Positive("amount"), Memo: f.Text("memo")}})
	r.floats, r.keepIfRefused = f.Floats(onRampNames), true
	r.render = func(r *request) *reply {
		if r.err == nil {
			return nil
		}
		return &reply{Type: errorReply, Payload: failureOf(onRampNames.Blame(r.err, "id", "amount"))}
	}
}

type onRamp struct{ crossbook.Deposit }
