package stops

import "math/bits"

// trails is trailing stops, as a tree that branches on the bits of their IDs, and so needs no balancing. A nil one is empty.
//
// An older stop has seen all that a newer one has. So those that a price moves are the newest, and make up a few whole
// branches. Each of those takes the price at its top, and hands it down only when somebody goes there.
type trails struct {
	id    uint64 // of one of its stops
	bit   uint64 // the highest in which their IDs differ; 0 in a leaf, which is one stop
	under [2]*trails

	low, high height // the range of the best prices that they have followed
	first     mark   // the stop that stands highest
	tightest  mark   // the one that would if they had all followed a height of 0
}

func newLeaf(stop Stop) *trails {
	t := &trails{id: stop.ID, tightest: mark{-height(stop.Trail), stop.Queued, stop.ID}}
	t.set(heightOf(stop.Side, stop.Price))
	return t
}

// set has all its stops follow one price.
func (t *trails) set(best height) {
	t.low, t.high, t.first = best, best, t.tightest
	t.first.level += max(best, noHeight-t.tightest.level)
}

// handDown brings its two branches up to date, and sumUp does the same for it once they have changed.
func (t *trails) handDown() {
	if t.low == t.high {
		t.under[0].set(t.low)
		t.under[1].set(t.low)
	}
}

func (t *trails) sumUp() *trails {
	a, b := t.under[0], t.under[1]
	t.low, t.high = min(a.low, b.low), max(a.high, b.high)
	t.first, t.tightest = earlier(a.first, b.first), earlier(a.tightest, b.tightest)
	return t
}

func (t *trails) way(id uint64) int { return int(min(id&t.bit, 1)) }

func (t *trails) add(leaf *trails) *trails {
	if t == nil {
		return leaf
	}
	if differ := t.id ^ leaf.id; differ/2 >= t.bit {
		fork := &trails{id: leaf.id, bit: 1 << (bits.Len64(differ) - 1)}
		fork.under[fork.way(t.id)], fork.under[fork.way(leaf.id)] = t, leaf
		return fork.sumUp()
	}
	t.handDown()
	i := t.way(leaf.id)
	t.under[i] = t.under[i].add(leaf)
	return t.sumUp()
}

func (t *trails) remove(id uint64) *trails {
	if t.bit == 0 {
		return nil
	}
	t.handDown()
	i := t.way(id)
	if t.under[i] = t.under[i].remove(id); t.under[i] == nil {
		return t.under[1-i]
	}
	return t.sumUp()
}

// raise has the stops follow a price, if it is the best that they have seen.
func (t *trails) raise(to height) {
	switch {
	case t == nil || t.low >= to:
	case t.high <= to:
		t.set(to)
	default:
		t.under[0].raise(to)
		t.under[1].raise(to)
		t.sumUp()
	}
}

// find returns the leaf that an ID leads to, or nil, and the best price that it has followed.
func (t *trails) find(id uint64) (leaf *trails, best height) {
	if t == nil {
		return nil, noHeight
	}
	for best = t.low; t.bit != 0; best = max(best, t.low) {
		t = t.under[t.way(id)]
	}
	return t, best
}
