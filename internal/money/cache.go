package money

import (
	"github.com/shopspring/decimal"
)

// Cache remembers recent decimals. A market repeats the same prices and quantities, and a decimal
// is immutable, so sharing one saves its allocations. It is small enough to stay in the
// processor's cache, and is for one goroutine at a time. The zero Cache is ready.
type Cache struct{ slots [1 << 12]cached }

type cached struct {
	count, coefficient uint64
	value              decimal.Decimal
}

// Decimal returns g.Decimal(count).
func (c *Cache) Decimal(g Grid, count Amount) decimal.Decimal {
	if count.IsZero() {
		return decimal.Decimal{}
	}
	slot := c.slot(g, count.Lo)
	if !slot.holds(g, count.Lo) || count.Hi != 0 {
		return slot.make(g, count)
	}
	return slot.value
}

func (slot *cached) holds(g Grid, count uint64) bool {
	return slot.count == count && slot.coefficient == g.Coefficient && slot.value.Exponent() == g.Exponent
}

func (slot *cached) make(g Grid, count Amount) decimal.Decimal {
	d := g.Decimal(count)
	if count.Hi == 0 {
		*slot = cached{count.Lo, g.Coefficient, d}
	}
	return d
}

func (c *Cache) slot(g Grid, count uint64) *cached {
	const goldenRatio = 0x9e3779b9
	return &c.slots[(count+count>>12+uint64(g.Exponent)*goldenRatio)%uint64(len(c.slots))]
}

// Signed is Decimal for a count that may be negative.
func (c *Cache) Signed(g Grid, count Signed) decimal.Decimal {
	if count.Negative() {
		return g.Decimal(count.Loss()).Neg()
	}
	return c.Decimal(g, Amount(count))
}
