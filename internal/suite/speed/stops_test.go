package speed_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const spotUsers = 100

// newSpot returns a crowd with one market, whose users have both of its assets.
func newSpot(b *testing.B, o crossbook.Options) *crowd {
	c := newCrowd(b, o, 1, spotUsers, 0)
	for _, user := range c.users {
		enginetest.Fund(b, c.engine, user, "BTC", "1e15")
	}
	return c
}

// one returns an order for one lot. Buyers and sellers are different users.
func (c *crowd) one(i int, side crossbook.Side, price int) crossbook.OrderRequest {
	user := c.users[i%(spotUsers/2)*2+int(side-crossbook.Buy)]
	return crossbook.OrderRequest{Market: c.markets[0], User: user, Side: side, Quantity: crowdPrices[0], Price: decimal.New(int64(price), 0)}
}

// BenchmarkTradeBesideStops makes trades that trigger nothing. Half of the stops trail, each from another price and at
// another distance. The trades sweep upwards, so that each moves some of the trailing stops and not the rest.
func BenchmarkTradeBesideStops(b *testing.B) {
	const start, far = 1e9, 1e8
	withAndWithoutEvents(b, func(b *testing.B, o crossbook.Options) {
		beside := func(name string, stops int) variant {
			c, price := newSpot(b, o), int(start)
			load(b, c.engine, stops, func(i int) []crossbook.Command {
				price -= far / 100 / stops
				stop, distance := c.one(i, crossbook.Buy+crossbook.Side(i%2), start), far+c.random.Int64N(far)
				if i%4 < 2 {
					stop.Trail = decimal.New(distance, 0)
				} else {
					stop.StopPrice = decimal.New(start+distance*int64(1-i%2*2), 0)
				}
				return []crossbook.Command{c.one(i, crossbook.Sell, price), c.one(i, crossbook.Buy, price), stop}
			})
			b.Cleanup(func() { require.Equal(b, stops, c.engine.Stats().OpenOrders) })
			return variant{name: name, engine: c.engine, call: func() {
				price++
				_, err := c.engine.Place(b.Context(), c.one(0, crossbook.Sell, price))
				if taken, _ := c.engine.Place(b.Context(), c.one(0, crossbook.Buy, price)); len(taken.Fills) != 1 {
					b.Fatal(err, taken)
				}
			}}
		}
		compare(b, beside("1k", scaled(1000)), beside("100k", scaled(100_000)), beside("none", 0))
	})
}

// BenchmarkAuction times the preopen's orders, each at its own price, and the auction in which they all trade.
func BenchmarkAuction(b *testing.B) {
	run := func(orders int) (joining, trading time.Duration) {
		c := newSpot(b, crossbook.Options{Publisher: discard})
		require.NoError(b, c.engine.Preopen(b.Context(), c.markets[0], time.Time{}))
		joining = timed(func() {
			load(b, c.engine, orders/2, func(i int) []crossbook.Command {
				return []crossbook.Command{c.one(i, crossbook.Sell, 1+i), c.one(i, crossbook.Buy, orders+i)}
			})
			awaitPublisher(c.engine)
		})
		trading = timed(func() {
			require.NoError(b, c.engine.Resume(b.Context(), c.markets[0]))
			awaitPublisher(c.engine)
		})
		require.Zero(b, c.engine.Stats().OpenOrders)
		require.NoError(b, c.engine.Close())
		return joining, trading
	}
	var joining, trading [2]time.Duration
	for b.Loop() {
		for i, orders := range []int{10_000, 100_000} {
			joined, traded := run(scaled(orders))
			joining[i], trading[i] = joining[i]+joined, trading[i]+traded
		}
	}
	b.ReportMetric(0, "ns/op")
	for name, took := range map[string][2]time.Duration{"joining": joining, "trading": trading} {
		b.ReportMetric(took[1].Seconds()*1e3/float64(b.N), fmt.Sprintf("ms-%s-100k", name))
		b.ReportMetric(float64(took[1])/float64(took[0]), fmt.Sprintf("x-%s-10k", name))
	}
}
