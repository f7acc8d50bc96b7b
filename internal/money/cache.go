package money

import (
	"math/bits"

	"github.com/shopspring/decimal"
)

const (
	minCacheSlots = 1 << 8
	maxCacheSlots = 1 << 16
)

// Cache remembers recently made decimals. A market repeats the same prices and quantities, and a
// decimal is immutable, so sharing one saves its allocations. A Cache grows while it keeps missing,
// to a few megabytes. It is for one goroutine at a time. The zero Cache is ready.
type Cache struct {
	slots  []cached
	misses int
}

type cached struct {
	coefficient uint64
	value       decimal.Decimal
}

// Decimal returns g.Decimal(count).
func (c *Cache) Decimal(g Grid, count Amount) decimal.Decimal {
	if count.IsZero() {
		return decimal.Decimal{}
	}
	return c.find(g, count)
}

func (c *Cache) find(g Grid, count Amount) decimal.Decimal {
	overflow, coefficient := bits.Mul64(count.Lo, g.Coefficient)
	if overflow|count.Hi != 0 {
		return g.Decimal(count)
	}
	// Neighbouring prices get neighbouring slots, and so share the processor's cache lines.
	hash := coefficient + coefficient>>16 + uint64(g.Exponent)*0x9e3779b9
	if i := hash & uint64(len(c.slots)-1); i < uint64(len(c.slots)) {
		if slot := &c.slots[i]; slot.coefficient == coefficient && slot.value.Exponent() == g.Exponent {
			return slot.value
		}
	}

	if c.misses++; c.misses > len(c.slots) && len(c.slots) < maxCacheSlots {
		c.slots, c.misses = make([]cached, max(minCacheSlots, 4*len(c.slots))), 0
	}
	value := g.Decimal(count)
	c.slots[hash&uint64(len(c.slots)-1)] = cached{coefficient, value}
	return value
}
