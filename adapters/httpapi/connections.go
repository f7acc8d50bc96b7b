package httpapi

import (
	"math"
	"net"
	"net/http"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
)

// maxConnections is above what a proxy keeps open for all of its clients.
const maxConnections = 4096

// BoundConnections returns a function for http.Server.ConnState, so that one address cannot use up the
// process's memory or files. Each address keeps 4,096 connections beside its WebSockets. Beyond that, the
// one that has waited longest for a request is closed, which may be the new one.
func BoundConnections() func(net.Conn, http.ConnState) {
	var mu sync.Mutex
	senders := map[fair.Sender]*connections{}
	return func(conn net.Conn, state http.ConnState) {
		from := fair.SenderOf(access.Identity{}, conn.RemoteAddr().String())
		mu.Lock()
		defer mu.Unlock()
		if senders[from] == nil {
			idle, _ := simplelru.NewLRU[net.Conn, struct{}](math.MaxInt, nil) // fails only for a size below 1
			senders[from] = &connections{idle: idle}
		}
		if senders[from].note(conn, state); senders[from].open == 0 {
			delete(senders, from)
		}
	}
}

// connections are those of one address.
type connections struct {
	open int
	idle *simplelru.LRU[net.Conn, struct{}]
}

func (c *connections) note(conn net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		c.idle.Add(conn, struct{}{})
		if c.open++; c.open > maxConnections {
			oldest, _, _ := c.idle.RemoveOldest()
			go oldest.Close() // with TLS, that writes
		}
	case http.StateIdle:
		c.idle.Add(conn, struct{}{})
	case http.StateActive:
		c.idle.Remove(conn)
	case http.StateClosed, http.StateHijacked:
		c.idle.Remove(conn)
		c.open--
	}
}
