package records

import (
	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

// inferPairs is for format 1, which has no event for a split, a merge or netting. They show as
// shares that no trade explains, just after a balance that none does. Events of format 2 look no
// different, and it finds nothing in them.
func (b *batch) inferPairs(user, id string, yes decimal.Decimal) {
	m := b.markets.get(b, Key{Scope: id})
	if m.InQuestion {
		return
	}
	var held decimal.Decimal
	if h := b.holdings.get(b, Key{user, id}); h.Serial == m.Serial {
		held = h.Yes.Quantity
	}
	if yes.Equal(held) {
		return
	}
	pairs := yes.Sub(held)
	b.addPairs(user, id, m, pairs)
	if b.predatesUpgrade(id, "") { // its collateral goes by its lines, and the adjustment named no market
		s := b.sums(m.Quote)
		s.Collateral = s.Collateral.Add(pairs.Mul(m.Payout))
	}
	if line := b.adjustments[Key{user, m.Quote}]; line != nil && line.Market == "" && line.Amount.Neg().Equal(pairs.Mul(m.Payout)) {
		if line.Kind, line.Market = history.LineMerge, id; pairs.IsPositive() {
			line.Kind = history.LineSplit
		}
	}
}

// mayExplainPairs reports whether inferPairs may need an event in one batch with those before it.
func mayExplainPairs(e *crossbook.Event) bool {
	return beforeFormat3(e) && (e.Balance != nil || e.Position != nil)
}
