package httpapi

import (
	"net"
	"net/http"
	"slices"
	"sync"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
)

// maxIdle is above what a proxy keeps open for all of its clients.
const maxIdle = 1024

// BoundIdleConnections returns a function for http.Server.ConnState, so that one address cannot use up
// the process's memory or files. Of the connections on which no request is being served, it leaves each
// address 1,024, and closes the one that has waited longest to make room for another.
func BoundIdleConnections() func(net.Conn, http.ConnState) {
	var mu sync.Mutex
	idle := map[fair.Sender][]net.Conn{} // oldest first
	return func(conn net.Conn, state http.ConnState) {
		from := fair.SenderOf(access.Identity{}, conn.RemoteAddr().String())
		mu.Lock()
		defer mu.Unlock()
		conns := idle[from]
		if state == http.StateNew || state == http.StateIdle {
			conns = append(conns, conn)
		} else if i := slices.Index(conns, conn); i >= 0 {
			conns = slices.Delete(conns, i, i+1)
		}
		if len(conns) > maxIdle {
			go conns[0].Close() // with TLS, that writes
			conns = slices.Delete(conns, 0, 1)
		}
		if idle[from] = conns; len(conns) == 0 {
			delete(idle, from)
		}
	}
}
