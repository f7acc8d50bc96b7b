package money

import "github.com/shopspring/decimal"

const cacheBits = 12

// Cache remembers recently made decimals. A market repeats the same few prices and quantities, and
// a decimal is immutable, so sharing one saves its allocations. A Cache is for one goroutine at a
// time. A nil Cache remembers nothing.
type Cache struct {
	slots [1 << cacheBits]struct {
		coefficient uint64
		value       decimal.Decimal
	}
}

// Decimal returns g.Decimal(count).
func (c *Cache) Decimal(g Grid, count Amount) decimal.Decimal {
	if count.IsZero() {
		return decimal.Decimal{}
	}
	return c.find(g, count)
}

func (c *Cache) find(g Grid, count Amount) decimal.Decimal {
	n, ok := count.Mul(g.Coefficient)
	if c == nil || !ok || n.Hi != 0 {
		return g.Decimal(count)
	}
	const goldenRatio = 0x9e3779b97f4a7c15
	slot := &c.slots[(n.Lo+uint64(g.Exponent)<<32)*goldenRatio>>(64-cacheBits)]
	if slot.coefficient != n.Lo || slot.value.Exponent() != g.Exponent {
		slot.coefficient, slot.value = n.Lo, g.Decimal(count)
	}
	return slot.value
}
