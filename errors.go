package crossbook

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/fault"
)

// Refusals. A command that returns one of these changed nothing. Test for them with [errors.Is]:
// the Engine wraps them with the figures that explain them.
var (
	// ErrInvalid means that a field is missing, malformed, off its grid or too large. The Engine
	// returns it as a [*FieldError].
	ErrInvalid = fault.ErrInvalid
	// ErrAssetNotFound means that no asset has the given ID.
	ErrAssetNotFound = fault.ErrAssetNotFound
	// ErrMarketNotFound means that no market has the given ID.
	ErrMarketNotFound = fault.ErrMarketNotFound
	// ErrQuestionNotFound means that no question has the given ID.
	ErrQuestionNotFound = fault.ErrQuestionNotFound
	// ErrOrderNotFound means that the order is not open, or is another user's.
	ErrOrderNotFound = fault.ErrOrderNotFound
	// ErrConflict means that an ID or key is already taken by something different, or that what the
	// command would change can no longer be changed, or not yet.
	ErrConflict = fault.ErrConflict
	// ErrInsufficientFunds means that the user has too little cash, base asset or shares available.
	ErrInsufficientFunds = fault.ErrInsufficientFunds
	// ErrWouldCross means that a post-only order, or one in a preopen without an auction, could not rest without
	// meeting another order, or that the last trade has already reached a stop.
	ErrWouldCross = fault.ErrWouldCross
	// ErrCannotFill means that the book cannot fill all of a fill-or-kill order.
	ErrCannotFill = fault.ErrCannotFill
	// ErrMarketNotOpen means that the market is halted, closed or settled, or is in a preopen and the order cannot rest.
	ErrMarketNotOpen = fault.ErrMarketNotOpen
	// ErrLimit means that the command would pass a limit: a user's open orders, a market's position
	// limit, or the largest total that a price level or an asset can hold.
	ErrLimit = fault.ErrLimit
	// ErrFrozen means that the operator has frozen the user.
	ErrFrozen = fault.ErrFrozen
	// ErrTripped means that the order's group has filled as much as its [Protection] allows.
	ErrTripped = fault.ErrTripped
	// ErrRejected means that Options.CheckOrder has refused the order. It wraps the error that that returned, and
	// takes precedence over it.
	ErrRejected = fault.ErrRejected
	// ErrSkipped means that an earlier command of the same ExecuteChain was refused.
	ErrSkipped = fault.ErrSkipped
)

// The condition of the Engine. Any method that takes a context can return ErrClosed and ErrStopped.
// Only Close returns ErrUndelivered, and the rest are for commands.
var (
	// ErrBacklog means that the Publisher or the Store has fallen too far behind, or that a batch has set off
	// too many stops. The command changed nothing, and may be sent again later. Cancels and reads never return it.
	ErrBacklog = fault.ErrBacklog
	// ErrFollower means that a command was sent to a follower. It changed nothing.
	ErrFollower = fault.ErrFollower
	// ErrClosed means that the Engine or the Store has been closed.
	ErrClosed = fault.ErrClosed
	// ErrStopped means that the Engine has stopped for good, because a write failed, another Engine
	// took over or an invariant broke. It wraps the cause. Close the Engine and open a new one.
	ErrStopped = fault.ErrStopped
	// ErrOutcomeUnknown means that the command may or may not take effect: its write failed, or its
	// context ended while it waited for the Store. Send it again under the same key to find out.
	// It takes precedence over any other error that it wraps.
	ErrOutcomeUnknown = fault.ErrOutcomeUnknown
	// ErrUndelivered means that Close gave up on events that the Publisher had not accepted.
	ErrUndelivered = fault.ErrUndelivered
)

// Errors of a [Store], which [Open] and the Engine pass on.
var (
	// ErrFenced means that a batch does not follow the last one stored: there is another writer.
	ErrFenced = fault.ErrFenced
	// ErrLocked means that the Store is already open for writing, in this process or another.
	ErrLocked = fault.ErrLocked
	// ErrNotStored means that the batch or snapshot asked for has been pruned, or never existed.
	ErrNotStored = fault.ErrNotStored
	// ErrCorrupt means that stored data is damaged.
	ErrCorrupt = fault.ErrCorrupt
	// ErrNewerFormat means that the data was stored by a newer release of crossbook.
	ErrNewerFormat = fault.ErrNewerFormat
)

// FieldError says which field of a request is wrong, and why. It matches [ErrInvalid].
type FieldError struct {
	Field string `json:"field"` // as the field is named in JSON, such as "price" or "fees.maker"
	Cause string `json:"cause"` // what is wrong with it, in plain words
}

// Error returns "field: cause".
func (e *FieldError) Error() string { return e.Field + ": " + e.Cause }

// Unwrap returns [ErrInvalid].
func (e *FieldError) Unwrap() error { return ErrInvalid }

func invalid(field, format string, figures ...any) error {
	return &FieldError{Field: field, Cause: fmt.Sprintf(format, figures...)}
}

// exported returns an error from below as callers are promised it.
func exported(err error) error {
	if f, ok := err.(*fault.Field); ok { //nolint:errorlint // it is never wrapped, and errors.As allocates
		return (*FieldError)(f)
	}
	return err
}
