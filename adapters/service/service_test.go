package service_test

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/service"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

func options() service.Options {
	return service.Options{Authenticator: streamtest.UserFromQuery, Logger: slog.New(slog.DiscardHandler)}
}

func open(t *testing.T, dir string, o service.Options) *service.Service {
	t.Helper()
	s, err := service.Open(t.Context(), dir, o)
	require.NoError(t, err)
	t.Cleanup(func() { _ = s.Close() })
	require.NoError(t, s.Engine.CreateAsset(t.Context(), crossbook.Asset{ID: "USD", Decimals: 2}))
	return s
}

func deposit(t *testing.T, s *service.Service, id string) {
	t.Helper()
	require.NoError(t, s.Engine.Deposit(t.Context(), crossbook.Transfer{ID: id, User: "ann", Asset: "USD", Amount: decimal.NewFromInt(7)}))
}

// urlLog passes on the URL that a Service logs.
type urlLog chan string

func (l urlLog) Write(line []byte) (int, error) {
	if _, url, found := strings.Cut(string(line), "url="); found {
		l <- strings.TrimSpace(url)
	}
	return len(line), nil
}

// serve opens a Service and serves it until ctx ends.
func serve(ctx context.Context, t *testing.T, o service.Options) (s *service.Service, url string, ended <-chan error) {
	t.Helper()
	logged, result := make(urlLog, 1), make(chan error, 1)
	o.Logger = slog.New(slog.NewTextHandler(logged, nil))
	s = open(t, t.TempDir(), o)
	go func() { result <- s.ListenAndServe(ctx, "127.0.0.1:0") }()
	select {
	case url = <-logged:
	case err := <-result:
		require.FailNow(t, "it does not serve", "%v", err)
	}
	return s, url, result
}

func TestStoppingFinishesRequestsAndStreams(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	s, url, ended := serve(ctx, t, options())
	client := streamtest.Dial(t, url+"/ws?user=ann")
	client.Subscribe("account")
	require.Contains(t, client.Next(), `"snapshot":true`)

	s.API.Handle("POST /api/v1/late", func(r *http.Request, _ access.Identity) (any, error) {
		stop()
		return "done", s.Engine.Deposit(r.Context(), crossbook.Transfer{ID: "late", User: "ann", Asset: "USD", Amount: decimal.NewFromInt(7)})
	})
	reply, err := http.Post(url+"/api/v1/late", "", nil)
	require.NoError(t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	require.NoError(t, err)
	assert.Contains(t, string(body), `"data":"done"`)
	require.NoError(t, <-ended)

	closed := make(chan error, 1)
	go func() { closed <- s.Close() }()
	messages, code := client.Rest()
	assert.Contains(t, strings.Join(messages, ""), `"available":"7"`)
	assert.Equal(t, websocket.StatusGoingAway, code)
	require.NoError(t, <-closed)
	assert.NoError(t, s.Close())
}

func TestServingEndsWithTheEngine(t *testing.T) {
	s, _, ended := serve(t.Context(), t, options())
	require.NoError(t, s.Engine.Close())
	assert.ErrorIs(t, <-ended, crossbook.ErrClosed)
}

func TestAddressMustBeGivenAndFree(t *testing.T) {
	s, url, _ := serve(t.Context(), t, options())
	assert.ErrorIs(t, s.ListenAndServe(t.Context(), ""), crossbook.ErrInvalid)
	assert.ErrorContains(t, s.ListenAndServe(t.Context(), strings.TrimPrefix(url, "http://")), "listen")
}

func TestMiddlewareCanTellSendersBehindAProxyApart(t *testing.T) {
	o := options()
	o.API.Rate, o.API.Burst = 1e-6, 1
	o.Middleware = func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			r.RemoteAddr = r.Header.Get("X-Real-Ip")
			next.ServeHTTP(w, r)
		})
	}
	_, url, _ := serve(t.Context(), t, o)
	var statuses []int
	for _, sender := range []string{"192.0.2.1", "192.0.2.2", "192.0.2.1"} {
		r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url+"/api/v1/assets", nil)
		require.NoError(t, err)
		r.Header.Set("X-Real-Ip", sender)
		reply, err := http.DefaultClient.Do(r)
		require.NoError(t, err)
		require.NoError(t, reply.Body.Close())
		statuses = append(statuses, reply.StatusCode)
	}
	assert.Equal(t, []int{http.StatusOK, http.StatusOK, http.StatusTooManyRequests}, statuses)
}

func TestLostHistoryIsRebuiltAndOwnPublisherResumes(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, options())
	deposit(t, s, "first")
	seen := s.Engine.Stats().Seq
	deposit(t, s, "second")
	require.NoError(t, s.Close())
	require.NoError(t, os.Remove(filepath.Join(dir, "history.db")))

	var published []string
	o := options()
	o.Engine.PublishFrom = seen + 1
	o.Engine.Publisher = crossbook.PublisherFunc(func(_ context.Context, events []crossbook.Event) error {
		for _, e := range events {
			if e.Transfer != nil {
				published = append(published, e.Transfer.ID)
			}
		}
		return nil
	})
	s = open(t, dir, o)
	page, err := s.History.ListTransfers(t.Context(), history.Query{User: "ann"})
	require.NoError(t, err)
	assert.Len(t, page.Items, 2)
	deposit(t, s, "third")
	require.NoError(t, s.Close())
	assert.Equal(t, []string{"second", "third"}, published)
}

func TestCommonOptionsReachBothParts(t *testing.T) {
	const trusted = "https://app.example.com"
	o := options()
	o.TrustedOrigins = []string{trusted}
	o.API.Authenticator = access.Anonymous
	server := httptest.NewServer(open(t, t.TempDir(), o).Mux)
	defer server.Close()

	status := func(path, origin string) int {
		r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL+path, nil)
		require.NoError(t, err)
		r.Header = http.Header{
			"Origin": {origin}, "Connection": {"Upgrade"}, "Upgrade": {"websocket"},
			"Sec-Websocket-Version": {"13"}, "Sec-Websocket-Key": {"AAAAAAAAAAAAAAAAAAAAAA=="},
		}
		reply, err := server.Client().Do(r)
		require.NoError(t, err)
		defer reply.Body.Close()
		if strings.HasPrefix(path, "/api/v1/balances") {
			assert.Equal(t, trusted, reply.Header.Get("Access-Control-Allow-Origin"))
		}
		return reply.StatusCode
	}
	assert.Equal(t, http.StatusSwitchingProtocols, status("/ws", trusted))
	assert.Equal(t, http.StatusSwitchingProtocols, status("/api/v1/ws/trades", trusted))
	assert.Equal(t, http.StatusForbidden, status("/ws", "https://other.example.com"))
	assert.Equal(t, http.StatusUnauthorized, status("/ws?user=mallory", trusted))
	assert.Equal(t, http.StatusUnauthorized, status("/api/v1/balances?user=ann", trusted), "the API's own Authenticator comes first")
}

type feed struct{}

func (feed) Subscribe(string, func([]byte)) func() { return func() {} }

func TestBadOptionIsNamedAndLeavesTheDirectoryFree(t *testing.T) {
	dir := t.TempDir()
	for field, spoil := range map[string]func(*service.Options){
		"Authenticator":  func(o *service.Options) { o.Authenticator = nil },
		"TrustedOrigins": func(o *service.Options) { o.TrustedOrigins = []string{"*"} },
		"Engine.Store":   func(o *service.Options) { o.Engine.Store = crossbook.NewMemoryStore() },
		"Engine.Follow":  func(o *service.Options) { o.Engine.Follow = true },
		"API.History":    func(o *service.Options) { o.API.History = new(sqlite.History) },
		"Streams.Feed":   func(o *service.Options) { o.Streams.Feed = feed{} },
		"CloseTimeout":   func(o *service.Options) { o.Engine.CloseTimeout = -1 },
		"Rate":           func(o *service.Options) { o.API.Rate = -1 },
	} {
		o := options()
		spoil(&o)
		_, err := service.Open(t.Context(), dir, o)
		var bad *crossbook.FieldError
		require.ErrorAs(t, err, &bad, field)
		assert.Equal(t, field, bad.Field)
	}
	_, err := service.Open(t.Context(), "", options())
	require.ErrorIs(t, err, crossbook.ErrInvalid)

	open(t, dir, options())
	_, err = service.Open(t.Context(), dir, options())
	assert.ErrorIs(t, err, crossbook.ErrLocked)
}

func TestAnOrdersFillsAreBoundedUnlessTheHostRaisesTheLimit(t *testing.T) {
	for limit, want := range map[int]int{0: 1000, 2000: 1001} {
		o := options()
		o.Engine.Limits.Fills = limit
		s := open(t, t.TempDir(), o)
		one, half := decimal.NewFromInt(1), decimal.New(5, -1)
		require.NoError(t, s.Engine.CreateMarket(t.Context(), crossbook.Market{ID: "m", Kind: crossbook.Binary, Quote: "USD", Payout: one, Tick: half, Lot: one}))
		var commands []crossbook.Command
		for _, user := range []string{"ann", "bob"} {
			commands = append(commands, crossbook.Deposit{ID: user, User: user, Asset: "USD", Amount: decimal.NewFromInt(1000)})
		}
		order := crossbook.OrderRequest{Market: "m", User: "bob", Side: crossbook.Buy, Outcome: crossbook.No, Price: half, Quantity: one}
		for range 1001 {
			commands = append(commands, order)
		}
		_, err := s.Engine.Execute(t.Context(), commands)
		require.NoError(t, err)

		order.User, order.Outcome, order.Quantity = "ann", crossbook.Yes, decimal.NewFromInt(1001)
		result, err := s.Engine.Place(t.Context(), order)
		require.NoError(t, err)
		require.Len(t, result.Fills, want)
	}
}
