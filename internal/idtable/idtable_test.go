package idtable

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// seeded returns a table whose layout is the same on every run.
func seeded(seed uint64) *Table { return &Table{tags: []uint8{}, seed: seed} }

func TestZeroTableTakesAnyID(t *testing.T) {
	var table Table
	for _, id := range []uint64{0, 1, 1 << 32, math.MaxUint64} {
		assert.Zero(t, table.Get(id))
		assert.Zero(t, table.Delete(id))
		table.Put(id, 7)
		assert.Equal(t, uint32(7), table.Get(id))
	}
	assert.Equal(t, 4, table.Len())
}

func TestTableAgreesWithAMapAsItGrowsAndShrinks(t *testing.T) {
	const ids = 300_000
	for seed, shift := range []int{0, 45} {
		rng := rand.New(rand.NewPCG(uint64(seed), 0))
		table, want := seeded(rng.Uint64()), map[uint64]uint32{}
		peak := 0
		for _, putsInTen := range []int{9, 5, 0, 0} {
			peak = max(peak, len(table.tags))
			for range 3 * ids {
				id := rng.Uint64N(ids) << shift
				got, had := table.Get(id), want[id]
				removed := had
				if rng.IntN(10) < putsInTen {
					if want[id] = rng.Uint32() | 1; had == 0 {
						table.Add(id, want[id])
					} else {
						table.Put(id, want[id])
					}
				} else {
					delete(want, id)
					removed = table.Delete(id)
				}
				if got != had || removed != had || table.Len() != len(want) {
					require.Failf(t, "table and map differ", "seed %d, ID %d: got %d, removed %d, want %d", seed, id, got, removed, had)
				}
			}
		}
		assert.Greater(t, peak, keptSlots, "seed %d", seed)
		assert.Equal(t, keptSlots, len(table.tags), "seed %d", seed)
	}
}

func TestEvenlySpacedIDsStayNearTheirSlots(t *testing.T) {
	const ids = smallSlots // which leaves the table half full: 0.5 extra probes for a random hash
	for shift := range 48 {
		table := seeded(rand.NewPCG(uint64(shift), 0).Uint64())
		for id := range uint64(ids) {
			table.Put(id<<shift, 1)
		}
		var extra uint
		for id := range uint64(ids) {
			slot, _ := table.probe(id << shift)
			extra += (slot - table.hash(id<<shift)) % uint(len(table.tags))
		}
		assert.Less(t, float64(extra)/ids, 0.7, "IDs 1<<%d apart", shift)
	}
}
