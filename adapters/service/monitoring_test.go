package service_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/access"
)

func get(h http.Handler, target string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, target, nil))
	return w
}

func says(text string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, text) }
}

func TestAnybodyMayAskTheProbes(t *testing.T) {
	_, url, _ := serve(t.Context(), t, options())
	for _, path := range []string{"/healthz", "/readyz", "/readyz?history"} {
		reply, err := http.Get(url + path)
		require.NoError(t, err)
		body, err := io.ReadAll(reply.Body)
		require.NoError(t, err)
		require.NoError(t, reply.Body.Close())
		assert.Equal(t, http.StatusOK, reply.StatusCode, path)
		assert.Equal(t, "ok\n", string(body), path)
	}
}

func TestOnlyAnOperatorReadsTheMetrics(t *testing.T) {
	o := options()
	o.API.Rate, o.API.Burst = 1e-6, 1
	o.Authenticator = func(r *http.Request) (access.Identity, error) {
		user := r.URL.Query().Get("user")
		if user == "forged" {
			return access.Identity{User: user, Operator: true}, assert.AnError
		}
		return access.Identity{User: user, Operator: user == "root"}, nil
	}
	s := open(t, t.TempDir(), o)
	for user, status := range map[string]int{"": 401, "forged": 401, "ann": 403} {
		assert.Equal(t, status, get(s, "/metrics?user="+user).Code, user)
	}
	get(s, "/api/v1/assets")
	get(s, "/api/v1/assets")
	metrics := get(s, "/metrics?user=root").Body.String()
	for _, line := range []string{"leader 1", "history_failed 0", `http_refused_total{limit="rate"} 1`, "ws_connections 0"} {
		assert.Contains(t, metrics, "\ncrossbook_"+line+"\n")
	}
}

func TestAHostsOwnProbeWins(t *testing.T) {
	const page, own, builtIn = "<!DOCTYPE html><title>Home</title>", "mine", "ok\n"
	router := http.NewServeMux()
	router.Handle("/healthz", says(own))
	s := open(t, t.TempDir(), options())
	for _, c := range []struct {
		pattern         string
		handler         http.Handler
		healthz, readyz string
	}{
		{"/healthz", says(own), own, builtIn},
		{"GET /readyz", says(page), builtIn, page},
		{"POST /healthz", says(own), builtIn, builtIn},
		{"/", router, own, builtIn},
		{"/", says(page), builtIn, builtIn},
		{"/{page}", says(page), builtIn, builtIn},
		{"/", http.FileServer(http.Dir(t.TempDir())), builtIn, builtIn},
	} {
		s.Mux = http.NewServeMux()
		s.Mux.Handle(c.pattern, c.handler)
		assert.Equal(t, c.healthz, get(s, "/healthz").Body.String(), c.pattern)
		assert.Equal(t, c.readyz, get(s, "/readyz").Body.String(), c.pattern)
	}
}

func TestMuxIsFreeForAHostsPatterns(t *testing.T) {
	s := open(t, t.TempDir(), options())
	for _, pattern := range []string{"/healthz", "GET /readyz", "/metrics", "/{page}", "/"} {
		s.Mux.Handle(pattern, says(pattern))
	}
	for path, pattern := range map[string]string{"/healthz": "/healthz", "/readyz": "GET /readyz", "/metrics": "/metrics", "/about": "/{page}", "/a/b": "/"} {
		assert.Equal(t, pattern, get(s, path).Body.String())
		assert.Equal(t, pattern, get(s.Mux, path).Body.String())
	}
}

func TestAHostsRouterKeepsItsStatusAndHeaders(t *testing.T) {
	s := open(t, t.TempDir(), options())
	s.Mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "5")
		w.WriteHeader(http.StatusServiceUnavailable)
	})
	reply := get(s, "/readyz")
	assert.Equal(t, http.StatusServiceUnavailable, reply.Code)
	assert.Equal(t, "5", reply.Header().Get("Retry-After"))
}
