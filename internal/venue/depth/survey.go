// Package depth reads books by price level, and works out the implied offers that resting orders make.
package depth

import (
	"cmp"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// sliceLevels is how many levels a Survey copies at a time.
const sliceLevels = 2048

// Survey copies the best levels of some books, in slices. It keeps track of those that change meanwhile, so that
// it ends with them all as they are at one instant.
type Survey struct {
	orders.Watch
	sides    [][2]side
	byMarket map[*state.Market]*[2]side // nil until it has needed a second slice
}

// side is the copy of one side of a book.
type side struct {
	market  *state.Market
	side    book.Side
	wanted  int
	copies  [][]book.Level
	copied  int
	last    book.Ticks // that it has copied
	all     bool       // it has reached the end of the book
	changed map[book.Ticks]book.Level
}

// Add asks for so many levels on each side of a market's book. It comes before Copy.
func (s *Survey) Add(m *state.Market, levels int) {
	s.sides = append(s.sides, [2]side{{market: m, side: book.Bid, wanted: levels}, {market: m, side: book.Ask, wanted: levels}})
}

// Copy copies the next slice. It returns orders.ErrMore until the Survey is complete, and the caller must then go
// on or call Abandon.
func (s *Survey) Copy(b *orders.Books) error {
	room := sliceLevels
	for i := range s.sides {
		for _, side := range book.Sides {
			room -= s.sides[i][side].copyUpTo(room)
			if room == 0 {
				s.watch(b)
				return orders.ErrMore
			}
		}
	}
	b.Unwatch(&s.Watch)
	return nil
}

// copyUpTo returns how many levels it has copied. It takes one more than is wanted for each that may have gone.
func (c *side) copyUpTo(most int) int {
	most = min(most-len(c.changed), c.wanted-c.copied) + len(c.changed)
	if c.all || most <= 0 {
		return 0
	}
	levels := c.market.Book.Levels(c.side)
	if c.copied > 0 {
		levels = c.market.Book.LevelsBehind(c.side, c.last)
	}
	var slice []book.Level
	for l := range levels {
		c.last, slice = l.Price, append(slice, l)
		if len(slice) == most {
			break
		}
	}
	c.copies, c.copied, c.all = append(c.copies, slice), c.copied+len(slice), len(slice) < most
	return len(slice)
}

func (s *Survey) watch(b *orders.Books) {
	if s.byMarket != nil {
		return
	}
	s.byMarket = make(map[*state.Market]*[2]side, len(s.sides))
	for i := range s.sides {
		s.byMarket[s.sides[i][0].market] = &s.sides[i]
	}
	b.Watch(&s.Watch, func(o *state.Order) {
		if sides := s.byMarket[o.Seat.Market]; sides != nil {
			sides[o.BookSide()].note(o.BookPrice())
		}
	})
}

func (c *side) note(price book.Ticks) {
	if c.changed == nil {
		c.changed = map[book.Ticks]book.Level{}
	}
	c.changed[price] = c.market.Book.Level(c.side, price)
}

// Levels returns a side of one book of a complete Survey, counted in the order of Add. It needs no lock.
func (s *Survey) Levels(i int, side book.Side) []book.Level {
	c := &s.sides[i][side]
	levels := slices.Concat(c.copies...)
	if c.changed == nil {
		return levels
	}
	levels = slices.DeleteFunc(levels, func(l book.Level) bool {
		_, changed := c.changed[l.Price]
		return changed
	})
	for _, l := range c.changed {
		if l.Quantity > 0 {
			levels = append(levels, l)
		}
	}
	slices.SortFunc(levels, func(a, b book.Level) int { return cmp.Compare(a.Price, b.Price) })
	if c.side == book.Bid {
		slices.Reverse(levels)
	}
	return levels[:min(len(levels), c.wanted)]
}
