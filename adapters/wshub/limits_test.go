package wshub_test

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// handshake returns the status of an attempt to connect from a page of the given origin, if any.
func handshake(t *testing.T, url, origin string) int {
	conn, response, err := websocket.Dial(t.Context(), url, &websocket.DialOptions{HTTPHeader: http.Header{"Origin": {origin}}}) //nolint:bodyclose // Dial does
	require.NotNil(t, response, err)
	if err == nil {
		require.NoError(t, conn.Close(websocket.StatusNormalClosure, ""))
	}
	return response.StatusCode
}

func awaitConnections(t *testing.T, hub *wshub.Hub, n int) {
	t.Helper()
	streamtest.Await(t, "connections to close", func() bool { return hub.Stats().Connections == n })
}

func TestOriginsAndCredentialsAreChecked(t *testing.T) {
	t.Parallel()
	hub, _, url := start(t, wshub.Options{TrustedOrigins: []string{"https://[::1]:8443", "https://app.example.com"}})
	for _, path := range []string{"/ws", "/trades"} {
		require.Equal(t, http.StatusSwitchingProtocols, handshake(t, url+path, url))
		require.Equal(t, http.StatusSwitchingProtocols, handshake(t, url+path, "https://app.example.com"))
		require.Equal(t, http.StatusSwitchingProtocols, handshake(t, url+path, "https://[::1]:8443"))
		require.Equal(t, http.StatusForbidden, handshake(t, url+path, "https://example.org"))
		require.Equal(t, http.StatusForbidden, handshake(t, url+path, "null"))
		require.Equal(t, http.StatusUnauthorized, handshake(t, url+path+"?user=mallory", ""))
	}
	awaitConnections(t, hub, 0)
	require.Equal(t, wshub.Stats{Refused: 6}, hub.Stats())
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, origin := range []string{"*", "app.example.com", "https://*.example.com", "https://example.com/", "https://Example.com"} {
		_, err := wshub.New(wshub.Options{TrustedOrigins: []string{origin}})
		require.ErrorContains(t, err, "TrustedOrigins: ", origin)
	}
	_, err := wshub.New(wshub.Options{PingInterval: -1})
	require.EqualError(t, err, "PingInterval: must not be negative")
}

func TestAConnectionEndsWithItsCredentials(t *testing.T) {
	hub, err := wshub.New(wshub.Options{Authenticator: func(*http.Request) (access.Identity, error) {
		return access.Identity{User: "alice", ExpiresAt: time.Now().Add(50 * time.Millisecond)}, nil
	}})
	require.NoError(t, err)
	hub.Attach(streamtest.Open(t, crossbook.Options{Publisher: hub}))
	_, code := streamtest.Dial(t, streamtest.Serve(t, hub)).Rest()
	require.Equal(t, websocket.StatusPolicyViolation, code)
}

func TestAHubWithoutASourceRefuses(t *testing.T) {
	_, url := serve(t, wshub.Options{})
	require.Equal(t, http.StatusServiceUnavailable, handshake(t, url, ""))
}

func TestConnectionsAreLimited(t *testing.T) {
	t.Parallel()
	hub, _, url := start(t, wshub.Options{MaxConnections: 1})
	c := streamtest.Dial(t, url)
	require.Equal(t, http.StatusServiceUnavailable, handshake(t, url, ""))
	require.NoError(t, c.CloseNow())
	awaitConnections(t, hub, 0)
	require.Equal(t, http.StatusSwitchingProtocols, handshake(t, url, ""))
}

func TestSubscriptionsAreLimited(t *testing.T) {
	t.Parallel()
	_, _, url := start(t, wshub.Options{MaxSubscriptions: 1})
	c := streamtest.Dial(t, url)
	c.Subscribe("trade@m")
	c.Subscribe("trade@m")
	c.Send(`{"type":"subscribe","channel":"trade@other"}`)
	require.Equal(t, `"too_many_subscriptions"`, field(t, c.Next(), "code"))
	c.Send(`{"type":"unsubscribe","channel":"trade@m"}`)
	c.Subscribe("trade@other")
}

func TestALongMessageEndsTheConnection(t *testing.T) {
	t.Parallel()
	_, _, url := start(t, wshub.Options{MaxMessageBytes: 100})
	c := streamtest.Dial(t, url)
	c.Send(strings.Repeat(" ", 101))
	_, code := c.Rest()
	require.Equal(t, websocket.StatusMessageTooBig, code)
}

func TestAClientThatStopsReadingHoldsUpNobody(t *testing.T) {
	t.Parallel()
	for name, o := range map[string]wshub.Options{
		"backlog":       {MaxBacklogBytes: 1 << 20, WriteTimeout: time.Hour, PingInterval: time.Hour},
		"write timeout": {MaxBacklogBytes: 1 << 30, WriteTimeout: 2 * time.Second, PingInterval: time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			hub, x, url := start(t, o)
			slow, healthy := streamtest.Dial(t, url+"?user=bob"), streamtest.Dial(t, url)
			slow.Subscribe("trade@m")
			slow.Subscribe("account") // for bulk
			healthy.Subscribe("trade@m")
			for deadline := time.Now().Add(streamtest.Patience); hub.Stats().SlowClients == 0; {
				require.True(t, time.Now().Before(deadline), "the slow client is still connected")
				for range x.Sweep(1000) {
					require.Contains(t, healthy.Next(), `"e":"trade"`)
				}
			}
			if _, code := slow.Rest(); name == "backlog" {
				require.Equal(t, websocket.StatusPolicyViolation, code)
			}
			awaitConnections(t, hub, 1)
			require.EqualValues(t, 1, hub.Stats().SlowClients)
		})
	}
}

func TestAClientThatAnswersNoPingIsDisconnected(t *testing.T) {
	t.Parallel()
	hub, _, url := start(t, wshub.Options{PingInterval: time.Second})
	streamtest.Follow(t, url) // reading is what answers pings
	streamtest.Dial(t, url)
	awaitConnections(t, hub, 1)
	stats := hub.Stats()
	require.EqualValues(t, 1, stats.SlowClients)
	require.Equal(t, 3, stats.Subscriptions)
}

func TestShutdownSendsTheLastEvents(t *testing.T) {
	t.Parallel()
	hub, x, url := start(t, wshub.Options{})
	c := streamtest.Dial(t, url)
	c.Subscribe("trade@m")
	c.Subscribe("depth@m")
	x.Sweep(500)
	x.Buy("alice", crossbook.Yes, "3", "1.5")
	require.NoError(t, x.Close())
	done := make(chan error, 1)
	go func() { done <- hub.Shutdown(t.Context()) }()

	messages, code := c.Rest()
	require.Equal(t, websocket.StatusGoingAway, code)
	require.Equal(t, 500, strings.Count(strings.Join(messages, ""), `"e":"trade"`))
	require.Contains(t, strings.Join(messages, ""), `["1.5","3"]`)
	require.NoError(t, <-done)
	require.Equal(t, wshub.Stats{Messages: uint64(len(messages)) + 2}, hub.Stats())
	require.Equal(t, http.StatusServiceUnavailable, handshake(t, url, ""))
}

func TestShutdownCutsOffWhenItsContextEnds(t *testing.T) {
	t.Parallel()
	hub, _, url := start(t, wshub.Options{})
	streamtest.Dial(t, url).Subscribe("trade@m")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, hub.Shutdown(ctx), context.Canceled)
	awaitConnections(t, hub, 0)
}
