package httpapi

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// result is a crossbook.Result that names nobody else.
type result struct {
	Order crossbook.Order `json:"order"`
	Fills []ownFill       `json:"fills"`
}

type ownFill struct {
	ID       crossbook.TradeID `json:"id"`
	Time     time.Time         `json:"time"`
	Price    decimal.Decimal   `json:"price"` // in the order's own outcome
	Quantity decimal.Decimal   `json:"quantity"`
	Fee      decimal.Decimal   `json:"fee"`
}

func resultOf(r crossbook.Result) result {
	fills := make([]ownFill, len(r.Fills))
	for i, f := range r.Fills {
		fills[i] = ownFill{f.ID, f.Time, f.Taker.Price, f.Quantity, f.Taker.Fee}
	}
	return result{r.Order, fills}
}

// place takes an order in the Engine's own terms.
func (h *Handler) place(r *http.Request, who access.Identity) (any, error) {
	var order crossbook.OrderRequest
	if err := readBody(r, func(f *wire.Fields) { order = f.OrderRequest() }); err != nil {
		return nil, err
	}
	if err := sign(&order, r, who, "user"); err != nil {
		return nil, err
	}
	placed, err := h.backend.Place(r.Context(), order)
	return resultOf(placed), wire.Names{}.BlameOrder(err, order)
}

// placeOpinix takes a bid or an ask at a YES price, as Opinix's clients send it.
func (h *Handler) placeOpinix(names wire.Names) Route {
	return func(r *http.Request, who access.Identity) (any, error) {
		f, err := fieldsOf(r)
		if err != nil {
			return nil, err
		}
		order := f.Order(names)
		if err := f.Err(); err != nil { // not Finish: these routes' clients send fields of their own
			return nil, err
		}
		if err := sign(&order, r, who, names.Of("user")); err != nil {
			return nil, err
		}
		placed, err := inMarket(r.Context(), h, order, h.backend.Place)
		return resultOf(placed), names.BlameOrder(err, order)
	}
}

// sign gives an order its user and its key.
func sign(order *crossbook.OrderRequest, r *http.Request, who access.Identity, userField string) (err error) {
	if who.Operator && who.User == "" && order.User == "" { // as in demo mode
		return wire.Invalid(userField, "is required")
	}
	if order.User, err = who.ActAs(order.User); err != nil {
		return err
	}
	order.ClientID, err = keyOf(r, "client_id", order.ClientID)
	return err
}

func (h *Handler) preview(r *http.Request, who access.Identity) (any, error) {
	var order crossbook.OrderRequest
	err := readBody(r, func(f *wire.Fields) { order = f.Order(wire.OrderNames) })
	if err != nil {
		return nil, err
	}
	if order.User != "" || who.User != "" {
		if order.User, err = who.ActAs(order.User); err != nil {
			return nil, err
		}
	}
	preview, err := inMarket(r.Context(), h, order, h.backend.Preview)
	return preview, wire.OrderNames.BlameOrder(err, order)
}

// inMarket submits an order in the form that its market takes. It learns of a spot market from a
// refusal rather than by asking first, so that an order can be queued while no engine answers.
func inMarket[T any](ctx context.Context, h *Handler, order crossbook.OrderRequest,
	submit func(context.Context, crossbook.OrderRequest) (T, error),
) (T, error) {
	if _, spot := h.spot.Load(order.Market); !spot {
		answer, err := submit(ctx, order)
		if invalid, ok := errors.AsType[*crossbook.FieldError](err); !ok || invalid.Field != "outcome" {
			return answer, err
		}
		h.spot.Store(order.Market, true)
	}
	return submit(ctx, wire.ForSpot(order))
}

func onOrder[T any](call func(context.Context, string, crossbook.OrderID) (T, error)) Route {
	return asUser(func(r *http.Request, user string) (any, error) {
		id, err := wire.OrderID("order", r.PathValue("order"))
		if err != nil {
			return nil, err
		}
		return call(r.Context(), user, id)
	})
}

type cancelled struct {
	Cancelled int `json:"cancelled"`
}

func (h *Handler) cancelAll(r *http.Request, user string) (any, error) {
	query := r.URL.Query()
	for name := range query { // a slip must not widen it to every market
		if name != "userId" && (name != "market" || query.Get(name) == "") {
			return nil, asSent(wire.Invalid(fmt.Sprintf("%.40s", name), "the only filter is market, with a market's ID"))
		}
	}
	n, err := h.backend.CancelAll(r.Context(), user, query.Get("market"))
	return cancelled{n}, err
}

func (h *Handler) heartbeat(r *http.Request, who access.Identity) (any, error) {
	var user string
	var timeout time.Duration
	err := readBody(r, func(f *wire.Fields) {
		f.Require("timeout_ms")
		user, timeout = f.Text("userId"), milliseconds(f, "timeout_ms")
	})
	if err != nil {
		return nil, err
	}
	if user, err = who.ActAs(user); err != nil {
		return nil, err
	}
	return nil, h.backend.Heartbeat(r.Context(), user, timeout)
}

func milliseconds(f *wire.Fields, name string) time.Duration {
	return time.Duration(f.Count(name, math.MaxInt32)) * time.Millisecond
}
