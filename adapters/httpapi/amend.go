package httpapi

import (
	"cmp"
	"context"
	"net/http"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

func (h *Handler) amend(r *http.Request, who access.Identity) (any, error) {
	var a crossbook.Amendment
	var pricedIn crossbook.Outcome
	err := readBody(r, func(f *wire.Fields) {
		if !f.Has("price") && !f.Has("quantity") {
			f.Fail("price", "is required, unless there is a quantity")
		}
		a = crossbook.Amendment{User: f.Text("userId"), Price: f.Positive("price"), Quantity: f.Positive("quantity")}
		f.Word("outcome", &pricedIn, "yes or no")
	})
	if err != nil {
		return nil, err
	}
	if a.User, err = who.ActAs(a.User); err != nil {
		return nil, err
	}
	if a.Order, err = wire.OrderID("order", r.PathValue("order")); err != nil {
		return nil, err
	}
	if !a.Price.IsZero() {
		if a.Price, err = h.ownPrice(r.Context(), a, pricedIn); err != nil {
			return nil, err
		}
	}
	amended, err := h.backend.Amend(r.Context(), a)
	if a.Quantity.IsZero() {
		err = wire.Names{"user": "userId", "quantity": "price"}.Blame(err, "id", "price")
	}
	return resultOf(amended), err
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
		return a.Price, wire.Invalid("price", "%s is not below the payout of %s", a.Price, m.Payout)
	case !a.Price.Mod(m.Tick).IsZero():
		return a.Price, wire.Invalid("price", "%s is not a multiple of %s", a.Price, m.Tick)
	}
	return m.Payout.Sub(a.Price), nil
}
