package venue

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Most orders meet no offer and no limit, and rest whole. This is a short cut for them. It refuses
// nothing: whatever it is not sure of is left to planOrder, so a rule that is added there must be
// added here as a reason to be unsure.

// passive reports whether planOrder would let a valid order rest whole, and returns what that locks.
func (v *Venue) passive(o *order) (need money.Amount, sure bool) {
	st, m, a := o.seat, o.seat.market, o.seat.account
	if !o.MayRest() || o.ReduceOnly || o.extras != noExtras ||
		!m.open() || v.backlog != nil || st.isHouse() || a.standing.Frozen || int(a.openOrders) >= v.config.OpenOrders ||
		!m.prices().Allow(o.price) || o.quantity < m.terms.MinQuantity || !m.PlainlySmall(max(o.price, m.Payout), o.quantity) {
		return need, false
	}
	if limited := !m.terms.PositionLimit.IsZero() || m.question != nil && m.question.limited; limited && o.Side == contract.Buy {
		return need, false
	}
	if side := o.BookSide(); !m.book.PlainlyFits(o.quantity) || m.mayCross(side, o.bookPrice()) {
		return need, false
	}
	need = o.need()
	return need, !o.source().Available().Less(need)
}

// acceptPassive is accept for a passive order.
func (v *Venue) acceptPassive(o *order, need money.Amount) {
	v.last.Order++
	o.id, o.locked, v.result.Trades = v.last.Order, need, v.result.Trades[:0]
	v.ledger.Lock(o.source(), need)
	v.rest(o)
	v.markLevel(o)
	v.recordResult(journal.OrderAccepted, o)
}
