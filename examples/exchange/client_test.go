package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

var httpClient = &http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}

type client struct {
	url    string
	header http.Header
}

func (c client) with(name, value string) client {
	if c.header = c.header.Clone(); c.header == nil {
		c.header = http.Header{}
	}
	c.header.Set(name, value)
	return c
}

func (c client) as(user string) client { return c.with("X-User-Id", user) }

type response struct {
	status int
	header http.Header
	body   string
}

// try sends a request, given as "METHOD /path".
func (c client) try(route, body string) (response, error) {
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequest(method, c.url+path, strings.NewReader(body))
	if err != nil {
		return response{}, err
	}
	maps.Copy(request.Header, c.header)
	request.Host = cmp.Or(c.header.Get("Host"), request.Host)
	answer, err := httpClient.Do(request)
	if err != nil {
		return response{}, err
	}
	defer answer.Body.Close()
	text, err := io.ReadAll(answer.Body)
	return response{answer.StatusCode, answer.Header, string(text)}, err
}

func (c client) send(t require.TestingT, route, body string) response {
	r, err := c.try(route, body)
	require.NoError(t, err)
	return r
}

func (c client) must(t require.TestingT, route, body string) response {
	r := c.send(t, route, body)
	require.Contains(t, []int{http.StatusOK, http.StatusCreated}, r.status, "%s: %s", route, r.body)
	return r
}

func dataOf[T any](t require.TestingT, r response) T {
	var reply struct{ Data T }
	require.NoError(t, json.Unmarshal([]byte(r.body), &reply), r.body)
	return reply.Data
}

func get[T any](t require.TestingT, c client, path string) T {
	return dataOf[T](t, c.must(t, "GET "+path, ""))
}

// cash returns a user's available and locked rupees, as "available+locked".
func (c client) cash(t require.TestingT) string {
	b := get[map[string]crossbook.Balance](t, c, "/api/v1/balances")[currency]
	return fmt.Sprintf("%s+%s", b.Available, b.Locked)
}

// createMarket opens a market with the demo's terms and no automatic liquidity.
func (c client) createMarket(t require.TestingT, id, title string) {
	c.must(t, "POST /api/v1/operator/markets",
		fmt.Sprintf(`{"id":%q,"title":%q,"kind":"binary","quote":"INR","payout":10,"tick":0.1,"lot":0.1}`, id, title))
}

func (c client) buy(t require.TestingT, market, outcome, quantity, price string) {
	c.must(t, "POST /api/placeorder",
		fmt.Sprintf(`{"market":%q,"side":"buy","outcome":%q,"quantity":%s,"price":%s}`, market, outcome, quantity, price))
}

// book is a market's depth, by "bid PRICE" and "ask PRICE".
type book map[string]string

func (c client) book(t require.TestingT, market string) book {
	depth, b := get[crossbook.Depth](t, c, "/api/v1/markets/"+market+"/depth"), book{}
	for side, levels := range map[string][]crossbook.Level{"bid ": depth.Bids, "ask ": depth.Asks} {
		for _, level := range levels {
			b[side+level.Price.String()] = level.Quantity.String()
		}
	}
	return b
}

// socket is a WebSocket client that keeps what it is sent.
type socket struct {
	mu       sync.Mutex
	messages []string
	ended    error
}

// dial returns the handshake's status if it is refused.
func (c client) dial(t *testing.T, path string, requests ...string) (*socket, int) {
	t.Helper()
	conn, answer, err := websocket.Dial(t.Context(), c.url+path, &websocket.DialOptions{HTTPHeader: c.header}) //nolint:bodyclose // Dial does
	if err != nil {
		require.NotNil(t, answer, err)
		return nil, answer.StatusCode
	}
	t.Cleanup(func() { _ = conn.CloseNow() })
	conn.SetReadLimit(-1)
	for _, request := range requests {
		require.NoError(t, conn.Write(t.Context(), websocket.MessageText, []byte(request)))
	}
	s := &socket{}
	go s.read(t.Context(), conn)
	return s, answer.StatusCode
}

func (c client) connect(t *testing.T, path string, requests ...string) *socket {
	t.Helper()
	s, status := c.dial(t, path, requests...)
	require.Equal(t, http.StatusSwitchingProtocols, status)
	return s
}

// subscribe returns once the hub has confirmed or refused the channel.
func (c client) subscribe(t *testing.T, channel string) *socket {
	t.Helper()
	s := c.connect(t, "/ws", fmt.Sprintf(`{"type":"subscribe","channel":%q,"id":"asked"}`, channel))
	s.await(t, `"asked"`)
	return s
}

func (s *socket) read(ctx context.Context, conn *websocket.Conn) {
	for err := error(nil); err == nil; {
		var message []byte
		_, message, err = conn.Read(ctx)
		s.mu.Lock()
		if s.ended = err; err == nil {
			s.messages = append(s.messages, string(message))
		}
		s.mu.Unlock()
	}
}

func (s *socket) received() ([]string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.messages, s.ended
}

func (s *socket) await(t *testing.T, fragment string) {
	t.Helper()
	eventually(t, func(c *assert.CollectT) {
		messages, _ := s.received()
		assert.Contains(c, strings.Join(messages, "\n"), fragment)
	})
}

// book applies the depth messages so far, and requires that they follow on from one another.
func (s *socket) book(t require.TestingT) book {
	messages, err := s.received()
	require.NoError(t, err)
	b, last := book{}, uint64(0)
	for _, message := range messages {
		m := dataOf[struct {
			E           string
			B, A        [][2]string
			Snapshot    bool
			First, Last uint64
		}](t, response{body: message})
		if m.E != "depth" {
			continue
		}
		if m.Snapshot {
			clear(b)
		} else {
			require.Equal(t, last+1, m.First, "a gap before %s", message)
		}
		last = m.Last
		for side, levels := range map[string][][2]string{"bid ": m.B, "ask ": m.A} {
			for _, level := range levels {
				b[side+level[0]] = level[1]
			}
		}
	}
	maps.DeleteFunc(b, func(_, quantity string) bool { return quantity == "0" })
	return b
}
