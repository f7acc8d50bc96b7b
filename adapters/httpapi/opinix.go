package httpapi

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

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
		if err := h.sign(&order, r, who, names.Of("user")); err != nil {
			return nil, err
		}
		placed, err := h.placeWithFloats(r.Context(), order, f.Floats(names))
		return HideCounterparties(placed), names.BlameOrder(err, order)
	}
}

// placeWithFloats removes the noise before an Engine's CheckOrder can see it. Any other backend is asked for the grid only
// after a refusal, so that an order can be queued while no engine answers. The queue's worker then removes the noise.
func (h *Handler) placeWithFloats(ctx context.Context, order crossbook.OrderRequest, floats wire.Floats) (crossbook.Result, error) {
	place := inAnyMarket(h, h.backend.Place)
	if _, isEngine := h.backend.(*crossbook.Engine); !isEngine {
		placed, err := place(wire.WithFloats(ctx, floats), order)
		// A retry conflicts with its first attempt, which was placed without the noise.
		if floats == (wire.Floats{}) || !wire.Is(err, crossbook.ErrInvalid) && !wire.Is(err, crossbook.ErrConflict) {
			return placed, err
		}
	}
	order, err := floats.SnapOrder(ctx, h.backend, order)
	if err != nil {
		return crossbook.Result{}, err
	}
	return place(ctx, order)
}

type submitOrder[T any] func(context.Context, crossbook.OrderRequest) (T, error)

// inAnyMarket has submit take a bid or an ask in a spot market too. It learns of a spot market from
// a refusal rather than by asking first, so that an order can be queued while no engine answers.
func inAnyMarket[T any](h *Handler, submit submitOrder[T]) submitOrder[T] {
	return func(ctx context.Context, order crossbook.OrderRequest) (T, error) {
		if _, spot := h.spot.Load(order.Market); !spot {
			answer, err := submit(ctx, order)
			if invalid, ok := errors.AsType[*crossbook.FieldError](err); !ok || invalid.Field != "outcome" || wire.Is(err, crossbook.ErrRejected) {
				return answer, err
			}
			h.spot.Store(order.Market, true)
		}
		return submit(ctx, wire.ForSpot(order))
	}
}

// refuseOpinixCatalogue answers the routes by which Opinix manages its own list of markets, and
// reports whether r was for one. It takes no pattern, so a host may add routes under /events/.
func (h *Handler) refuseOpinixCatalogue(w http.ResponseWriter, r *http.Request) bool {
	name, inCatalogue := strings.CutPrefix(r.URL.Path, "/events/")
	if !inCatalogue {
		return false
	}
	if _, pattern := h.mux.Handler(r); pattern != "" {
		return false
	}
	instead := "GET /api/v1/markets"
	switch strings.TrimSuffix(name, "/") {
	case "tradeSummary":
		instead = "GET /api/v1/markets/{market}/depth"
	case "create":
		instead = "POST /api/v1/operator/markets"
	}
	send(w, failure(http.StatusNotFound, "no_route", "this route is not served: use "+instead))
	return true
}
