// Package house is automatic liquidity: the curves in force, the quotes that are posted from them, and the
// cash behind both. A house places and cancels orders as anybody does, and the parts below it know it only
// as a [state.House].
package house

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Houses is the automatic liquidity of all markets.
type Houses struct {
	*state.State
	books *orders.Books
	swaps *sets.Swaps

	byMarket shrink.Map[*state.Market, *house] // those that have had one, until they are settled
	tills    shrink.Map[*ledger.Holding, *till]

	plan   plan // the Desk's latest
	failed failures
	done   effort
}

// failures spares the houses from trying the same thing one after another. It holds until the next trade, or the
// end of the command.
type failures struct {
	lane  *schedule.Lane // whose houses have done what they can about the orders across their curves
	till  *till          // that has been searched for cash to the end,
	worth money.Amount   // and all that it had
	broke *till          // that is not solvent
}

// noteFailure returns the failures, to add one.
func (hs *Houses) noteFailure() *failures {
	if hs.failed == (failures{}) {
		hs.Schedule.Follow(schedule.Tidying, nil, func() { hs.failed = failures{} })
	}
	return &hs.failed
}

// New returns Houses that keep their orders in Books.
func New(books *orders.Books, swaps *sets.Swaps) *Houses {
	hs := &Houses{State: books.State, books: books, swaps: swaps}
	books.Desk.Houses, hs.Ledger.Risen = hs, hs.feed
	return hs
}

// Of returns the state of a market's house, with its results up to date. It is zero if there has been none.
func (hs *Houses) Of(m *state.Market) (r journal.Liquidity) {
	if h := hs.byMarket.Get(m); h != nil {
		r = h.Liquidity
		r.IfYes, r.IfNo, r.Sold = h.curve.Result().IfYes, h.curve.Result().IfNo, 0
	}
	return r
}

// ApplyCurve puts a curve in force.
func (hs *Houses) ApplyCurve(m *state.Market, r *journal.Curve) error {
	curve, err := maker.Restore(m.Spec, r)
	if err == nil {
		hs.setCurve(m, curve)
	}
	return err
}

func (hs *Houses) setCurve(m *state.Market, curve *maker.Curve) {
	h := hs.byMarket.Get(m)
	if h == nil {
		h = &house{Houses: hs, market: m}
		h.wake = h.turn
		hs.byMarket.Put(m, h)
	}
	h.curve = curve
	m.MarkBest()
}

// curveOf returns the curve of a market, which is blank if it has had no house.
func (hs *Houses) curveOf(m *state.Market) *maker.Curve {
	if h := hs.byMarket.Get(m); h != nil {
		return h.curve
	}
	return maker.Blank(m.Spec)
}

// layout is a house's next curve, and the state that goes with it.
type layout struct {
	curve *maker.Curve
	journal.Liquidity
}

// newLayout works out what a house can lose on a curve, for the operator who has asked for it.
func (hs *Houses) newLayout(m *state.Market, curve *maker.Curve, terms journal.LiquidityTerms) (l layout, err error) {
	l = layout{curve, journal.Liquidity{Market: m.Index, LiquidityTerms: terms, IfYes: curve.Result().IfYes, IfNo: curve.Result().IfNo}}
	if was := hs.Of(m); was.LiquidityTerms == terms {
		l.Shortfall = was.Shortfall
	}
	l.MaxLoss, err = curve.MaxLoss(terms.Account != "")
	return l, err
}

// lay puts a layout in force, and records it. What is posted is cut down to it at once, even in a halt.
func (hs *Houses) lay(m *state.Market, l layout) {
	hs.Records.Put(journal.CurveNote, &l.curve.Curve)
	hs.setCurve(m, l.curve)
	hs.Records.PutIn(m, journal.LiquidityChanged, &l.Liquidity)
	hs.Apply(m, &l.Liquidity)
	hs.failed = failures{}
	if h := houseOf(m); h != nil && !hs.books.Clearings.InProgress(m) { // or else its orders are going already
		h.trim()
	}
	m.Requote()
}

// Apply puts terms in force, in a market that has a curve.
func (hs *Houses) Apply(m *state.Market, r *journal.Liquidity) {
	h := hs.byMarket.Get(m)
	if h == nil {
		return
	}
	changed := h.LiquidityTerms != r.LiquidityTerms
	h.Liquidity = *r
	if changed {
		h.switchOff()
	}
	if changed && r.Account != "" {
		h.switchOn()
	}
}

// StatusChanged stops the sweeps of a market that has closed, or starts them again. A settled one has no house.
func (hs *Houses) StatusChanged(m *state.Market) {
	switch h := hs.byMarket.Get(m); {
	case h == nil:
	case m.Status.Status == contract.Settled:
		h.switchOff()
		hs.byMarket.Delete(m)
	case m.Status.Status == contract.Closed:
		hs.Schedule.Unset(h.sweep)
	case h.seat != nil && !h.sweep.Set():
		h.sweepAt(h.nextSweep())
	}
}

// Shift moves a market's next sweep.
func (hs *Houses) Shift(m *state.Market, shift func(int64) int64) {
	if h := hs.byMarket.Get(m); h != nil && h.sweep.Set() {
		h.sweepAt(shift(h.sweep.At))
	}
}

// Resume has a new leader's house deal with what lies across its curve, unless it is as an older format left it.
func (hs *Houses) Resume(m *state.Market, format1, older bool) {
	h := houseOf(m)
	switch {
	case h == nil:
		return
	case h.standsBack(format1), older && (h.crossed(book.Bid) || h.crossed(book.Ask)):
		h.setDormant(true) // an upgrade by itself moves nobody's money
	default:
		h.Uncross()
	}
	if h.Shortfall == contract.ShortfallFunds {
		h.lack(toPost)
	}
}

// Describe writes a market's house to a snapshot.
func (hs *Houses) Describe(m *state.Market, w *journal.SnapshotWriter) {
	if h := hs.byMarket.Get(m); h != nil {
		w.Put(journal.CurveNote, &h.curve.Curve)
		w.Put(journal.LiquidityChanged, &h.Liquidity)
	}
}

// Check makes sure that no order of a market's house offers a better price than its curve does.
func (hs *Houses) Check(m *state.Market) error {
	h := houseOf(m)
	if h == nil || m.Lane.Held() { // orders that it had before it was the house may be going
		return nil
	}
	for _, o := range h.seat.Orders {
		best := h.curve.Quotes(o.BookSide(), contract.Prices{Payout: m.Payout}, 0)
		if best.Lots == 0 || o.BookSide().Better(o.BookPrice(), best.Price) {
			return fmt.Errorf("order %d of automatic liquidity is off its curve", o.ID)
		}
	}
	return nil
}
