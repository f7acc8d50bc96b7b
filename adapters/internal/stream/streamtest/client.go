package streamtest

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// Serve serves a Hub until the test ends, and returns its URL. Every market's trades are at /trades.
func Serve(t testing.TB, hub *wshub.Hub) string {
	mux := http.NewServeMux()
	mux.Handle("/", hub)
	mux.HandleFunc("/trades", hub.ServeTrades)
	server := httptest.NewServer(mux)
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), Patience)
		defer cancel()
		assert.NoError(t, hub.Shutdown(ctx))
		server.Close()
	})
	return server.URL
}

// UserFromQuery is an Authenticator that takes the user from ?user=, and refuses mallory.
func UserFromQuery(r *http.Request) (access.Identity, error) {
	user := r.URL.Query().Get("user")
	if user == "mallory" {
		return access.Identity{}, access.ErrUnauthenticated
	}
	return access.Identity{User: user}, nil
}

// Client is a WebSocket connection that reads only when it is asked to.
type Client struct {
	*websocket.Conn
	t testing.TB
}

// Dial connects until the test ends.
func Dial(t testing.TB, url string) *Client {
	t.Helper()
	conn, _, err := websocket.Dial(t.Context(), url, nil) //nolint:bodyclose // the connection owns it
	require.NoError(t, err)
	conn.SetReadLimit(-1)
	t.Cleanup(func() { _ = conn.CloseNow() })
	return &Client{conn, t}
}

// Send sends one message.
func (c *Client) Send(text string) {
	c.t.Helper()
	require.NoError(c.t, c.Write(c.t.Context(), websocket.MessageText, []byte(text)))
}

// Subscribe subscribes, and requires the next message to confirm it.
func (c *Client) Subscribe(channel string) {
	c.t.Helper()
	c.Send(`{"type":"subscribe","id":1,"channel":"` + channel + `"}`)
	require.Contains(c.t, c.Next(), `"e":"subscribed"`)
}

// Next returns the next message.
func (c *Client) Next() string {
	c.t.Helper()
	text, err := c.next()
	require.NoError(c.t, err)
	return text
}

// Rest reads until the connection ends, and returns the messages and the close code, or -1.
func (c *Client) Rest() (messages []string, code websocket.StatusCode) {
	c.t.Helper()
	for {
		text, err := c.next()
		if err != nil {
			require.NotErrorIs(c.t, err, context.DeadlineExceeded)
			return messages, websocket.CloseStatus(err)
		}
		messages = append(messages, text)
	}
}

func (c *Client) next() (string, error) {
	ctx, cancel := context.WithTimeout(c.t.Context(), Patience)
	defer cancel()
	_, text, err := c.Read(ctx)
	return string(text), err
}
