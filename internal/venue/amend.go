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
	o := *old
	if err := v.validateAmendment(&o, price, quantity); err != nil {
		return nil, err
	}
	if err := v.admitOrder(&o); err != nil {
		return nil, err
	}
	if o.price == old.price && o.quantity <= old.quantity {
		v.reduce(old, o.quantity)
		v.result.Trades = v.result.Trades[:0]
		old.record(&v.result.Order)
		return &v.result, nil
	}

	var p plan
	if err := v.match(&o, &p); err != nil {
		return nil, err
	}
	if err := o.checkBudget(); err != nil {
		return nil, err
	}
	if err := v.checkFundsAndLimits(&o, &p, old); err != nil {
		return nil, err
	}
	v.release(old)
	o.ref = 0
	v.execute(&o, &p, journal.OrderAmended)
	o.record(&v.result.Order)
	return &v.result, nil
}

func (v *Venue) validateAmendment(o *order, price, quantity money.Steps) (err error) {
	m := o.seat.market
	if !price.IsZero() {
		if o.price, err = v.limits.price(m, "price", price); err != nil {
			return err
		}
	}
	if !quantity.IsZero() {
		if o.quantity, err = v.limits.quantity(m, quantity); err != nil {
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
	_, need := o.funds()
	if most := o.totals.Cost().Add(need); o.extras.budget.Less(most) {
		return fault.Invalid("budget", "is %s, and the amended order could cost %s", m.FormatCash(o.extras.budget), m.FormatCash(most))
	}
	return nil
}

// reduce lowers the total quantity of a resting order, to more than it has filled.
func (v *Venue) reduce(o *order, quantity book.Lots) {
	if quantity == o.quantity {
		return
	}
	v.ledger.Unlock(o.funds())
	v.resize(o, quantity, o.filled)
	v.ledger.Lock(o.funds())
	v.markLevel(o)
	v.markForNetting(o.seat)
	v.recordOrder(journal.OrderReduced, o)
}
