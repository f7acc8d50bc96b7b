package model

import (
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

// ownIn returns the makers of an offer that are orders of the same user.
func (o order) ownIn(best offer) []order {
	return slices.DeleteFunc(slices.Clone(best.makers), func(maker order) bool { return !stands(maker) || maker.User != o.User })
}

// passOwn cancels the part that a woken order's user has in an offer.
func (m *Model) passOwn(w *walk, best offer) {
	m.count(caseOwnInTheWay, w.SelfTrade == cb.CancelTaker)
	m.count(caseOwnLegInTheWay, slices.ContainsFunc(best.makers, func(maker order) bool { return stands(maker) && maker.User != w.User }))
	m.count(caseOwnAfterFill, len(w.fills) > 0)
	m.count(caseOwnOutsideBand, w.market.Band.IsPositive())
	m.count(caseOwnOutsideFills, m.limits.Fills > 0)
	for _, maker := range w.ownIn(best) {
		m.cancelFor(cb.ReasonSelfTrade, func(o order) bool { return o.ID == maker.ID })
	}
}

// ownInTheWay returns the orders of its own user that a waiting order would meet.
func (m *Model) ownInTheWay(o order) (own []cb.OrderID) {
	before := m.clone()
	o.looking = true
	m.walk(&o, o.spendsAtMost().IsPositive())
	for _, met := range m.ended[len(before.ended):] {
		own = append(own, met.ID)
	}
	m.books = before
	return own
}

// clearWay cancels the orders of its own user that a waiting order would meet.
func (m *Model) clearWay(woken order) {
	for own := m.ownInTheWay(woken); len(own) > 0; own = m.ownInTheWay(woken) {
		m.cancelFor(cb.ReasonSelfTrade, func(o order) bool { return slices.Contains(own, o.ID) })
		m.finish()
	}
	m.clearing = nil
}

// followClearing cancels an order if it is in the way of the next that is due, or was when the first such order
// went. Houses may act before that one is woken.
func (m *Model) followClearing(cancelled *cb.Order) {
	if cancelled.Reason != cb.ReasonSelfTrade || m.index(cancelled.User, cancelled.ID) < 0 {
		return
	}
	family := m.market(cancelled.Market).family()
	i := slices.IndexFunc(m.orders, func(o order) bool { return o.delayed() && slices.Contains(family, o.market) })
	if i >= 0 && m.due(m.orders[i].WaitsUntil) {
		m.clearing = append(m.clearing, m.ownInTheWay(m.orders[i])...)
		m.cancelFor(cb.ReasonSelfTrade, func(o order) bool { return o.ID == cancelled.ID && slices.Contains(m.clearing, o.ID) })
	}
}
