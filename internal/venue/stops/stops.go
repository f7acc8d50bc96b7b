// Package stops finds the stops that a market's trades trigger, one at a time and in the order in which they run.
//
// It marks none as triggered, so a trade costs the same however many it passes. It keeps the trade instead, until all
// that this has passed have been removed, and only then lets the trailing stops follow it and looks at the next.
package stops

import (
	"math"

	"github.com/google/btree"

	"github.com/crossbook-go/crossbook/internal/book"
)

// Stop is an armed stop. Prices are in YES terms.
type Stop struct {
	ID, Queued uint64
	Side       book.Side  // of its order
	Price      book.Ticks // that triggers it; or with a Trail the best that it has followed, which may be 0
	Trail      book.Ticks
}

// Trade is one that may trigger stops.
type Trade struct {
	ID    uint64
	Price book.Ticks
}

// Set is the armed stops of one market.
type Set struct {
	fixed    [2]*btree.BTreeG[mark] // by side
	trailing [2]*trails
	size     int
	pending  []Trade // the first triggers a stop, and the rest have come since
}

// height is a price, turned so that on either side a stop is triggered by a fall.
type height int64

const noHeight height = math.MinInt64

func heightOf(side book.Side, price book.Ticks) height {
	switch {
	case price == 0:
		return noHeight
	case side == book.Bid:
		return height(-price)
	}
	return height(price)
}

// mark is where a stop stands.
type mark struct {
	level      height
	queued, id uint64
}

func (a mark) before(b mark) bool {
	return a.level > b.level || a.level == b.level && a.queued < b.queued
}

func earlier(a, b mark) mark {
	if b.before(a) {
		return b
	}
	return a
}

// New returns an empty Set.
func New() *Set {
	const degree = 32
	return &Set{fixed: [2]*btree.BTreeG[mark]{btree.NewG(degree, mark.before), btree.NewG(degree, mark.before)}}
}

// Len returns the number of stops.
func (s *Set) Len() int { return s.size }

// Add arms a stop, which the Pending trades must not trigger or move.
func (s *Set) Add(stop Stop) {
	s.size++
	if stop.Trail == 0 {
		s.fixed[stop.Side].ReplaceOrInsert(stop.mark())
	} else {
		s.trailing[stop.Side] = s.trailing[stop.Side].add(newLeaf(stop))
	}
}

func (stop Stop) mark() mark { return mark{heightOf(stop.Side, stop.Price), stop.Queued, stop.ID} }

// Remove undoes Add.
func (s *Set) Remove(stop Stop) {
	s.size--
	if stop.Trail == 0 {
		s.fixed[stop.Side].Delete(stop.mark())
	} else {
		s.trailing[stop.Side] = s.trailing[stop.Side].remove(stop.ID)
	}
	for len(s.pending) > 0 && s.pass(s.pending[0].Price) {
		s.pending = s.pending[1:]
	}
}

// Has reports whether a stop is armed.
func (s *Set) Has(stop Stop) bool {
	if stop.Trail == 0 {
		return s.fixed[stop.Side].Has(stop.mark())
	}
	leaf, _ := s.trailing[stop.Side].find(stop.ID)
	return leaf != nil && leaf.tightest == newLeaf(stop).tightest
}

// Followed returns the best price that a trailing stop has followed, or 0.
func (s *Set) Followed(side book.Side, id uint64) book.Ticks {
	_, best := s.trailing[side].find(id)
	if best == noHeight {
		return 0
	}
	return book.Ticks(max(best, -best))
}

// Note takes the market's next trade.
func (s *Set) Note(t Trade) {
	if len(s.pending) > 0 || !s.pass(t.Price) {
		s.pending = append(s.pending, t)
	}
}

// Pending returns the trades from the first on that has triggered a stop which is still armed.
func (s *Set) Pending() []Trade { return s.pending }

// Next returns the ID of the stop that runs next, or 0 unless trades are Pending.
func (s *Set) Next() uint64 {
	if len(s.pending) == 0 {
		return 0
	}
	return s.triggeredAt(s.pending[0].Price)
}

// pass has the trailing stops follow a price, unless that triggers a stop. It reports whether they have.
func (s *Set) pass(price book.Ticks) bool {
	if s.triggeredAt(price) != 0 {
		return false
	}
	for _, side := range book.Sides {
		s.trailing[side].raise(heightOf(side, price))
	}
	return true
}

// triggeredAt returns the ID of the stop that a price has passed furthest, or 0.
func (s *Set) triggeredAt(price book.Ticks) uint64 {
	best := mark{level: -1} // by how far it has been passed
	for _, side := range book.Sides {
		first, found := s.fixed[side].Min()
		if !found {
			first.level = noHeight
		}
		if t := s.trailing[side]; t != nil {
			first = earlier(first, t.first)
		}
		if at := heightOf(side, price); at <= first.level {
			first.level -= at
			best = earlier(best, first)
		}
	}
	return best.id
}
