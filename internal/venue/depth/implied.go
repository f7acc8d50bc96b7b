package depth

import (
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Implied returns up to so many of the levels that the other markets of a question make on a side, out of their
// opposite sides, which it uses up. Those were cut off at a depth, and it reports false if that was too soon.
func Implied(payout book.Ticks, side book.Side, others [][]book.Level, depth, most int) (levels []book.Level, enough bool) {
	used := make([]int, len(others))
	for len(levels) < most {
		var sum tops
		for i, other := range others {
			switch {
			case used[i] == depth:
				return nil, false
			case used[i] == len(other):
				sum.add(book.Level{})
			default:
				sum.add(other[used[i]])
			}
		}
		l := sum.implied(payout, side)
		if l.Quantity == 0 {
			break
		}
		levels = append(levels, l)
		for i, other := range others {
			if used[i] < len(other) {
				other[used[i]].Quantity -= l.Quantity
				if other[used[i]].Quantity == 0 {
					used[i]++
				}
			}
		}
	}
	return levels, true
}

// tops sums up the best levels on one side of some books.
type tops struct {
	price          book.Ticks
	books, missing int          // that have a level, and that have none
	least          [2]book.Lots // the smallest quantities
}

func (t *tops) add(l book.Level) {
	switch {
	case l.Quantity == 0:
		t.missing++
		return
	case t.books == 0:
		t.least = [2]book.Lots{l.Quantity, math.MaxInt64}
	default:
		t.least = [2]book.Lots{min(t.least[0], l.Quantity), min(t.least[1], max(t.least[0], l.Quantity))}
	}
	t.price, t.books = t.price+l.Price, t.books+1
}

// without leaves out one level that has been added.
func (t tops) without(l book.Level) tops {
	if l.Quantity == 0 {
		t.missing--
		return t
	}
	if l.Quantity == t.least[0] {
		t.least[0] = t.least[1]
	}
	t.price, t.books = t.price-l.Price, t.books-1
	return t
}

// implied returns the level that they make on a side, which may be empty. A missing bid counts as one at 0.
func (t tops) implied(payout book.Ticks, side book.Side) book.Level {
	if t.books == 0 || t.price >= payout || side == book.Bid && t.missing > 0 {
		return book.Level{}
	}
	return book.Level{Price: payout - t.price, Quantity: t.least[0]}
}

// Tops finds the best implied levels of many markets at one instant, and looks through each question only once.
type Tops map[*state.Question]*[2]tops

// Implied returns a market's best implied level on each side, which may be empty, and how many books it has had to look at.
func (all Tops) Implied(m *state.Market) (best [2]book.Level, books int) {
	if !m.HasImplied() {
		return best, 0
	}
	sums := all[m.Question]
	if sums == nil {
		sums, books = new([2]tops), len(m.Peers())
		for _, peer := range m.Peers() {
			for _, side := range book.Sides {
				l, _ := peer.Book.Best(side)
				sums[side].add(l)
			}
		}
		all[m.Question] = sums
	}
	for _, side := range book.Sides {
		own, _ := m.Book.Best(side.Opposite())
		best[side] = sums[side.Opposite()].without(own).implied(m.Payout, side)
	}
	return best, books
}
