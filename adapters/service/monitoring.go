package service

import (
	"cmp"
	"errors"
	"maps"
	"net/http"
	"strings"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/monitor"
)

// ServeHTTP serves Mux, and also /healthz, /readyz and, to an operator, /metrics: see package [monitor].
//
// Those three are not on Mux, where any pattern for them would clash with some pattern of a host's. A
// handler on Mux that answers one of them wins. But one that is there for other paths too, as at "/", is
// passed over if it answers with a 404 or with a page of HTML.
func (s *Service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	builtIn := s.monitoring[r.URL.Path]
	if builtIn == nil || r.Method != http.MethodGet && r.Method != http.MethodHead {
		s.Mux.ServeHTTP(w, r)
		return
	}
	_, pattern := s.Mux.Handler(r)
	switch {
	case pattern == "":
		builtIn.ServeHTTP(w, r)
	case strings.HasSuffix(pattern, r.URL.Path):
		s.Mux.ServeHTTP(w, r)
	default:
		host := &catchAll{out: w, header: w.Header().Clone()}
		s.Mux.ServeHTTP(host, r)
		host.decide(nil)
		if host.passedOver {
			builtIn.ServeHTTP(w, r)
		}
	}
}

func monitoringOf(p monitor.Process, authenticate access.Authenticator) map[string]http.Handler {
	return map[string]http.Handler{"/healthz": p.Health(), "/readyz": p.Readiness(), "/metrics": forOperators(authenticate, p.Metrics())}
}

func forOperators(authenticate access.Authenticator, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		who, err := authenticate(r)
		if err == nil {
			err = who.Operate()
		}
		switch {
		case err == nil:
			next.ServeHTTP(w, r)
		case errors.Is(err, access.ErrForbidden):
			http.Error(w, "only an operator may read this", http.StatusForbidden)
		default:
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, "an operator's credentials are required", http.StatusUnauthorized)
		}
	})
}

// catchAll takes the answer of a host's handler for many paths. That may be a router with a probe of
// its own, whose answer is passed on, or it may be their site, whose answer is thrown away.
type catchAll struct {
	out    http.ResponseWriter
	header http.Header
	status int

	decided, passedOver bool
}

func (c *catchAll) Header() http.Header { return c.header }

func (c *catchAll) WriteHeader(status int) { c.status = status }

func (c *catchAll) Write(body []byte) (int, error) {
	c.decide(body)
	if c.passedOver {
		return len(body), nil
	}
	return c.out.Write(body)
}

// decide looks at the start of the answer, once.
func (c *catchAll) decide(body []byte) {
	if c.decided {
		return
	}
	status := cmp.Or(c.status, http.StatusOK)
	kind := cmp.Or(c.header.Get("Content-Type"), http.DetectContentType(body))
	c.decided = true
	c.passedOver = status == http.StatusNotFound || status == http.StatusOK && strings.HasPrefix(kind, "text/html")
	if !c.passedOver {
		maps.Copy(c.out.Header(), c.header)
		c.out.WriteHeader(status)
	}
}
