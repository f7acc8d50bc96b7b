package book

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBusyPagesAreFoundUpToTheLimit(t *testing.T) {
	var busy busyPages
	_, found := busy.first(math.MinInt64>>pageBits, worst.page())
	assert.False(t, found)

	busy.add(-70)
	for from, want := range map[int64]int64{-4000: -70, -70: -70, -69: busyKeys - 70} {
		key, found := busy.first(from, want)
		assert.True(t, found, "from %d", from)
		assert.Equal(t, want, key, "from %d", from)
		_, found = busy.first(from, want-1)
		assert.False(t, found, "from %d", from)
	}
	busy.remove(-70)
	assert.False(t, busy.marked(-70))
}

func TestAPageIsNotSkippedHoweverManyShareItsEntry(t *testing.T) {
	var busy busyPages
	for _, change := range []func(int64){busy.add, busy.remove} {
		for i := range int64(300) {
			change(i * busyKeys)
		}
		busy.add(-busyKeys)
	}
	assert.True(t, busy.marked(-busyKeys))
}

func TestAFewLevelsAreFoundAmongManyEmptyPages(t *testing.T) {
	for seed := range uint64(8) {
		rng := rand.New(rand.NewPCG(seed, 0))
		side, start := Side(seed%2), []Ticks{math.MinInt64, -10_000, 0, math.MaxInt64 - 4*busyKeys*pageSize}[seed/2]
		b := New()
		var refs []Ref
		for range 5000 {
			if len(refs) > rng.IntN(12) {
				i := rng.IntN(len(refs))
				b.Remove(refs[i])
				refs = slices.Delete(refs, i, i+1)
			} else { // in four runs of pages that share their entries
				price := start + Ticks(rng.IntN(4)*busyKeys*pageSize+rng.IntN(300*pageSize))
				refs = append(refs, b.Add(Order{Side: side, Price: price, Quantity: 1}))
			}
			var want, got []Ticks
			for _, r := range refs {
				want = append(want, b.Order(r).Price)
			}
			if slices.Sort(want); side == Bid {
				slices.Reverse(want)
			}
			for l := range b.Levels(side) {
				got = append(got, l.Price)
			}
			require.True(t, slices.Equal(slices.Compact(want), got), "seed %d: got %v, want %v", seed, got, want)
		}
		require.NotNil(t, b.ladders[side].busy)
		require.NoError(t, b.Check(), "seed %d", seed)
	}
}
