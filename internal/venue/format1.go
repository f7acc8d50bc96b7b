package venue

import (
	"errors"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
)

// Format 1 lacks some of the state. What stands in for it depends only on the state at the end of
// the format 1 records, so every Venue that replays them comes to the same.

// upgrade fills in what format 1 lacks, once all its records have been replayed.
func (v *Venue) upgrade() {
	if !v.format1 {
		return
	}
	v.format1 = false
	for m := range v.unsettled {
		m.tape.AssumeTotals()
		for st := range m.holdersAfter("") {
			r := st.position.Record()
			r.Cost = st.assumedCost()
			v.ledger.Restorer().Position(st.position, &r)
		}
		for _, o := range oldestFirst(m.seatList...) {
			v.assumeReceipt(o)
		}
	}
}

// assumedCost values the seat's shares at the last price, or at half the payout if there is none.
func (st *seat) assumedCost() (cost [2]money.Amount) {
	m := st.market
	for i, outcome := range bothOutcomes {
		lots := st.traded(outcome).Total()
		if cost[i], _ = m.Value(m.Payout, 1).Product(lots).Scale(1, 2); m.tape.Last != 0 {
			cost[i] = m.Value(m.Flip(outcome, m.tape.Last), 1).Product(lots)
		}
	}
	return cost
}

// assumeReceipt gives an open order whose client ID had been forgotten a receipt, as it is now.
func (v *Venue) assumeReceipt(o *order) {
	if o.clientID == "" || o.receipt != 0 {
		return
	}
	user := o.seat.account.user
	if v.receipts.Get(v.receipts.Key(user, o.clientID), user, o.clientID, v.time) == nil {
		r := &journal.Receipt{Time: v.time}
		o.record(&r.Order)
		v.applyReceipt(r)
	}
}

// applyFormat1Liquidity lays out the curve, which format 1 does not store.
func (v *Venue) applyFormat1Liquidity(m *Market, r *journal.Liquidity) (err error) {
	if r.Account == "" {
		v.applyLiquidity(m, r)
		m.house = nil
		return nil
	}
	if r.Spread <= 0 || m.Payout/r.Spread > maxSpreadsInPayout || r.SweepNanos <= 0 || r.Levels <= 0 {
		return errors.New("automatic liquidity is malformed")
	}
	if m.house == nil {
		m.house = new(house)
	}
	if m.house.curve, err = maker.FromFormat1(m.Spec, &r.LiquidityTerms, r.Sold); err == nil {
		v.applyLiquidity(m, r)
	}
	return err
}

// standsBack reports whether the house is as format 1 could leave it: with users' orders across its
// curve, and its own at prices that it would not quote. The second outlasts the upgrade, so it is asked
// of every house, and must never hold for quotes that requote has made.
func (m *Market) standsBack(format1 bool) bool {
	h := m.house
	for _, side := range book.Sides {
		if q := h.curve.Quotes(side, m.prices(), 0); format1 && q.Lots > 0 && m.book.Crosses(side, q.Price) {
			return true
		}
	}
	return m.question == nil && slices.ContainsFunc(h.seat.orders, func(o *order) bool {
		q := h.quotes(o.BookSide())
		for q.Lots > 0 && o.BookSide().Better(q.Price, o.bookPrice()) {
			q.Next()
		}
		return q.Price != o.bookPrice() || q.Lots < h.posted(o.BookSide(), q.Price)
	})
}
