package orders

import (
	"cmp"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// plan is what an incoming order would do.
type plan struct {
	steps         []matching.Step
	filled, rests book.Lots       // what rests may wait instead
	totals        contract.Totals // the order's, after the fills
	reason        contract.Reason // why the remainder is cancelled, if it is
	advance       money.Amount    // cash that it needs before its fills and netting free it
	foreseen      uint64          // for Desk.Foreseen
}

// opens reports whether o is open afterwards. A stop by budget waits before it has any quantity.
func (p *plan) opens(o *state.Order) bool { return p.rests > 0 || o.Waiting }

// lock returns what o would lock for the part that rests.
func (p *plan) lock(o *state.Order) money.Amount {
	if o.Extras.Stop.Waits() {
		return o.Need()
	}
	return o.Seat.Market.Need(o.Side, o.Price, p.rests, o.Fees, p.totals.Credit)
}

// match works out the plan, and refuses an order whose conditions it does not meet.
func (d *Desk) match(t *Ticket) error {
	switch {
	case t.Waiting:
		return planToWait(t)
	case d.joinsAuction(t):
		return d.planToJoin(t)
	case t.Quantity == 0 && t.ID == 0:
		return d.matchBudget(t, t.Extras.Budget, book.Lots(d.Limits.Lots))
	case t.Quantity == 0:
		return d.matchStopByBudget(t)
	case t.cap.IsZero():
		return d.matchQuantity(t)
	case t.Extras.Budget.IsZero():
		return d.matchCapped(t)
	default:
		return d.matchBudget(t, t.cap, t.Quantity)
	}
}

// matchCapped is match for a market buy with only so much cash. What that does not buy stays unfilled.
func (d *Desk) matchCapped(t *Ticket) error {
	asked := t.Quantity
	if err := d.matchBudget(t, t.cap, asked); err != nil || t.Quantity == asked {
		return err
	}
	if t.TimeInForce == contract.FOK {
		return fault.ErrCannotFill
	}
	t.Quantity, t.plan.reason = asked, cmp.Or(t.plan.reason, contract.ReasonUnfilled)
	return nil
}

// matchBudget is match for what some cash buys of at most so many lots. Houses that share too little cash
// may offer that quantity at worse prices than they offered more, and the budget then buys less of it.
func (d *Desk) matchBudget(t *Ticket, cash money.Amount, most book.Lots) error {
	p := &t.plan
	*p = plan{}
	t.Quantity, p.reason = d.quantityForBudget(t, cash, most)
	if t.Quantity == 0 && t.TimeInForce == contract.FOK {
		return fmt.Errorf("%w: its budget buys nothing", fault.ErrCannotFill)
	}
	err := d.matchQuantity(t)
	if err == nil && cash.Less(p.totals.Cost().Add(p.lock(&t.Order))) {
		return d.matchBudget(t, cash, t.Quantity)
	}
	return err
}

func (d *Desk) matchQuantity(t *Ticket) error {
	o, p, m := &t.Order, &t.plan, t.Seat.Market
	if err := m.CheckSize(max(o.Price, m.Payout), o.Quantity); err != nil {
		return err
	}

	left, end, banded := o.Remaining(), matching.NoOffer, false
	p.totals = o.Totals
	if left > 0 && m.MayCross(o.BookSide(), limitOf(o)) {
		made := d.makePlan(t, o.Remaining(), nil)
		left, end, banded = made.Left, made.End, made.Reach != limitOf(o)
		p.steps, p.filled = made.Steps, o.Remaining()-left
		if err := charge(m, o, p); err != nil {
			return err
		}
	}

	switch {
	case mustRest(o) && (p.filled > 0 || end == matching.OwnOrder || end == matching.OutOfFills):
		return wouldCross{m.Spec, m.Flip(o.Outcome, d.planner.First), !o.PostOnly}
	case left == 0:
	case o.TimeInForce == contract.FOK && end == matching.OutOfFills:
		return fmt.Errorf("%w: only %s of %s is within the limit of %d fills for one order", fault.ErrCannotFill,
			m.FormatLots(p.filled), m.FormatLots(o.Quantity), d.Limits.Fills)
	case o.TimeInForce == contract.FOK:
		return fmt.Errorf("%w: only %s of %s is on offer", fault.ErrCannotFill, m.FormatLots(p.filled), m.FormatLots(o.Quantity))
	case o.Seat.IsHouse && !o.MayRest(): // it asks only for what it can have
		o.Quantity = p.filled
	case end == matching.OwnOrder:
		p.reason = contract.ReasonSelfTrade
	case end == matching.OutOfFills:
		p.reason = contract.ReasonFillLimit
	case end == matching.BeyondBand, banded && o.MayRest(): // at rest, it would trade at its own price
		p.reason = contract.ReasonBand
	case o.MayRest():
		p.rests = left
	default:
		p.reason = contract.ReasonUnfilled
	}
	return nil
}

// mustRest reports whether o is refused if it would trade.
func mustRest(o *state.Order) bool { return o.PostOnly || o.Seat.Market.Preopen() }

// wouldCross puts off its formatting, because market makers meet this refusal all the time.
type wouldCross struct {
	spec    *contract.Spec
	best    book.Ticks
	preopen bool
}

func (e wouldCross) Error() string {
	text := fmt.Sprintf("%v: the best price is %s", fault.ErrWouldCross, e.spec.FormatPrice(e.best))
	if e.preopen {
		text += ", and no order joins an auction in a question, beside automatic liquidity, or within the taker delay of the opening"
	}
	return text
}

func (wouldCross) Unwrap() error { return fault.ErrWouldCross }

// limitOf returns the worst price in the book that o accepts.
func limitOf(o *state.Order) book.Ticks {
	if o.Type == contract.LimitOrder {
		return o.BookPrice()
	}
	return matching.Worst(o.BookSide().Opposite())
}

// charge adds the plan's fills to its totals.
func charge(m *state.Market, o *state.Order, p *plan) error {
	for _, step := range p.steps {
		price := m.Flip(o.Outcome, step.Price)
		value, ok := m.TryValue(price, step.Quantity)
		if !ok {
			return valueTooLarge(m)
		}
		p.totals.AddFill(value, m.TakerFee(o.Fees, price))
		if money.Max.Less(p.totals.Value) {
			return valueTooLarge(m)
		}
	}
	return nil
}

func valueTooLarge(m *state.Market) error {
	return fmt.Errorf("%w: the order's fills pass a value of %s", fault.ErrLimit, m.FormatCash(money.Max))
}

// quantityForBudget returns what cash buys for an order, or why that is nothing. From then on, it is
// matched like any other.
func (d *Desk) quantityForBudget(t *Ticket, cash money.Amount, most book.Lots) (book.Lots, contract.Reason) {
	o, m, b := &t.Order, t.Seat.Market, d.budgetOf(&t.Order, cash)
	made := d.makePlan(t, most, b)
	quantity, price := most-made.Left, o.Price
	if o.Type == contract.MarketOrder {
		if made.End == matching.BeyondBand && made.Last == 0 {
			return 0, contract.ReasonBand
		}
		if made.Last == 0 {
			return 0, contract.ReasonUnfilled
		}
		price = m.Flip(o.Outcome, made.Last)
	}
	if made.End != matching.OutOfCash {
		quantity += m.Affordable(b.spent, b.cash, price, m.WorstFee(o.Fees, price), made.Left)
	}
	if quantity == 0 {
		return 0, contract.ReasonBudget
	}
	return quantity, 0
}
