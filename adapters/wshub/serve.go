package wshub

import (
	"errors"
	"net/http"
	"time"

	"github.com/coder/websocket"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// ServeHTTP upgrades a request to a WebSocket, whatever its path, and serves its subscriptions
// until it closes. It answers 401 or 403 to bad credentials, 403 to a foreign origin, and 503
// when the Hub is full, not yet attached or shut down.
func (h *Hub) ServeHTTP(w http.ResponseWriter, r *http.Request) { h.serve(w, r, false) }

// ServeTrades is ServeHTTP for a client that gets every market's trades without subscribing.
func (h *Hub) ServeTrades(w http.ResponseWriter, r *http.Request) { h.serve(w, r, true) }

func (h *Hub) serve(w http.ResponseWriter, r *http.Request, allTrades bool) {
	who, err := h.options.Authenticator(r)
	if errors.Is(err, access.ErrForbidden) {
		h.refuse(w, http.StatusForbidden, "forbidden")
		return
	} else if err != nil {
		h.refuse(w, http.StatusUnauthorized, "the credentials are not valid")
		return
	}
	c := newClient(h, who)
	defer c.disconnect()
	if err := h.register(c); err != nil {
		w.Header().Set("Retry-After", "1")
		h.refuse(w, http.StatusServiceUnavailable, err.Error())
		return
	}
	defer h.unregister(c)

	if allTrades {
		h.subscribeToTrades(c)
	}
	c.socket = &socket{ResponseWriter: w, out: deadlineWriter{timeout: h.options.WriteTimeout}}
	c.conn, err = websocket.Accept(c.socket, r, &websocket.AcceptOptions{
		OriginPatterns: h.origins, OnPingReceived: c.onPing, OnPongReceived: c.onPong,
	})
	if err != nil {
		h.count.refused.Add(1) // Accept has answered
		return
	}
	c.run()
}

// subscribeToTrades holds up the handshake until trades are coming in, since nothing else confirms
// this subscription. If a Feed is away it goes ahead, and the trades start when the Feed is back.
func (h *Hub) subscribeToTrades(c *client) {
	h.subscribe(c, stream.AllTrades, nil)
	h.mu.RLock()
	t := c.topics[stream.AllTrades]
	h.mu.RUnlock()
	if t == nil {
		return
	}
	select {
	case <-t.live:
	case <-h.closing:
	case <-time.After(readTimeout):
	}
}

func (h *Hub) refuse(w http.ResponseWriter, status int, reason string) {
	h.count.refused.Add(1)
	http.Error(w, reason, status)
}

func (h *Hub) register(c *client) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case h.closed:
		return errors.New("the server is shutting down")
	case h.source == nil:
		return errors.New("the server is starting")
	case len(h.clients) >= h.options.MaxConnections:
		return errors.New("the server has too many connections")
	}
	h.clients[c] = struct{}{}
	h.runningClients.Add(1)
	return nil
}

func (h *Hub) unregister(c *client) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, t := range c.topics {
		h.leave(c, t)
	}
	delete(h.clients, c)
	h.runningClients.Done()
}
