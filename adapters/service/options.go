package service

import (
	"cmp"
	"log/slog"
	"net/http"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// Options configure a Service. Only Authenticator is required. It, TrustedOrigins and Logger hold for
// each part whose own options do not set them.
type Options struct {
	// Authenticator identifies the sender of each request and of each WebSocket.
	Authenticator access.Authenticator
	// TrustedOrigins lists other origins whose pages may use the API and the streams, such as
	// "https://app.example.com".
	TrustedOrigins []string
	// Logger hears of failures in the background. Default: slog.Default().
	Logger *slog.Logger
	// Middleware, if set, wraps what ListenAndServe serves. Behind a proxy, use it to set each request's
	// RemoteAddr to its sender's, or all anonymous senders share one rate limit.
	Middleware func(http.Handler) http.Handler

	// Engine must leave Store and Follow unset. Its Publisher, if any, is given the events too. Here
	// Limits.Fills defaults to 1,000 and Limits.OpenOrders to 200,000, so that no user holds up the others.
	Engine crossbook.Options
	// API must leave History unset.
	API httpapi.Options
	// Streams must leave Feed unset.
	Streams wshub.Options
}

func (o Options) check(dir string) error {
	switch {
	case dir == "":
		return wire.Invalid("dir", "is required")
	case o.Authenticator == nil:
		return wire.Invalid("Authenticator", "is required: see package access")
	case o.Engine.Store != nil:
		return wire.Invalid("Engine.Store", "must be nil: a Service keeps its journal in its directory")
	case o.Engine.Follow:
		return wire.Invalid("Engine.Follow", "must be false: a Service is always the leader")
	case o.API.History != nil:
		return wire.Invalid("API.History", "must be nil: a Service keeps its history in its directory")
	case o.Streams.Feed != nil:
		return wire.Invalid("Streams.Feed", "must be nil: a Service streams its own Engine's events")
	}
	return nil
}

// shared hands the common options down to the parts.
func (o Options) shared() Options {
	limits := &o.Engine.Limits
	limits.Fills, limits.OpenOrders = cmp.Or(limits.Fills, 1000), cmp.Or(limits.OpenOrders, 200_000)
	o.Logger = cmp.Or(o.Logger, slog.Default())
	o.Engine.Logger = cmp.Or(o.Engine.Logger, o.Logger)
	o.API.Logger = cmp.Or(o.API.Logger, o.Logger)
	o.Streams.Logger = cmp.Or(o.Streams.Logger, o.Logger)
	if o.API.Authenticator == nil {
		o.API.Authenticator = o.Authenticator
	}
	if o.Streams.Authenticator == nil {
		o.Streams.Authenticator = o.Authenticator
	}
	if o.API.TrustedOrigins == nil {
		o.API.TrustedOrigins = o.TrustedOrigins
	}
	if o.Streams.TrustedOrigins == nil {
		o.Streams.TrustedOrigins = o.TrustedOrigins
	}
	return o
}
