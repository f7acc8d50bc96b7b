package maker

import (
	"math/big"
	"math/bits"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/money"
)

// layOutLMSR gives the step from price p to p′ b × (logit p′ − logit p) lots, as Hanson's logarithmic
// market scoring rule does. They are sold at the step's top and bought at its bottom, and their
// running total is rounded down, so the maker does at least as well as under the formula.
//
// A maker that stands at its centre gets a b that both its budgets allow, and so is as deep on either side.
func (c *Curve) layOutLMSR(budgets [2]money.Amount) (h halves) {
	t, payout := &c.Terms, c.spec.Payout
	step, gap, _ := spacing(t)
	b := c.depth(t.Funding, min(c.Anchor, payout-c.Anchor))
	if c.LaidAt == 0 {
		b = lesser(lesser(b, c.depth(budgets[book.Ask], c.Anchor)), c.depth(budgets[book.Bid], payout-c.Anchor))
	}

	logit := func(price book.Ticks) int64 { return ln(price) - ln(payout-price) }
	atAnchor := big.NewInt(logit(c.Anchor))
	soldAt := func(price book.Ticks) *big.Int { // Quo rounds towards the Anchor on both sides
		lots := new(big.Int).Sub(big.NewInt(logit(price)), atAnchor)
		return lots.Quo(lots.Mul(lots, b.Num()), b.Denom())
	}
	bid := c.Anchor - (c.Anchor-1)/step*step
	for from := soldAt(bid); bid+step < payout; bid += step {
		to := soldAt(bid + step)
		h.add(sideOf(bid >= c.Anchor), min(bid+gap, payout-1), bid, from.Sub(to, from))
		from = to
	}
	return h
}

// depth returns the b, in lots for each unit of ln, at which the maker loses at most budget if an
// outcome that now has a price wins: budget ÷ (payout × ln(1 ÷ p)).
func (c *Curve) depth(budget money.Amount, price book.Ticks) *big.Rat {
	divisor := c.spec.Value(c.spec.Payout, 1).Big()
	return new(big.Rat).SetFrac(budget.Big(), divisor.Mul(divisor, big.NewInt(ln(c.spec.Payout)-ln(price))))
}

// lesser passes over a limit of 0, since a side that has nothing left to lose gets no rungs at all.
func lesser(b, limit *big.Rat) *big.Rat {
	if limit.Sign() > 0 && limit.Cmp(b) < 0 {
		return limit
	}
	return b
}

// ln returns the natural logarithm of n, which is from 1 to 10^9, in units of 2^-58.
func ln(n book.Ticks) int64 {
	const ln2 = 0xb17217f7d1cf79ab >> 6
	doublings := bits.Len64(uint64(n)) - 1
	power := uint64(1) << doublings
	// ln(n ÷ power) = 2 × (z + z³/3 + z⁵/5 + …), where z is below a third, in units of 2^-64.
	z, _ := bits.Div64(uint64(n)-power, 0, uint64(n)+power)
	square, _ := bits.Mul64(z, z)
	var sum uint64
	for odd := uint64(1); z > 0; odd += 2 {
		sum += z / odd
		z, _ = bits.Mul64(z, square)
	}
	return int64(doublings)*ln2 + int64(sum>>5)
}
