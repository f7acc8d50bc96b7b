package house

import (
	"errors"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// ApplyFormat1 is Apply for format 1, which does not store the curve.
func (hs *Houses) ApplyFormat1(m *state.Market, r *journal.Liquidity) error {
	if r.Account == "" {
		hs.Apply(m, r)
		hs.byMarket.Delete(m)
		return nil
	}
	if r.Spread <= 0 || m.Payout/r.Spread > maxSpreadsInPayout || r.SweepNanos <= 0 || r.Levels <= 0 {
		return errors.New("automatic liquidity is malformed")
	}
	curve, err := maker.FromFormat1(m.Spec, &r.LiquidityTerms, r.Sold)
	if err == nil {
		hs.setCurve(m, curve)
		hs.Apply(m, r)
	}
	return err
}

// TradedInFormat1 follows a trade of format 1.
func (hs *Houses) TradedInFormat1(m *state.Market) {
	if m.House != nil {
		hs.byMarket.Get(m).curve.TurnAsInFormat1()
	}
}

// standsBack reports whether the house is as format 1 could leave it: with users' orders across its
// curve, and its own at prices that it would not quote. The second outlasts the upgrade, so it is asked
// of every house, and must never hold for quotes that requote has made.
func (h *house) standsBack(format1 bool) bool {
	m := h.market
	for _, side := range book.Sides {
		if q := h.curve.Quotes(side, m.Prices(), 0); format1 && q.Lots > 0 && m.Book.Crosses(side, q.Price) {
			return true
		}
	}
	return m.Question == nil && slices.ContainsFunc(h.seat.Orders, func(o *state.Order) bool {
		q := h.quotes(o.BookSide())
		for q.Lots > 0 && o.BookSide().Better(q.Price, o.BookPrice()) {
			q.Next()
		}
		return q.Price != o.BookPrice() || q.Lots < h.posted(o.BookSide(), q.Price)
	})
}
