package httpapi

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/internal/meter"
)

const termsFactor = 64 // see Options.MaxBodyBytes

// visit is a request that has been let in.
type visit struct {
	who   access.Identity
	kind  fair.Kind
	share *fair.Share
	meter meter.Meter
}

// metered returns a context whose calls the sender pays for.
func (v *visit) metered(ctx context.Context) context.Context {
	if v.share == nil {
		return ctx
	}
	return meter.With(ctx, &v.meter)
}

func (v *visit) charge(bytes int) { v.share.Charge(v.kind, v.meter.Total(), bytes) }

// Guard returns a handler that calls next for requests that pass the origin check, authentication
// and the sender's limits, with the body bounded. It suits a route that writes its own response.
// The sender is charged for the calls that next makes with the request's context.
func (h *Handler) Guard(next func(http.ResponseWriter, *http.Request, access.Identity)) http.Handler {
	return h.guard(route{}, func(w http.ResponseWriter, r *http.Request, v *visit) {
		defer v.charge(0)
		next(w, r.WithContext(v.metered(r.Context())), v.who)
	})
}

func (h *Handler) guard(rt route, next func(http.ResponseWriter, *http.Request, *visit)) http.Handler {
	limit := h.options.MaxBodyBytes
	if rt.holdsTerms {
		limit = min(limit, math.MaxInt64/termsFactor) * termsFactor
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v, err := h.admit(r, rt.kindOf(r))
		if err != nil {
			h.fail(w, r, route{}, err)
			return
		}
		r.Body = http.MaxBytesReader(w, r.Body, limit)
		next(w, r, v)
	})
}

func (h *Handler) admit(r *http.Request, kind fair.Kind) (*visit, error) {
	if h.origins.Check(r) != nil {
		return nil, fmt.Errorf("%w: a page from another origin cannot do this", access.ErrForbidden)
	}
	who, err := h.options.Authenticator(r)
	if err != nil {
		who = access.Identity{}
	}
	share := h.limiter.Of(who, r.RemoteAddr)
	switch refusal := share.Allow(kind); {
	case refusal != nil:
		share.Brake(r.Context())
		return nil, refusal
	case errors.Is(err, access.ErrForbidden):
		return nil, access.ErrForbidden
	case err != nil:
		return nil, fmt.Errorf("%w: the credentials are not valid", access.ErrUnauthenticated)
	}
	return &visit{who: who, kind: kind, share: share}, nil
}

func (h *Handler) serve(rt route) http.Handler {
	return h.guard(rt, func(w http.ResponseWriter, r *http.Request, v *visit) {
		ctx, cancel := context.WithTimeout(r.Context(), h.options.Timeout)
		defer cancel()
		if answer, err := h.takeTurn(r.WithContext(v.metered(ctx)), rt, v); err != nil {
			h.fail(w, r, rt, err)
		} else {
			write(w, answer)
		}
	})
}

// takeTurn answers a request in its turn among the sender's. Whatever it may wait for comes before the
// turn or after it, or a sender could let many turns run out, and then have all their work done at once.
func (h *Handler) takeTurn(r *http.Request, rt route, v *visit) (answer encoded, err error) {
	var arrived []byte
	if v.share != nil && v.kind != fair.Operate && r.ContentLength != 0 {
		arrived, _ = io.ReadAll(r.Body) // r.Body repeats its error
		r.Body = io.NopCloser(io.MultiReader(bytes.NewReader(arrived), r.Body))
	}
	var behind uint64
	if rt.past {
		behind = h.letHistoryCatchUp(r.Context())
	}
	leave, err := v.share.Enter(r.Context(), v.kind)
	if err != nil {
		return encoded{}, err
	}
	defer leave()

	work := func() (encoded, error) {
		data, err := rt.answer(r, v.who)
		if err != nil {
			return encoded{}, err
		}
		success := rt.success(data)
		success.Behind = behind
		body, err := wire.Marshal(success)
		return encoded{success.Code, body}, err
	}
	if rt.version != nil {
		answer, err = h.shared.get(r, rt.version, work)
	} else {
		answer, err = work()
	}
	v.charge(len(arrived) + len(answer.body))
	return answer, err
}
