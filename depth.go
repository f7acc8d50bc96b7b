package crossbook

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/depth"
	"github.com/crossbook-go/crossbook/internal/venue/state"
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

// Depth returns so many of the best levels on each side, or all for 0, at a cost that follows
// their number. It shows resting orders only: automatic liquidity offers more than it has posted,
// which [Engine.Preview] counts. It returns [ErrMarketNotFound].
func (e *Engine) Depth(ctx context.Context, market string, levels int) (Depth, error) {
	s, err := e.survey(ctx, market, levels, 0)
	if err != nil {
		return Depth{}, err
	}
	return s.show([2][]book.Level{}), nil
}

// ImpliedDepth is [Engine.Depth] with the implied offers that the resting orders in the rest of the
// market's question make. Its cost follows the levels times the markets.
func (e *Engine) ImpliedDepth(ctx context.Context, market string, levels int) (Depth, error) {
	// Few levels of the other markets are needed as a rule, and never more than there are to be implied ones.
	for deep := 16; ; deep *= 8 {
		s, err := e.survey(ctx, market, levels, min(deep, cmp.Or(levels, deep)))
		if err != nil {
			return Depth{}, err
		}
		bids, enoughAsks := s.implied(book.Bid)
		asks, enoughBids := s.implied(book.Ask)
		if enoughAsks && enoughBids {
			return s.show([2][]book.Level{bids, asks}), nil
		}
	}
}

// survey is so many levels of a market's book, and so many of each other book in its question, at one instant.
type survey struct {
	*depth.Survey
	levels, others int
	market         *state.Market
	peers          []*state.Market // whose books follow the market's own
	seq            uint64
}

func (e *Engine) survey(ctx context.Context, market string, levels, others int) (*survey, error) {
	if levels < 0 {
		return nil, invalid("levels", "must not be negative")
	}
	s := &survey{Survey: new(depth.Survey), levels: cmp.Or(levels, math.MaxInt), others: others}
	err := e.read(ctx, func(v *venue.Venue) error {
		m, err := v.Markets.Find(market)
		if err != nil {
			return err
		}
		if m != s.market || !slices.Equal(s.implying(m), s.peers) { // outcomes may come and go between two slices
			s.begin(m)
		}
		s.seq = v.Records.Seq()
		return s.Copy(v.Books)
	})
	s.Abandon()
	return s, err
}

func (s *survey) begin(m *state.Market) {
	if s.market != nil {
		s.Abandon()
		s.Survey = new(depth.Survey)
	}
	s.market, s.peers = m, s.implying(m)
	s.Add(m, s.levels)
	for _, other := range s.peers {
		s.Add(other, s.others)
	}
}

// implying returns the markets whose orders make offers in m, if those are asked for.
func (s *survey) implying(m *state.Market) []*state.Market {
	if s.others == 0 || !m.HasImplied() {
		return nil
	}
	return m.Others()
}

// implied reports false if it needs more levels of the other books.
func (s *survey) implied(side book.Side) ([]book.Level, bool) {
	others := make([][]book.Level, len(s.peers))
	for i := range others {
		others[i] = s.Levels(1+i, side.Opposite())
	}
	return depth.Implied(s.market.Payout, side, others, s.others, s.levels)
}

func (s *survey) show(implied [2][]book.Level) Depth {
	in := view{s.market.Spec, borrowDecimals()}
	defer spareDecimals.Put(in.decimals)
	side := func(side book.Side) []Level { return in.levels(side, s.Levels(0, side), implied[side], s.levels) }
	return Depth{s.seq, side(book.Bid), side(book.Ask)}
}

// WithImplied adds to a market's depth the implied offers that the other markets of its question
// make. Do not pass one that has been settled, or any while a drop is announced. A consumer that follows their DepthChanges gets what
// [Engine.ImpliedDepth] returns by calling this. Orders counts only the market's own.
func (d Depth) WithImplied(payout decimal.Decimal, others ...Depth) Depth {
	bids, asks := mapSlice(others, func(d Depth) []Level { return d.Bids }), mapSlice(others, func(d Depth) []Level { return d.Asks })
	return Depth{
		Seq:  d.Seq,
		Bids: mergeLevels(book.Bid, d.Bids, impliedLevels(payout, asks, true)),
		Asks: mergeLevels(book.Ask, d.Asks, impliedLevels(payout, bids, false)),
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

func mergeLevels(side book.Side, own, implied []Level) []Level {
	compare := func(a, b Level) int { return a.Price.Cmp(b.Price) }
	if side == book.Bid {
		compare = func(a, b Level) int { return b.Price.Cmp(a.Price) }
	}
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

// levels returns up to so many of the best on a side.
func (v view) levels(side book.Side, own, implied []book.Level, most int) []Level {
	levels := mapSlice(own, v.level)
	if len(implied) > 0 {
		levels = mergeLevels(side, levels, mapSlice(implied, v.level))
	}
	return levels[:min(len(levels), most)]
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
