package httpapi

import (
	"net"
	"net/http"
	"slices"
	"sync"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
)

// These are above what a proxy keeps open for all of its clients.
const (
	maxIdle = 1024
	maxOpen = 4096
)

// BoundConnections returns a function for http.Server.ConnState, so that one address cannot use up the
// process's memory or files. Each address keeps 4,096 connections beside its WebSockets, and 1,024 on which
// no request is under way. Beyond either, the one that has waited longest for a request is closed, which
// may be the new one.
func BoundConnections() func(net.Conn, http.ConnState) {
	var mu sync.Mutex
	senders := map[fair.Sender]connections{}
	return func(conn net.Conn, state http.ConnState) {
		from := fair.SenderOf(access.Identity{}, conn.RemoteAddr().String())
		mu.Lock()
		defer mu.Unlock()
		if senders[from] = senders[from].after(conn, state); senders[from].open == 0 {
			delete(senders, from)
		}
	}
}

// connections are those of one address.
type connections struct {
	open int
	idle []net.Conn // oldest first
}

func (c connections) after(conn net.Conn, state http.ConnState) connections {
	if state == http.StateNew || state == http.StateIdle {
		c.idle = append(c.idle, conn)
	} else if i := slices.Index(c.idle, conn); i >= 0 {
		c.idle = slices.Delete(c.idle, i, i+1)
	}
	switch state {
	case http.StateNew:
		c.open++
	case http.StateClosed, http.StateHijacked:
		c.open--
	}
	if len(c.idle) > maxIdle || state == http.StateNew && c.open > maxOpen {
		go c.idle[0].Close() // with TLS, that writes
		c.idle = slices.Delete(c.idle, 0, 1)
	}
	return c
}
