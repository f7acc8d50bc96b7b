package orderbook_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// command is eight bytes, any of which make a command: the action, ID, side and owner, kind of
// order, price (two bytes), quantity and self-trade prevention.
type command [8]byte

// priceScales are the ways to read a price: crowded, on the edges of pages, each on its own page,
// colliding in the cache of pages, and at both ends of the range.
var priceScales = []func(n int64) int64{
	func(n int64) int64 { return n / 64 },
	func(n int64) int64 { return n },
	func(n int64) int64 { return n * 100 },
	func(n int64) int64 { return n/4<<40 + n%4 },
	func(n int64) int64 { return math.MinInt64 + n/4 }, // wraps around to MaxInt64
}

func (c command) order(price func(int64) int64) crossbook.BookOrder {
	o := crossbook.BookOrder{
		ID:        uint64(int8(c[1])), // 0 and the largest IDs too
		Side:      crossbook.Buy + crossbook.Side(c[2]%2),
		Owner:     uint32(c[2] / 2 % 4),
		Quantity:  int64(c[6] % 32),
		SelfTrade: crossbook.SelfTrade(c[7] % 3),
	}
	away := int64(c[4]) - int64(c[5]/4) // mostly on its own side, so that the book fills up
	if o.Side == crossbook.Buy {
		away = -away
	}
	o.Price = price(away)
	if c[6] >= 248 {
		o.Quantity = math.MaxInt64>>(c[6]%2) - int64(c[6]%8/2)
	}
	if c[3]%16 < 3 {
		o.TimeInForce = crossbook.TimeInForce(c[3] % 16)
	}
	o.PostOnly = c[3]/16 < 3
	if c[7] >= 244 {
		o.Type = crossbook.MarketOrder
		o.Price = int64(c[7] / 255)
	}
	return o
}

// compareWithModel runs commands on an Orderbook and on the model, requires the same results and the
// same book after each, and counts what happened.
func compareWithModel(t *testing.T, prices uint8, data []byte, seen map[string]int) {
	b, model := crossbook.NewOrderbook(), new(naiveBook)
	for step := 0; len(data) >= len(command{}); step++ {
		c := command(data)
		data = data[len(c):]
		o := c.order(priceScales[int(prices)%len(priceScales)])
		same := func(what string, equal bool, want, got any) {
			if !equal {
				require.Failf(t, what+" differs", "step %d, action %d, %+v\nwant %+v\ngot  %+v", step, c[0]%8, o, want, got)
			}
		}

		var got, want crossbook.BookOrder
		var gotTrades, wantTrades []crossbook.Match
		var gotErr, wantErr error
		switch c[0] % 8 {
		case 0:
			got, gotErr = b.Cancel(o.ID)
			want, wantErr = model.cancel(o.ID)
		case 1:
			got, gotErr = b.Reduce(o.ID, o.Quantity)
			want, wantErr = model.reduce(o.ID, o.Quantity)
		case 2, 3:
			gotTrades, gotErr = b.Replace(nil, o)
			wantTrades, wantErr = model.submit(o, true)
		default:
			gotTrades, gotErr = b.Place(nil, o)
			wantTrades, wantErr = model.submit(o, false)
		}
		same("error", errors.Is(gotErr, wantErr), wantErr, gotErr)
		same("result", got == want, want, got)
		same("trades", slices.Equal(gotTrades, wantTrades), wantTrades, gotTrades)
		same("self-trades", slices.Equal(b.SelfTradeCancels(), model.cancelled), model.cancelled, b.SelfTradeCancels())
		same("length", b.Len() == len(model.resting), len(model.resting), b.Len())

		got, ok := b.Order(o.ID)
		i := model.index(o.ID)
		same("lookup", ok == (i >= 0) && (!ok || got == model.resting[i]), model.resting, got)
		for _, side := range []crossbook.Side{crossbook.Buy, crossbook.Sell} {
			orders, depth := model.orders(side), model.depth(side)
			gotOrders, gotDepth := slices.Collect(b.Orders(side)), b.Depth(nil, side, 0)
			same("orders", slices.Equal(gotOrders, orders), orders, gotOrders)
			same("depth", slices.Equal(gotDepth, depth), depth, gotDepth)
			best, ok := b.Best(side)
			same("best", ok == (len(depth) > 0) && (!ok || best == depth[0]), depth, best)
		}
		require.NoError(t, b.Check(), "step %d", step)

		seen[fmt.Sprint(wantErr)]++
		seen["trade"] += len(wantTrades)
		seen["self-trade"] += len(model.cancelled)
	}
}

func randomCommands(seed uint64, commands int) []byte {
	rng := rand.New(rand.NewPCG(seed, 0))
	data := make([]byte, commands*len(command{}))
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	return data
}

func TestOrderbookAgreesWithNaiveModel(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint8(20) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			compareWithModel(t, seed, randomCommands(uint64(seed), 2000), seen)
		})
	}
	for _, event := range []any{
		"trade", "self-trade", crossbook.ErrInvalid, crossbook.ErrConflict, crossbook.ErrOrderNotFound,
		crossbook.ErrWouldCross, crossbook.ErrCannotFill, crossbook.ErrLimit,
	} {
		assert.Positive(t, seen[fmt.Sprint(event)], "the commands never led to: %v", event)
	}
}

func FuzzOrderbook(f *testing.F) {
	for prices := range uint8(len(priceScales)) {
		f.Add(prices, randomCommands(uint64(prices), 40))
	}
	f.Fuzz(func(t *testing.T, prices uint8, data []byte) {
		compareWithModel(t, prices, data, map[string]int{})
	})
}
