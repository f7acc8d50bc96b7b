package money

import (
	"math/bits"

	"github.com/shopspring/decimal"
)

// Cache remembers recent decimals. A market repeats the same prices and quantities, and a decimal
// is immutable, so sharing one saves its allocations. It is small enough to stay in the
// processor's cache, and is for one goroutine at a time. The zero Cache is ready.
type Cache struct{ slots [1 << 12]cached }

type cached struct {
	coefficient uint64
	value       decimal.Decimal
}

// Decimal returns g.Decimal(count).
func (c *Cache) Decimal(g Grid, count Amount) decimal.Decimal {
	overflow, coefficient := bits.Mul64(count.Lo, g.Coefficient)
	switch {
	case overflow|count.Hi != 0:
		return g.Decimal(count)
	case coefficient == 0:
		return decimal.Decimal{}
	}
	slot := c.slot(coefficient, g.Exponent)
	if slot.coefficient != coefficient || slot.value.Exponent() != g.Exponent {
		*slot = cached{coefficient, g.Decimal(count)}
	}
	return slot.value
}

// Offer saves the making of a decimal that is about to be asked for: d, which is count steps of g.
// It is kept only if it is in the very form that would be made.
func (c *Cache) Offer(g Grid, count uint64, d decimal.Decimal) {
	if overflow, coefficient := bits.Mul64(count, g.Coefficient); overflow == 0 && d.Exponent() == g.Exponent {
		*c.slot(coefficient, g.Exponent) = cached{coefficient, d}
	}
}

func (c *Cache) slot(coefficient uint64, exponent int32) *cached {
	const goldenRatio = 0x9e3779b9
	return &c.slots[(coefficient+coefficient>>12+uint64(exponent)*goldenRatio)%uint64(len(c.slots))]
}

// Signed is Decimal for a count that may be negative.
func (c *Cache) Signed(g Grid, count Signed) decimal.Decimal {
	if count.Negative() {
		return g.Decimal(count.Loss()).Neg()
	}
	return c.Decimal(g, Amount(count))
}
