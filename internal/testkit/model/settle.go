package model

import (
	"cmp"
	"errors"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Settle gives a market its result. In a question that drops the market, or makes it the winner.
func (m *Model) Settle(id string, yesValue decimal.Decimal) error {
	in, err := m.binary(id)
	switch {
	case err != nil:
		return err
	case yesValue.IsNegative() || yesValue.GreaterThan(in.Payout):
		return cb.ErrInvalid
	case in.question == nil || yesValue.Equal(in.Payout):
		return m.decide(in.family(), map[string]decimal.Decimal{id: yesValue}, cb.Announcement{})
	case !yesValue.IsZero():
		if in.result != nil && in.result.YesValue.Equal(yesValue) {
			return nil
		}
		return errors.Join(cb.ErrInvalid, refuseIf(in.settled, cb.ErrConflict))
	case in.result != nil && !in.result.Void && in.result.YesValue.IsZero():
		return nil
	}
	others := slices.DeleteFunc(in.question.live(), func(other *market) bool { return other == in || other.dropped })
	if len(others) == 1 {
		return m.decide(in.family(), map[string]decimal.Decimal{others[0].ID: in.Payout}, cb.Announcement{})
	}
	if in.result != nil {
		return cb.ErrConflict
	}
	err = m.decide([]*market{in}, nil, cb.Announcement{})
	in.dropped, in.rivals = true, len(others)
	in.question.forgetStartPrices()
	return err
}

// SettleQuestion gives all of a question's markets their results.
func (m *Model) SettleQuestion(id string, yesValues map[string]decimal.Decimal) error {
	q := m.question(id)
	if q == nil {
		return cb.ErrQuestionNotFound
	}
	left, invalid, conflict := q.markets[0].Payout, false, false
	for id, value := range yesValues {
		in := m.market(id)
		left, invalid = left.Sub(value), invalid || in == nil || in.question != q || value.IsNegative()
		conflict = conflict || in != nil && in.settled && !in.result.YesValue.Equal(value)
	}
	if invalid || !left.IsZero() {
		return errors.Join(cb.ErrInvalid, refuseIf(conflict, cb.ErrConflict))
	}
	return m.decide(q.markets, yesValues, cb.Announcement{})
}

// Void calls off a market, and the rest of its question.
func (m *Model) Void(id string) error {
	in, err := m.binary(id)
	if err != nil {
		return err
	}
	if in.settled {
		return refuseIf(!in.result.Void || in.result.Refund, cb.ErrConflict)
	}
	return m.decide(unsettled(in.family()), nil, cb.Announcement{Void: true})
}

// decide announces the results of some markets, and pays them unless there is a delay. kind says whether
// they are a void or a refund.
func (m *Model) decide(markets []*market, yesValues map[string]decimal.Decimal, kind cb.Announcement) error {
	differs := func(in *market) bool {
		return in.result == nil || in.result.Void != kind.Void || in.result.Refund != kind.Refund || !in.result.YesValue.Equal(yesValues[in.ID])
	}
	if slices.ContainsFunc(markets, func(in *market) bool { return in.settled && differs(in) }) {
		return cb.ErrConflict
	}
	if !slices.ContainsFunc(markets, differs) {
		return nil
	}
	for _, in := range unsettled(markets) {
		m.met(caseCorrected, in.result != nil && differs(in))
		m.met(caseRefundReplaced, in.result != nil && in.result.Refund)
		m.cutShort(in)
		in.announcedAt, in.dropped = m.now, false
		in.result = &cb.Announcement{YesValue: yesValues[in.ID], Void: kind.Void, Refund: kind.Refund, PaysAt: m.now.Add(in.SettlementDelay)}
	}
	m.clear(markets[0])
	m.payDue()
	m.finish()
	return nil
}

// clear cancels the orders in a market, and in the rest of its question. Shares that this frees are
// not netted if their payment begins at the same time.
func (m *Model) clear(in *market) {
	m.remove(func(o order) bool { return slices.Contains(in.family(), o.market) })
}

// payable reports whether a result is due. A clock that was set back never cuts its delay short by returning.
func (m *Model) payable(in *market) bool {
	if in.result == nil || !m.due(in.result.PaysAt) {
		return false
	}
	if first := in.announcedAt.Add(in.SettlementDelay); m.due(in.announcedAt) && !m.due(first) {
		in.result.PaysAt = first
		return false
	}
	return true
}

// payDue pays a question's results together, and its drops one after another.
func (m *Model) payDue() {
	for _, in := range m.markets {
		due := slices.DeleteFunc(unsettled(in.family()), func(other *market) bool { return !m.payable(other) })
		if len(due) == 0 {
			continue
		}
		m.clear(in)
		if len(due) < len(unsettled(in.family())) {
			due = []*market{slices.MinFunc(due, func(a, b *market) int { return cmp.Or(a.result.PaysAt.Compare(b.result.PaysAt), b.rivals-a.rivals) })}
			m.dropPrice(due[0])
		}
		if due[0].result.Refund {
			m.payRefund(due[0])
		} else {
			m.payOut(due)
		}
		if len(unsettled(in.family())) == 0 {
			m.endStakes(in)
		}
		m.finish()
	}
}

// claim is what one holder in one market is owed, as a weight among all that are paid together.
type claim struct {
	user                 string
	worth, cost, shares  decimal.Decimal
	paid, lostByRounding decimal.Decimal
}

func (m *Model) payOut(markets []*market) {
	terms := markets[0]
	pot := m.collateral(terms)
	var claims []*claim
	var all claim
	for _, in := range markets {
		for _, user := range m.users(func(h holding) bool { return h.outcome != 0 && h.of == in.ID }) {
			yes, no := m.owned[holding{user, in.ID, cb.Yes}], m.owned[holding{user, in.ID, cb.No}]
			c := &claim{
				user: user, cost: yes.cost.Add(no.cost), shares: yes.amount.Add(no.amount),
				worth: yes.amount.Mul(in.result.YesValue).Add(no.amount.Mul(in.Payout.Sub(in.result.YesValue))),
			}
			claims, all.worth, all.cost, all.shares = append(claims, c), all.worth.Add(c.worth), all.cost.Add(c.cost), all.shares.Add(c.shares)
			delete(m.owned, holding{user, in.ID, cb.Yes})
			delete(m.owned, holding{user, in.ID, cb.No})
		}
		m.end(in)
	}

	weight := func(c *claim) decimal.Decimal { return c.cost }
	if !terms.result.Void {
		pot, weight = all.worth, func(c *claim) decimal.Decimal { return c.worth }
	} else if all.cost.IsZero() {
		weight = func(c *claim) decimal.Decimal { return c.shares }
	}
	if pot.IsZero() {
		return
	}
	m.notePayout(markets)
	left := pot
	for _, c := range claims {
		c.paid = m.part(terms.Quote, pot, weight(c), weight(&all))
		c.lostByRounding, left = pot.Mul(weight(c)).Sub(c.paid.Mul(weight(&all))), left.Sub(c.paid)
	}
	slices.SortStableFunc(claims, func(a, b *claim) int { return cmp.Compare(0, a.lostByRounding.Cmp(b.lostByRounding)) })
	for _, c := range claims {
		if left.IsPositive() {
			m.met(caseOddUnit, true)
			c.paid, left = c.paid.Add(m.Unit(terms.Quote)), left.Sub(m.Unit(terms.Quote))
		}
		m.credit(c.user, terms, c.paid)
	}
}

func (m *Model) end(in *market) {
	in.settled, in.settledAt, in.house = true, m.now, house{}
	delete(m.records, in)
}

func (m *Model) notePayout(markets []*market) {
	in := markets[0]
	m.met(caseDelayedPayment, in.SettlementDelay > 0)
	m.met(caseVoid, in.result.Void && in.question == nil)
	m.met(caseVoidQuestion, in.result.Void && in.question != nil)
	m.met(caseDrop, len(unsettled(in.family())) > 0)
	m.met(caseDeadHeat, in.question != nil && slices.ContainsFunc(markets, func(other *market) bool {
		return other.result.YesValue.IsPositive() && other.result.YesValue.LessThan(in.Payout)
	}))
}

// collateral returns what the shares of a market, and of the rest of its question, are sure to pay.
func (m *Model) collateral(in *market) decimal.Decimal {
	if live := unsettled(in.family()); len(live) > 0 {
		return m.paysIf(live[0])
	}
	return decimal.Zero
}

// paysIf returns what all the shares of a market and of the rest of its question pay if it wins.
func (m *Model) paysIf(winner *market) (shares decimal.Decimal) {
	for h, s := range m.owned {
		if h.outcome == cb.Yes && h.of == winner.ID ||
			h.outcome == cb.No && h.of != winner.ID && winner.question != nil && m.market(h.of).question == winner.question {
			shares = shares.Add(s.amount)
		}
	}
	return shares.Mul(winner.Payout)
}
