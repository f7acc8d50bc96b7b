package wire

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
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
	side := f.side(n.Of("side"), &r)
	if r.Type == crossbook.LimitOrder {
		f.Require(n.Of("price"))
		r.Price = f.Positive(n.Of("price"))
	} else {
		f.Raw(n.Of("price")) // clients send one, but it is no limit
	}
	f.terms(n.Of("quantity"), &r)
	f.RefuseNearMisses(protective)
	f.refuseContradictions(n, side, r)
	return r
}

// OrderRequest reads an order under the JSON names of its type, and with the Engine's meanings.
func (f *Fields) OrderRequest() crossbook.OrderRequest {
	f.Require("market", "side")
	r := crossbook.OrderRequest{
		Market: f.Text("market"), User: f.Text("user"), ClientID: f.Text("client_id"),
		Price: f.Number("price"), SellShort: f.Bool("sell_short"),
		StopPrice: f.Positive("stop_price"), Trail: f.Positive("trail"), StopLoss: f.Positive("stop_loss"), Display: f.Positive("display"),
	}
	f.Word("side", &r.Side, "buy or sell")
	f.Word("outcome", &r.Outcome, "yes or no")
	f.Word("type", &r.Type, "limit or market")
	f.terms("quantity", &r)
	return r
}

// IsOrderRequest reports whether an order has a field that only [Fields.OrderRequest] reads.
func (f *Fields) IsOrderRequest() bool {
	return slices.ContainsFunc([]string{"type", "user", "sell_short", "stop_price", "trail", "stop_loss", "display"}, f.Has)
}

// terms reads what all spellings of an order have in common.
func (f *Fields) terms(quantity string, r *crossbook.OrderRequest) {
	if r.ReduceOnly = f.Bool("reduce_only"); !r.ReduceOnly && !f.Has("budget") {
		f.Require(quantity)
	}
	r.Quantity, r.Budget = f.Positive(quantity), f.Positive("budget")
	f.Word("time_in_force", &r.TimeInForce, "gtc, ioc or fok")
	f.Word("self_trade", &r.SelfTrade, "cancel_taker, cancel_maker or cancel_both")
	r.PostOnly, r.ExpiresAt, r.Group = f.Bool("post_only"), f.Time("expires_at"), f.Text("group")
}

// Opinix's spellings take no stop and no iceberg. An older process would ignore the term there, and
// trade at once or show all. The strict spelling has always refused what it does not know.
const sendStrictly = "send a stop or an iceberg to /api/v1/orders, or on the queue as PLACE"

// protective gives advice on the terms that limit an order, by their names in bare lower case.
var protective = map[string]string{
	"postonly": "write post_only", "timeinforce": "write time_in_force", "tif": "write time_in_force",
	"selftrade": "write self_trade", "expiresat": "write expires_at", "budget": "write budget",
	"clientid": "write client_id", "clientorderid": "write client_id", "idempotencykey": "write client_id",
	"reduceonly": "write reduce_only", "outcome": "write outcome", "ordertype": "write order_type", "group": "write group",
	"sellshort": "a sell is short unless it has an outcome",
	"stopprice": sendStrictly, "trail": sendStrictly, "stoploss": sendStrictly, "display": sendStrictly,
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
// It returns the side's word.
func (f *Fields) side(name string, r *crossbook.OrderRequest) string {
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
	return word
}

// otherVenuesNames are what other venues call an order's type and side, in bare lower case.
var otherVenuesNames = []string{"type", "kind", "action", "direction", "side", "offertype"}

// refuseContradictions refuses an unread field such as "type":"market" or "action":"sell" when the
// order is something else. One that agrees with the order, or is about another matter, is the sender's own.
func (f *Fields) refuseContradictions(n Names, side string, r crossbook.OrderRequest) {
	for _, name := range slices.Sorted(maps.Keys(f.unread)) {
		var word string
		if !slices.Contains(otherVenuesNames, bare(name)) || json.Unmarshal(f.unread[name], &word) != nil {
			continue
		}
		agrees, advice := true, ""
		switch word = bare(word); word {
		case "market", "mo":
			agrees, advice = r.Type == crossbook.MarketOrder, "write "+n.Of("type")
		case "limit", "lo":
			agrees, advice = r.Type == crossbook.LimitOrder, "write "+n.Of("type")
		case "ioc", "fok", "gtc":
			agrees, advice = word == r.TimeInForce.String(), "write time_in_force"
		case "stop", "stoplimit", "stopmarket", "stoploss":
			agrees, advice = false, sendStrictly
		case "buy", "sell", "yes", "no":
			// Elsewhere "sell" and "no" together sell NO, which is the opposite of what either means here.
			agrees = word == side || word == r.Outcome.String() && !r.SellShort || word == "buy" && side == "yes"
			advice = "write buy or sell in " + n.Of("side") + ", and yes or no in outcome"
		}
		if !agrees {
			f.Fail(fmt.Sprintf("%.40s", name), "is not a known field: %s", advice)
		}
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
