package model

import (
	"errors"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// wakeDue has the orders whose delay is over meet the book.
func (m *Model) wakeDue() {
	for waiting := m.Waiting(); len(waiting) > 0 && m.due(waiting[0].WaitsUntil); waiting = m.Waiting() {
		m.wake(m.index(waiting[0].User, waiting[0].ID))
	}
}

// followWake has an order meet the book if an event says so, and checks that it is its turn. An FOK that fails is only cancelled.
func (m *Model) followWake(kind cb.EventKind, woken *cb.Order) error {
	i := m.index(woken.User, woken.ID)
	if i < 0 || !m.orders[i].delayed() || kind != cb.EventOrderWoken && woken.Reason != cb.ReasonUnfilled {
		return nil
	}
	m.finish()
	if i = m.index(woken.User, woken.ID); i < 0 || !m.due(m.orders[i].WaitsUntil) {
		return errors.New("the order is not due")
	}
	family := m.orders[i].market.family()
	if slices.ContainsFunc(m.orders[:i], func(o order) bool { return o.delayed() && slices.Contains(family, o.market) }) {
		return errors.New("the order passes one that came earlier")
	}
	m.wake(i)
	return nil
}

func (m *Model) wake(i int) {
	user, id := m.orders[i].User, m.orders[i].ID
	m.clearWay(m.orders[i])
	i = m.index(user, id)
	o := m.orders[i]
	m.orders = slices.Delete(m.orders, i, i+1)
	o.Waiting, o.WaitsUntil = false, time.Time{}

	before, unfilled := m.clone(), o
	fills := m.matchWithinLock(&o)
	switch {
	case o.TimeInForce == cb.FOK && o.Status != cb.Filled:
		m.books, o = before, unfilled
		m.met(caseWokenKilled, true)
		o.cancel(cb.ReasonUnfilled)
	case o.Resting && m.due(o.ExpiresAt):
		m.met(caseWokenExpired, len(fills) > 0)
		o.cancel(cb.ReasonExpired)
	default:
		m.met(caseWokenFills, len(fills) > 0)
		m.met(caseWokenFOK, o.TimeInForce == cb.FOK)
		m.met(caseWokenRests, len(fills) == 0 && o.Resting)
	}
	if o.Resting {
		m.orders = append(m.orders, o)
	} else {
		m.ended = append(m.ended, o.Order)
	}
	m.finish()
}

// matchWithinLock is match for a woken order, which buys no more than its budget or its allowance now pays for.
func (m *Model) matchWithinLock(o *order) []cb.Fill {
	if o.spendsAtMost().IsZero() {
		return m.match(o, cb.ReasonUnfilled)
	}
	answered := o.Quantity
	buys, ifNothing := m.budgetBuys(*o)
	o.Quantity = decimal.Min(answered, buys)
	fills := m.match(o, ifNothing)
	if o.Budget.IsPositive() {
		m.met(caseBudgetBuysLess, buys.LessThan(answered))
		m.met(caseBudgetBuysNoMore, buys.GreaterThan(answered))
		return fills
	}
	m.met(caseAllowanceBuysNothing, o.Reason == cb.ReasonBudget)
	o.Quantity = answered
	if o.Status == cb.Filled && o.remaining().IsPositive() {
		m.met(caseAllowanceSpent, true)
		o.cancel(cb.ReasonUnfilled)
	}
	return fills
}
