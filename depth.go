package crossbook

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Depth is a market's book summed by price, best first, in YES terms.
type Depth struct {
	// Seq is the last event that it reflects: apply the DepthChanges that come after. An Engine
	// with no Store and no Publisher makes no events, and Seq just grows as books change.
	Seq  uint64  `json:"seq"`
	Bids []Level `json:"bids"`
	Asks []Level `json:"asks"`
}

// Level is the resting orders at one price.
type Level struct {
	Price    decimal.Decimal `json:"price"`
	Quantity decimal.Decimal `json:"quantity"`
	Orders   int             `json:"orders"`
}

// DepthChange gives the new size of a level, in YES terms. A Quantity of 0 removes it.
type DepthChange struct {
	Market string `json:"market"`
	Side   Side   `json:"side"` // Buy for a bid
	Level
	// Previous is the number of this market's DepthChange before this one, or 0. If it is above
	// the last number that a consumer's book reflects, the consumer has missed a change.
	Previous uint64 `json:"previous"`
}

// ForNo returns a binary market's depth as a NO trader sees it: a YES ask at p is a NO bid at
// payout − p.
func (d Depth) ForNo(payout decimal.Decimal) Depth {
	mirror := func(l Level) Level { return Level{payout.Sub(l.Price), l.Quantity, l.Orders} }
	return Depth{Seq: d.Seq, Bids: mapSlice(d.Asks, mirror), Asks: mapSlice(d.Bids, mirror)}
}

// Depth returns so many of the best levels on each side, or all for 0. It returns [ErrMarketNotFound].
func (e *Engine) Depth(ctx context.Context, market string, levels int) (Depth, error) {
	if levels < 0 {
		return Depth{}, invalid("levels", "must not be negative")
	}
	return readMarket(ctx, e, market, depthOf(levels))
}

// RestingOrders returns everybody's open orders in a market, and the number of the last event that
// they reflect. The bids come first and then the asks, each in the order in which they would trade.
// It returns [ErrMarketNotFound].
func (e *Engine) RestingOrders(ctx context.Context, market string) (orders []Order, seq uint64, err error) {
	orders, err = call(ctx, e, reading, func(s *state) ([]Order, error) {
		m, err := s.market(market)
		if err != nil {
			return nil, err
		}
		seq = s.seq
		return mapSlice(m.orders(), s.show), nil
	})
	if err != nil {
		return nil, 0, err
	}
	return orders, seq, nil
}

var bothSides = [...]book.Side{book.Bid, book.Ask}

func sideOf(side book.Side) Side {
	if side == book.Bid {
		return Buy
	}
	return Sell
}

func depthOf(limit int) func(*state, *market) Depth {
	return func(s *state, m *market) Depth {
		side := func(side book.Side) []Level {
			levels := []Level{}
			for l := range m.book.Levels(side) {
				if levels = append(levels, s.view(m).level(l)); len(levels) == limit {
					break
				}
			}
			return levels
		}
		return Depth{Seq: s.seq, Bids: side(book.Bid), Asks: side(book.Ask)}
	}
}

func (v view) level(l book.Level) Level {
	return Level{v.price(l.Price), v.quantity(l.Quantity), l.Orders}
}

// orders returns the resting orders, bids first, in priority order.
func (m *market) orders() []*order {
	orders := make([]*order, 0, m.book.Len())
	for _, side := range bothSides {
		for ref := range m.book.Orders(side) {
			orders = append(orders, m.resting[ref])
		}
	}
	return orders
}

// levelKey names a level that the current command has changed.
type levelKey struct {
	market     *market
	side       book.Side
	book.Level // only its Price, until recordLevels
}

// touch notes that the book has changed at o's price.
func (s *state) touch(o *order) {
	m := o.seat.market
	if s.recording {
		s.changedLevels = append(s.changedLevels, levelKey{m, o.bookSide(), book.Level{Price: o.bookPrice()}})
	} else {
		s.seq++
	}
	if m.provider != nil && !o.seat.provides() {
		s.stir(m)
	}
}

// recordLevels records each changed level once, as the command leaves it. Those that emptied go
// first, so that a consumer's book is never crossed, even between two changes.
func (s *state) recordLevels() {
	slices.SortFunc(s.changedLevels, func(a, b levelKey) int {
		return cmp.Or(cmp.Compare(a.market.index, b.market.index), cmp.Compare(a.side, b.side), cmp.Compare(a.Price, b.Price))
	})
	keys := slices.Compact(s.changedLevels)
	for i := range keys {
		keys[i].Level = keys[i].market.book.Level(keys[i].side, keys[i].Price)
	}
	for _, empty := range [...]bool{true, false} {
		for i := range keys {
			if key, m := &keys[i], keys[i].market; (key.Quantity == 0) == empty {
				r := &s.scratch.depth
				r.Market, r.Side, r.Level, r.Previous = m.index, key.side, key.Level, m.lastDepth
				s.record(journal.DepthChanged, r)
				m.lastDepth = s.seq
			}
		}
	}
	s.changedLevels = keys[:0]
}
