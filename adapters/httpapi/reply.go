package httpapi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// reply is the body of every response.
type reply struct {
	Status  bool   `json:"status"`
	Code    int    `json:"code"`
	Name    string `json:"name,omitzero"`
	Message string `json:"message"`
	Error   string `json:"error,omitzero"`
	Field   string `json:"field,omitzero"`
	Data    any    `json:"data,omitzero"`
	Next    string `json:"next,omitzero"` // of a page
	Seq     uint64 `json:"seq,omitzero"`
	Behind  uint64 `json:"behind,omitzero"` // the events that the History lacked

	// Of a 429.
	Limit       fair.Limit `json:"limit,omitzero"`
	RetryMillis int64      `json:"retry_after_ms,omitzero"`
}

func (rt route) success(data any) reply {
	if rt.placesOrder {
		return reply{Status: true, Code: http.StatusCreated, Message: "Order placed successfully", Data: data}
	}
	ok := reply{Status: true, Code: http.StatusOK, Message: "OK", Data: data}
	if p, isPage := data.(page); isPage {
		ok.Data, ok.Next, ok.Seq = p.items, p.next, p.seq
	}
	return ok
}

func failure(status int, code, message string) reply {
	name := http.StatusText(status)
	return reply{Code: status, Name: name[:1] + strings.ToLower(name[1:]), Error: code, Message: message}
}

// explain turns an error into a reply. Only a 4xx or a 503 promises that nothing changed.
func (rt route) explain(err error) reply {
	kind := wire.KindOf(err)
	tooLarge, isTooLarge := errors.AsType[*http.MaxBytesError](err)
	overLimit, isOverLimit := errors.AsType[*fair.Refusal](err)
	switch {
	case errors.Is(err, crossbook.ErrRejected): // whatever the host's error in it is
		return rt.refusal(kind, err)
	case isOverLimit:
		return tooMany(overLimit)
	case errors.Is(err, wire.ErrQueued) && rt.opinix:
		return rt.success(nil)
	case errors.Is(err, wire.ErrQueued):
		return reply{Status: true, Code: http.StatusAccepted, Message: "Queued: the engine has not answered yet"}
	case errors.Is(err, crossbook.ErrOutcomeUnknown):
		return failure(http.StatusGatewayTimeout, kind.Code, "the request may or may not have taken effect: send it again under the same key")
	case kind.Field != "":
		return rt.refusal(kind, err)
	case errors.Is(err, history.ErrUnavailable), errors.Is(err, history.ErrRebuilding), errors.Is(err, history.ErrBehind):
		return failure(http.StatusServiceUnavailable, kind.Code, err.Error())
	case kind.Err != nil, errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return failure(http.StatusServiceUnavailable, cmp.Or(kind.Code, "unavailable"), "the engine cannot take the request now, and nothing has changed: try again")
	case errors.Is(err, access.ErrUnauthenticated):
		return failure(http.StatusUnauthorized, "unauthenticated", err.Error())
	case errors.Is(err, access.ErrForbidden):
		return failure(http.StatusForbidden, "forbidden", err.Error())
	case errors.Is(err, calls.ErrUnsupported):
		return failure(http.StatusNotImplemented, "unsupported", err.Error())
	case isTooLarge:
		return failure(http.StatusRequestEntityTooLarge, "too_large", fmt.Sprintf("body: is longer than %d bytes", tooLarge.Limit))
	}
	return failure(http.StatusInternalServerError, "internal", "internal error")
}

func tooMany(refusal *fair.Refusal) reply {
	r := failure(http.StatusTooManyRequests, "rate_limited", refusal.Error())
	r.Limit, r.RetryMillis = refusal.Limit, refusal.After.Milliseconds()
	if refusal.Limit == fair.LimitRate {
		r.Message = "too many requests: slow down" // clients know these words
	}
	return r
}

func (rt route) refusal(kind wire.Kind, err error) reply {
	status := http.StatusUnprocessableEntity
	switch {
	case rt.opinix:
	case wire.Is(err, crossbook.ErrMarketNotFound), wire.Is(err, crossbook.ErrQuestionNotFound), wire.Is(err, crossbook.ErrOrderNotFound):
		status = http.StatusNotFound
	case wire.Is(err, crossbook.ErrConflict):
		status = http.StatusConflict
	}
	refusal, _ := errors.AsType[*wire.Refusal](rt.names.Blame(err, "id", "quantity"))
	r := failure(status, kind.Code, refusal.Error())
	r.Field = refusal.Field
	return r
}

func (h *Handler) fail(w http.ResponseWriter, r *http.Request, rt route, err error) {
	answer := rt.explain(err)
	switch answer.Code {
	case http.StatusUnprocessableEntity, http.StatusNotFound, http.StatusConflict:
		if rt.placesOrder && r.Context().Err() != nil {
			h.options.Logger.Warn("httpapi: order refused after its sender had gone", "route", r.Pattern, "error", err)
		}
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusTooManyRequests:
		h.refused.count(answer.Limit)
		w.Header().Set("Retry-After", strconv.FormatInt((answer.RetryMillis+999)/1000, 10))
	case http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	case http.StatusInternalServerError, http.StatusGatewayTimeout:
		if r.Context().Err() == nil {
			h.options.Logger.Error("httpapi: request failed", "route", r.Pattern, "error", err)
		}
	}
	send(w, answer)
}

func send(w http.ResponseWriter, answer reply) {
	body, _ := wire.Marshal(answer) // only data can fail, and it has none
	write(w, encoded{answer.Code, body})
}

// encoded is a reply that is ready to be written.
type encoded struct {
	status int
	body   []byte
}

func write(w http.ResponseWriter, e encoded) {
	header := w.Header()
	header.Set("Content-Type", "application/json")
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(e.status)
	_, _ = w.Write(e.body) // fails only if the sender has gone
}
