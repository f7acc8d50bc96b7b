package crossbook

import (
	"context"
	"iter"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/venue"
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
	return readMarket(ctx, e, market, func(v *venue.Venue, m *venue.Market) Depth {
		in := e.view(m.Spec)
		return Depth{Seq: v.Seq(), Bids: in.levels(m.Levels(book.Bid), levels), Asks: in.levels(m.Levels(book.Ask), levels)}
	})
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
