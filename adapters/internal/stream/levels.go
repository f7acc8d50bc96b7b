package stream

import (
	"maps"
	"slices"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// Levels is a set of price levels, each with the quantity that it was last given. It serves as a
// book, and as changes to one. The zero Levels is empty.
type Levels struct {
	sides [2]map[string]Level // bids and asks, by the text of the price
}

func (l *Levels) side(s crossbook.Side) map[string]Level {
	i := s - crossbook.Buy
	if l.sides[i] == nil {
		l.sides[i] = map[string]Level{}
	}
	return l.sides[i]
}

// Set adds a level or replaces it. A quantity of 0 is kept like any other.
func (l *Levels) Set(s crossbook.Side, level Level) { l.side(s)[wire.Digits(level[0])] = level }

// Merge sets all of d's levels.
func (l *Levels) Merge(d *Depth) {
	for _, level := range d.Bids {
		l.Set(crossbook.Buy, level)
	}
	for _, level := range d.Asks {
		l.Set(crossbook.Sell, level)
	}
}

// Apply changes the book l, removing the levels whose quantity is now 0.
func (l *Levels) Apply(changes *Levels) {
	for _, s := range bothSides {
		book := l.side(s)
		for price, level := range changes.side(s) {
			if level[1].IsZero() {
				delete(book, price)
			} else {
				book[price] = level
			}
		}
	}
}

// ChangesTo returns the changes that turn the book l into the book target.
func (l *Levels) ChangesTo(target *Levels) Levels {
	var changes Levels
	for _, s := range bothSides {
		from, to := l.side(s), target.side(s)
		for price, level := range from {
			if _, stays := to[price]; !stays {
				changes.Set(s, Level{level[0]})
			}
		}
		for price, level := range to {
			if !from[price][1].Equal(level[1]) {
				changes.Set(s, level)
			}
		}
	}
	return changes
}

// Empty reports whether l has no levels.
func (l *Levels) Empty() bool { return len(l.sides[0])+len(l.sides[1]) == 0 }

// Depth returns the levels as a message, best first.
func (l *Levels) Depth(market string, span Span) *Depth {
	sorted := func(s crossbook.Side, direction int) []Level {
		levels := slices.AppendSeq([]Level{}, maps.Values(l.side(s)))
		slices.SortFunc(levels, func(a, b Level) int { return direction * a[0].Cmp(b[0]) })
		return levels
	}
	return &Depth{market, sorted(crossbook.Buy, -1), sorted(crossbook.Sell, +1), span}
}

var bothSides = [...]crossbook.Side{crossbook.Buy, crossbook.Sell}
