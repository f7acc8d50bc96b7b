package stops

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/book"
)

// naive looks at every stop at every trade, and lines up at once those that it triggers.
type naive struct{ armed, triggered []Stop }

func (n *naive) note(price book.Ticks) {
	passedBy := func(s Stop) book.Ticks {
		if s.Side == book.Ask {
			return s.Price - s.Trail - price
		}
		return price - s.Price - s.Trail
	}
	var armed, passed []Stop
	for _, s := range n.armed {
		if s.Price != 0 && passedBy(s) >= 0 {
			passed = append(passed, s)
			continue
		}
		if s.Trail != 0 && (s.Price == 0 || s.Side.Better(s.Price, price)) {
			s.Price = price
		}
		armed = append(armed, s)
	}
	slices.SortStableFunc(passed, func(a, b Stop) int { return int(passedBy(b) - passedBy(a)) })
	n.armed, n.triggered = armed, append(n.triggered, passed...)
}

func TestStopsRunAsIfEachTradeLookedAtThemAll(t *testing.T) {
	ran := 0
	for seed := range uint64(100) {
		random, set, want := rand.New(rand.NewPCG(seed, 0)), New(), new(naive)
		last, id := book.Ticks(0), random.Uint64N(1<<63)
		for range 1000 {
			switch choice := random.IntN(10); {
			case choice < 2:
				last = 100 + (last+book.Ticks(random.IntN(9)))%40
				set.Note(Trade{Price: last})
				want.note(last)
			case len(want.triggered) > 0:
				stop := want.triggered[0]
				require.Equal(t, stop.ID, set.Next(), "seed %d", seed)
				set.Remove(stop)
				want.triggered, ran = want.triggered[1:], ran+1
			case choice < 9 || len(want.armed) == 0:
				id += 1 + random.Uint64N(1<<random.IntN(40))
				stop := Stop{ID: id, Queued: id, Side: book.Side(random.IntN(2)), Price: last, Trail: 1 + book.Ticks(random.IntN(45))}
				if choice%2 == 0 {
					stop.Price, stop.Trail = 100+stop.Trail, 0
				}
				set.Add(stop)
				want.armed = append(want.armed, stop)
			default:
				i := random.IntN(len(want.armed))
				stop := want.armed[i]
				require.Zero(t, set.Next(), "seed %d", seed)
				require.True(t, set.Has(stop) && (stop.Trail == 0 || set.Followed(stop.Side, stop.ID) == stop.Price), "seed %d", seed)
				set.Remove(stop)
				require.False(t, set.Has(stop), "seed %d", seed)
				want.armed = slices.Delete(want.armed, i, i+1)
			}
			require.Equal(t, len(want.armed)+len(want.triggered), set.Len(), "seed %d", seed)
		}
	}
	require.Greater(t, ran, 10_000)
}

func TestATrailBeyondAllPricesIsNeverTriggered(t *testing.T) {
	set := New()
	set.Add(Stop{ID: 1, Side: book.Bid, Price: math.MaxInt64, Trail: math.MaxInt64})
	set.Add(Stop{ID: 2, Side: book.Ask, Trail: math.MaxInt64})
	for _, price := range []book.Ticks{math.MaxInt64, 1, math.MaxInt64} {
		set.Note(Trade{Price: price})
		require.Zero(t, set.Next(), "at %d", price)
	}
}
