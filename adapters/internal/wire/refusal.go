package wire

import (
	"errors"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

var (
	// ErrQueued is the error of a command that is safely queued and not yet answered.
	ErrQueued = fmt.Errorf("%w: the request is queued, and the engine has not answered yet", crossbook.ErrOutcomeUnknown)
	// ErrUnavailable is the error of a request that changed nothing and may be sent again.
	ErrUnavailable = errors.New("the engine is unavailable")
)

// Kind is one of the errors that keep their identity on the wire.
type Kind struct {
	Err  error
	Code string
	// Field is the field to blame, by the Engine's name, or "" for an error that is no refusal.
	Field string
}

// Kinds lists them by precedence.
var Kinds = []Kind{
	{crossbook.ErrRejected, "rejected", "request"}, // the host's error in it may be any of the others
	{crossbook.ErrOutcomeUnknown, "outcome_unknown", ""},
	{crossbook.ErrStopped, "stopped", ""},
	{crossbook.ErrClosed, "closed", ""},
	{crossbook.ErrBacklog, "backlog", ""},
	{crossbook.ErrFollower, "follower", ""},
	{ErrUnavailable, "unavailable", ""},
	{crossbook.ErrInvalid, "invalid", "request"},
	{crossbook.ErrAssetNotFound, "asset_not_found", "asset"},
	{crossbook.ErrMarketNotFound, "market_not_found", "market"},
	{crossbook.ErrQuestionNotFound, "question_not_found", "question"},
	{crossbook.ErrOrderNotFound, "order_not_found", "order"},
	{crossbook.ErrConflict, "conflict", "key"},
	{crossbook.ErrInsufficientFunds, "insufficient_funds", "size"},
	{crossbook.ErrWouldCross, "would_cross", "price"},
	{crossbook.ErrCannotFill, "cannot_fill", "size"},
	{crossbook.ErrMarketNotOpen, "market_not_open", "market"},
	{crossbook.ErrLimit, "limit", "size"},
	{crossbook.ErrFrozen, "frozen", "user"},
	{crossbook.ErrTripped, "tripped", "group"},
	{crossbook.ErrSkipped, "skipped", "request"},
}

// KindOf returns the Kind of err, which is zero if it has none.
func KindOf(err error) Kind {
	for _, k := range Kinds {
		if errors.Is(err, k.Err) {
			return k
		}
	}
	return Kind{}
}

// Is is errors.Is for the answer to an order, in which the error that CheckOrder returned counts for nothing.
func Is(err, kind error) bool { return errors.Is(KindOf(err).Err, kind) }

// IsRefusal reports whether err is the Engine's last word on a request, which a retry would get again.
func IsRefusal(err error) bool { return KindOf(err).Field != "" }

// Refusal is a refused request in its sender's terms. It matches what the Engine returned.
type Refusal struct {
	Field, Cause string
	err          error
}

func (r *Refusal) Error() string { return r.Field + ": " + r.Cause }
func (r *Refusal) Unwrap() error { return r.err }

// Blame returns a refusal as a [*Refusal], and any other error as it is. key and size are the
// Engine's names for the fields behind a conflict and a lack of funds.
func (n Names) Blame(err error, key, size string) error {
	if _, done := errors.AsType[*Refusal](err); done {
		return err
	}
	field := KindOf(err).Field
	switch field {
	case "":
		return err
	case "key":
		field = key
	case "size":
		field = size
	}
	if invalid, ok := errors.AsType[*crossbook.FieldError](err); ok {
		return &Refusal{n.Of(invalid.Field), invalid.Cause, err}
	}
	return &Refusal{n.Of(field), err.Error(), err}
}

// BlameOrder is Blame for the answer to an order.
func (n Names) BlameOrder(err error, r crossbook.OrderRequest) error {
	if err == nil {
		return nil
	}
	if !r.PostOnly {
		err = BlameStop(err, r.StopPrice, r.Trail, r.StopLoss)
	}
	if r.Budget.IsZero() {
		return n.Blame(err, "client_id", "quantity")
	}
	return n.Blame(err, "client_id", "budget")
}

// BlameStop blames ErrWouldCross on a request's stop, if it has one. It returns any other error as it is.
func BlameStop(err error, stopPrice, trail, stopLoss decimal.Decimal) error {
	switch {
	case !Is(err, crossbook.ErrWouldCross):
	case !stopPrice.IsZero():
		return &Refusal{"stop_price", err.Error(), err}
	case !trail.IsZero():
		return &Refusal{"trail", err.Error(), err}
	case !stopLoss.IsZero():
		return &Refusal{"stop_loss", err.Error(), err}
	}
	return err
}
