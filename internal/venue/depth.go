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
	market     *Market
	side       book.Side
	book.Level // only its Price, until recordLevels
}

// markLevel notes that the book has changed at o's price.
func (v *Venue) markLevel(o *order) {
	m := o.seat.market
	if v.recording {
		key := levelKey{m, o.BookSide(), book.Level{Price: o.bookPrice()}}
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
	keys := v.changedLevels
	if len(keys) > 1 {
		slices.SortFunc(keys, func(a, b levelKey) int {
			return cmp.Or(cmp.Compare(a.market.Index, b.market.Index), cmp.Compare(a.side, b.side), cmp.Compare(a.Price, b.Price))
		})
		keys = slices.Compact(keys)
	}
	for i := range keys {
		keys[i].Level = keys[i].market.book.Level(keys[i].side, keys[i].Price)
	}
	for _, empty := range [...]bool{true, false} {
		for i := range keys {
			if key, m := &keys[i], keys[i].market; (key.Quantity == 0) == empty {
				r := &v.scratch.depth
				r.Market, r.Side, r.Level, r.Previous = m.Index, key.side, key.Level, m.lastDepth
				v.record(journal.DepthChanged, r)
				m.lastDepth = v.seq
			}
		}
	}
	v.changedLevels = shrink.Empty(v.changedLevels)
}
