package maker_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
)

func quotes(c *maker.Curve, side book.Side, sold book.Lots) (list []string) {
	for price, size := range c.Quotes(side, sold) {
		list = append(list, fmt.Sprintf("%d@%d", size, price))
	}
	return list
}

func best(c *maker.Curve, side book.Side, sold book.Lots) (book.Ticks, bool) {
	for price := range c.Quotes(side, sold) {
		return price, true
	}
	return 0, false
}

func TestRungs(t *testing.T) {
	c, err := maker.New(maker.Terms{Payout: 6, Start: 3, Spread: 2, Unit: money.Of(uint64(1)), Floor: money.Of(uint64(24)), Levels: 2})
	require.NoError(t, err)
	require.Equal(t, []string{"4@4", "3@5"}, quotes(c, book.Ask, 0))
	require.Equal(t, []string{"6@2", "12@1"}, quotes(c, book.Bid, 0))
	require.Equal(t, []string{"3@4", "3@5"}, quotes(c, book.Ask, 1))
	require.Equal(t, []string{"1@3", "6@2", "12@1"}, quotes(c, book.Bid, 1))
	require.Empty(t, quotes(c, book.Ask, 7))
	require.Empty(t, quotes(c, book.Bid, -18))
	require.Equal(t, money.Of(uint64(24)), c.MaxLoss)
}

func TestTooLarge(t *testing.T) {
	_, err := maker.New(maker.Terms{Payout: 100, Start: 50, Spread: 2, Unit: money.Of(uint64(1)), Floor: money.Max, Levels: 1})
	require.ErrorIs(t, err, maker.ErrTooLarge)
}

// TestEveryInventory walks random curves from end to end, one lot at a time.
func TestEveryInventory(t *testing.T) {
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 0))
		payout := 2 + random.Int64N(40)
		terms := maker.Terms{
			Payout: book.Ticks(payout), Start: book.Ticks(1 + random.Int64N(payout-1)), Spread: book.Ticks(1 + random.Int64N(min(8, payout-1))),
			Unit: money.Of(uint64(3)), Floor: money.Of(1 + random.Uint64N(300)), Levels: 1 + random.IntN(4),
		}
		c, err := maker.New(terms)
		require.NoError(t, err)
		name := fmt.Sprintf("seed %d: %+v", seed, terms)

		var lowest, highest book.Lots
		var lossIfYes, lossIfNo int64
		for price, size := range c.Quotes(book.Ask, 0) {
			highest, lossIfYes = highest+size, lossIfYes+int64(size)*int64(terms.Payout-price)
		}
		for price, size := range c.Quotes(book.Bid, 0) {
			lowest, lossIfNo = lowest-size, lossIfNo+int64(size)*int64(price)
		}
		require.Equal(t, money.Of(3*max(lossIfYes, lossIfNo)), c.MaxLoss, name)

		for sold := lowest; sold < highest; sold++ {
			ask, ok := best(c, book.Ask, sold)
			require.True(t, ok && 0 < ask && ask < terms.Payout, "ask of %d at %d; %s", ask, sold, name)
			if bid, ok := best(c, book.Bid, sold); ok {
				require.True(t, 0 < bid && bid < ask && ask-bid <= terms.Spread, "%d to %d at %d; %s", bid, ask, sold, name)
			}
			buyBack, _ := best(c, book.Bid, sold+1)
			require.LessOrEqual(t, buyBack, ask, "at %d; %s", sold, name)
		}
	}
}
