package orderbook_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/booktest"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/flowtest"
)

func TestOrderbookDoesNotAllocateOnceWarm(t *testing.T) {
	ops, b := flowtest.Generate(1, 50_000), crossbook.NewOrderbook()
	var trades []crossbook.Match
	var refusals [5]error
	run := func() {
		trades = booktest.Run(trades[:0], b, ops)
		for i := range ops {
			_, _ = b.Cancel(ops[i].ID)
		}
		const huge = 1 << 62
		booktest.Rest(t, b, crossbook.BookOrder{ID: 1, Side: crossbook.Sell, Quantity: huge, Owner: 1})
		_, refusals[0] = b.Place(nil, crossbook.BookOrder{ID: 1, Side: crossbook.Sell, Quantity: 1})
		_, refusals[1] = b.Place(nil, crossbook.BookOrder{ID: 2, Side: crossbook.Sell, Quantity: huge})
		_, refusals[2] = b.Place(nil, crossbook.BookOrder{ID: 2, Side: crossbook.Buy, Quantity: 1, PostOnly: true})
		_, refusals[3] = b.Place(nil, crossbook.BookOrder{ID: 2, Side: crossbook.Buy, Quantity: huge + 1, TimeInForce: crossbook.FOK})
		_, refusals[4] = b.Reduce(2, 1)
		booktest.Rest(t, b, crossbook.BookOrder{ID: 2, Side: crossbook.Buy, Quantity: 1, Owner: 1, SelfTrade: crossbook.CancelBoth})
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
	b, before := crossbook.NewOrderbook(), enginetest.HeapBytes()
	for id := range uint64(500_000) {
		booktest.Rest(t, b, crossbook.BookOrder{ID: id, Side: crossbook.Buy, Price: int64(id) * 1000, Quantity: 1})
		if id >= resting {
			booktest.Cancel(t, b, id-resting)
		}
	}
	assert.Less(t, enginetest.HeapBytes()-before, 1e6)
	assert.NoError(t, b.Check())
}

func TestDrainedOrderbookGivesMemoryBackAndKeepsItsOrders(t *testing.T) {
	const size, keepEvery = 1_000_000, 1001
	rng, before := rand.New(rand.NewPCG(1, 0)), enginetest.HeapBytes()
	b, model := crossbook.NewOrderbook(), new(naiveBook)
	for id := range uint64(size) {
		o := booktest.Quote(rng, id, 100, 1)
		o.PostOnly, o.SelfTrade, o.Owner = id%5 == 0, crossbook.SelfTrade(id%3), uint32(id)
		if booktest.Rest(t, b, o); id%keepEvery == 0 {
			model.resting = append(model.resting, o)
		}
	}
	full := enginetest.HeapBytes() - before
	assert.Less(t, full/size, 72.0, "bytes for each resting order")

	for id := range uint64(size) {
		if id%keepEvery != 0 {
			booktest.Cancel(t, b, id)
		}
	}
	assert.Less(t, enginetest.HeapBytes()-before, full/10)
	require.NoError(t, b.Check())
	assert.Equal(t, append(model.orders(crossbook.Buy), model.orders(crossbook.Sell)...), booktest.Orders(b))
}
