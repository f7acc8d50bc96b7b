package venue

import (
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Place trades an order and rests or cancels the remainder, or answers a retry of it.
func (v *Venue) Place(m *Market, r *OrderRequest) (_ *journal.Receipt, err error) {
	var o order
	if o.seat, err = v.seat(m, r.User); err != nil {
		return nil, err
	}
	if r.ClientID != "" {
		if first := v.receipts.Get(r.User, r.ClientID, v.Now()); first != nil {
			return first, checkRetry(r, &o, first)
		}
	}
	if err := v.limits.validateOrder(r, &o); err != nil {
		return nil, err
	}
	if err := v.admitOrder(&o); err != nil {
		return nil, err
	}
	if err := v.submit(&o); err != nil {
		return nil, err
	}
	if o.record(&v.result.Order); r.ClientID != "" {
		v.result.Time = v.Now()
		v.applyAndRecord(journal.ReceiptNote, &v.result)
	}
	return &v.result, nil
}

// admitOrder refuses an order that is valid, but not here and now.
func (v *Venue) admitOrder(o *order) error {
	if err := v.admit(o.seat.market); err != nil {
		return err
	}
	if o.seat.isHouse() {
		return fault.Invalid("user", "%s runs this market's automatic liquidity, and cannot trade there by hand", o.seat.account.user)
	}
	return v.checkFuture("expires_at", o.extras.expiresAt)
}

// submit takes a new order through its stages. Only the last one changes anything.
func (v *Venue) submit(o *order) error {
	var p plan
	if err := v.match(o, &p); err != nil {
		return err
	}
	if err := v.checkFundsAndLimits(o, &p, nil); err != nil {
		return err
	}
	v.last.Order++
	o.id = v.last.Order
	v.execute(o, &p, journal.OrderAccepted)
	return nil
}

// checkFundsAndLimits refuses a plan that the user cannot pay for or that passes a limit. old is
// the resting order that o replaces, if any.
func (v *Venue) checkFundsAndLimits(o *order, p *plan, old *order) error {
	st, m := o.seat, o.seat.market
	h, need := o.funds()
	var freed money.Amount
	moreHeld, moreAtLevel := p.filled+p.rests, p.rests
	switch {
	case old != nil:
		_, freed = old.funds()
		if moreHeld -= old.remaining(); old.price == o.price {
			moreAtLevel -= old.remaining()
		}
	case !o.extras.budget.IsZero():
		need = o.extras.budget
	case o.Type == contract.MarketOrder && o.Side == contract.Buy:
		need = p.totals.Cost()
	}

	if old == nil && p.rests > 0 && st.account.openOrders >= v.limits.OpenOrders {
		return fmt.Errorf("%w: %s already has %d open orders", fault.ErrLimit, st.account.user, st.account.openOrders)
	}
	if moreAtLevel > 0 && !m.book.Fits(o.BookSide(), o.bookPrice(), moreAtLevel) {
		return fmt.Errorf("%w: the total quantity at %s would overflow", fault.ErrLimit, m.FormatPrice(o.price))
	}
	if o.Side == contract.Buy {
		if err := st.checkPositionLimit(o.Outcome, moreHeld); err != nil {
			return err
		}
	}
	return st.require(h, need, freed) // last, since Preview goes on after this refusal alone
}

// Preview is what an order would do.
type Preview struct {
	Filled, Resting book.Lots
	Totals          contract.Totals
	Cash, Locked    money.Amount
	Affordable      bool
}

// Preview is Place without its last stage. An empty user is one who has nothing.
func (v *Venue) Preview(m *Market, r *OrderRequest) (_ Preview, err error) {
	var o order
	if r.User == "" {
		o.seat = m.seat(newAccount(""))
	} else if o.seat, err = v.seat(m, r.User); err != nil {
		return Preview{}, err
	}
	if err := v.limits.validateOrder(r, &o); err != nil {
		return Preview{}, err
	}
	if err := v.admitOrder(&o); err != nil {
		return Preview{}, err
	}
	var p plan
	if err := v.match(&o, &p); err != nil {
		return Preview{}, err
	}
	err = v.checkFundsAndLimits(&o, &p, nil)
	if err != nil && !errors.Is(err, fault.ErrInsufficientFunds) {
		return Preview{}, err
	}

	preview := Preview{Filled: p.filled, Resting: p.rests, Totals: p.totals, Cash: p.totals.Proceeds(), Affordable: err == nil}
	if o.Side == contract.Buy {
		o.quantity, o.filled, o.totals = p.filled+p.rests, p.filled, p.totals
		preview.Cash = p.totals.Cost()
		_, preview.Locked = o.funds()
	}
	return preview, nil
}
