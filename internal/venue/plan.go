package venue

import (
	"fmt"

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
	advance       money.Amount    // cash that it needs before netting frees it
}

// match works out the plan for o, and refuses an order whose conditions it does not meet.
func (v *Venue) match(o *order, p *plan) error {
	if o.quantity == 0 {
		return v.matchBudget(o, p, book.Lots(v.config.Lots))
	}
	return v.matchQuantity(o, p)
}

// matchBudget is match for what a budget buys of at most so many lots. Houses that share too little cash
// may offer that quantity at worse prices than they offered more, and the budget then buys less of it.
func (v *Venue) matchBudget(o *order, p *plan, most book.Lots) error {
	*p = plan{}
	if o.quantity, p.reason = v.quantityForBudget(o, most); o.quantity == 0 && o.TimeInForce == contract.FOK {
		return fmt.Errorf("%w: its budget buys nothing", fault.ErrCannotFill)
	}
	if err := v.matchQuantity(o, p); err != nil {
		return err
	}
	if lock := o.seat.market.need(o.Side, o.price, p.rests, o.fees, p.totals.Credit); o.extras.budget.Less(p.totals.Cost().Add(lock)) {
		return v.matchBudget(o, p, o.quantity)
	}
	return nil
}

func (v *Venue) matchQuantity(o *order, p *plan) error {
	m := o.seat.market
	if err := m.CheckSize(max(o.price, m.Payout), o.quantity); err != nil {
		return err
	}

	left, end, banded := o.remaining(), matching.NoOffer, false
	p.totals = o.totals
	if left > 0 && m.mayCross(o.BookSide(), o.limit()) {
		made := v.makePlan(o, o.remaining(), nil)
		left, end, banded = made.Left, made.End, made.Reach != o.limit()
		p.steps, p.filled = made.Steps, o.remaining()-left
		if err := m.charge(o, p); err != nil {
			return err
		}
	}

	switch {
	case o.PostOnly && (p.filled > 0 || end == matching.OwnOrder):
		return wouldCross{m.Spec, m.Flip(o.Outcome, v.planner.First)}
	case left == 0:
	case o.TimeInForce == contract.FOK:
		return fmt.Errorf("%w: only %s of %s is on offer", fault.ErrCannotFill, m.FormatLots(p.filled), m.FormatLots(o.quantity))
	case end == matching.OwnOrder:
		p.reason = contract.ReasonSelfTrade
	case end == matching.BeyondBand, banded && o.MayRest(): // at rest, it would trade at its own price
		p.reason = contract.ReasonBand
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

// limit returns the worst price in the book that o accepts.
func (o *order) limit() book.Ticks {
	if o.Type == contract.LimitOrder {
		return o.bookPrice()
	}
	return matching.Worst(o.BookSide().Opposite())
}

// charge adds the plan's fills to its totals.
func (m *Market) charge(o *order, p *plan) error {
	for _, step := range p.steps {
		price := m.Flip(o.Outcome, step.Price)
		value, ok := m.TryValue(price, step.Quantity)
		if !ok {
			return m.valueTooLarge()
		}
		if p.totals.AddFill(value, m.TakerFee(o.fees, price)); money.Max.Less(p.totals.Value) {
			return m.valueTooLarge()
		}
	}
	return nil
}

func (m *Market) valueTooLarge() error {
	return fmt.Errorf("%w: the order's fills pass a value of %s", fault.ErrLimit, m.FormatCash(money.Max))
}

// budget is what an order by budget has spent in a plan.
type budget struct {
	market  *Market
	outcome contract.Outcome
	fees    *contract.Fees
	cash    money.Amount
	spent   contract.Totals
}

func (b *budget) Affordable(bookPrice book.Ticks, lots book.Lots) book.Lots {
	price := b.market.Flip(b.outcome, bookPrice)
	return b.market.Affordable(b.spent, b.cash, price, b.market.TakerFee(b.fees, price), lots)
}

func (b *budget) Spend(bookPrice book.Ticks, lots book.Lots) {
	price := b.market.Flip(b.outcome, bookPrice)
	b.spent.AddFill(b.market.Value(price, lots), b.market.TakerFee(b.fees, price))
}

// quantityForBudget returns what o's budget buys, or why that is nothing. From then on, o is
// matched like any other order.
func (v *Venue) quantityForBudget(o *order, most book.Lots) (book.Lots, contract.Reason) {
	m, b := o.seat.market, &v.planner.budget
	*b = budget{market: m, outcome: o.Outcome, fees: o.fees, cash: o.extras.budget}
	made := v.makePlan(o, most, b)
	quantity, price := most-made.Left, o.price
	if o.Type == contract.MarketOrder {
		if made.Last == 0 {
			return 0, contract.ReasonUnfilled
		}
		price = m.Flip(o.Outcome, made.Last)
	}
	if made.End != matching.OutOfCash {
		quantity += m.Affordable(b.spent, b.cash, price, m.WorstFee(o.fees, price), made.Left)
	}
	if quantity == 0 {
		return 0, contract.ReasonBudget
	}
	return quantity, 0
}
