package venue

import (
	"fmt"
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
)

// plan is what an incoming order would do.
type plan struct {
	steps         []matching.Step
	filled, rests book.Lots
	totals        contract.Totals // the order's, after the fills
	reason        contract.Reason // why the remainder is cancelled, if it is
}

// match works out the plan for o, and refuses an order whose conditions it does not meet.
func (v *Venue) match(o *order, p *plan) error {
	m := o.seat.market
	if o.quantity == 0 {
		if o.quantity, p.reason = v.quantityForBudget(o); o.quantity == 0 && o.TimeInForce == contract.FOK {
			return fmt.Errorf("%w: its budget buys nothing", fault.ErrCannotFill)
		}
	}
	if err := m.CheckSize(max(o.price, m.Payout), o.quantity); err != nil {
		return err
	}

	left, stopped := o.remaining(), false
	p.totals = o.totals
	if left > 0 && m.book.Crosses(o.BookSide(), o.limit()) {
		t := o.taker()
		v.plan.Make(m.book, &t)
		left, stopped = v.plan.Left, v.plan.Stopped
		p.steps, p.filled = v.plan.Steps, o.remaining()-left
		if err := m.charge(o, p); err != nil {
			return err
		}
	}

	switch {
	case o.PostOnly && (p.filled > 0 || stopped):
		return wouldCross{m.Spec, o.bestOffer()}
	case left == 0:
	case o.TimeInForce == contract.FOK:
		return fmt.Errorf("%w: only %s of %s is on offer", fault.ErrCannotFill, m.FormatLots(p.filled), m.FormatLots(o.quantity))
	case stopped:
		p.reason = contract.ReasonSelfTrade
	case o.MayRest():
		p.rests = left
	default:
		p.reason = contract.ReasonUnfilled
	}
	return nil
}

// wouldCross puts off its formatting, because market makers meet this refusal all the time.
type wouldCross struct {
	spec *contract.Spec
	best book.Ticks
}

func (e wouldCross) Error() string {
	return fmt.Sprintf("%v: the best price is %s", fault.ErrWouldCross, e.spec.FormatPrice(e.best))
}
func (wouldCross) Unwrap() error { return fault.ErrWouldCross }

func (o *order) taker() matching.Taker {
	t := matching.Taker{Side: o.BookSide(), Limit: o.limit(), Quantity: o.remaining(), SelfTrade: o.SelfTrade, Probe: o.PostOnly}
	if o.seat.onSide[t.Side.Opposite()] > 0 {
		t.Owner = o.seat.account.number
	}
	return t
}

// limit returns the worst price in the book that o accepts.
func (o *order) limit() book.Ticks {
	switch {
	case o.Type == contract.LimitOrder:
		return o.bookPrice()
	case o.BookSide() == book.Bid:
		return math.MaxInt64
	}
	return 0
}

// bestOffer returns the best price that o can meet, in its own outcome, or 0 if there is none.
func (o *order) bestOffer() book.Ticks {
	m := o.seat.market
	if best, ok := m.book.Best(o.BookSide().Opposite()); ok {
		return m.Flip(o.Outcome, best.Price)
	}
	return 0
}

// charge adds the plan's fills to its totals.
func (m *Market) charge(o *order, p *plan) error {
	for _, step := range p.steps {
		price := m.Flip(o.Outcome, step.Price)
		value, ok := m.TryValue(price, step.Quantity)
		if !ok {
			return m.valueTooLarge()
		}
		if p.totals.AddFill(value, m.TakerFee(&m.terms.Fees, price)); money.Max.Less(p.totals.Value) {
			return m.valueTooLarge()
		}
	}
	return nil
}

func (m *Market) valueTooLarge() error {
	return fmt.Errorf("%w: the order's fills pass a value of %s", fault.ErrLimit, m.FormatCash(money.Max))
}

// quantityForBudget returns what o's budget buys, or why that is nothing. From then on, o is
// matched like any other order.
func (v *Venue) quantityForBudget(o *order) (book.Lots, contract.Reason) {
	m, budget, fees := o.seat.market, o.extras.budget, &o.seat.market.terms.Fees
	var spent contract.Totals
	lastPrice, exhausted := o.bestOffer(), false

	t := o.taker()
	t.Quantity, t.Probe = book.Lots(v.limits.Lots), false
	t.Afford = func(bookPrice book.Ticks, offered book.Lots) book.Lots {
		lastPrice = m.Flip(o.Outcome, bookPrice)
		rate := m.TakerFee(fees, lastPrice)
		taken := m.Affordable(spent, budget, lastPrice, rate, offered)
		spent.AddFill(m.Value(lastPrice, taken), rate)
		exhausted = taken < offered
		return taken
	}
	v.plan.Make(m.book, &t)
	quantity := t.Quantity - v.plan.Left

	if o.Type == contract.LimitOrder {
		lastPrice = o.price
	}
	if lastPrice == 0 {
		return 0, contract.ReasonUnfilled
	}
	if !exhausted {
		quantity += m.Affordable(spent, budget, lastPrice, m.WorstFee(fees, lastPrice), v.plan.Left)
	}
	if quantity == 0 {
		return 0, contract.ReasonBudget
	}
	return quantity, 0
}
