package serial

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestIndexEqualsAMapAsItGrowsAndDrains(t *testing.T) {
	const seed, ids = 1, 300_000
	random := rand.New(rand.NewPCG(seed, 0))
	var index Index[uint64]
	want := map[uint64]*uint64{}
	toggle := func(id uint64, add bool) {
		if index.Get(id) != want[id] {
			t.Fatalf("seed %d: ID %d is wrong", seed, id)
		}
		if want[id] != nil {
			index.Delete(id)
			delete(want, id)
		} else if add {
			want[id] = &id
			index.Put(id, &id)
		}
	}
	for id := range uint64(ids) {
		toggle(id, true)
		toggle(random.Uint64N(id+1), id%3 == 0)
	}
	require.Equal(t, len(want), index.Len(), "seed %d", seed)
	require.Greater(t, index.Len(), 2*maxSlots, "most have left the ring")
	for _, id := range random.Perm(ids) {
		toggle(uint64(id), false)
	}
	require.Zero(t, index.Len(), "seed %d", seed)
	require.Zero(t, index.older.byNumber.Len(), "seed %d", seed)
}
