package book

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// The queue grows and drains several times, so that tallies are built, kept up and dropped.
func TestTalliesAgreeWithAWalk(t *testing.T) {
	const seed = 1
	random := rand.New(rand.NewPCG(seed, 0))
	var b Book
	var refs []Ref // in the order of the queue
	tallied := 0
	for step := range 6000 {
		switch i, growing := random.IntN(len(refs)+1), step/600%2 == 0; {
		case i == len(refs) || growing == (random.IntN(4) > 0):
			refs = append(refs, b.Add(Order{Owner: 1 + random.Uint32N(9), Price: 5, Quantity: 1 + Lots(random.IntN(9))}))
		case random.IntN(9) == 0:
			b.Resize(refs[i], 1+Lots(random.IntN(9)))
		default:
			b.Remove(refs[i])
			refs = slices.Delete(refs, i, i+1)
		}
		if len(refs) == 0 {
			continue
		}

		asked := random.IntN(len(refs))
		owner := b.Order(refs[asked]).Owner
		var ahead, own Lots
		var wantOwned, owned []Ref
		for i, r := range refs {
			o := b.Order(r)
			if i < asked {
				ahead += o.Quantity
			}
			if o.Owner == owner {
				wantOwned, own = append(wantOwned, r), own+o.Quantity
			}
		}
		orders, lots := b.Ahead(refs[asked])
		first, total := b.Owned(b.Front(Bid), owner, math.MaxInt64)
		for r := first; r != 0; r = b.NextOwned(r) {
			owned = append(owned, r)
		}
		require.Equal(t, []Lots{Lots(asked), ahead, own}, []Lots{Lots(orders), lots, total}, "seed %d, step %d", seed, step)
		require.Equal(t, wantOwned, owned, "seed %d, step %d", seed, step)
		tallied += len(b.tallies.byQueue)
	}
	require.Greater(t, tallied, 3000)
}
