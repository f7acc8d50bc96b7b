package maker

import (
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Why terms give no curve.
var (
	ErrTooLarge = errors.New("is too large for this market")
	ErrTooSmall = errors.New("is too small to offer one lot")
)

const maxLots = math.MaxInt64 / 2

// hair is how near two prices must be to count as one. It makes up for rounding them again and again.
const hair = journal.Tick / 1000

// Near reports whether two prices count as one.
func Near(a, b journal.Fine) bool { return max(a-b, b-a) <= hair }

// Exact returns a price in the finer units.
func Exact(price book.Ticks) journal.Fine { return journal.Fine(price) * journal.Tick }

// Rounded returns the price from 1 to below the payout that a fine one rounds down to.
func Rounded(price journal.Fine, payout book.Ticks) book.Ticks {
	return min(max(book.Ticks((price+hair)/journal.Tick), 1), payout-1)
}

// Spread returns the widest that the spread gets under terms. LMSR's rungs have a bid below their
// ask, so between two of them it is at least two ticks.
func Spread(t *journal.LiquidityTerms) book.Ticks {
	if !t.Funding.IsZero() {
		return max(t.Spread, 2)
	}
	return t.Spread
}

// spacing returns the distance between two rungs, between a rung's bid and ask, and from the
// maker's price to its ask. Between two rungs the spread is a step plus a gap, and within one it is less.
func spacing(t *journal.LiquidityTerms) (step, gap, lead book.Ticks) {
	spread := Spread(t)
	step = max(1, spread/2)
	return step, spread - step, (spread + 1) / 2
}

// foot returns the maker's price just before it sells a rung. Selling all of it raises that by a step.
func (c *Curve) foot(r journal.Rung) journal.Fine {
	_, gap, lead := spacing(&c.Terms)
	return Exact(r.Bid + gap - lead)
}

// liesAhead reports whether the maker has yet to trade some of a rung on a side, when it has come to a price.
func (c *Curve) liesAhead(side book.Side, r journal.Rung, price journal.Fine) bool {
	if step, _, _ := spacing(&c.Terms); side == book.Ask {
		return c.foot(r)+Exact(step) > price+hair
	}
	return c.foot(r) < price-hair
}

// halves is rungs by the side on which they are first traded, each from the centre outwards.
type halves [2][]journal.Rung

// add is for rungs in rising order. It leaves out one that is empty.
func (h *halves) add(side book.Side, ask, bid book.Ticks, lots *big.Int) {
	if lots.Sign() <= 0 {
		return
	}
	rung := journal.Rung{Ask: ask, Bid: bid, Lots: maxLots + 1} // which Finish refuses
	if lots.Cmp(big.NewInt(maxLots)) <= 0 {
		rung.Lots = book.Lots(lots.Int64())
	}
	h[side] = append(h[side], rung)
}

// fresh returns the rungs that its terms give around its Anchor.
func (c *Curve) fresh(budgets [2]money.Amount) (h halves) {
	if c.Terms.Funding.IsZero() {
		h = c.layOutEvenly()
	} else {
		h = c.layOutLMSR(budgets)
	}
	slices.Reverse(h[book.Bid])
	return h
}

// layOutEvenly gives each rung the fewest lots that are worth Floor ÷ Levels. Format 1 stores no
// rungs, so for a curve that starts at Start this must never change.
func (c *Curve) layOutEvenly() (h halves) {
	t, payout := &c.Terms, c.spec.Payout
	step, gap, lead := spacing(t)
	firstAsk := c.Anchor + lead
	// It opens with a quote on both sides, unless one would then be at the centre of a question's house.
	if c.Anchor == t.Start && (c.FineAnchor == 0 || 1 < c.Anchor && c.Anchor < payout-1) {
		firstAsk = min(max(firstAsk, t.Spread+1), payout-1)
	}
	for ask := firstAsk - max(0, firstAsk-gap-1)/step*step; ask < payout; ask += step {
		perLot := c.spec.Unit.Big()
		perLot.Mul(perLot, big.NewInt(int64(max(ask-gap, 1))*int64(t.Levels)))
		lots := t.Floor.Big()
		lots.Add(lots, perLot).Sub(lots, big.NewInt(1)).Quo(lots, perLot)
		h.add(sideOf(ask >= firstAsk), ask, ask-gap, lots)
	}
	return h
}

func sideOf(aboveCentre bool) book.Side {
	if aboveCentre {
		return book.Ask
	}
	return book.Bid
}
