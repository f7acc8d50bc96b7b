package shrink

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMapEqualsAPlainOneWhileItsKeysMove(t *testing.T) {
	const seed, keys = 1, 8 * small
	t.Log("seed", seed)
	random := rand.New(rand.NewPCG(seed, 0))
	var m Map[int, int]
	plain, stepsWhileMoving := map[int]int{}, 0
	for _, putsIn100 := range []int{90, 2, 90, 0, 50, 1} {
		for step := range 5 * keys {
			if key := random.IntN(keys); random.IntN(100) < putsIn100 {
				m.Put(key, step)
				plain[key] = step
			} else {
				m.Delete(key)
				delete(plain, key)
			}
			if m.old == nil {
				continue
			}
			stepsWhileMoving++
			require.Equal(t, len(plain), m.Len())
			require.Equal(t, plain, maps.Collect(m.All()))
			require.Equal(t, slices.Sorted(maps.Keys(plain)), slices.Sorted(m.Keys()))
			for key, value := range plain {
				require.Equal(t, value, m.Get(key))
			}
			key := slices.Min(slices.Collect(maps.Keys(m.old))) // one that has yet to move is replaced
			m.Put(key, -step)
			plain[key] = -step
		}
		require.Equal(t, plain, maps.Collect(m.All()))
	}
	require.Greater(t, stepsWhileMoving, 10)
	require.Nil(t, m.old)
	require.Less(t, m.peak, small, "the large map is still in use")
}
