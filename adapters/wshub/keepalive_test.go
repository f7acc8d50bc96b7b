package wshub_test

import (
	"context"
	"io"
	"net"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// The snapshot takes longer to write than the 5 seconds that the library gives a ping or a pong.
func TestAClientThatReadsALongSnapshotSlowlyIsKept(t *testing.T) {
	t.Parallel()
	const bytesPerSecond, orders = 200_000, 7000
	hub, x, _ := start(t, wshub.Options{PingInterval: 500 * time.Millisecond, WriteTimeout: streamtest.Patience})
	bids := make([]crossbook.Command, orders)
	for i := range bids {
		bids[i] = streamtest.Bid("alice", yes, "1", "5")
	}
	_, err := x.Execute(t.Context(), bids)
	require.NoError(t, err)

	server := httptest.NewUnstartedServer(hub)
	server.Config.ConnContext = func(ctx context.Context, conn net.Conn) context.Context {
		_ = conn.(*net.TCPConn).SetWriteBuffer(32 << 10) // or loopback would take the whole snapshot at once
		return ctx
	}
	server.Config.ReadTimeout, server.Config.WriteTimeout = 2*time.Second, 2*time.Second // neither is for WebSockets
	server.Start()
	defer server.Close()
	c := streamtest.Dial(t, server.URL+"?user=alice")
	c.Subscribe("account")
	_, snapshot, err := c.Reader(t.Context())
	require.NoError(t, err)
	ponged := make(chan error, 1)
	go func() { ponged <- c.Ping(t.Context()) }()

	var read int64
	for err == nil {
		time.Sleep(time.Second / 10)
		var n int64
		n, err = io.CopyN(io.Discard, snapshot, bytesPerSecond/10)
		read += n
	}
	require.Equal(t, io.EOF, err)
	require.Greater(t, read, int64(7*bytesPerSecond))
	c.Subscribe("trade@m")
	require.NoError(t, <-ponged)
	require.Zero(t, hub.Stats().SlowClients)
}

func TestAnIdleConnectionIsPingedAgainAndAgain(t *testing.T) {
	t.Parallel()
	_, _, url := start(t, wshub.Options{PingInterval: time.Second})
	pings := make(chan struct{}, 100)
	conn, _, err := websocket.Dial(t.Context(), url, &websocket.DialOptions{ //nolint:bodyclose // the connection owns it
		OnPingReceived: func(context.Context, []byte) bool { pings <- struct{}{}; return true },
	})
	require.NoError(t, err)
	closed := conn.CloseRead(t.Context())
	for range 3 {
		select {
		case <-pings:
		case <-closed.Done():
			t.Fatal("disconnected although it answered")
		}
	}
}
