package model

import (
	"maps"
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

func (in *market) awaitsRefund() bool {
	return slices.ContainsFunc(in.family(), func(other *market) bool { return !other.settled && other.result != nil && other.result.Refund })
}

// Refund calls off a market, and the rest of its question, and returns every stake.
func (m *Model) Refund(id string) error {
	in, err := m.binary(id)
	if err != nil {
		return err
	}
	live := unsettled(in.family())
	if len(live) == 0 {
		return refuseIf(!m.count(caseRefundRepeated, in.result.Refund), cb.ErrConflict)
	}
	if err := m.canRepay(in); m.count(caseRefundRefused, err != nil) {
		return err
	}
	return m.decide(live, nil, cb.Announcement{Void: true, Refund: true})
}

// stakers returns in order the users who have had a stake in a market, or in its question.
func (m *Model) stakers(in *market) (users []string) {
	for s := range m.stakes {
		if s == in.staker(s.user) {
			users = append(users, s.user)
		}
	}
	slices.Sort(users)
	return users
}

// canRepay refuses a refund for the first user who could not pay, even without their orders in what is refunded.
func (m *Model) canRepay(in *market) error {
	cleared := &Model{books: m.clone()}
	cleared.clear(in)
	for _, user := range m.stakers(in) {
		owed := m.stakes[in.staker(user)].Neg()
		if err := cleared.affordIn(in, user, owed); err != nil {
			return err
		}
		m.count(caseRepaidFromOrders, m.affordIn(in, user, owed) != nil)
	}
	return nil
}

// payRefund returns the stakes, and does away with the shares.
func (m *Model) payRefund(in *market) {
	for _, user := range m.stakers(in) {
		stake := m.stakes[in.staker(user)]
		m.credit(user, in, stake)
		m.met(caseRefund, stake.IsPositive() && in.question == nil)
		m.met(caseRefundQuestion, stake.IsPositive() && in.question != nil)
		m.met(caseRefundAfterDrop, !stake.IsZero() && len(unsettled(in.family())) < len(in.family()))
		m.met(caseRefundHouse, !stake.IsZero() && in.provides(user))
		m.met(caseRefundFees, stake.IsNegative() && user == in.Fees.Account)
		m.met(caseRefundFrozen, stake.IsNegative() && m.standings[user].Frozen)
		m.met(caseRefundHeld, stake.IsNegative() && in.HoldProfit)
		m.met(caseRefundDelayed, stake.IsNegative() && !in.HoldProfit && in.SettlementDelay > 0)
	}
	for _, other := range in.family() {
		maps.DeleteFunc(m.owned, func(h holding, _ stock) bool { return h.outcome != 0 && h.of == other.ID })
		other.result = in.result
		m.end(other)
	}
}
