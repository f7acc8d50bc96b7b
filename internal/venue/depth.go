package venue

import (
	"cmp"
	"iter"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/shrink"
)

// Levels yields one side of the market's book, best first.
func (m *Market) Levels(side book.Side) iter.Seq[book.Level] { return m.book.Levels(side) }

// levelKey names a level that the current command has changed.
type levelKey struct {
	market *Market
	side   book.Side
	price  book.Ticks
}

// markLevel notes that the book has changed at o's price.
func (v *Venue) markLevel(o *order) {
	if v.recording || o.seat.market.house != nil {
		v.spreadLevel(o)
		return
	}
	v.seq++
}

// spreadLevel tells those who follow the levels of o's book.
func (v *Venue) spreadLevel(o *order) {
	m := o.seat.market
	if v.recording {
		key := levelKey{m, o.BookSide(), o.bookPrice()}
		if last := len(v.changedLevels) - 1; last < 0 || v.changedLevels[last] != key {
			v.changedLevels = append(v.changedLevels, key)
		}
	} else {
		v.seq++
	}
	if m.house.on() && !o.seat.isHouse() {
		v.markForRequote(m)
	}
}

// recordLevels records each changed level once, as the command leaves it. Those that emptied go
// first, so that a consumer's book is never crossed, even between two changes.
func (v *Venue) recordLevels() {
	if keys := v.changedLevels; len(keys) == 1 {
		v.recordLevel(keys[0])
	} else {
		slices.SortFunc(keys, func(a, b levelKey) int {
			return cmp.Or(cmp.Compare(a.market.Index, b.market.Index), cmp.Compare(a.side, b.side), cmp.Compare(a.price, b.price))
		})
		remaining := keys[:0]
		for _, key := range slices.Compact(keys) {
			if key.level().Quantity == 0 {
				v.recordLevel(key)
			} else {
				remaining = append(remaining, key)
			}
		}
		for _, key := range remaining {
			v.recordLevel(key)
		}
	}
	shrink.Empty(&v.changedLevels)
}

func (key levelKey) level() book.Level { return key.market.book.Level(key.side, key.price) }

func (v *Venue) recordLevel(key levelKey) {
	r, m := &v.scratch.depth, key.market
	r.Market, r.Side, r.Level, r.Previous = m.Index, key.side, key.level(), m.lastDepth
	v.record(journal.DepthChanged, r)
	m.lastDepth = v.seq
}
