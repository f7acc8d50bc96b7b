package book

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// threeAsks rests 5 and 3 lots at 10, and 4 at 500, for owners 1, 2 and 3.
func threeAsks() (*Book, [3]Ref) {
	b := New()
	return b, [3]Ref{
		b.Add(Order{ID: 1, Owner: 1, Side: Ask, Price: 10, Quantity: 5}),
		b.Add(Order{ID: 2, Owner: 2, Side: Ask, Price: 10, Quantity: 3}),
		b.Add(Order{ID: 3, Owner: 3, Side: Ask, Price: 500, Quantity: 4}),
	}
}

func TestMatchPlansWithoutChangingTheBook(t *testing.T) {
	b, r := threeAsks()
	first, second, third, cancel := Step{r[0], 10, 5}, Step{r[1], 10, 3}, Step{r[2], 500, 4}, Step{r[1], 10, 0}
	for name, c := range map[string]struct {
		taker   Taker
		steps   []Step
		left    Lots
		stopped bool
	}{
		"below the best":      {Taker{Limit: 9, Quantity: 1}, nil, 1, false},
		"an empty side":       {Taker{Side: Ask, Limit: math.MinInt64, Quantity: 1}, nil, 1, false},
		"up to the limit":     {Taker{Limit: 499, Quantity: 20}, []Step{first, second}, 12, false},
		"everything":          {Taker{Limit: math.MaxInt64, Quantity: 20}, []Step{first, second, third}, 8, false},
		"full before its own": {Taker{Limit: 500, Quantity: 5, Owner: 2}, []Step{first}, 0, false},
		"cancel taker":        {Taker{Limit: 500, Quantity: 9, Owner: 2}, []Step{first}, 4, true},
		"cancel maker":        {Taker{Limit: 500, Quantity: 9, Owner: 2, SelfTrade: CancelMaker}, []Step{first, cancel, third}, 0, false},
		"cancel both":         {Taker{Limit: 500, Quantity: 9, Owner: 2, SelfTrade: CancelBoth}, []Step{first, cancel}, 4, true},
	} {
		steps, left, stopped := b.Match(nil, c.taker)
		assert.Equal(t, c.steps, steps, name)
		assert.Equal(t, c.left, left, name)
		assert.Equal(t, c.stopped, stopped, name)
		assert.Equal(t, len(steps) > 0, b.Crosses(c.taker.Side, c.taker.Limit), name)
	}
	assert.Equal(t, []Level{{10, 8, 2}, {500, 4, 1}}, slices.Collect(b.Levels(Ask)))
}

func TestRoomFollowsResize(t *testing.T) {
	b, r := threeAsks()
	b.Resize(r[0], math.MaxInt64-5)
	assert.Equal(t, Lots(2), b.Room(Ask, 10))
	assert.True(t, b.Fits(Ask, 10, 2))
	assert.False(t, b.Fits(Ask, 10, 3))
	assert.True(t, b.Fits(Ask, 11, math.MaxInt64))
	assert.Equal(t, Level{Price: 10}, b.Level(Bid, 10))
	assert.NoError(t, b.Check())
}

func TestOrdersKeepPriorityThroughChurnAndCompaction(t *testing.T) {
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 0))
		side, spread := Side(seed%2), []int64{4, 300, 150_000}[seed%3]
		b, refs := New(), map[uint64]Ref{}
		var want []Order
		for id := range uint64(8000) {
			if len(want) > rng.IntN(400) {
				i := rng.IntN(len(want))
				b.Remove(refs[want[i].ID])
				want = slices.Delete(want, i, i+1)
			} else {
				o := Order{ID: id, Side: side, Price: Ticks(rng.Int64N(2*spread) - spread), Quantity: 1 + Lots(rng.IntN(9))}
				i := 0
				for i < len(want) && (want[i].Price == o.Price || want[i].Price > o.Price == (side == Bid)) {
					i++
				}
				refs[id], want = b.Add(o), slices.Insert(want, i, o)
			}
			if id == 7000 {
				b.Compact(func(o Order, from, to Ref) {
					require.Equal(t, refs[o.ID], from, "seed %d", seed)
					refs[o.ID] = to
				})
			}
			if id%100 == 0 {
				requireOrders(t, b, side, want, refs, seed)
			}
		}
	}
}

func requireOrders(t *testing.T, b *Book, s Side, want []Order, refs map[uint64]Ref, seed uint64) {
	t.Helper()
	require.NoError(t, b.Check(), "seed %d", seed)
	require.Equal(t, len(want), b.Len(), "seed %d", seed)
	var ahead Level
	for r, o := range b.Orders(s) {
		require.Equal(t, want[0], o, "seed %d", seed)
		require.Equal(t, refs[o.ID], r, "seed %d", seed)
		if ahead.Price != o.Price {
			ahead = Level{Price: o.Price}
		}
		orders, quantity := b.Ahead(r)
		require.Equal(t, ahead, Level{o.Price, quantity, orders}, "seed %d", seed)
		ahead.Orders, ahead.Quantity, want = ahead.Orders+1, ahead.Quantity+o.Quantity, want[1:]
		if len(want) == 0 || want[0].Price != o.Price {
			require.Equal(t, ahead, b.Level(s, o.Price), "seed %d", seed)
		}
	}
	require.Empty(t, want, "seed %d", seed)
}

func TestEmptyPagesDoNotPileUp(t *testing.T) {
	b := New()
	for i := range Ticks(10_000) {
		b.Remove(b.Add(Order{Side: Ask, Price: i * 1000, Quantity: 1}))
	}
	assert.LessOrEqual(t, len(b.ladders[Ask].pages.items), maxIdle+2)
	assert.NoError(t, b.Check())
}

func TestCheckNoticesDamage(t *testing.T) {
	for want, damage := range map[string]func(*Book, *ladder){
		"crossed":             func(b *Book, _ *ladder) { b.Add(Order{Side: Bid, Price: 10, Quantity: 1}) },
		"but records":         func(b *Book, _ *ladder) { b.orders.items[1].quantity-- },
		"impossible quantity": func(b *Book, _ *ladder) { b.Resize(1, 0) },
		"wrongly linked":      func(b *Book, _ *ladder) { b.orders.items[2].next = 2 },
		"misfiled":            func(b *Book, _ *ladder) { b.queues.items[1].price++ },
		"peak":                func(b *Book, _ *ladder) { b.peak = 1 },
		"are counted":         func(b *Book, _ *ladder) { b.resting++ },
		"levels are in":       func(b *Book, _ *ladder) { b.queues.take() },
		"not marked":          func(_ *Book, l *ladder) { l.best.rank++ },
		"second best":         func(_ *Book, l *ladder) { l.second = l.best },
		"marked idle":         func(_ *Book, l *ladder) { l.pages.items[1].listed = true },
		"an empty side":       func(b *Book, _ *ladder) { b.ladders[Bid].best.queue = 1 },
		"out of order":        func(_ *Book, l *ladder) { l.pages.items[2].prev = 0 },
		"not in the tree":     func(_ *Book, l *ladder) { l.tree.DeleteMax() },
		"idle pages":          func(_ *Book, l *ladder) { l.pages.items[2].occupied = 0 },
		"others are held":     func(_ *Book, l *ladder) { l.indexes.take() },
		"would be skipped":    func(_ *Book, l *ladder) { l.busy = new(busyPages) },
		"cached, but gone":    func(_ *Book, l *ladder) { l.recent[1] = pageEntry{key: 1, page: 1} },
	} {
		b, _ := threeAsks()
		require.NoError(t, b.Check())
		damage(b, &b.ladders[Ask])
		assert.ErrorContains(t, b.Check(), want)
	}
}
