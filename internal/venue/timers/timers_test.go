package timers

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTimersFireByTimeAndThenAsAddedWhateverTheirQueue(t *testing.T) {
	const seed = 1
	random := rand.New(rand.NewPCG(seed, 0))
	var set Set
	var queues [5]Queue
	var waiting []*Timer // as added
	var fired *Timer
	for range 20_000 {
		switch n := random.IntN(4); {
		case n < 2 || len(waiting) == 0:
			var timer *Timer
			timer = set.Add(&queues[random.IntN(len(queues))], random.Int64N(20), func() { fired = timer })
			waiting = append(waiting, timer)
		case n == 2:
			set.Remove(waiting[random.IntN(len(waiting))])
		default:
			want := slices.MinFunc(waiting, func(a, b *Timer) int { return cmp.Compare(a.At, b.At) })
			require.Nil(t, set.Due(want.At-1), "seed %d", seed)
			set.FireFirst(set.Due(want.At))
			require.Same(t, want, fired, "seed %d", seed)
		}
		waiting = slices.DeleteFunc(waiting, func(timer *Timer) bool { return !timer.Set() })
		require.Equal(t, len(waiting) == 0, set.Empty(), "seed %d", seed)
	}
}
