package wshub_test

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// BenchmarkTradeDelivery times each trade from when its order is due until each of 1,000 subscribers
// has read it. Orders come at a fixed rate, whether or not the last has been delivered. The
// subscribers share the process, and so the cores, with the Engine and the Hub. They stand for many
// senders, so their one address is given a proxy's limit.
func BenchmarkTradeDelivery(b *testing.B) {
	for _, load := range []struct{ ordersPerSecond, tradesPerOrder int }{{20, 1}, {200, 1}, {1000, 1}, {2, 100}} {
		b.Run(fmt.Sprintf("orders=%dHz/trades=%d", load.ordersPerSecond, load.tradesPerOrder), func(b *testing.B) {
			benchmarkDelivery(b, 1000, time.Second/time.Duration(load.ordersPerSecond), load.tradesPerOrder)
		})
	}
}

func benchmarkDelivery(b *testing.B, subscribers int, interval time.Duration, tradesPerOrder int) {
	_, x, url := start(b, wshub.Options{PingInterval: time.Hour, MaxConnectionsPerSender: 10_000})
	trades := b.N * tradesPerOrder
	for range trades {
		x.Buy("bob", no, "1", "5")
	}
	x.AwaitPublished()

	epoch := time.Now()
	delays := make([]time.Duration, subscribers*trades) // at first, arrival times
	var readers sync.WaitGroup
	for arrivals := range slices.Chunk(delays, trades) {
		frames := subscribeBare(b, url)
		readers.Go(func() {
			for i := range arrivals {
				if err := skipFrame(frames); err != nil {
					b.Error(err)
					return
				}
				arrivals[i] = time.Since(epoch)
			}
		})
	}

	b.ResetTimer()
	first, quantity := time.Since(epoch), fmt.Sprint(tradesPerOrder)
	due := func(order int) time.Duration { return first + time.Duration(order)*interval }
	for i := range b.N {
		time.Sleep(due(i) - time.Since(epoch))
		require.Len(b, x.Buy("alice", yes, quantity, "5").Fills, tradesPerOrder)
	}
	readers.Wait()
	b.StopTimer()

	for i := range delays {
		delays[i] -= due(i % trades / tradesPerOrder)
	}
	slices.Sort(delays)
	for unit, percent := range map[string]int{"p50-ms": 50, "p99-ms": 99, "max-ms": 100} {
		b.ReportMetric(delays[(len(delays)-1)*percent/100].Seconds()*1000, unit)
	}
	b.ReportMetric(0, "ns/op") // which is only the rate
}

// subscribeBare subscribes to trades and returns the bytes that follow the confirmation. Reading
// them with the WebSocket library would take as much of the cores as the Hub does.
func subscribeBare(b *testing.B, url string) *bufio.Reader {
	var raw net.Conn
	transport := &http.Transport{DialContext: func(ctx context.Context, network, addr string) (conn net.Conn, err error) {
		raw, err = new(net.Dialer).DialContext(ctx, network, addr)
		return raw, err
	}}
	conn, _, err := websocket.Dial(b.Context(), url, &websocket.DialOptions{HTTPClient: &http.Client{Transport: transport}}) //nolint:bodyclose // the connection owns it
	require.NoError(b, err)
	b.Cleanup(func() { _ = conn.CloseNow() })
	require.NoError(b, conn.Write(b.Context(), websocket.MessageText, []byte(`{"type":"subscribe","channel":"trade@m","id":1}`)))
	_, _, err = conn.Read(b.Context())
	require.NoError(b, err)
	return bufio.NewReaderSize(raw, 16<<10)
}

// skipFrame reads past one text frame that is shorter than 64 KiB.
func skipFrame(r *bufio.Reader) error {
	const wholeText, longLength = 0x81, 126
	header, err := r.Peek(4)
	if err != nil {
		return err
	}
	if header[0] != wholeText || header[1] > longLength {
		return fmt.Errorf("unexpected frame % x", header)
	}
	size := 2 + int(header[1])
	if header[1] == longLength {
		size = 4 + int(header[2])<<8 + int(header[3])
	}
	_, err = r.Discard(size)
	return err
}
