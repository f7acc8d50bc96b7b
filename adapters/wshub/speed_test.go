package wshub_test

import (
	"context"
	"fmt"
	"io"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/wshub"
)

// BenchmarkTradeDelivery times each trade from when its order is due until each of 1,000 subscribers
// has read it. Orders come at a fixed rate, whether or not the last has been delivered. The
// subscribers share the process, and so the cores, with the Engine and the Hub.
func BenchmarkTradeDelivery(b *testing.B) {
	for _, load := range []struct{ ordersPerSecond, tradesPerOrder int }{{20, 1}, {200, 1}, {1000, 1}, {2, 100}} {
		b.Run(fmt.Sprintf("orders=%dHz/trades=%d", load.ordersPerSecond, load.tradesPerOrder), func(b *testing.B) {
			benchmarkDelivery(b, 1000, time.Second/time.Duration(load.ordersPerSecond), load.tradesPerOrder)
		})
	}
}

func benchmarkDelivery(b *testing.B, subscribers int, interval time.Duration, tradesPerOrder int) {
	_, x, url := start(b, wshub.Options{PingInterval: time.Hour})
	trades := b.N * tradesPerOrder
	for range trades {
		x.Buy("bob", no, "1", "5")
	}
	x.AwaitPublished()

	epoch := time.Now()
	delays := make([]time.Duration, subscribers*trades) // at first, arrival times
	var readers sync.WaitGroup
	for arrivals := range slices.Chunk(delays, trades) {
		c := streamtest.Dial(b, url)
		c.Subscribe("trade@m")
		readers.Go(func() {
			for i := range arrivals {
				_, message, err := c.Reader(context.Background())
				if err == nil {
					_, err = io.Copy(io.Discard, message)
				}
				if err != nil {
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
