// Package access says who is behind an HTTP request. The HTTP handler and the WebSocket hub take
// the same [Authenticator], and apply the same rule with [Identity.ActAs].
package access

import (
	"errors"
	"fmt"
	"net/http"
	"time"
)

var (
	// ErrUnauthenticated means that the request needs an identity and has none, or a bad one.
	ErrUnauthenticated = errors.New("not signed in")
	// ErrForbidden means that the identity may not do what the request asks.
	ErrForbidden = errors.New("forbidden")
)

// Identity is who sent a request. The zero Identity is anonymous: it sees public data only.
type Identity struct {
	// User is the account that the request may read and trade for.
	User string
	// Operator allows creating, funding and settling markets. It does not allow trading for others.
	Operator bool
	// ExpiresAt is when the credentials run out, or zero for never. The hub closes a WebSocket then.
	// Refusing credentials that have already run out is the Authenticator's job.
	ExpiresAt time.Time
	// Limits replace the server's own for this sender, such as a market maker.
	Limits Limits

	trusted bool // set by InsecureDemo alone
}

// Limits bound what one sender may ask of a server. docs/limits.md describes them. A field that is not
// above zero leaves the server's own limit in force.
type Limits struct {
	// Rate is requests a second. math.Inf(1) lifts this limit, and by default that on Work.
	Rate float64
	// Burst is how many requests may come at once. With a Rate, the default is twice that.
	Burst int
	// Work is how many events a second the sender's requests may make, where 500 bytes of a reply
	// count as one. With a Rate, the default is 100 times that, and at least 10,000.
	Work float64
	// Connections is how many WebSockets the sender may have open.
	Connections int
}

// Authenticator identifies the sender of a request, without reading its body. For a request with
// no credentials it returns the zero Identity and no error. An error means that the credentials
// are bad: the request is refused, and the error's text is not shown to the sender.
//
// It is called from many goroutines at once.
type Authenticator func(*http.Request) (Identity, error)

// ActAs returns the account that a request acts for, given the user that it names, or "" if it
// names none. It returns ErrUnauthenticated if there is no such account, and ErrForbidden if the
// request names somebody else.
func (id Identity) ActAs(named string) (string, error) {
	switch {
	case id.trusted && named != "":
		return named, nil
	case id.User == "":
		return "", ErrUnauthenticated
	case named != "" && named != id.User:
		return "", fmt.Errorf("%w: you cannot act for another user", ErrForbidden)
	}
	return id.User, nil
}

// Operate returns nil for an operator, ErrUnauthenticated for an anonymous Identity, and
// ErrForbidden for anybody else.
func (id Identity) Operate() error {
	switch {
	case id.Operator:
		return nil
	case id.User == "":
		return ErrUnauthenticated
	}
	return fmt.Errorf("%w: only an operator may do this", ErrForbidden)
}

// Anonymous is the Authenticator of a service that offers public data only.
func Anonymous(*http.Request) (Identity, error) { return Identity{}, nil }
