package crossbook

import (
	"context"
	"iter"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Depth is a market's book summed by price, best first, in YES terms.
type Depth struct {
	// Seq is the last event that it reflects: apply the DepthChanges that come after. An Engine
	// with no Store and no Publisher makes no events, and Seq just grows as markets change.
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

// Depth returns so many of the best levels on each side, or all for 0, at a cost that follows
// their number. It shows resting orders only: automatic liquidity offers more than it has posted,
// which [Engine.Preview] counts. It returns [ErrMarketNotFound].
func (e *Engine) Depth(ctx context.Context, market string, levels int) (Depth, error) {
	if levels < 0 {
		return Depth{}, invalid("levels", "must not be negative")
	}
	return readMarket(ctx, e, market, func(v *venue.Venue, m *state.Market) Depth { return e.depth(v, m, levels) })
}

func (e *Engine) depth(v *venue.Venue, m *state.Market, levels int) Depth {
	in := e.view(m.Spec)
	return Depth{Seq: v.Records.Seq(), Bids: in.levels(m.Book.Levels(book.Bid), levels), Asks: in.levels(m.Book.Levels(book.Ask), levels)}
}

// ImpliedDepth is [Engine.Depth] with the implied offers that the resting orders in the rest of the
// market's question make. Its cost follows the levels times the markets.
func (e *Engine) ImpliedDepth(ctx context.Context, market string, levels int) (Depth, error) {
	if levels < 0 {
		return Depth{}, invalid("levels", "must not be negative")
	}
	var payout decimal.Decimal
	var others []Depth
	d, err := readMarket(ctx, e, market, func(v *venue.Venue, m *state.Market) Depth {
		// Each implied level uses up at most one level of each other market, so no more are needed.
		payout, others = e.view(m.Spec).price(m.Payout), mapSlice(m.Others(), func(other *state.Market) Depth { return e.depth(v, other, levels) })
		return e.depth(v, m, levels)
	})
	if err != nil {
		return Depth{}, err
	}
	if d = d.WithImplied(payout, others...); levels > 0 {
		d.Bids, d.Asks = d.Bids[:min(levels, len(d.Bids))], d.Asks[:min(levels, len(d.Asks))]
	}
	return d, nil
}

// WithImplied adds to a market's depth the implied offers that the other markets of its question
// make. Do not pass one that has been settled. A consumer that follows their DepthChanges gets what
// [Engine.ImpliedDepth] returns by calling this. Orders counts only the market's own.
func (d Depth) WithImplied(payout decimal.Decimal, others ...Depth) Depth {
	bids, asks := mapSlice(others, func(d Depth) []Level { return d.Bids }), mapSlice(others, func(d Depth) []Level { return d.Asks })
	return Depth{
		Seq:  d.Seq,
		Bids: mergeLevels(d.Bids, impliedLevels(payout, asks, true), func(a, b Level) int { return b.Price.Cmp(a.Price) }),
		Asks: mergeLevels(d.Asks, impliedLevels(payout, bids, false), func(a, b Level) int { return a.Price.Cmp(b.Price) }),
	}
}

// impliedLevels walks one side of each of the other markets, in step. With needAll, it ends when any runs out.
func impliedLevels(payout decimal.Decimal, sides [][]Level, needAll bool) (levels []Level) {
	used := make([]decimal.Decimal, len(sides)) // of each side's first level
	for {
		l := Level{Price: payout}
		for i, side := range sides {
			if len(side) == 0 && needAll {
				return levels
			} else if len(side) > 0 {
				left := side[0].Quantity.Sub(used[i])
				if l.Price = l.Price.Sub(side[0].Price); l.Quantity.IsZero() || left.LessThan(l.Quantity) {
					l.Quantity = left
				}
			}
		}
		if !l.Quantity.IsPositive() || !l.Price.IsPositive() {
			return levels
		}
		levels = append(levels, l)
		for i, side := range sides {
			if used[i] = used[i].Add(l.Quantity); len(side) > 0 && used[i].Equal(side[0].Quantity) {
				sides[i], used[i] = side[1:], decimal.Decimal{}
			}
		}
	}
}

func mergeLevels(own, implied []Level, compare func(a, b Level) int) []Level {
	merged := []Level{}
	for _, l := range slices.SortedStableFunc(slices.Values(slices.Concat(own, implied)), compare) {
		if last := len(merged) - 1; last >= 0 && merged[last].Price.Equal(l.Price) {
			merged[last].Quantity = merged[last].Quantity.Add(l.Quantity)
		} else {
			merged = append(merged, l)
		}
	}
	return merged
}

func (v view) levels(all iter.Seq[book.Level], limit int) []Level {
	levels := []Level{}
	for l := range all {
		if levels = append(levels, v.level(l)); len(levels) == limit {
			break
		}
	}
	return levels
}

func (v view) level(l book.Level) Level {
	return Level{v.price(l.Price), v.quantity(l.Quantity), l.Orders}
}

func sideOf(side book.Side) Side {
	if side == book.Bid {
		return Buy
	}
	return Sell
}
