package postgres

import (
	"errors"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/crossbook-go/crossbook"
)

var (
	// errUnreplicated is for a commit that the server reports as a success, although it stopped
	// waiting for its synchronous standby.
	errUnreplicated = errors.New("the commit may not have reached the synchronous standby")
	// errNoAnswer is for a statement that was sent, and that we stopped waiting for.
	errNoAnswer = errors.New("the database did not answer in time")
)

// localError is a failure that is neither the server's nor the connection's: a value that the
// driver cannot encode or decode, or a row that is not there.
type localError struct{ error }

func (e localError) Unwrap() error { return e.error }

// The SQLSTATE codes that are told apart.
const (
	readOnly           = "25006"
	idleTimeout        = "25P03"
	transactionTimeout = "25P04"
	undefinedTable     = "42P01"
	outOfMemory        = "53200"
	lockNotAvailable   = "55P03"
	queryCancelled     = "57014" // as by statement_timeout
)

func sqlState(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal.Code
	}
	return ""
}

// transient reports whether another attempt might end differently.
func transient(err error) bool {
	return !refused(err) && !errors.Is(err, crossbook.ErrClosed) && !errors.Is(err, crossbook.ErrInvalid) && !errors.Is(err, ErrUnsafe)
}

// refused reports whether the statement itself is at fault, so that it would fail again.
func refused(err error) bool {
	if _, local := errors.AsType[localError](err); local {
		return true
	}
	if _, connecting := errors.AsType[*pgconn.ConnectError](err); connecting {
		return false
	}
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok || refusal.SeverityUnlocalized == "FATAL" || refusal.SeverityUnlocalized == "PANIC" { // these end the session
		return false
	}
	switch refusal.Code {
	case readOnly, idleTimeout, transactionTimeout, lockNotAvailable:
		return false
	}
	switch refusal.Code[:min(2, len(refusal.Code))] {
	case "08", "40", "53", "57": // connection, rollback, resources, operator
		return false
	}
	return true
}

// overLimit reports whether the server found a statement too slow or too large.
func overLimit(err error) bool {
	code := sqlState(err)
	return code == queryCancelled || code == transactionTimeout || code == outOfMemory
}

// tooMuch reports whether a smaller statement might succeed where this one failed.
func tooMuch(err error) bool { return overLimit(err) || errors.Is(err, errNoAnswer) }
