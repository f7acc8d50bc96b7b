package model

import (
	"errors"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Waiting returns the orders that wait out a taker delay, in the order in which they will meet the book.
func (m *Model) Waiting() (orders []cb.Order) {
	for i := range m.orders {
		if m.orders[i].delayed() {
			orders = append(orders, m.orders[i].Order)
		}
	}
	slices.SortStableFunc(orders, func(a, b cb.Order) int { return a.WaitsUntil.Compare(b.WaitsUntil) })
	return orders
}

// behind returns a time, or that of the last of some orders to wait in a market's queue if that is later.
func behind(orders []order, in *market, t time.Time) time.Time {
	for i := range orders {
		if o := &orders[i]; o.WaitsUntil.After(t) && slices.Contains(in.family(), o.market) {
			t = o.WaitsUntil
		}
	}
	return t
}

// turnIn returns when an order that would trade now may meet a market's book, and whether it has to wait.
// A stop can come between two orders that are due at once, and then waits behind the second for no time.
func (m *Model) turnIn(in *market) (until time.Time, waits bool) {
	last := behind(m.orders, in, time.Time{})
	return behind(m.orders, in, m.now.Add(in.TakerDelay)), in.TakerDelay > 0 || !last.IsZero()
}

// submit is enter, except that a stop waits, and so does an order which would trade if there is a delay or a queue.
func (m *Model) submit(o order, replaces decimal.Decimal) (result cb.Result, funds, rules error) {
	if o.isStop() {
		return m.park(o, replaces)
	}
	until, waits := m.turnIn(o.market)
	if m.quoting || !waits {
		return m.enter(o, replaces)
	}
	before := m.clone()
	result, funds, rules = m.enter(o, replaces)
	if len(result.Fills) == 0 {
		m.met(caseActsAtOnce, result.Order.Resting)
		m.met(caseSelfTradeAtOnce, len(m.orders) <= len(before.orders) && result.Order.Resting)
		return result, funds, rules
	}
	cases := m.cases
	m.books = before
	m.noteWait(o, result, cases[len(before.cases):], until)
	m.count(caseRefusedAtOnce, errors.Is(rules, cb.ErrCannotFill) || errors.Is(rules, cb.ErrWouldCross))

	o.Waiting, o.WaitsUntil, o.Resting, o.Quantity = true, until, false, result.Order.Quantity
	if o.Filled.IsZero() {
		o.Status = cb.Pending
	}
	if o.Side == cb.Buy && o.Type == cb.MarketOrder && o.Budget.IsZero() {
		o.allowance = result.Order.Value.Add(result.Order.Fee)
	}
	lacks, over := m.afford(o.source(), o.lock()), m.roomToWait(o, replaces)
	m.count(caseWaitUnfunded, funds == nil && lacks != nil)
	m.count(caseWaitOverLimit, rules == nil && over != nil)
	m.orders, m.lastOrder = append(m.orders, o), max(m.lastOrder, o.ID)
	return cb.Result{Order: o.Order}, lacks, errors.Join(rules, over)
}

// roomToWait refuses an order if a limit has no room for all that remains of it.
func (m *Model) roomToWait(o order, replaces decimal.Decimal) error {
	return errors.Join(refuseIf(o.User != "" && len(m.OpenOrders(o.User, "")) >= m.limits.OpenOrders, cb.ErrLimit), m.roomToBuy(o, replaces))
}

// roomToBuy is the part of roomToWait that is about positions.
func (m *Model) roomToBuy(o order, replaces decimal.Decimal) error {
	if o.Side == cb.Sell || o.market.Kind == cb.Spot || o.remaining().LessThanOrEqual(replaces) {
		return nil
	}
	return errors.Join(m.room(o.goods(), o.remaining()), m.roomForNetting(o, replaces, o.remaining(), decimal.Zero))
}

// noteWait counts the kind of an order that waits, from what it would have done at once.
func (m *Model) noteWait(o order, atOnce cb.Result, met []Case, until time.Time) {
	m.met(caseWaitsInSpot, o.market.Kind == cb.Spot)
	m.met(caseWaitsForImplied, atOnce.Fills[0].Implied != 0)
	m.met(caseWaitsForCurve, slices.Contains(met, caseCurve))
	m.met(caseAmendmentWaits, m.amending != nil)
	m.met(caseBudgetAmendmentWaits, m.amending != nil && o.Budget.IsPositive())
	m.met(caseWaitsBehind, o.market.TakerDelay > 0 && until.After(m.now.Add(o.market.TakerDelay)))
	m.met(caseWaitsWithoutDelay, o.market.TakerDelay == 0)
}

// withdraw cancels the chosen orders, and returns how many there were. Those in a delay only lose their right to rest.
func (m *Model) withdraw(chosen func(order) bool, reason cb.CancelReason, restated Case) int {
	for i, o := range m.orders {
		if o.delayed() && o.mayRest() && chosen(o) {
			m.met(restated, true)
			m.orders[i].TimeInForce = cb.IOC
		}
	}
	return m.cancelFor(reason, func(o order) bool { return !o.delayed() && chosen(o) })
}

// Restart is SetClock for a time at which an Engine begins to lead. None has led since the Model's own time.
func (m *Model) Restart(clock time.Time) {
	for i := range m.orders {
		o := &m.orders[i]
		if !o.delayed() {
			continue
		}
		ranOut := !o.WaitsUntil.After(clock)
		if m.count(caseWaitsAgain, ranOut) {
			o.WaitsUntil = clock.Add(o.WaitsUntil.Sub(m.now))
		}
		until := behind(m.orders[:i], o.market, o.WaitsUntil)
		m.count(caseStaysBehind, until.After(o.WaitsUntil))
		m.count(caseKeepsTime, !ranOut && until.Equal(o.WaitsUntil))
		o.WaitsUntil = until
	}
	m.SetClock(clock)
}
