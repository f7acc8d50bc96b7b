package maker

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

func units(n int64) money.Amount { return money.Of(n) }

func market(payout book.Ticks, unit int64) *contract.Spec {
	return &contract.Spec{Terms: contract.Terms{Payout: payout}, Unit: units(unit)}
}

func (c *Curve) best(side book.Side) Quotes {
	return c.Quotes(side, contract.Prices{Payout: c.spec.Payout}, 0)
}

func (c *Curve) all(side book.Side) (list []string) {
	for q := c.best(side); q.Lots > 0; q.Next() {
		list = append(list, fmt.Sprintf("%d@%d", q.Lots, q.Price))
	}
	return list
}

// trade has the maker sell or buy one lot, and returns its price, or 0 if it has no quote.
func (c *Curve) trade(side book.Side) book.Ticks {
	q := c.best(side)
	if q.Lots == 0 {
		return 0
	}
	c.Count(side, q.Price, 1)
	c.Move(2*book.Lots(side) - 1)
	return q.Price
}

func open(spec *contract.Spec, t *journal.LiquidityTerms) (*Curve, error) {
	return Blank(spec).At(t, t.Start).Finish()
}

func maxLoss(t *testing.T, c *Curve) money.Amount {
	loss, err := c.MaxLoss(true)
	require.NoError(t, err)
	return loss
}

func TestRungs(t *testing.T) {
	c, err := open(market(6, 1), &journal.LiquidityTerms{Start: 3, Spread: 2, Floor: units(24), Levels: 2})
	require.NoError(t, err)
	require.Equal(t, units(24), maxLoss(t, c))
	require.Equal(t, []string{"4@4", "3@5"}, c.all(book.Ask))
	require.Equal(t, []string{"6@2", "12@1"}, c.all(book.Bid))
	c.Move(1)
	require.Equal(t, []string{"3@4", "3@5"}, c.all(book.Ask))
	require.Equal(t, []string{"1@3", "6@2", "12@1"}, c.all(book.Bid))
	c.Move(6)
	require.Empty(t, c.all(book.Ask))
	c.Move(-25)
	require.Empty(t, c.all(book.Bid))
}

func TestTermsThatGiveNoCurve(t *testing.T) {
	_, err := open(market(100, 1), &journal.LiquidityTerms{Start: 50, Spread: 2, Floor: money.Max, Levels: 1})
	require.ErrorIs(t, err, ErrTooLarge)
	_, err = open(market(100, 1), &journal.LiquidityTerms{Start: 50, Spread: 2, Funding: units(1)})
	require.ErrorIs(t, err, ErrTooSmall)
}

func TestLogarithm(t *testing.T) {
	for _, n := range []book.Ticks{1, 2, 3, 7, 100, 1023, 1024, 999_999_999, 1e9} {
		assert.InDelta(t, math.Log(float64(n)), math.Ldexp(float64(ln(n)), -58), 1e-14, n)
	}
}

func randomTerms(random *rand.Rand, payout int64) *journal.LiquidityTerms {
	t := &journal.LiquidityTerms{
		Start: book.Ticks(1 + random.Int64N(payout-1)), Spread: book.Ticks(1 + random.Int64N(min(8, payout-1))),
		Floor: units(1 + random.Int64N(300)), Levels: 1 + random.IntN(4),
	}
	if random.IntN(2) == 0 {
		t.Funding = units(payout * (30 + random.Int64N(300)))
	}
	return t
}

// TestEveryInventory walks random curves from end to end and back, one lot at a time.
func TestEveryInventory(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		payout := 2 + random.Int64N(40)
		terms := randomTerms(random, payout)
		name := fmt.Sprintf("seed %d: %+v", seed, terms)
		var worst money.Signed
		for _, side := range book.Sides {
			c, err := open(market(book.Ticks(payout), 3), terms)
			if err != nil {
				require.ErrorIs(t, err, ErrTooSmall, name)
				break
			}
			bound := maxLoss(t, c)
			require.True(t, terms.Funding.IsZero() || !terms.Funding.Less(bound), name)
			var prices []book.Ticks
			for price := c.trade(side); price != 0; price = c.trade(side) {
				prices = append(prices, price)
				bid, ask := c.best(book.Bid), c.best(book.Ask)
				require.True(t, 0 < price && price < c.spec.Payout, name)
				require.True(t, bid.Lots == 0 || ask.Lots == 0 || bid.Price < ask.Price, name)
				require.True(t, bid.Lots == 0 || ask.Lots == 0 || ask.Price-bid.Price <= terms.Spread || !terms.Funding.IsZero(), name)
			}
			if worst = worst.Max(c.Result().IfYes.Neg()).Max(c.Result().IfNo.Neg()); side == book.Ask {
				require.Equal(t, bound, worst.Gain(), name)
			}
			for i := len(prices) - 1; i >= 0; i-- {
				back := c.trade(side.Opposite())
				require.True(t, back == 0 || !side.Opposite().Better(back, prices[i]), "a round trip gains; %s", name)
			}
		}
	}
}

func TestFundingBoundsTheLossUnderAnyChangesOfShape(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 1))
		c := Blank(market(40, 1))
		for range 6 {
			terms := randomTerms(random, 40)
			terms.Funding = units(9000)
			var err error
			if c.Anchor == 0 || random.IntN(3) == 0 {
				c, err = c.At(terms, terms.Start).Finish()
			} else {
				c, err = c.Under(terms)
			}
			require.NoError(t, err, "seed %d", seed)
			bound := maxLoss(t, c)
			require.False(t, terms.Funding.Less(bound), "seed %d", seed)
			for side, n := book.Sides[random.IntN(2)], random.IntN(500); n > 0; n-- {
				c.trade(side)
				c = cmp.Or(c.Refilled(bound), c)
			}
			require.False(t, bound.Less(c.Result().IfYes.Loss()) || bound.Less(c.Result().IfNo.Loss()), "seed %d", seed)
		}
	}
}
