package httpapi_test

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

// boundServer returns a function that opens a connection to a server of h, and sends a request's text on it.
func boundServer(t *testing.T, h http.HandlerFunc) (send func(request string) net.Conn) {
	server := httptest.NewUnstartedServer(h)
	server.Config.ConnState = httpapi.BoundConnections()
	server.Start()
	t.Cleanup(server.Close)
	return func(request string) net.Conn {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", server.Listener.Addr().String())
		require.NoError(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		require.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
		_, err = io.WriteString(conn, request)
		require.NoError(t, err)
		return conn
	}
}

func replyOn(t *testing.T, conn net.Conn) string {
	reply, err := io.ReadAll(conn)
	require.NoError(t, err)
	return string(reply)
}

func TestOneAddressKeepsOnlySoManyIdleConnections(t *testing.T) {
	send, conns := boundServer(t, http.NotFound), make([]net.Conn, 4097)
	for i := range conns {
		conns[i] = send("")
	}
	require.Empty(t, replyOn(t, conns[0]))
	for _, conn := range []net.Conn{conns[1], conns[4096]} {
		_, _ = io.WriteString(conn, "GET / HTTP/1.0\r\n\r\n")
		require.Contains(t, replyOn(t, conn), "404")
	}
}

func TestRequestsThatNeverEndCountAsConnections(t *testing.T) {
	arrived := make(chan struct{})
	send := boundServer(t, func(w http.ResponseWriter, r *http.Request) {
		arrived <- struct{}{}
		http.NotFound(w, r)
	})
	var last net.Conn
	for range 4096 {
		last = send("POST / HTTP/1.1\r\nHost: venue\r\nContent-Length: 1\r\n\r\n")
		<-arrived
	}
	require.Empty(t, replyOn(t, send("")))

	_, _ = io.WriteString(last, "x")
	_, err := last.Read(make([]byte, 1))
	require.NoError(t, err, "a request that is under way is not cut off")
}
