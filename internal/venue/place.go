package venue

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/receipts"
)

// Place trades an order and rests or cancels the remainder, or answers a retry of it.
func (v *Venue) Place(m *Market, r *OrderRequest) (_ *journal.Receipt, err error) {
	var o order
	if o.seat, err = v.seatForOrder(m, r.User); err != nil {
		return nil, err
	}
	var key receipts.Key
	if r.ClientID != "" {
		key = v.receipts.Key(r.User, r.ClientID)
		if first := v.receipts.Get(key, r.User, r.ClientID, v.Now()); first != nil {
			return first, checkRetry(r, &o, first)
		}
	}
	if err := v.config.validateOrder(r, &o); err != nil {
		return nil, err
	}
	asked := o.quantity
	var p plan
	if err := v.planOrder(&o, &p); err != nil {
		return nil, v.unlessBusy(o.seat.account, err)
	}
	v.accept(&o, &p)
	// Without an account an order has done nothing, and names cost nothing to make up.
	if o.record(&v.result.Order); r.ClientID != "" && (o.seat.account.number != 0 || !v.receipts.Full()) {
		v.result.Asked = asked
		v.keepReceipt(key, &v.result)
	}
	return &v.result, nil
}

func (v *Venue) seatForOrder(m *Market, user string) (*seat, error) {
	if v.overdue {
		v.lapseIfDue(user)
		if err := v.ready(m.lane); err != nil {
			return nil, err
		}
	}
	return v.seatOf(m, user)
}

// unlessBusy puts off a refusal for lack of funds, while some are locked by orders that are about to
// be cancelled in another market.
func (v *Venue) unlessBusy(a *account, refusal error) error {
	if v.leading && !v.inBatch && (v.overdue || v.clearings > 0) && errors.Is(refusal, fault.ErrInsufficientFunds) &&
		slices.ContainsFunc(a.seats, func(st *seat) bool { return len(st.orders) > 0 && v.blocked(st.market.lane) }) {
		return ErrBusy
	}
	return refusal
}

// planOrder takes a user's valid order through every stage that can refuse it, and changes nothing.
// [Venue.PlacePassive] must know of each.
func (v *Venue) planOrder(o *order, p *plan) error {
	if err := v.admitOrder(o); err != nil {
		return err
	}
	if err := o.checkPrice(); err != nil {
		return err
	}
	if o.ReduceOnly {
		if err := v.reduceToHolding(o); err != nil {
			return err
		}
	}
	if err := v.match(o, p); err != nil {
		return err
	}
	if err := o.checkMinimum(); err != nil {
		return err
	}
	return v.checkFundsAndLimits(o, p, nil)
}

// admitOrder refuses an order that is valid, but not here and now.
func (v *Venue) admitOrder(o *order) error {
	if err := v.admit(o.seat.market); err != nil {
		return err
	}
	if err := o.seat.checkTrader(); err != nil {
		return err
	}
	if o.extras == noExtras {
		return nil
	}
	return v.checkFuture("expires_at", o.extras.expiresAt)
}

func (st *seat) checkTrader() error {
	if st.isHouse() {
		return fault.Invalid("user", "%s runs this market's automatic liquidity, and cannot trade there by hand", st.account.user)
	}
	return st.account.checkNotFrozen()
}

// accept gives a new order its ID, and carries out its plan.
func (v *Venue) accept(o *order, p *plan) {
	v.last.Order++
	o.id = v.last.Order
	v.execute(o, p, journal.OrderAccepted)
}

// checkFundsAndLimits refuses a plan that the user cannot pay for or that passes a limit. old is
// the resting order that o replaces, if any.
func (v *Venue) checkFundsAndLimits(o *order, p *plan, old *order) error {
	st, m := o.seat, o.seat.market
	h, need := o.source(), o.need()
	var freed money.Amount
	moreHeld, moreAtLevel := p.filled+p.rests, p.rests
	switch {
	case old != nil:
		freed = old.locked
		if moreHeld -= old.remaining(); old.price == o.price {
			moreAtLevel -= old.remaining()
		}
	case !o.extras.budget.IsZero():
		need = o.extras.budget
	case o.Type == contract.MarketOrder && o.Side == contract.Buy:
		need = p.totals.Cost()
	}

	if old == nil && p.rests > 0 && int(st.account.openOrders) >= v.config.OpenOrders {
		return fmt.Errorf("%w: %s already has %d open orders", fault.ErrLimit, st.account.user, st.account.openOrders)
	}
	if moreAtLevel > 0 && !m.book.Fits(o.BookSide(), o.bookPrice(), moreAtLevel) {
		return fmt.Errorf("%w: the total quantity at %s would overflow", fault.ErrLimit, m.FormatPrice(o.price))
	}
	if o.Side == contract.Buy {
		if err := st.checkPositionLimit(o.Outcome, moreHeld); err != nil {
			return err
		}
		if q := m.question; q != nil && q.limited {
			if err := st.checkNettedLimits(o.Outcome, moreHeld, p.filled); err != nil {
				return err
			}
		}
	}
	if o.Side == contract.Buy && p.filled > 0 && h.Available().Add(freed).Less(need) {
		p.advance = st.freedBy(o.Outcome, p.filled)
	}
	return st.require(h, need, freed.Add(p.advance)) // last, since Preview goes on after this refusal alone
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
		o.seat = v.seat(m, newAccount(""))
	} else if o.seat, err = v.seatOf(m, r.User); err != nil {
		return Preview{}, err
	}
	defer v.tidy()
	if err := v.config.validateOrder(r, &o); err != nil {
		return Preview{}, err
	}
	var p plan
	err = v.unlessBusy(o.seat.account, v.planOrder(&o, &p))
	if err != nil && !errors.Is(err, fault.ErrInsufficientFunds) {
		return Preview{}, err
	}

	preview := Preview{Filled: p.filled, Resting: p.rests, Totals: p.totals, Cash: p.totals.Proceeds(), Affordable: err == nil}
	if o.Side == contract.Buy {
		o.quantity, o.filled, o.totals = p.filled+p.rests, p.filled, p.totals
		preview.Cash = p.totals.Cost()
		preview.Locked = o.need()
	}
	return preview, nil
}
