package httpapi_test

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

var (
	quiet = slog.New(slog.DiscardHandler)

	loadSpec   = sync.OnceValues(func() (*openapi3.T, error) { return openapi3.NewLoader().LoadFromFile("openapi.yaml") })
	loadRouter = sync.OnceValues(func() (routers.Router, error) {
		spec, err := loadSpec()
		if err != nil {
			return nil, err
		}
		return legacy.NewRouter(spec) // which validates it
	})
)

// byToken takes the token to be the user's name. "root" is the operator.
func byToken(r *http.Request) (access.Identity, error) {
	user := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
	if user == "expired" {
		return access.Identity{User: "alice"}, errors.New("secret detail")
	}
	return access.Identity{User: user, Operator: user == "root"}, nil
}

func openEngine(t testing.TB, o crossbook.Options) *crossbook.Engine {
	o.Logger = quiet
	engine, err := crossbook.Open(t.Context(), o)
	require.NoError(t, err)
	t.Cleanup(func() { _ = engine.Close() })
	return engine
}

// queueClient returns a Client, and a function that starts the Worker behind it.
func queueClient(t testing.TB, engine *crossbook.Engine, wait time.Duration) (*redisqueue.Client, func()) {
	rdb := redis.NewClient(&redis.Options{Addr: redistest.Start(t).Addr()})
	client, err := redisqueue.NewClient(rdb, redisqueue.ClientOptions{Wait: wait})
	require.NoError(t, err)
	worker, err := redisqueue.NewWorker(rdb, engine, redisqueue.WorkerOptions{Logger: quiet})
	require.NoError(t, err)
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	t.Cleanup(func() {
		stop()
		running.Wait()
		_ = client.Close()
		_ = rdb.Close()
	})
	return client, func() { running.Go(func() { _ = worker.Run(ctx) }) }
}

var backends = map[string]func(testing.TB, *crossbook.Engine) httpapi.Backend{
	"engine": func(_ testing.TB, engine *crossbook.Engine) httpapi.Backend { return engine },
	"redis": func(t testing.TB, engine *crossbook.Engine) httpapi.Backend {
		client, startWorker := queueClient(t, engine, time.Minute)
		startWorker()
		return client
	},
}

// onEachBackend runs test on a stocked exchange, with an Engine at hand and through Redis.
func onEachBackend(t *testing.T, test func(*testing.T, *api)) {
	for name, connect := range backends {
		t.Run(name, func(t *testing.T) {
			engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
			test(t, newAPI(t, connect(t, engine), httpapi.Options{AllowPayments: true, ShareReads: true}).stock())
			require.NoError(t, engine.Check(t.Context()))
		})
	}
}

// api sends requests to a Handler, and checks each exchange against the OpenAPI file.
type api struct {
	t         testing.TB
	handler   *httpapi.Handler
	succeeded map[string]bool // by pattern
}

func newAPI(t testing.TB, backend httpapi.Backend, o httpapi.Options) *api {
	if o.Authenticator == nil {
		o.Authenticator = byToken
	}
	if o.Rate == 0 {
		o.Rate = math.Inf(1)
	}
	if o.Timeout == 0 {
		o.Timeout = time.Minute
	}
	if o.Logger == nil {
		o.Logger = quiet
	}
	handler, err := httpapi.New(backend, o)
	require.NoError(t, err)
	return &api{t, handler, map[string]bool{}}
}

// stock creates the binary market m and the spot market gold, and funds alice, bob and house.
func (a *api) stock() *api {
	a.call("root", "POST /api/v1/operator/assets", `{"id":"INR","decimals":2}`).is(200)
	a.call("root", "POST /api/v1/operator/assets", `{"id":"AU","decimals":0}`).is(200)
	a.call("root", "POST /api/v1/operator/markets", `{"id":"m","kind":"binary","title":"<b>Rain?</b>","quote":"INR",
		"payout":10,"tick":0.1,"lot":"0.1","fees":{"taker":0.01,"account":"feebox"}}`).is(200)
	a.call("root", "POST /api/v1/operator/markets", `{"id":"gold","kind":"spot","base":"AU","quote":"INR","tick":1,"lot":1}`).is(200)
	for _, user := range []string{"alice", "bob", "house"} {
		a.call("root", "POST /api/v1/operator/deposits", `{"userId":"`+user+`","asset":"INR","amount":10000}`, "Idempotency-Key", user).is(200)
	}
	return a
}

type response struct {
	*httptest.ResponseRecorder
	t testing.TB
}

// request builds a request from "METHOD /path" and pairs of a header's name and value.
func request(user, line, body string, headers ...string) *http.Request {
	method, target, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, target, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	if user != "" {
		r.Header.Set("Authorization", "Bearer "+user)
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	return r
}

func (a *api) serve(r *http.Request) response {
	w := httptest.NewRecorder()
	a.handler.ServeHTTP(w, r)
	return response{w, a.t}
}

func (a *api) call(user, line, body string, headers ...string) response {
	a.t.Helper()
	got := a.serve(request(user, line, body, headers...))

	router, err := loadRouter()
	require.NoError(a.t, err)
	in := &openapi3filter.RequestValidationInput{
		Request: request(user, line, body, headers...),
		Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc},
	}
	in.Route, in.PathParams, err = router.FindRoute(in.Request)
	require.NoError(a.t, err, line)
	if got.Code < 300 {
		require.NoError(a.t, openapi3filter.ValidateRequest(a.t.Context(), in), line)
		a.succeeded[in.Route.Method+" "+in.Route.Path] = true
	}
	out := &openapi3filter.ResponseValidationInput{
		RequestValidationInput: in, Status: got.Code, Header: got.Header(),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	}
	require.NoError(a.t, openapi3filter.ValidateResponse(a.t.Context(), out.SetBodyBytes(got.Body.Bytes())), line)
	return got
}

func (r response) is(status int) response {
	r.t.Helper()
	require.Equal(r.t, status, r.Code, r.Body.String())
	return r
}

// has requires the body to contain the fields of want, at any depth, and arrays of the same length.
func (r response) has(want string) response {
	r.t.Helper()
	var expected, actual any
	require.NoError(r.t, json.Unmarshal([]byte(want), &expected))
	require.NoError(r.t, json.Unmarshal(r.Body.Bytes(), &actual))
	require.Equal(r.t, expected, trim(actual, expected), r.Body.String())
	return r
}

func (r response) data(want string) response {
	r.t.Helper()
	return r.has(`{"status":true,"data":` + want + `}`)
}

func (r response) omits(words ...string) response {
	r.t.Helper()
	for _, word := range words {
		require.NotContains(r.t, r.Body.String(), word)
	}
	return r
}

// trim drops from value the fields that shape does not have.
func trim(value, shape any) any {
	switch v := value.(type) {
	case map[string]any:
		fields, _ := shape.(map[string]any)
		kept := map[string]any{}
		for name := range fields {
			kept[name] = trim(v[name], fields[name])
		}
		return kept
	case []any:
		items, _ := shape.([]any)
		for i := range min(len(v), len(items)) {
			v[i] = trim(v[i], items[i])
		}
	}
	return value
}
