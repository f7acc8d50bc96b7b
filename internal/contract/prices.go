package contract

import (
	"github.com/crossbook-go/crossbook/internal/book"
)

// Prices says which prices a market takes: multiples of Step, and within Taper of 0 or the payout
// any number of ticks. Payout is 0 in a market that has none, and a Step of 0 allows every price.
type Prices struct{ Step, Taper, Payout book.Ticks }

// Allow reports whether a new order may have a price.
func (p Prices) Allow(price book.Ticks) bool {
	return p.Step == 0 || price%p.Step == 0 || price <= p.Taper || p.Payout > 0 && price >= p.Payout-p.Taper
}

// Behind returns the nearest allowed price that is no better on a side. It may be 0 or the payout.
func (p Prices) Behind(side book.Side, price book.Ticks) book.Ticks {
	if p.Allow(price) {
		return price
	}
	below := price - price%p.Step
	if side == book.Bid {
		return max(below, p.Taper)
	}
	return min(below+p.Step, p.Payout-p.Taper)
}
