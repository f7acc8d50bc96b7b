package speed_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/flowtest"
)

// crowd is an Engine with spot markets and funded users, and bids that they have placed at random.
type crowd struct {
	engine         *crossbook.Engine
	random         *rand.Rand
	markets, users []string
	price          func(*rand.Rand) decimal.Decimal
	bids           []crowdBid
}

type crowdBid struct {
	id   crossbook.OrderID
	user int32
}

var crowdPrices = func() (prices [1000]decimal.Decimal) {
	for i := range prices {
		prices[i] = decimal.New(int64(1+i), 0)
	}
	return prices
}()

func clusteredPrice(r *rand.Rand) decimal.Decimal { return crowdPrices[r.IntN(len(crowdPrices))] }
func distantPrice(r *rand.Rand) decimal.Decimal   { return decimal.New((1+r.Int64N(1<<40))<<10, 0) }

func newCrowd(tb testing.TB, o crossbook.Options, markets, users, orders int) *crowd {
	c := &crowd{engine: enginetest.Open(tb, o), random: rand.New(rand.NewPCG(1, 0)), price: clusteredPrice, bids: make([]crowdBid, 0, orders)}
	require.NoError(tb, c.engine.CreateAsset(tb.Context(), crossbook.Asset{ID: "USD"}))
	require.NoError(tb, c.engine.CreateAsset(tb.Context(), crossbook.Asset{ID: "BTC"}))
	for i := range markets {
		c.markets = append(c.markets, fmt.Sprint("market", i))
		one := crowdPrices[0]
		require.NoError(tb, c.engine.CreateMarket(tb.Context(), crossbook.Market{ID: c.markets[i], Kind: crossbook.Spot, Base: "BTC", Quote: "USD", Tick: one, Lot: one}))
	}
	for i := range users {
		c.users = append(c.users, fmt.Sprint("user", i))
		enginetest.Fund(tb, c.engine, c.users[i], "USD", "1e30")
	}
	return c
}

func (c *crowd) request() (crossbook.OrderRequest, int32) {
	user := c.random.IntN(len(c.users))
	return crossbook.OrderRequest{
		Market: c.markets[c.random.IntN(len(c.markets))], User: c.users[user], Side: crossbook.Buy, Price: c.price(c.random), Quantity: crowdPrices[9],
	}, int32(user)
}

func (c *crowd) place(tb testing.TB) crowdBid {
	r, user := c.request()
	result, err := c.engine.Place(context.Background(), r)
	if err != nil {
		tb.Fatal(err)
	}
	return crowdBid{result.Order.ID, user}
}

func (c *crowd) cancel(tb testing.TB, bid crowdBid) {
	if _, err := c.engine.Cancel(context.Background(), c.users[bid.user], bid.id); err != nil {
		tb.Fatal(err)
	}
}

// fill places all the orders, and returns the bytes that each takes.
func (c *crowd) fill(tb testing.TB) float64 {
	before := enginetest.HeapBytes()
	for len(c.bids) < cap(c.bids) {
		c.bids = append(c.bids, c.place(tb))
	}
	return (enginetest.HeapBytes() - before) / float64(len(c.bids))
}

// BenchmarkEngineScale is BenchmarkOrderbookScale for the Engine.
func BenchmarkEngineScale(b *testing.B) {
	for _, shape := range []struct {
		name                   string
		markets, users, orders int
		price                  func(*rand.Rand) decimal.Decimal
	}{
		{"clustered", 1, 100, 100_000, clusteredPrice},
		{"clustered", 1, 100, 1_000_000, clusteredPrice},
		{"clustered", 1, 100, 10_000_000, clusteredPrice},
		{"distant", 1, 100, 100_000, distantPrice},
		{"distant", 1, 100, 1_000_000, distantPrice},
		{"10k-markets-1M-users", 10_000, 1_000_000, 1_000_000, clusteredPrice},
	} {
		b.Run(fmt.Sprintf("%s/%d", shape.name, shape.orders), func(b *testing.B) {
			c := newCrowd(b, crossbook.Options{}, shape.markets, shape.users, shape.orders)
			c.price = shape.price
			bytes := c.fill(b)
			churn := func(b *testing.B, among int) {
				b.ReportAllocs()
				for b.Loop() {
					bid := &c.bids[len(c.bids)-1-c.random.IntN(among)]
					c.cancel(b, *bid)
					*bid = c.place(b)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(2*b.N), "ns/msg")
				b.ReportMetric(bytes, "B/order")
			}
			b.Run("recent", func(b *testing.B) { churn(b, 1000) })
			b.Run("any", func(b *testing.B) { churn(b, len(c.bids)) })
		})
	}
}

// BenchmarkLongRun reports the live heap early in a run of over 50 million commands, and at its end.
func BenchmarkLongRun(b *testing.B) {
	f := newEngineFlow(b, flowtest.Load(b, "generated"), crossbook.Binary, nil)
	defer f.engine.Close()
	before := enginetest.HeapBytes()
	heapAfter := func(commands uint64) float64 {
		for f.engine.Stats().Commands < commands {
			f.reset(b)
			f.run()
		}
		return (enginetest.HeapBytes() - before) / 1e6
	}
	b.ReportMetric(heapAfter(5_000_000), "MB-at-5M")
	b.ReportMetric(heapAfter(50_000_000), "MB-at-50M")
	runtime.KeepAlive(f)
}

func TestEngineMemoryFollowsItsRestingOrders(t *testing.T) {
	c := newCrowd(t, crossbook.Options{}, 1, 10, 500_000)
	before := enginetest.HeapBytes()
	perOrder := c.fill(t)
	assert.Less(t, perOrder, 250.0)
	for i, bid := range c.bids {
		if i%1000 != 0 {
			c.cancel(t, bid)
		}
	}
	assert.Less(t, enginetest.HeapBytes()-before, perOrder*float64(len(c.bids))/10)
}

func TestExpiredOrdersGiveTheirMemoryBack(t *testing.T) {
	const orders = 200_000
	var clock enginetest.Clock
	c := newCrowd(t, crossbook.Options{Clock: clock.Now}, 1, 10, 0)
	before := enginetest.HeapBytes()
	for range orders {
		r, _ := c.request()
		r.ExpiresAt = clock.Now().Add(time.Hour)
		enginetest.Place(t, c.engine, r)
	}
	resting := enginetest.HeapBytes() - before
	clock.Advance(time.Hour)
	require.NoError(t, c.engine.Check(t.Context()))
	assert.Less(t, enginetest.HeapBytes()-before, resting/10)
}

func TestMarketForgetsACrowdThatHasLeft(t *testing.T) {
	c := newCrowd(t, crossbook.Options{}, 1, 100_000, 0)
	visit := func(users []string, tif crossbook.TimeInForce) {
		for _, user := range users {
			r, _ := c.request()
			r.User, r.TimeInForce = user, tif
			enginetest.Place(t, c.engine, r)
		}
	}
	visit(c.users, crossbook.IOC)
	before := enginetest.HeapBytes()
	visit(c.users[:40_000], crossbook.GTC)
	require.NoError(t, enginetest.ErrorOf(c.engine.CancelMarketOrders(t.Context(), c.markets[0])))
	visit(c.users[40_000:], crossbook.IOC)
	assert.Less(t, enginetest.HeapBytes()-before, 6e6) // caches of a fixed size take most of this
	runtime.KeepAlive(c)
}

func TestSettledMarketGivesItsMemoryBack(t *testing.T) {
	const users = 20_000
	e := enginetest.Open(t, crossbook.Options{})
	enginetest.SetUp(t, e)
	for i := range users {
		enginetest.Fund(t, e, fmt.Sprint(i), "USD", "100")
	}
	before := enginetest.HeapBytes()
	for i := range users {
		enginetest.Place(t, e, enginetest.Buy(fmt.Sprint(i), crossbook.Yes+crossbook.Outcome(i%2), "1", "0.5"))
		enginetest.Place(t, e, enginetest.Buy(fmt.Sprint(i), crossbook.Yes, "1", "0.1"))
	}
	trading := enginetest.HeapBytes() - before
	require.NoError(t, e.Resolve(t.Context(), "m", crossbook.Yes))
	assert.Less(t, enginetest.HeapBytes()-before, trading/4)
}

func TestEngineDoesNotAllocateToPlaceAndCancel(t *testing.T) {
	c := newCrowd(t, crossbook.Options{}, 1, 1, 10_000)
	c.fill(t)
	assert.Zero(t, testing.AllocsPerRun(1000, func() { c.cancel(t, c.place(t)) }))
}
