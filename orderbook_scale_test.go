package crossbook_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/flowtest"
)

func bookHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // a sync.Pool lets go only in the second cycle
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// bookQuote returns an order that rests, at one of so many prices on each side, spacing ticks apart.
func bookQuote(rng *rand.Rand, id uint64, prices, spacing int64) crossbook.BookOrder {
	o := crossbook.BookOrder{ID: id, Side: crossbook.Sell, Price: (1 + rng.Int64N(prices)) * spacing, Quantity: 10}
	if id%2 == 0 {
		o.Side, o.Price = crossbook.Buy, -o.Price
	}
	return o
}

func bookRest(tb testing.TB, b *crossbook.Orderbook, o crossbook.BookOrder) {
	if trades, err := b.Place(nil, o); err != nil || trades != nil {
		tb.Fatalf("%+v did not just rest: %v, %v", o, trades, err)
	}
}

func bookCancel(tb testing.TB, b *crossbook.Orderbook, id uint64) {
	if _, err := b.Cancel(id); err != nil {
		tb.Fatalf("cancel %d: %v", id, err)
	}
}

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
				rng, before := rand.New(rand.NewPCG(1, 0)), bookHeap()
				book := crossbook.NewOrderbook()
				for id := range size {
					bookRest(b, book, bookQuote(rng, id, c.prices, c.spacing))
				}
				bytes := bookHeap() - before
				churn := func(b *testing.B, among uint64) {
					b.ReportAllocs()
					for b.Loop() {
						id := size - 1 - rng.Uint64N(among)
						bookCancel(b, book, id)
						bookRest(b, book, bookQuote(rng, id, c.prices, c.spacing))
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

func TestOrderbookDoesNotAllocateOnceWarm(t *testing.T) {
	ops, b := flowtest.Generate(1, 50_000), crossbook.NewOrderbook()
	var trades []crossbook.Match
	var refusals [5]error
	run := func() {
		trades = bookRun(trades[:0], b, ops)
		for i := range ops {
			_, _ = b.Cancel(ops[i].ID)
		}
		const huge = 1 << 62
		bookRest(t, b, crossbook.BookOrder{ID: 1, Side: crossbook.Sell, Quantity: huge, Owner: 1})
		_, refusals[0] = b.Place(nil, crossbook.BookOrder{ID: 1, Side: crossbook.Sell, Quantity: 1})
		_, refusals[1] = b.Place(nil, crossbook.BookOrder{ID: 2, Side: crossbook.Sell, Quantity: huge})
		_, refusals[2] = b.Place(nil, crossbook.BookOrder{ID: 2, Side: crossbook.Buy, Quantity: 1, PostOnly: true})
		_, refusals[3] = b.Place(nil, crossbook.BookOrder{ID: 2, Side: crossbook.Buy, Quantity: huge + 1, TimeInForce: crossbook.FOK})
		_, refusals[4] = b.Reduce(2, 1)
		bookRest(t, b, crossbook.BookOrder{ID: 2, Side: crossbook.Buy, Quantity: 1, Owner: 1, SelfTrade: crossbook.CancelBoth})
	}
	// The average is rounded down, which hides a stray allocation by the runtime, and no other.
	assert.Zero(t, testing.AllocsPerRun(10, run))
	assert.NotEmpty(t, trades)
	assert.Zero(t, b.Len())
	assert.Equal(t, [...]error{
		crossbook.ErrConflict, crossbook.ErrLimit, crossbook.ErrWouldCross, crossbook.ErrCannotFill, crossbook.ErrOrderNotFound,
	}, refusals)
}

func TestOrderbookMemoryDoesNotFollowHistory(t *testing.T) {
	const resting = 1000
	b, before := crossbook.NewOrderbook(), bookHeap()
	for id := range uint64(500_000) {
		bookRest(t, b, crossbook.BookOrder{ID: id, Side: crossbook.Buy, Price: int64(id) * 1000, Quantity: 1})
		if id >= resting {
			bookCancel(t, b, id-resting)
		}
	}
	assert.Less(t, bookHeap()-before, 1e6)
	assert.NoError(t, b.Check())
}

func TestDrainedOrderbookGivesMemoryBackAndKeepsItsOrders(t *testing.T) {
	const size, keepEvery = 1_000_000, 1001
	rng, before := rand.New(rand.NewPCG(1, 0)), bookHeap()
	b, model := crossbook.NewOrderbook(), new(bookModel)
	for id := range uint64(size) {
		o := bookQuote(rng, id, 100, 1)
		o.PostOnly, o.SelfTrade, o.Owner = id%5 == 0, crossbook.SelfTrade(id%3), uint32(id)
		if bookRest(t, b, o); id%keepEvery == 0 {
			model.resting = append(model.resting, o)
		}
	}
	full := bookHeap() - before
	assert.Less(t, full/size, 70.0, "bytes for each resting order")

	for id := range uint64(size) {
		if id%keepEvery != 0 {
			bookCancel(t, b, id)
		}
	}
	assert.Less(t, bookHeap()-before, full/10)
	require.NoError(t, b.Check())
	assert.Equal(t, append(model.orders(crossbook.Buy), model.orders(crossbook.Sell)...), bookOrders(b))
}
