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
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// TradeID names a fill. IDs count up from 1 over all markets.
type TradeID uint64

// FillKind says how a fill was settled.
type FillKind uint8

// The kinds of fill, written "transfer", "mint", "merge" and "implied".
const (
	FillTransfer FillKind = iota + 1 // a seller handed shares or the base asset to a buyer
	FillMint                         // a YES buyer and a NO buyer paid for a new pair
	FillMerge                        // a YES seller and a NO seller gave up a pair for its collateral
	FillImplied                      // one leg of a trade across the markets of a question
)

var fillKindWords = enum.Words[FillKind]{
	FillTransfer: "transfer",
	FillMint:     "mint",
	FillMerge:    "merge",
	FillImplied:  "implied",
}

// String returns the value's word.
func (k FillKind) String() string { return fillKindWords.String(k) }

// MarshalText returns the value's word.
func (k FillKind) MarshalText() ([]byte, error) { return fillKindWords.Marshal(k) }

// UnmarshalText accepts a value's word, in any letter case. One from a later release is zero.
func (k *FillKind) UnmarshalText(text []byte) error { return fillKindWords.UnmarshalOpen(k, text) }

// Fill is one trade between a resting order, the maker, and an incoming one, the taker. It names
// both users, so it is not fit for a public feed as it is.
//
// An implied trade has a Fill in each market of its question. The one in the taker's market has no
// Maker, and the others have no Taker. Where a market had no bid, the Maker is the question's Account,
// at a Price of 0 and with no Order.
type Fill struct {
	ID     TradeID   `json:"id"`
	Market string    `json:"market"`
	Time   time.Time `json:"time"`
	Kind   FillKind  `json:"kind"`
	// Side is the taker's side in YES terms: Buy if it met an ask, Sell if it met a bid.
	Side Side `json:"side"`
	// Auction marks a fill of an auction. Both orders were resting, and the Taker is the one with the higher ID.
	Auction  bool            `json:"auction,omitzero"`
	Price    decimal.Decimal `json:"price"` // the maker's or the auction's, in YES terms
	Quantity decimal.Decimal `json:"quantity"`
	Maker    Party           `json:"maker"`
	Taker    Party           `json:"taker"`
	// Implied ties the legs of an implied trade together: it is the ID of the taker's leg, or else 0.
	Implied TradeID `json:"implied,omitzero"`
}

// Party is one side of a Fill, in the terms of its own order.
type Party struct {
	User    string          `json:"user"`
	Order   OrderID         `json:"order"`
	Side    Side            `json:"side"`
	Outcome Outcome         `json:"outcome,omitzero"`
	Price   decimal.Decimal `json:"price"`
	Fee     decimal.Decimal `json:"fee"` // negative for a rebate
	// Profit is what a seller of shares realises: their price less their average cost, without fees.
	Profit decimal.Decimal `json:"profit,omitzero"`
	// ClientID is that of the order. It is for this party's eyes only.
	ClientID string `json:"client_id,omitzero"`
}

// RecentTrades returns a market's latest trades, newest first: at most limit, or for 0 all that
// Limits.RecentTrades keeps. Its cost follows that limit of the Engine's. It returns [ErrMarketNotFound].
func (e *Engine) RecentTrades(ctx context.Context, market string, limit int) ([]Fill, error) {
	if limit < 0 {
		return nil, invalid("limit", "must not be negative")
	}
	return readMarket(ctx, e, market, func(_ *venue.Venue, m *state.Market) []Fill {
		trades := m.Tape.Recent()
		if slices.Reverse(trades); limit > 0 {
			trades = trades[:min(limit, len(trades))]
		}
		return e.view(m.Spec).fills(trades)
	})
}

func fillKind(t *journal.Trade) FillKind {
	switch {
	case t.Implied != 0:
		return FillImplied
	case t.Maker.Side != t.Taker.Side:
		return FillTransfer
	case t.Maker.Side == contract.Buy:
		return FillMint
	}
	return FillMerge
}

func (v view) fills(trades []journal.Trade) []Fill {
	fills := make([]Fill, len(trades))
	for i := range trades {
		v.fill(&fills[i], &trades[i])
	}
	return fills
}

// fillsIfAny returns nil for no trades, so that a Result leaves its Fills out.
func (v view) fillsIfAny(trades []journal.Trade) []Fill {
	if len(trades) == 0 {
		return nil
	}
	return v.fills(trades)
}

func (v view) fill(f *Fill, t *journal.Trade) {
	f.ID, f.Market, f.Time, f.Kind, f.Implied = TradeID(t.ID), v.ID, fromNanos(t.Time), fillKind(t), TradeID(t.Implied)
	f.Price, f.Quantity, f.Auction = v.price(t.Price), v.quantity(t.Quantity), t.Auction
	if t.Maker.User != "" {
		v.party(&f.Maker, &t.Maker, t.Price)
		f.Side = sideOf(contract.BookSide(t.Maker.Side, t.Maker.Outcome).Opposite())
	}
	if t.Taker.User != "" {
		v.party(&f.Taker, &t.Taker, t.Price)
		f.Side = sideOf(contract.BookSide(t.Taker.Side, t.Taker.Outcome))
	}
}

func (v view) party(to *Party, p *journal.Party, bookPrice book.Ticks) {
	to.User, to.Order, to.ClientID, to.Side, to.Outcome = p.User, OrderID(p.Order), p.ClientID, Side(p.Side), Outcome(p.Outcome)
	to.Price, to.Fee, to.Profit = v.price(v.Flip(p.Outcome, bookPrice)), v.signedCash(p.Fee), v.signedCash(p.Profit)
}
