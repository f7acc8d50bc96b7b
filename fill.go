package crossbook

import (
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// TradeID names a fill. IDs count up from 1 over all markets.
type TradeID uint64

// FillKind says how a fill was settled.
type FillKind uint8

// The kinds of fill, written "transfer", "mint" and "merge".
const (
	FillTransfer FillKind = iota + 1 // a seller handed shares or the base asset to a buyer
	FillMint                         // a YES buyer and a NO buyer paid for a new pair
	FillMerge                        // a YES seller and a NO seller gave up a pair for its collateral
)

var fillKindWords = enum.Words[FillKind]{
	FillTransfer: "transfer",
	FillMint:     "mint",
	FillMerge:    "merge",
}

// String returns the value's word.
func (k FillKind) String() string { return fillKindWords.String(k) }

// MarshalText returns the value's word.
func (k FillKind) MarshalText() ([]byte, error) { return fillKindWords.Marshal(k) }

// UnmarshalText accepts a value's word, in any letter case.
func (k *FillKind) UnmarshalText(text []byte) error { return fillKindWords.Unmarshal(k, text) }

// Fill is one trade between a resting order, the maker, and an incoming one, the taker. It names
// both users, so it is not fit for a public feed as it is.
type Fill struct {
	ID     TradeID   `json:"id"`
	Market string    `json:"market"`
	Time   time.Time `json:"time"`
	Kind   FillKind  `json:"kind"`
	// Side is the taker's side in YES terms: Buy if it met an ask, Sell if it met a bid.
	Side     Side            `json:"side"`
	Price    decimal.Decimal `json:"price"` // the maker's, in YES terms
	Quantity decimal.Decimal `json:"quantity"`
	Maker    Party           `json:"maker"`
	Taker    Party           `json:"taker"`
}

// Party is one side of a Fill, in the terms of its own order.
type Party struct {
	User    string          `json:"user"`
	Order   OrderID         `json:"order"`
	Side    Side            `json:"side"`
	Outcome Outcome         `json:"outcome,omitzero"`
	Price   decimal.Decimal `json:"price"`
	Fee     decimal.Decimal `json:"fee"`
}

// RecentTrades returns a market's latest trades, newest first: at most limit, or for 0 all that
// Limits.RecentTrades keeps. A settled market has none. It returns [ErrMarketNotFound].
func (e *Engine) RecentTrades(ctx context.Context, market string, limit int) ([]Fill, error) {
	if limit < 0 {
		return nil, invalid("limit", "must not be negative")
	}
	return readMarket(ctx, e, market, func(_ *venue.Venue, m *venue.Market) []Fill {
		trades := m.RecentTrades()
		if slices.Reverse(trades); limit > 0 {
			trades = trades[:min(limit, len(trades))]
		}
		return e.view(m.Spec).fills(trades)
	})
}

func fillKind(maker, taker Side) FillKind {
	switch {
	case maker != taker:
		return FillTransfer
	case maker == Buy:
		return FillMint
	}
	return FillMerge
}

func (v view) fills(trades []journal.Trade) []Fill {
	fills := make([]Fill, len(trades))
	for i := range trades {
		fills[i] = v.fill(&trades[i])
	}
	return fills
}

func (v view) fill(t *journal.Trade) Fill {
	maker, taker := v.party(&t.Maker, t.Price), v.party(&t.Taker, t.Price)
	return Fill{
		ID: TradeID(t.ID), Market: v.ID, Time: fromNanos(t.Time),
		Kind: fillKind(maker.Side, taker.Side), Side: sideOf(contract.BookSide(t.Taker.Side, t.Taker.Outcome)),
		Price: v.price(t.Price), Quantity: v.quantity(t.Quantity), Maker: maker, Taker: taker,
	}
}

func (v view) party(p *journal.Party, bookPrice book.Ticks) Party {
	return Party{p.User, OrderID(p.Order), Side(p.Side), Outcome(p.Outcome), v.price(v.Flip(p.Outcome, bookPrice)), v.cash(p.Fee)}
}
