package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Amendment changes an open order. A zero Price or Quantity stays as it is.
//
// Price is in the order's own outcome, which is Order.Outcome. For an order that SellShort turned
// into a buy, that is the opposite of the outcome in its request.
type Amendment struct {
	User     string          `json:"user"`
	Order    OrderID         `json:"order"`
	Price    decimal.Decimal `json:"price,omitzero"`
	Quantity decimal.Decimal `json:"quantity,omitzero"` // the new total, fills included
}

// Amend changes an open order, which keeps its ID and its other terms. A smaller quantity at the
// same price keeps its place in the queue. Any other change sends it to the back, and may trade.
// An order by budget cannot be amended past its budget. Repeating an amendment changes nothing more.
//
// Amend returns [ErrOrderNotFound], also for another user's order, or what [Engine.Place] would.
// If it is refused, the order, its place and its lock are as before.
func (e *Engine) Amend(ctx context.Context, a Amendment) (result Result, err error) {
	if err = e.do(ctx, writing, func(s *state) error { return s.amend(&a, &result) }); err != nil {
		return Result{}, err
	}
	return result, nil
}

func (s *state) amend(a *Amendment, result *Result) error {
	old, err := s.order(a.User, a.Order)
	if err != nil {
		return err
	}
	o := *old
	if err := s.validateAmendment(a, &o); err != nil {
		return err
	}
	if err := s.admitOrder(&o); err != nil {
		return err
	}
	if o.price == old.price && o.quantity <= old.quantity {
		s.reduce(old, o.quantity)
		s.showTo(&result.Order, old)
		return nil
	}

	var p plan
	if err := s.match(&o, &p); err != nil {
		return err
	}
	if err := s.checkBudget(&o); err != nil {
		return err
	}
	if err := s.checkMeans(&o, &p, old); err != nil {
		return err
	}
	s.release(old)
	o.ref = 0
	s.execute(&o, &p, journal.OrderAmended)
	s.report(result, &o)
	return nil
}

func (s *state) validateAmendment(a *Amendment, o *order) (err error) {
	m := o.seat.market
	if !a.Price.IsZero() {
		if o.price, err = s.parsePrice(m, "price", a.Price); err != nil {
			return err
		}
	}
	if !a.Quantity.IsZero() {
		if o.quantity, err = s.parseQuantity(m, a.Quantity); err != nil {
			return err
		}
	}
	if o.quantity <= o.filled {
		return invalid("quantity", "must be above the %s already filled", s.view(m).quantity(o.filled))
	}
	return m.checkValue(o.value)
}

func (s *state) checkBudget(o *order) error {
	if o.extras.budget.IsZero() {
		return nil
	}
	v := s.view(o.seat.market)
	if _, need := o.funds(); o.extras.budget.Less(o.cost().Add(need)) {
		return invalid("budget", "is %s, and the amended order could cost %s", v.cash(o.extras.budget), v.cash(o.cost().Add(need)))
	}
	return nil
}

// reduce lowers the total quantity of a resting order, to more than it has filled.
func (s *state) reduce(o *order, quantity book.Lots) {
	if quantity == o.quantity {
		return
	}
	s.unlock(o.funds())
	s.resize(o, quantity, o.filled)
	s.lock(o.funds())
	s.touch(o)
	s.netLater(o.seat)
	s.recordOrder(journal.OrderReduced, o)
}
