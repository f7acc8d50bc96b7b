package model

import (
	"errors"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

func (m *Model) index(user string, id cb.OrderID) int {
	return slices.IndexFunc(m.orders, func(o order) bool { return o.ID == id && o.User == user })
}

func (m *Model) remove(doomed func(order) bool) int {
	before := len(m.orders)
	m.orders = slices.DeleteFunc(m.orders, doomed)
	return before - len(m.orders)
}

// cancelFor is remove for orders whose events must give a reason.
func (m *Model) cancelFor(reason cb.CancelReason, doomed func(order) bool) int {
	return m.remove(func(o order) bool {
		if !doomed(o) {
			return false
		}
		o.cancel(reason)
		m.ended = append(m.ended, o.Order)
		return true
	})
}

// OrderByClientID returns an open order.
func (m *Model) OrderByClientID(user, clientID string) (cb.Order, error) {
	for _, o := range m.orders {
		if o.User == user && o.ClientID == clientID && clientID != "" {
			return o.Order, nil
		}
	}
	return cb.Order{}, errors.Join(cb.ErrOrderNotFound, refuseIf(clientID == "", cb.ErrInvalid))
}

// named returns the order that a command names by its ID or by its client ID, or 0 if that is not open.
func (m *Model) named(user string, id cb.OrderID, clientID string, found Case) (cb.OrderID, error) {
	if clientID == "" {
		return id, nil
	}
	o, err := m.OrderByClientID(user, clientID)
	m.count(found, err == nil && id == 0)
	return o.ID, refuseIf(m.count(caseNamedTwice, id != 0), cb.ErrInvalid)
}

// Amend changes an open order.
func (m *Model) Amend(a cb.Amendment) (result cb.Result, err error) {
	if a.Order, err = m.named(a.User, a.Order, a.ClientID, caseAmendedByClientID); err != nil {
		return result, err
	}
	nothing := a.Price.IsZero() && a.Quantity.IsZero() && a.StopPrice.IsZero() && a.Trail.IsZero() && a.StopLoss.IsZero()
	i := m.index(a.User, a.Order)
	if i < 0 {
		return result, errors.Join(cb.ErrOrderNotFound, refuseIf(nothing, cb.ErrInvalid), m.frozen(a.User))
	}
	old, o := m.orders[i], m.orders[i]
	if !a.Price.IsZero() {
		o.Price = a.Price
	}
	if !a.Quantity.IsZero() {
		o.Quantity = a.Quantity
	}
	in, moved := o.market, !o.Price.Equal(old.Price)
	stopMoved, badStop := m.amendStop(&o, a)
	changed := moved || stopMoved || !o.Quantity.Equal(old.Quantity)
	badQuantity := !a.Quantity.IsZero() && (old.Quantity.IsZero() || !onGrid(o.remaining(), in.Lot) || m.count(caseRaisedPastParts, o.tooManyParts()))
	invalid := nothing || moved && (o.Type == cb.MarketOrder || !in.validPrice(o.Price)) || badQuantity
	tooSmall := !m.quoting && !o.Quantity.Equal(old.Quantity) && o.Quantity.LessThan(in.MinQuantity)
	if m.count(caseWaitingAmended, o.delayed() && changed) {
		return result, errors.Join(cb.ErrConflict, badStop, refuseIf(invalid || tooSmall || moved && !in.keepsToStep(o.Price), cb.ErrInvalid))
	}
	if invalid {
		return result, errors.Join(cb.ErrInvalid, badStop, in.notOpen())
	}
	if changed {
		o.spared, o.bandFrom = decimal.Zero, decimal.Zero
	}
	err = m.discreetly(func() error {
		m.orders = slices.Delete(m.orders, i, i+1)
		terms := errors.Join(badStop, refuseIf(moved && m.offStep(o) || m.count(caseBelowMinimum, tooSmall), cb.ErrInvalid))
		if !moved && !stopMoved && o.Quantity.LessThanOrEqual(old.Quantity) {
			m.orders, result.Order = slices.Insert(m.orders, i, o), o.Order
			m.met(caseIcebergReduced, old.hides() && changed)
			m.met(caseReducedInHalt, in.notOpen() != nil)
			return errors.Join(terms, refuseIf(in.provides(o.User) && !m.quoting, cb.ErrInvalid))
		}
		if o.Quantity.GreaterThan(old.Quantity) {
			if o.fees = m.fees(o.User, in); o.fees.Curve != old.fees.Curve { // the running total starts afresh
				o.exactFee = decimal.Zero
			}
			m.met(caseNewRates, !o.fees.Maker.Equal(old.fees.Maker))
		}
		m.met(caseTrailAmended, stopMoved && o.followed.IsPositive())
		m.met(caseStopLossMoved, stopMoved && o.Resting)
		m.amending = []order{old}
		defer func() { m.amending = nil }()
		overBudget := o.Budget.IsPositive() && o.spent().Add(o.lock()).GreaterThan(o.Budget)
		pastFlat := o.closesNet() && o.remaining().GreaterThan(m.leftToClose(o))
		m.count(caseRaisedPastFlat, pastFlat && m.afford(o.goods(), o.remaining()) == nil)
		var funds, rules error
		result, funds, rules = m.submit(o, old.remaining())
		return errors.Join(terms, funds, rules, refuseIf(overBudget, cb.ErrInvalid), refuseIf(pastFlat, cb.ErrInsufficientFunds))
	})
	if err == nil {
		m.finish()
	}
	return result, err
}

func (m *Model) cancellation(c cb.Cancellation) (cb.Order, error) {
	id, err := m.named(c.User, c.Order, c.ClientID, caseCancelledByClientID)
	if err != nil {
		return cb.Order{}, err
	}
	for i, o := range m.orders {
		if o.ID == id && (c.AnyUser || o.User == c.User) && o.of("", c.Market) {
			if m.count(caseWaitingCancelled, o.delayed()) {
				return cb.Order{}, cb.ErrConflict
			}
			o.cancel(cb.ReasonRequested)
			m.orders = slices.Delete(m.orders, i, i+1)
			m.finish()
			return o.Order, nil
		}
	}
	return cb.Order{}, cb.ErrOrderNotFound
}

// Cancel removes an open order.
func (m *Model) Cancel(user string, id cb.OrderID) (cb.Order, error) {
	return m.cancellation(cb.Cancellation{User: user, Order: id})
}

// CancelByClientID removes an open order.
func (m *Model) CancelByClientID(user, clientID string) (cb.Order, error) {
	if clientID == "" {
		return cb.Order{}, cb.ErrInvalid
	}
	return m.cancellation(cb.Cancellation{User: user, ClientID: clientID})
}

// CancelAll removes a user's open orders, in one market or in all.
func (m *Model) CancelAll(user, market string) (int, error) {
	if user == "" {
		return 0, cb.ErrInvalid
	}
	return m.cancelEach(user, market)
}

// CancelMarketOrders removes everybody's open orders in a market.
func (m *Model) CancelMarketOrders(market string) (int, error) {
	if market == "" {
		return 0, cb.ErrInvalid
	}
	return m.cancelEach("", market)
}

func (m *Model) cancelEach(user, market string) (int, error) {
	if market != "" && m.market(market) == nil {
		return 0, cb.ErrMarketNotFound
	}
	defer m.finish()
	chosen := func(o order) bool { return o.of(user, market) }
	if user == "" {
		return m.remove(chosen), nil
	}
	return m.withdraw(chosen, cb.ReasonRequested, caseRestatedByCancelAll), nil
}

// of reports whether the order is a user's in a market. Either may be empty, for any.
func (o order) of(user, market string) bool {
	return (user == "" || o.User == user) && (market == "" || o.Market == market)
}
