package orderbook_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/booktest"
)

func TestOrderbookNamesTheBadField(t *testing.T) {
	type order = crossbook.BookOrder
	const buy = crossbook.Buy
	b := crossbook.NewOrderbook()
	resting := order{Side: buy, Price: 5, Quantity: 1}
	booktest.Rest(t, b, resting)
	for _, c := range []struct {
		order order
		want  string
	}{
		{order{Quantity: 1}, "side: must be one of buy, sell"},
		{order{Side: 3, Quantity: 1}, "side: must be one of buy, sell"},
		{order{Side: buy}, "quantity: must be positive, not 0"},
		{order{Side: buy, Quantity: -1}, "quantity: must be positive, not -1"},
		{order{Side: buy, Quantity: 1, TimeInForce: 3}, "time_in_force: must be one of gtc, ioc, fok"},
		{order{Side: buy, Quantity: 1, Type: 2}, "type: must be one of limit, market"},
		{order{Side: buy, Quantity: 1, SelfTrade: 3}, "self_trade: must be one of cancel_taker, cancel_maker, cancel_both"},
		{order{Side: buy, Quantity: 1, Type: crossbook.MarketOrder, Price: 7}, "price: must be 0 for a market order, not 7"},
		{order{Side: buy, Quantity: 1, PostOnly: true, TimeInForce: crossbook.IOC}, "post_only: needs a gtc limit order, not ioc limit"},
		{order{Side: buy, Quantity: 1, PostOnly: true, Type: crossbook.MarketOrder}, "post_only: needs a gtc limit order, not gtc market"},
	} {
		for _, submit := range []func([]crossbook.Match, order) ([]crossbook.Match, error){b.Place, b.Replace} {
			earlier := []crossbook.Match{{Maker: 9}}
			trades, err := submit(earlier, c.order)
			assert.ErrorAs(t, err, new(*crossbook.FieldError))
			assert.EqualError(t, err, c.want)
			assert.Equal(t, earlier, trades)
		}
	}
	_, err := b.Replace(nil, order{Side: crossbook.Sell, Quantity: 1})
	assert.EqualError(t, err, "side: order 0 cannot become a sell order: cancel it and place another")
	_, err = b.Reduce(0, math.MinInt64)
	assert.ErrorIs(t, err, crossbook.ErrInvalid)
	assert.Equal(t, []order{resting}, booktest.Orders(b))
}

func TestOrderbookReplacementMayUseTheRoomOfTheOldOrder(t *testing.T) {
	b := crossbook.NewOrderbook()
	large := crossbook.BookOrder{ID: 1, Side: crossbook.Buy, Price: 5, Quantity: math.MaxInt64 - 2}
	small := crossbook.BookOrder{ID: 2, Side: crossbook.Buy, Price: 5, Quantity: 1}
	booktest.Rest(t, b, large)
	booktest.Rest(t, b, small)

	bigger := large
	bigger.Quantity += 2
	_, err := b.Replace(nil, bigger)
	require.ErrorIs(t, err, crossbook.ErrLimit)
	assert.Equal(t, []crossbook.BookOrder{large, small}, booktest.Orders(b))

	bigger.Quantity--
	_, err = b.Replace(nil, bigger)
	require.NoError(t, err)
	assert.Equal(t, []crossbook.BookOrder{small, bigger}, booktest.Orders(b))
}

func TestOrderbookReadsStopWhereAsked(t *testing.T) {
	b := crossbook.NewOrderbook()
	for id := range uint64(3) {
		booktest.Rest(t, b, crossbook.BookOrder{ID: id, Side: crossbook.Buy, Price: int64(id), Quantity: 1})
	}
	earlier := []crossbook.BookLevel{{Price: 9}}
	assert.Equal(t,
		[]crossbook.BookLevel{{Price: 9}, {Price: 2, Quantity: 1, Orders: 1}, {Price: 1, Quantity: 1, Orders: 1}},
		b.Depth(earlier, crossbook.Buy, 2))
	for o := range b.Orders(crossbook.Buy) {
		assert.Equal(t, uint64(2), o.ID)
		break
	}
	for _, invalid := range []crossbook.Side{0, 3} {
		_, ok := b.Best(invalid)
		assert.False(t, ok)
		assert.Equal(t, earlier, b.Depth(earlier, invalid, 0))
		assert.Empty(t, slices.Collect(b.Orders(invalid)))
	}
}
