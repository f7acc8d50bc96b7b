package venue

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Amend changes a user's resting order. A zero price or quantity stays as it is.
func (v *Venue) Amend(user string, id uint64, price, quantity money.Steps) (*journal.Receipt, error) {
	old, err := v.order(user, id)
	if err != nil {
		return nil, err
	}
	if price.IsZero() && quantity.IsZero() {
		return nil, fault.Invalid("quantity", "or price is required: to remove an order, use Cancel")
	}
	o := *old
	if err := v.validateAmendment(&o, price, quantity); err != nil {
		return nil, err
	}
	if o.quantity != old.quantity {
		if err := o.checkMinimum(); err != nil {
			return nil, err
		}
	}
	if o.price == old.price && o.quantity <= old.quantity { // this is part of a cancel, and is taken whenever that is
		if err := o.seat.checkTrader(); err != nil {
			return nil, err
		}
		v.reduce(old, o.quantity)
		v.result.Trades = v.result.Trades[:0]
		old.record(&v.result.Order)
		return &v.result, nil
	}

	if o.quantity > old.quantity { // or one small order could keep an old rate for any volume
		if o.fees = o.seat.fees(); o.fees.Curve != old.fees.Curve {
			o.totals.Credit = 0 // it is counted in the old curve's fractions
		}
	}
	if err := v.admitOrder(&o); err != nil {
		return nil, err
	}
	if err := o.checkPrice(); err != nil && o.price != old.price {
		return nil, err
	}
	var p plan
	if err := v.match(&o, &p); err != nil {
		return nil, err
	}
	if err := o.checkBudget(); err != nil {
		return nil, err
	}
	if err := v.checkFundsAndLimits(&o, &p, old); err != nil {
		return nil, v.unlessBusy(o.seat.account, err)
	}
	v.release(old)
	o.ref, o.locked = 0, money.Amount{}
	v.execute(&o, &p, journal.OrderAmended)
	o.record(&v.result.Order)
	return &v.result, nil
}

func (v *Venue) validateAmendment(o *order, price, quantity money.Steps) (err error) {
	m := o.seat.market
	if !price.IsZero() {
		if o.price, err = v.config.price(m, "price", price); err != nil {
			return err
		}
	}
	if !quantity.IsZero() {
		if o.quantity, err = v.config.quantity(m, quantity); err != nil {
			return err
		}
	}
	switch {
	case o.quantity <= o.filled:
		return fault.Invalid("quantity", "must be above the %s already filled", m.FormatLots(o.filled))
	case money.Max.Less(o.totals.Value):
		return m.valueTooLarge()
	}
	return nil
}

// checkBudget refuses an order by budget that could cost more than that.
func (o *order) checkBudget() error {
	if o.extras.budget.IsZero() {
		return nil
	}
	m := o.seat.market
	if most := o.totals.Cost().Add(o.need()); o.extras.budget.Less(most) {
		return fault.Invalid("budget", "is %s, and the amended order could cost %s", m.FormatCash(o.extras.budget), m.FormatCash(most))
	}
	return nil
}

// reduce lowers the total quantity of a resting order, to more than it has filled.
func (v *Venue) reduce(o *order, quantity book.Lots) {
	if quantity == o.quantity {
		return
	}
	v.unlock(o)
	v.resize(o, quantity, o.filled)
	v.lock(o)
	v.markLevel(o)
	v.markForNetting(o.seat)
	v.recordOrder(journal.OrderReduced, o)
}
