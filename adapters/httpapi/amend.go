package httpapi

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// amend takes prices in the order's own outcome, as replies show them.
func (h *Handler) amend(r *http.Request, who access.Identity) (any, error) {
	a, err := readAmendment(r, who, func(f *wire.Fields, a *crossbook.Amendment) {
		a.StopPrice, a.Trail, a.StopLoss = f.Positive("stop_price"), f.Positive("trail"), f.Positive("stop_loss")
	})
	if err != nil {
		return nil, err
	}
	return h.submitAmendment(r.Context(), a)
}

// amendAtYesPrice serves the deprecated PATCH, whose price is a YES price unless it names an outcome.
func (h *Handler) amendAtYesPrice(r *http.Request, who access.Identity) (any, error) {
	var pricedIn crossbook.Outcome
	a, err := readAmendment(r, who, func(f *wire.Fields, _ *crossbook.Amendment) { f.Word("outcome", &pricedIn, "yes or no") })
	if err == nil && !a.Price.IsZero() {
		a.Price, err = h.ownPrice(r.Context(), a, pricedIn)
	}
	if err != nil {
		return nil, err
	}
	return h.submitAmendment(r.Context(), a)
}

func readAmendment(r *http.Request, who access.Identity, readMore func(*wire.Fields, *crossbook.Amendment)) (a crossbook.Amendment, err error) {
	err = readBody(r, func(f *wire.Fields) {
		if !slices.ContainsFunc([]string{"price", "quantity", "stop_price", "trail", "stop_loss"}, f.Has) {
			f.Fail("price", "is required, unless there is a quantity or a stop")
		}
		a = crossbook.Amendment{User: f.Text("userId"), Price: f.Positive("price"), Quantity: f.Positive("quantity")}
		readMore(f, &a)
	})
	if err != nil {
		return a, err
	}
	if a.User, err = who.ActAs(a.User); err != nil {
		return a, err
	}
	a.Order, err = wire.OrderID("order", r.PathValue("order"))
	return a, err
}

func (h *Handler) submitAmendment(ctx context.Context, a crossbook.Amendment) (any, error) {
	amended, err := h.backend.Amend(ctx, a)
	err = wire.BlameStop(err, a.StopPrice, a.Trail, a.StopLoss)
	if a.Quantity.IsZero() {
		err = wire.Names{"user": "userId", "quantity": "price"}.Blame(err, "order", "price")
	}
	return HideCounterparties(amended), err
}

// ownPrice returns an amendment's price, given in one outcome or else in YES, in the order's own.
// An order's outcome never changes, so it can be read ahead of the amendment.
func (h *Handler) ownPrice(ctx context.Context, a crossbook.Amendment, in crossbook.Outcome) (decimal.Decimal, error) {
	order, err := h.backend.Order(ctx, a.User, a.Order)
	switch {
	case err != nil:
		return a.Price, err
	case order.Outcome == 0 && in != 0:
		return a.Price, wire.Invalid("outcome", "is for binary markets only")
	case order.Outcome == 0, order.Outcome == cmp.Or(in, crossbook.Yes):
		return a.Price, nil
	}
	// The Engine would quote a price that was never sent, and take one of zero to mean no change.
	m, err := h.backend.Market(ctx, order.Market)
	switch {
	case err != nil:
		return a.Price, err
	case !a.Price.LessThan(m.Payout):
		return a.Price, wire.Invalid("price", "%s is not below the payout of %s", wire.Digits(a.Price), wire.Digits(m.Payout))
	case !a.Price.Mod(m.Tick).IsZero():
		return a.Price, wire.Invalid("price", "%s is not a multiple of %s", wire.Digits(a.Price), wire.Digits(m.Tick))
	}
	return m.Payout.Sub(a.Price), nil
}
