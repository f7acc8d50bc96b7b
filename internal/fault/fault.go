// Package fault holds the errors that every layer returns. The root package exports them, and says
// what each means.
package fault

import (
	"errors"
	"fmt"
)

// Refusals.
var (
	ErrInvalid           = errors.New("invalid input")
	ErrAssetNotFound     = errors.New("asset not found")
	ErrMarketNotFound    = errors.New("market not found")
	ErrOrderNotFound     = errors.New("order not found")
	ErrConflict          = errors.New("conflict")
	ErrInsufficientFunds = errors.New("insufficient funds")
	ErrWouldCross        = errors.New("post-only order would cross the book")
	ErrCannotFill        = errors.New("fill-or-kill order cannot be filled")
	ErrMarketNotOpen     = errors.New("market is not open")
	ErrQuestionNotFound  = errors.New("question not found")
	ErrFrozen            = errors.New("user is frozen")
	ErrSkipped           = errors.New("skipped after an earlier refusal")
	ErrLimit             = errors.New("limit exceeded")
	ErrTripped           = errors.New("group's protection has tripped")
	ErrRejected          = errors.New("rejected by the venue")
)

// The condition of the Engine.
var (
	ErrBacklog        = errors.New("backlog is full")
	ErrFollower       = errors.New("engine is a follower and takes no commands")
	ErrClosed         = errors.New("closed")
	ErrStopped        = errors.New("engine stopped")
	ErrOutcomeUnknown = errors.New("outcome unknown")
	ErrUndelivered    = errors.New("events undelivered")
)

// Errors of a Store.
var (
	ErrFenced      = errors.New("fenced out by another writer")
	ErrLocked      = errors.New("store is locked")
	ErrNotStored   = errors.New("not in the store")
	ErrCorrupt     = errors.New("stored data is damaged")
	ErrNewerFormat = errors.New("stored by a newer release of crossbook")
)

// Field says which field of a request is wrong, and why. Return it unwrapped, so that the root
// package can turn it into its own FieldError.
type Field struct{ Field, Cause string }

func (e *Field) Error() string { return e.Field + ": " + e.Cause }
func (e *Field) Unwrap() error { return ErrInvalid }

// Invalid returns a Field error.
func Invalid(field, format string, figures ...any) error {
	return &Field{Field: field, Cause: fmt.Sprintf(format, figures...)}
}
