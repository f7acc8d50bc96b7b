package httpapi

import (
	"net/http"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// reader reads a call's arguments from a request. One that names a user gets it from who.ActAs.
type reader[A any] func(r *http.Request, who access.Identity) (A, error)

// answer returns a route that makes one call. show chooses what the sender may see of its result.
func answer[A, R, S any](b Backend, call calls.Call[A, R], read reader[A], show func(R) S) Route {
	return func(r *http.Request, who access.Identity) (any, error) {
		args, err := read(r, who)
		if err != nil {
			return nil, err
		}
		result, err := call.Run(r.Context(), b, args)
		return show(result), err
	}
}

// whole shows all of a result, which must name no other user.
func whole[R any](result R) R { return result }

// nothing leaves the data out of a reply.
func nothing(calls.None) any { return nil }

func noArgs(*http.Request, access.Identity) (calls.None, error) { return calls.None{}, nil }

func marketInPath(r *http.Request, _ access.Identity) (calls.Scope, error) {
	return calls.Scope{Market: r.PathValue("market")}, nil
}

// fromBody returns a reader that refuses any field of the body that read leaves.
func fromBody[A any](read func(*http.Request, *wire.Fields) A) reader[A] {
	return func(r *http.Request, _ access.Identity) (args A, err error) {
		err = readBody(r, func(f *wire.Fields) { args = read(r, f) })
		return args, err
	}
}
