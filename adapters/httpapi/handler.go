// Package httpapi serves an exchange over HTTP: orders, market data, accounts and operator routes.
//
//	api, err := httpapi.New(engine, httpapi.Options{Authenticator: verifyToken})
//	mux.Handle("/api/", api)
//	mux.Handle("/order/", api)
//
// The routes are described in openapi.yaml, which is served at /api/v1/openapi.yaml.
package httpapi

import (
	"cmp"
	_ "embed"
	"log/slog"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

const openAPIPattern = "GET /api/v1/openapi.yaml"

//go:embed openapi.yaml
var openAPI []byte

// Options configure a Handler. Authenticator is required; any other zero field takes its default.
type Options struct {
	// Authenticator identifies each request's sender. There is no default.
	Authenticator access.Authenticator
	// TrustedOrigins lists other origins whose pages may call the API, such as
	// "https://app.example.com". A browser's write from any other origin is refused.
	TrustedOrigins []string
	// Rate is how many requests a second one user, or one anonymous address, may send. Default: 100.
	// math.Inf(1) turns it off, and by default Work too. Behind a proxy, set each request's RemoteAddr to its sender's.
	Rate float64
	// Burst is how many may come at once. Default: twice Rate.
	Burst int
	// Work is how many events a second one sender's requests may make, where 500 bytes of a reply count
	// as one. Default: 100 times Rate, and at least 10,000. docs/limits.md has the rules, and
	// [access.Identity] can give one sender other limits.
	Work float64
	// ShareReads says that the Backend answers public reads as its Engine does, whoever asks. Each is then
	// worked out once for each change, and a list of markets takes one read. Set it for the queue's Client.
	// It is always so for a [*crossbook.Engine].
	ShareReads bool
	// MaxBodyBytes bounds a request's body. Default: 16 KiB. An operator's that holds the terms of a
	// market or a question, with their descriptions, may be 64 times as long.
	MaxBodyBytes int64
	// AllowPayments lets users pay one another. An operator can move funds without it.
	AllowPayments bool
	// Timeout bounds the wait for the Backend. Default: 10 seconds.
	Timeout time.Duration
	// Logger hears of errors that are not shown to the sender. Default: slog.Default().
	Logger *slog.Logger
	// History, if set, adds the routes under /api/v1/history and a market's candles, and lets an
	// order be found after it has ended. The Engine must publish to it: see [history.OpenEngine].
	History history.Reader
	// LeaderboardName gives the name under which the public sees a user on the leaderboard, or ""
	// for none. By default it names nobody.
	LeaderboardName func(user string) string
}

// Handler serves /order/initiate and the routes under /api/. It is safe for concurrent use.
type Handler struct {
	backend Backend
	options Options
	mux     *http.ServeMux
	origins *http.CrossOriginProtection
	limiter *fair.Limiter
	refused refusals
	shared  sharedReplies
	spot    sync.Map        // the IDs of markets known to be spot markets, which are never settled or forgotten
	probed  wire.TermsCache // see orderKey
}

// New returns a Handler on backend, or a [*crossbook.FieldError] that names a bad option.
func New(backend Backend, o Options) (*Handler, error) {
	switch {
	case backend == nil:
		return nil, wire.Invalid("backend", "is required")
	case o.Authenticator == nil:
		return nil, wire.Invalid("Authenticator", "is required: see package access")
	case !(o.Rate >= 0):
		return nil, wire.Invalid("Rate", "must not be negative")
	case o.Burst < 0:
		return nil, wire.Invalid("Burst", "must not be negative")
	case !(o.Work >= 0):
		return nil, wire.Invalid("Work", "must not be negative")
	case o.MaxBodyBytes < 0:
		return nil, wire.Invalid("MaxBodyBytes", "must not be negative")
	case o.Timeout < 0:
		return nil, wire.Invalid("Timeout", "must not be negative")
	}
	if err := wire.CheckOrigins(o.TrustedOrigins); err != nil {
		return nil, err
	}
	if _, isEngine := backend.(*crossbook.Engine); isEngine {
		o.ShareReads = true
	}
	o.TrustedOrigins = slices.Clone(o.TrustedOrigins)
	o.MaxBodyBytes = cmp.Or(o.MaxBodyBytes, 16<<10)
	o.Timeout = cmp.Or(o.Timeout, 10*time.Second)
	o.Logger = cmp.Or(o.Logger, slog.Default())

	h := &Handler{
		backend: backend, options: o, mux: http.NewServeMux(),
		origins: http.NewCrossOriginProtection(), limiter: fair.New(access.Limits{Rate: o.Rate, Burst: o.Burst, Work: o.Work}),
	}
	for _, origin := range o.TrustedOrigins {
		if err := h.origins.AddTrustedOrigin(origin); err != nil {
			return nil, wire.Invalid("TrustedOrigins", "%v", err)
		}
	}
	for _, r := range h.routes() {
		h.mux.Handle(r.pattern, h.serve(r))
	}
	if o.History != nil {
		for _, r := range h.historyRoutes() {
			h.mux.Handle(r.pattern, h.serve(r))
		}
	}
	h.mux.Handle(openAPIPattern, h.guard(route{}, func(w http.ResponseWriter, _ *http.Request, v *visit) {
		v.charge(len(openAPI))
		w.Header().Set("Content-Type", "application/yaml")
		_, _ = w.Write(openAPI) // fails only if the sender has gone
	}))
	return h, nil
}

// ServeHTTP implements http.Handler.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !h.answerPreflight(w, r) && !h.refuseOpinixCatalogue(w, r) {
		h.mux.ServeHTTP(w, r)
	}
}

// Route answers a request with the value for the reply's data field, or with an error. Errors of
// packages crossbook and access get the status that they have on the built-in routes. Any other
// is logged, and answered with a bare 500.
//
// A Route that touches an account learns which from [access.Identity.ActAs]. One that
// returns a [crossbook.Result] to a trader passes it through [HideCounterparties] first.
type Route func(r *http.Request, who access.Identity) (data any, err error)

// Handle adds a route of the host's, behind [Handler.Guard] and with the same form of reply as the
// built-in ones. The pattern is that of http.ServeMux, which panics on one that is taken. The sender is
// charged for the reply, and for the calls that the route makes with the request's context.
func (h *Handler) Handle(pattern string, r Route) {
	h.mux.Handle(pattern, h.serve(route{answer: r}))
}

// answerPreflight lets a trusted origin read the reply, and reports whether that was all r asked.
func (h *Handler) answerPreflight(w http.ResponseWriter, r *http.Request) bool {
	if len(h.options.TrustedOrigins) == 0 {
		return false
	}
	header, origin := w.Header(), r.Header.Get("Origin")
	header.Add("Vary", "Origin")
	if !slices.Contains(h.options.TrustedOrigins, origin) {
		return false
	}
	header.Set("Access-Control-Allow-Origin", origin)
	header.Set("Access-Control-Allow-Credentials", "true")
	header.Set("Access-Control-Expose-Headers", "Retry-After")
	if r.Method != http.MethodOptions {
		return false
	}
	header.Set("Access-Control-Allow-Methods", "GET, POST, PUT, PATCH, DELETE")
	header.Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
	header.Set("Access-Control-Max-Age", "600")
	w.WriteHeader(http.StatusNoContent)
	return true
}
