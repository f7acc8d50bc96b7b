package wshub

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/coder/websocket"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// ServeHTTP upgrades a request to a WebSocket, whatever its path, and serves its subscriptions
// until it closes. It answers 401 or 403 to bad credentials, 403 to a foreign origin, 429 to a sender
// who has too many connections or connects too often, and 503 when the Hub is full, not yet attached
// or shut down.
func (h *Hub) ServeHTTP(w http.ResponseWriter, r *http.Request) { h.serve(w, r, false) }

// ServeTrades is ServeHTTP for a client that gets every market's trades without subscribing.
func (h *Hub) ServeTrades(w http.ResponseWriter, r *http.Request) { h.serve(w, r, true) }

func (h *Hub) serve(w http.ResponseWriter, r *http.Request, allTrades bool) {
	var who access.Identity
	var err error
	if h.options.Authenticator != nil {
		who, err = h.options.Authenticator(r)
	}
	if errors.Is(err, access.ErrForbidden) {
		h.refuse(w, http.StatusForbidden, "forbidden")
		return
	} else if err != nil {
		h.refuse(w, http.StatusUnauthorized, "the credentials are not valid")
		return
	}
	c := newClient(h, who, r.RemoteAddr)
	defer c.disconnect()
	if no := h.register(c, fair.SenderOf(who, r.RemoteAddr)); no != nil {
		if no.status == http.StatusTooManyRequests {
			h.noteLimit(who, r, no)
		}
		w.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(no.after.Seconds()))))
		h.refuse(w, no.status, no.reason)
		return
	}
	defer h.unregister(c)

	if allTrades {
		h.subscribeToTrades(c)
	}
	c.socket = &socket{ResponseWriter: w, onInput: c.payForInput, writing: c.sender.writing, out: deadlineWriter{timeout: h.options.WriteTimeout}}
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
	h.subscribe(c, stream.AllTrades, nil, turn{c.requests, func() {}})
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

func (h *Hub) noteLimit(who access.Identity, r *http.Request, no *refusal) {
	h.count.limited.Add(1)
	h.warnOfLimit.Do(func() {
		h.options.Logger.Warn("wshub: refusing a sender's connections. If the address is a proxy's, set each request's RemoteAddr "+
			"to its sender's. Otherwise see Options.MaxConnectionsPerSender and access.Identity.Limits",
			"user", who.User, "address", r.RemoteAddr, "reason", no.reason)
	})
}

// refusal says why a client may not connect, and when to try again.
type refusal struct {
	status int
	reason string
	after  time.Duration
}

func (h *Hub) register(c *client, key fair.Sender) *refusal {
	h.mu.Lock()
	defer h.mu.Unlock()
	if reason := h.unavailable(c.who); reason != "" {
		return &refusal{http.StatusServiceUnavailable, reason, time.Second}
	}
	s := h.senders[key]
	if s != nil && s.connections >= c.limits.Connections {
		const after = 5 * time.Second // a guess: it is for the sender to close one
		reason := fmt.Sprintf("too many connections: the limit for one user or address is %d: close one, or try again in %v", c.limits.Connections, after)
		return &refusal{http.StatusTooManyRequests, reason, after}
	}
	// This kind counts towards the Rate alone. A sender who has used up their Work is slowed later.
	if no, refused := errors.AsType[*fair.Refusal](c.requests.Allow(fair.Operate)); refused {
		return &refusal{http.StatusTooManyRequests, "connecting: " + no.Error(), no.After}
	}
	if s == nil {
		s = newSender(h, key, c.limits)
		h.senders[key] = s
	}
	s.connections++
	c.sender, c.queue.held = s, &s.held
	h.clients[c] = struct{}{}
	h.runningClients.Add(1)
	return nil
}

// unavailable says why the Hub has no place for such a client, if so. The caller holds h.mu.
func (h *Hub) unavailable(who access.Identity) string {
	places := h.options.MaxConnections
	free, anonymous := places-len(h.clients), who.User == "" && !who.Operator
	switch {
	case h.closed:
		return "the server is shutting down"
	case h.source == nil:
		return "the server is starting"
	case free <= 0:
		return "the server has too many connections"
	case free <= places/10 && anonymous && h.options.Authenticator != nil:
		return "the server has too many connections: the last are kept for those who have signed in"
	}
	return ""
}

func (h *Hub) unregister(c *client) {
	c.queue.discard()
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, t := range c.topics {
		h.leave(c, t)
	}
	delete(h.clients, c)
	c.sender.connections--
	if c.sender.connections == 0 {
		delete(h.senders, c.sender.key)
	}
	h.runningClients.Done()
}
