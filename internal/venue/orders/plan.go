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
	foreseen      uint64          // for Delays.Foreseen
}

// lock returns what o would lock for the part that rests.
func (p *plan) lock(o *state.Order) money.Amount {
	return o.Seat.Market.Need(o.Side, o.Price, p.rests, o.Fees, p.totals.Credit)
}

// match works out the plan, and refuses an order whose conditions it does not meet.
func (d *Desk) match(t *Ticket) error {
	switch o, p := &t.Order, &t.plan; {
	case o.Quantity == 0:
		return d.matchBudget(o, p, o.Extras.Budget, book.Lots(d.Limits.Lots))
	case t.cap.IsZero():
		return d.matchQuantity(o, p)
	case o.Extras.Budget.IsZero():
		return d.matchCapped(o, p, t.cap)
	default:
		return d.matchBudget(o, p, t.cap, o.Quantity)
	}
}

// matchCapped is match for a market buy with only so much cash. What that does not buy stays unfilled.
func (d *Desk) matchCapped(o *state.Order, p *plan, cash money.Amount) error {
	asked := o.Quantity
	if err := d.matchBudget(o, p, cash, asked); err != nil || o.Quantity == asked {
		return err
	}
	if o.TimeInForce == contract.FOK {
		return fault.ErrCannotFill
	}
	o.Quantity, p.reason = asked, cmp.Or(p.reason, contract.ReasonUnfilled)
	return nil
}

// matchBudget is match for what some cash buys of at most so many lots. Houses that share too little cash
// may offer that quantity at worse prices than they offered more, and the budget then buys less of it.
func (d *Desk) matchBudget(o *state.Order, p *plan, cash money.Amount, most book.Lots) error {
	*p = plan{}
	o.Quantity, p.reason = d.quantityForBudget(o, cash, most)
	if o.Quantity == 0 && o.TimeInForce == contract.FOK {
		return fmt.Errorf("%w: its budget buys nothing", fault.ErrCannotFill)
	}
	err := d.matchQuantity(o, p)
	if err == nil && cash.Less(p.totals.Cost().Add(p.lock(o))) {
		return d.matchBudget(o, p, cash, o.Quantity)
	}
	return err
}

func (d *Desk) matchQuantity(o *state.Order, p *plan) error {
	m := o.Seat.Market
	if err := m.CheckSize(max(o.Price, m.Payout), o.Quantity); err != nil {
		return err
	}

	left, end, banded := o.Remaining(), matching.NoOffer, false
	p.totals = o.Totals
	if left > 0 && m.MayCross(o.BookSide(), limitOf(o)) {
		made := d.makePlan(o, o.Remaining(), nil)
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
		text += ", and in a preopen all orders are post-only"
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

// quantityForBudget returns what cash buys for o, or why that is nothing. From then on, o is
// matched like any other order.
func (d *Desk) quantityForBudget(o *state.Order, cash money.Amount, most book.Lots) (book.Lots, contract.Reason) {
	m, b := o.Seat.Market, d.budgetOf(o, cash)
	made := d.makePlan(o, most, b)
	quantity, price := most-made.Left, o.Price
	if o.Type == contract.MarketOrder {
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

// planner shows package matching what is on offer to one order.
type planner struct {
	matching.Plan
	taker   matching.Taker
	budget  budget
	seat    *state.Seat // the taker's
	sources []matching.Source
}

// makePlan plans so much of o.
func (d *Desk) makePlan(o *state.Order, quantity book.Lots, b matching.Budget) *matching.Plan {
	p, t, m, side := &d.planner, &d.planner.taker, o.Seat.Market, o.BookSide().Opposite()
	d.Houses.BeginPlan(o.Seat, o.BookSide(), quantity)
	p.seat = o.Seat
	t.Side, t.Limit, t.Quantity, t.SelfTrade, t.Probe, t.Budget = o.BookSide(), limitOf(o), quantity, o.SelfTrade, mustRest(o) && b == nil, b
	t.Market, t.Band, t.Fills, t.Question = p.source(m, o.Seat, side), m.Rules.Band, d.Limits.Fills, nil
	t.Alone = o.Delayed()
	if t.Alone { // or its user could use their own orders to call it off
		t.SelfTrade = book.CancelMaker
	}
	if price, ok := m.ImpliedWithin(side, t.Limit); ok {
		t.Question, t.Implied = p, price
	}
	if o.Seat.IsHouse && !o.MayRest() { // it takes from its own book, or else one implied offer
		t.Band, t.Probe = 0, !m.Book.Crosses(t.Side, t.Limit)
		if !t.Probe {
			t.Question = nil
		}
	}
	p.Make(t)
	return &p.Plan
}

// Others is for an order in a question.
func (p *planner) Others(side book.Side) (book.Ticks, []matching.Source) {
	own := p.seat.Market
	p.sources = p.sources[:0]
	for _, m := range own.Peers() {
		if m == own {
			continue
		}
		var st *state.Seat
		if !p.seat.IsHouse { // a house takes only where somebody else is among the makers
			st = m.Seats.Get(p.seat.Account.User)
		}
		p.sources = append(p.sources, p.source(m, st, side))
	}
	return own.Payout, p.sources
}

// source returns what a market offers on a side. st is the taker's seat there, or nil.
func (p *planner) source(m *state.Market, st *state.Seat, side book.Side) matching.Source {
	s := matching.Source{Book: m.Book}
	if st != nil && st.OnSide[side] > 0 {
		s.Owner = st.Account.Number
	}
	if m.House != nil {
		s.Curve = m.House.Offers(p.seat, side)
	}
	return s
}

// budget is what an order by budget has spent in a plan.
type budget struct {
	market  *state.Market
	outcome contract.Outcome
	fees    *contract.Fees
	cash    money.Amount
	spent   contract.Totals
}

func (d *Desk) budgetOf(o *state.Order, cash money.Amount) *budget {
	d.planner.budget = budget{market: o.Seat.Market, outcome: o.Outcome, fees: o.Fees, cash: cash}
	return &d.planner.budget
}

func (b *budget) Affordable(bookPrice book.Ticks, lots book.Lots) book.Lots {
	price := b.market.Flip(b.outcome, bookPrice)
	return b.market.Affordable(b.spent, b.cash, price, b.market.TakerFee(b.fees, price), lots)
}

func (b *budget) Spend(bookPrice book.Ticks, lots book.Lots) {
	price := b.market.Flip(b.outcome, bookPrice)
	b.spent.AddFill(b.market.Value(price, lots), b.market.TakerFee(b.fees, price))
}
