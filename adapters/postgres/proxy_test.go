package postgres_test

import (
	"bytes"
	"context"
	"iter"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
)

// fault is what a proxy does to a request.
type fault int

const (
	none         fault = iota
	loseRequest        // the connection is cut before the server gets it
	loseReply          // the connection is cut when the server answers
	delayRequest       // the client is cut off, and the server gets it on release
	stall              // it and all that follows wait for release
	stallSync          // likewise, but the server gets all of it except the Sync that ends it
)

// proxy stands between clients and a test's server, on loopback.
type proxy struct {
	url     string
	struck  chan struct{} // signalled when a fault has happened
	release func()

	released chan struct{}
	judge    atomic.Pointer[func(request []byte) fault]
}

func startProxy(t *testing.T, server *pgserver.Server) *proxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p := &proxy{
		url:    strings.Replace(server.URL(), server.Addr(), listener.Addr().String(), 1),
		struck: make(chan struct{}, 1), released: make(chan struct{}),
	}
	p.release = sync.OnceFunc(func() { close(p.released) })
	context.AfterFunc(t.Context(), p.release) // before the clean-ups, which wait for connections
	t.Cleanup(func() { listener.Close() })
	p.inject(func([]byte) fault { return none })
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.serve(client, server.Addr())
		}
	}()
	return p
}

func (p *proxy) inject(judge func(request []byte) fault) { p.judge.Store(&judge) }

// injectOnce strikes the next request that contains marker.
func (p *proxy) injectOnce(marker string, f fault) {
	var done atomic.Bool
	p.inject(func(request []byte) fault {
		if bytes.Contains(request, []byte(marker)) && !done.Swap(true) {
			return f
		}
		return none
	})
}

func (p *proxy) strike() {
	select {
	case p.struck <- struct{}{}:
	default:
	}
}

func (p *proxy) serve(client net.Conn, address string) {
	defer client.Close()
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	var doomed atomic.Bool
	go func() {
		defer client.Close()
		defer server.Close()
		for reply := range chunksOf(server) {
			if doomed.Load() {
				p.strike()
				return
			}
			_, _ = client.Write(reply) // the other loop notices a failure
		}
	}()
	defer server.(*net.TCPConn).CloseWrite() //nolint:errcheck // it may be closed already

	for request := range chunksOf(client) {
		switch f := (*p.judge.Load())(request); f {
		case loseRequest:
			p.strike()
			return
		case loseReply:
			doomed.Store(true)
		case delayRequest, stall, stallSync:
			if f == delayRequest {
				client.Close()
			}
			if f == stallSync {
				const syncLength = 5
				_, _ = server.Write(request[:len(request)-syncLength])
				request = request[len(request)-syncLength:]
			}
			p.strike()
			<-p.released
		}
		_, _ = server.Write(request)
	}
}

func chunksOf(conn net.Conn) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		buffer := make([]byte, 64<<10)
		for {
			n, err := conn.Read(buffer)
			if err != nil || !yield(buffer[:n]) {
				return
			}
		}
	}
}
