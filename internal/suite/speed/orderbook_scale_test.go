package speed_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/booktest"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// BenchmarkOrderbookScale cancels an order and places another, in books of several sizes, and reports
// the memory for each resting order. "recent" picks among the latest thousand orders, as real flows
// mostly do. "any" picks from the whole book, which defeats the processor's caches.
func BenchmarkOrderbookScale(b *testing.B) {
	for _, c := range []struct {
		name            string
		prices, spacing int64
		sizes           []uint64
	}{
		{"clustered", 1000, 1, []uint64{100_000, 1_000_000, 10_000_000}},
		{"distant", 1 << 50, 1 << 10, []uint64{100_000, 1_000_000}},
	} {
		for _, size := range c.sizes {
			b.Run(fmt.Sprintf("%s/%d", c.name, size), func(b *testing.B) {
				rng, before := rand.New(rand.NewPCG(1, 0)), enginetest.HeapBytes()
				book := crossbook.NewOrderbook()
				for id := range size {
					booktest.Rest(b, book, booktest.Quote(rng, id, c.prices, c.spacing))
				}
				bytes := enginetest.HeapBytes() - before
				churn := func(b *testing.B, among uint64) {
					b.ReportAllocs()
					for b.Loop() {
						id := size - 1 - rng.Uint64N(among)
						booktest.Cancel(b, book, id)
						booktest.Rest(b, book, booktest.Quote(rng, id, c.prices, c.spacing))
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(2*b.N), "ns/msg")
					b.ReportMetric(bytes/float64(size), "B/order")
				}
				b.Run("recent", func(b *testing.B) { churn(b, 1000) })
				b.Run("any", func(b *testing.B) { churn(b, size) })
			})
		}
	}
}
