// Package maker prices a market maker's quotes from its own inventory.
//
// The price range is cut into rungs. Each is a fixed number of lots that the maker sells at one
// price and buys back at the same price or a lower one. Selling works up the rungs and buying works
// down them, so a lot is never bought back for more than it was sold. As with LMSR, the price is a
// function of the inventory alone: a round trip cannot gain, and the loss has a bound. Unlike LMSR,
// it needs no floating point.
package maker

import (
	"errors"
	"iter"
	"math"
	"math/big"
	"sort"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/money"
)

// ErrTooLarge means that the rungs would hold more than can be counted.
var ErrTooLarge = errors.New("is too large for this market")

// Terms shape a Curve. All must be above zero, and Start and Spread below Payout.
type Terms struct {
	Payout, Start, Spread book.Ticks
	Unit                  money.Amount // the value of one lot at one tick
	Floor                 money.Amount // what Levels rungs are worth together, at least
	Levels                int
}

// Curve is the rungs of one market.
type Curve struct {
	// MaxLoss is the most that the maker can lose, whichever outcome wins, before fees.
	MaxLoss money.Amount

	gap   book.Ticks // between a rung's ask and its bid
	rungs []rung     // cheapest first
}

// A rung covers the inventories from, and up to but without to. Inventory is net YES sold.
type rung struct {
	ask      book.Ticks
	from, to book.Lots
}

// New lays out the rungs, so that the first quotes straddle t.Start.
func New(t Terms) (*Curve, error) {
	// Between two rungs the spread is a step plus a gap, and within one it is less.
	step := max(1, t.Spread/2)
	c := &Curve{gap: t.Spread - step}
	firstAsk := min(max(t.Start+(t.Spread+1)/2, t.Spread+1), t.Payout-1)

	var total, belowStart book.Lots
	lossIfYes, lossIfNo := new(big.Int), new(big.Int)
	for ask := firstAsk - max(0, firstAsk-c.gap-1)/step*step; ask < t.Payout; ask += step {
		bid := ask - c.gap
		size := t.rungSize(max(bid, 1))
		if !size.IsInt64() || size.Int64() > math.MaxInt64/2-int64(total) {
			return nil, ErrTooLarge
		}
		c.rungs = append(c.rungs, rung{ask, total, total + book.Lots(size.Int64())})
		total += book.Lots(size.Int64())
		if ask < firstAsk {
			belowStart = total
			lossIfNo.Add(lossIfNo, size.Mul(size, big.NewInt(int64(bid))))
		} else {
			lossIfYes.Add(lossIfYes, size.Mul(size, big.NewInt(int64(t.Payout-ask))))
		}
	}
	for i := range c.rungs {
		c.rungs[i].from -= belowStart
		c.rungs[i].to -= belowStart
	}

	worst := lossIfYes
	if lossIfNo.Cmp(worst) > 0 {
		worst = lossIfNo
	}
	var ok bool
	if c.MaxLoss, ok = money.FromBig(worst.Mul(worst, t.Unit.Big())); !ok {
		return nil, ErrTooLarge
	}
	return c, nil
}

// rungSize returns the fewest lots that are worth Floor ÷ Levels at price.
func (t Terms) rungSize(price book.Ticks) *big.Int {
	divisor := t.Unit.Big()
	divisor.Mul(divisor, big.NewInt(int64(price)*int64(t.Levels)))
	size := t.Floor.Big()
	size.Add(size, divisor).Sub(size, big.NewInt(1))
	return size.Quo(size, divisor)
}

// Quotes yields the prices and sizes that the maker may offer on one side, best first, when it has
// sold so many lots. A price may repeat. Its bids are always below its asks.
func (c *Curve) Quotes(side book.Side, sold book.Lots) iter.Seq2[book.Ticks, book.Lots] {
	return func(yield func(book.Ticks, book.Lots) bool) {
		next := sort.Search(len(c.rungs), func(i int) bool { return c.rungs[i].to > sold })
		if side == book.Ask {
			for _, r := range c.rungs[next:] {
				if !yield(r.ask, r.to-max(r.from, sold)) {
					return
				}
			}
			return
		}
		for i := min(next, len(c.rungs)-1); i >= 0; i-- {
			r := c.rungs[i]
			bid := r.ask - c.gap
			if i == next {
				bid = min(bid, r.ask-1)
			}
			if size := min(r.to, sold) - r.from; size > 0 && bid > 0 && !yield(bid, size) {
				return
			}
		}
	}
}
