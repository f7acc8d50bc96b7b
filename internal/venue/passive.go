package venue

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
)

// PlacePassive is a short cut for an order that meets no offer and no limit, as most do. It rests just as
// it was asked for, or if it is IOC, ends unfilled. It does what [Venue.Place] would, and returns the order's ID.
//
// It refuses nothing. If it is not sure, it returns 0 and leaves the order to Place, so a rule that is added
// there must be added here as a reason to be unsure.
func (v *Venue) PlacePassive(m *Market, r *OrderRequest) (id uint64) {
	price, quantity := book.Ticks(r.Price.N.Lo), book.Lots(r.Quantity.N.Lo)
	if v.overdue || v.backlog != nil || !m.open() ||
		!r.Ordinary(m.HasShares) || r.SellShort || r.ExpiresAt != 0 || !r.Budget.IsZero() ||
		!within(&r.Price, v.config.Ticks) || m.HasShares && price >= m.Payout || !m.prices().Allow(price) ||
		!within(&r.Quantity, v.config.Lots) || quantity < m.terms.MinQuantity ||
		!m.PlainlySmall(max(price, m.Payout), quantity) || !m.book.PlainlyFits(quantity) ||
		m.limitsPositions() && r.Side == contract.Buy {
		return 0
	}
	if side, limit := r.BookSide(), m.Flip(r.Outcome, price); m.book.Crosses(side, limit) || m.offersMore() && m.mayMeetMore(side, limit) {
		return 0
	}
	st, err := v.seatOf(m, r.User)
	if err != nil || st.isHouse() || st.account.standing.Frozen || int(st.account.openOrders) >= v.config.OpenOrders {
		return 0
	}
	fees, source := st.fees(), st.source(&r.Instructions)
	need := m.need(r.Side, price, quantity, fees, 0)
	if source.Available().Less(need) {
		return 0
	}
	var key receipts.Key
	if r.ClientID != "" {
		key = v.receipts.Key(r.User, r.ClientID)
		if v.config.checkID("client_id", r.ClientID) != nil || v.receipts.Get(key, r.User, r.ClientID, v.Now()) != nil {
			return 0
		}
	}

	v.last.Order++
	o := v.newOrder()
	*o = order{}
	o.id, o.seat, o.Instructions, o.price, o.quantity = v.last.Order, st, r.Instructions, price, quantity
	o.fees, o.clientID, o.extras = fees, r.ClientID, noExtras
	last := journal.OrderAccepted
	if r.TimeInForce == contract.GTC {
		o.locked = need
		v.ledger.Lock(source, need)
		v.enter(o)
		v.markLevel(o)
	} else {
		v.recordOrder(journal.OrderAccepted, o)
		o.reason, last = contract.ReasonUnfilled, journal.OrderCancelled
		v.spare(o)
	}
	if !v.recording && r.ClientID == "" {
		return o.id
	}
	if o.record(&v.result.Order); v.recording {
		v.recordResult(last, m)
	}
	if r.ClientID != "" {
		v.result.Trades, v.result.Asked = v.result.Trades[:0], quantity
		v.keepReceipt(key, &v.result)
	}
	return o.id
}

func (m *Market) limitsPositions() bool {
	return !m.terms.PositionLimit.IsZero() || m.question != nil && m.question.limited
}
