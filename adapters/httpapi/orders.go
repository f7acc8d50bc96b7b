package httpapi

import (
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// place takes an order in the Engine's own terms.
func (h *Handler) place(r *http.Request, who access.Identity) (any, error) {
	var order crossbook.OrderRequest
	if err := readBody(r, func(f *wire.Fields) { order = f.OrderRequest() }); err != nil {
		return nil, err
	}
	if err := h.sign(&order, r, who, "user"); err != nil {
		return nil, err
	}
	placed, err := h.backend.Place(r.Context(), order)
	return HideCounterparties(placed), wire.Names{}.BlameOrder(err, order)
}

// sign gives an order its user and its key.
func (h *Handler) sign(order *crossbook.OrderRequest, r *http.Request, who access.Identity, userField string) (err error) {
	if who.Operator && who.User == "" && order.User == "" { // as in demo mode
		return wire.Invalid(userField, "is required")
	}
	if order.User, err = who.ActAs(order.User); err != nil {
		return err
	}
	order.ClientID, err = h.orderKey(r, *order)
	return err
}

// preview takes the body of /api/v1/orders or that of /api/placeorder. A body that both of them
// accept means the same in both.
func (h *Handler) preview(r *http.Request, who access.Identity) (any, error) {
	var order crossbook.OrderRequest
	var names wire.Names
	preview := h.backend.Preview
	err := readBody(r, func(f *wire.Fields) {
		if f.IsOrderRequest() {
			order = f.OrderRequest()
		} else {
			order, names, preview = f.Order(wire.OrderNames), wire.OrderNames, inAnyMarket(h, preview)
		}
	})
	if err != nil {
		return nil, err
	}
	if order.User != "" || who.User != "" {
		if order.User, err = who.ActAs(order.User); err != nil {
			return nil, err
		}
	}
	shown, err := preview(r.Context(), order)
	return shown, names.BlameOrder(err, order)
}

// openOrders gives them all, unless the query asks for a page.
func (h *Handler) openOrders(r *http.Request, who access.Identity) (any, error) {
	if q := r.URL.Query(); q.Has("limit") || q.Has("after") || q.Has("offset") {
		return answer(h.backend, calls.ListOrders, readOrdersPage, paged(whole[crossbook.Order]))(r, who)
	}
	return answer(h.backend, calls.OpenOrders, userInQuery, list)(r, who)
}

func readOrdersPage(r *http.Request, who access.Identity) (a calls.OrdersArgs, err error) {
	if a.Scope, err = userInQuery(r, who); err == nil {
		a.PageRequest, err = pageInQuery(r, who)
	}
	return a, err
}

func orderInPath(r *http.Request, who access.Identity) (calls.OrderArgs, error) {
	s, err := userInQuery(r, who)
	if err != nil {
		return calls.OrderArgs{}, err
	}
	id, err := wire.OrderID("order", r.PathValue("order"))
	return calls.OrderArgs{User: s.User, Order: id}, err
}

func readCancel(r *http.Request, who access.Identity) (crossbook.Cancellation, error) {
	a, err := orderInPath(r, who)
	return crossbook.Cancellation{User: a.User, Order: a.Order}, err
}

func showOrder(r crossbook.Result) crossbook.Order { return r.Order }

func readCancelAll(r *http.Request, who access.Identity) (calls.Scope, error) {
	s, err := userInQuery(r, who)
	if err != nil {
		return s, err
	}
	for name := range r.URL.Query() { // a slip must not widen it to every market
		if name != "userId" && (name != "market" || s.Market == "") {
			return s, asSent(wire.Invalid(fmt.Sprintf("%.40s", name), "the only filter is market, with a market's ID"))
		}
	}
	return s, nil
}

type cancelled struct {
	Cancelled int `json:"cancelled"`
}

func showCancelled(n int) cancelled { return cancelled{n} }

func readHeartbeat(r *http.Request, who access.Identity) (a calls.HeartbeatArgs, err error) {
	err = readBody(r, func(f *wire.Fields) {
		f.Require("timeout_ms")
		a = calls.HeartbeatArgs{User: f.Text("userId"), Timeout: milliseconds(f, "timeout_ms")}
	})
	if err == nil {
		a.User, err = who.ActAs(a.User)
	}
	return a, err
}

func milliseconds(f *wire.Fields, name string) time.Duration {
	return time.Duration(f.Count(name, math.MaxInt32)) * time.Millisecond
}
