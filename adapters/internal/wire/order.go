package wire

import (
	"cmp"
	"strings"

	"github.com/crossbook-go/crossbook"
)

// Names maps the Engine's name for a field to a request's, where they differ.
type Names map[string]string

// The two spellings of an order.
var (
	InitiateNames = Names{
		"market": "event_id", "price": "l1_expected_price", "quantity": "l1_order_quantity",
		"side": "offer_type", "type": "order_type", "user": "userid",
	}
	OrderNames = Names{"type": "order_type", "user": "userId"}
)

// Of returns the request's name for one of the Engine's fields.
func (n Names) Of(field string) string { return cmp.Or(n[field], field) }

// Order reads an order, as one for a binary market: see [ForSpot].
func (f *Fields) Order(n Names) crossbook.OrderRequest {
	f.Require(n.Of("market"), n.Of("side"))
	r := crossbook.OrderRequest{
		Market: f.Text(n.Of("market")), User: f.Text(n.Of("user")), ClientID: f.Text("client_id"),
		Type: f.orderType(n.Of("type")),
	}
	f.side(n.Of("side"), &r)
	if r.Type == crossbook.LimitOrder {
		f.Require(n.Of("price"))
		r.Price = f.Positive(n.Of("price"))
	} else {
		f.Raw(n.Of("price")) // clients send one, but it is no limit
	}
	f.terms(n.Of("quantity"), &r)
	f.RefuseNearMisses(protective)
	return r
}

// OrderRequest reads an order under the JSON names of its type, and with the Engine's meanings.
func (f *Fields) OrderRequest() crossbook.OrderRequest {
	f.Require("market", "side")
	r := crossbook.OrderRequest{
		Market: f.Text("market"), User: f.Text("user"), ClientID: f.Text("client_id"),
		Price: f.Number("price"), SellShort: f.Bool("sell_short"),
	}
	f.Word("side", &r.Side, "buy or sell")
	f.Word("outcome", &r.Outcome, "yes or no")
	f.Word("type", &r.Type, "limit or market")
	f.terms("quantity", &r)
	return r
}

// terms reads what all spellings of an order have in common.
func (f *Fields) terms(quantity string, r *crossbook.OrderRequest) {
	if !f.Has("budget") {
		f.Require(quantity)
	}
	r.Quantity, r.Budget = f.Positive(quantity), f.Positive("budget")
	f.Word("time_in_force", &r.TimeInForce, "gtc, ioc or fok")
	f.Word("self_trade", &r.SelfTrade, "cancel_taker, cancel_maker or cancel_both")
	r.PostOnly, r.ExpiresAt = f.Bool("post_only"), f.Time("expires_at")
}

// protective gives advice on the terms that limit an order, by their names in bare lower case.
var protective = map[string]string{
	"postonly": "write post_only", "timeinforce": "write time_in_force", "tif": "write time_in_force",
	"selftrade": "write self_trade", "expiresat": "write expires_at", "budget": "write budget",
	"clientid": "write client_id", "clientorderid": "write client_id", "idempotencykey": "write client_id",
	"outcome": "write outcome", "ordertype": "write order_type",
	"sellshort": "a sell is short unless it has an outcome",
}

func (f *Fields) orderType(name string) crossbook.OrderType {
	switch strings.ToLower(f.Text(name)) {
	case "mo", "market":
		return crossbook.MarketOrder
	case "", "lo", "limit":
	default:
		f.Fail(name, "must be LO or MO")
	}
	return crossbook.LimitOrder
}

// side applies the wire's rule: without an outcome, an order is a bid or an ask at a YES price.
func (f *Fields) side(name string, r *crossbook.OrderRequest) {
	word := strings.ToLower(f.Text(name))
	switch word {
	case "buy", "yes":
		r.Side = crossbook.Buy
	case "sell", "no":
		r.Side = crossbook.Sell
	default:
		f.Fail(name, "must be buy, sell, yes or no")
	}
	f.Word("outcome", &r.Outcome, "yes or no")
	if r.Outcome == 0 {
		r.Outcome, r.SellShort = crossbook.Yes, r.Side == crossbook.Sell
	} else if word == "yes" || word == "no" {
		f.Fail(name, "must be buy or sell when there is an outcome")
	}
}

// ForSpot returns a bid or an ask on the YES axis as a spot market takes it. An order for NO stays
// as it is, for the Engine to refuse.
func ForSpot(r crossbook.OrderRequest) crossbook.OrderRequest {
	if r.Outcome == crossbook.Yes {
		r.Outcome, r.SellShort = 0, false
	}
	return r
}
