package crossbook

import (
	"context"
	"fmt"
	"math"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Result is what became of an order when it was placed or amended.
type Result struct {
	Order Order  `json:"order"`
	Fills []Fill `json:"fills,omitzero"` // in order of execution
}

// Place checks an order's funds, trades it against the book, best price first and then earliest,
// and rests or cancels the remainder.
//
// A limit buy needs price × quantity available, plus its largest possible fee; a market buy needs
// the cost of what it would fill; a sell needs what it sells. Place returns [ErrMarketNotFound],
// [ErrMarketNotOpen], [ErrInsufficientFunds], [ErrWouldCross], [ErrCannotFill], [ErrConflict],
// [ErrLimit] or [ErrBacklog].
func (e *Engine) Place(ctx context.Context, r OrderRequest) (result Result, err error) {
	if err = e.do(ctx, writing, func(s *state) error { return s.place(&r, &result) }); err != nil {
		return Result{}, err
	}
	return result, nil
}

func (s *state) place(r *OrderRequest, result *Result) error {
	m, err := s.market(r.Market)
	if err != nil {
		return err
	}
	var o order
	if o.seat, err = s.seat(m, r.User); err != nil {
		return err
	}
	if r.ClientID != "" {
		if first := s.receipts.Get(r.User, r.ClientID, s.now()); first != nil {
			return s.repeat(r, &o, first, result)
		}
	}
	if err := s.validate(r, &o); err != nil {
		return err
	}
	if err := s.admitOrder(&o); err != nil {
		return err
	}
	if err := s.submit(&o); err != nil {
		return err
	}
	if r.ClientID != "" {
		s.keepReceipt(&o)
	}
	s.report(result, &o)
	return nil
}

// admitOrder refuses an order that is valid, but not here and now.
func (s *state) admitOrder(o *order) error {
	if err := s.admit(o.seat.market); err != nil {
		return err
	}
	if o.seat.provides() {
		return invalid("user", "%s runs this market's automatic liquidity, and cannot trade there by hand", o.seat.account.user)
	}
	return s.checkFuture("expires_at", o.extras.expiresAt)
}

// submit takes a new order through its stages. Only the last one changes anything.
func (s *state) submit(o *order) error {
	var p plan
	if err := s.match(o, &p); err != nil {
		return err
	}
	if err := s.checkMeans(o, &p, nil); err != nil {
		return err
	}
	s.last.Order++
	o.id = OrderID(s.last.Order)
	s.execute(o, &p, journal.OrderAccepted)
	return nil
}

// plan is what an incoming order would do.
type plan struct {
	steps         []book.Step
	filled, rests book.Lots
	bill          bill         // the order's, after the fills
	reason        CancelReason // why the remainder is cancelled, if it is
}

// match works out the plan for o, and refuses an order whose conditions it does not meet.
func (s *state) match(o *order, p *plan) error {
	m := o.seat.market
	if o.quantity == 0 {
		if o.quantity, p.reason = s.quantityForBudget(o); o.quantity == 0 && o.timeInForce == FOK {
			return fmt.Errorf("%w: its budget buys nothing", ErrCannotFill)
		}
	}
	if err := m.checkSize(max(o.price, m.Payout), o.quantity); err != nil {
		return err
	}

	left, stopped := o.remaining(), false
	p.bill = o.bill
	if left > 0 && m.book.Crosses(o.bookSide(), o.limit()) {
		s.steps, left, stopped = m.book.Match(s.steps[:0], o.taker())
		p.steps, p.filled = s.steps, o.remaining()-left
		if err := m.charge(o, p); err != nil {
			return err
		}
	}

	switch {
	case o.postOnly && (p.filled > 0 || stopped):
		return wouldCross{s.view(m).price(o.bestOffer())}
	case left == 0:
	case o.timeInForce == FOK:
		return fmt.Errorf("%w: only %s of %s is on offer", ErrCannotFill, s.view(m).quantity(p.filled), s.view(m).quantity(o.quantity))
	case stopped:
		p.reason = ReasonSelfTrade
	case o.mayRest():
		p.rests = left
	default:
		p.reason = ReasonUnfilled
	}
	return nil
}

// wouldCross puts off its formatting, because market makers meet this refusal all the time.
type wouldCross struct{ best decimal.Decimal }

func (e wouldCross) Error() string {
	return fmt.Sprintf("%v: the best price is %s", ErrWouldCross, e.best)
}
func (wouldCross) Unwrap() error { return ErrWouldCross }

func (o *order) taker() book.Taker {
	return book.Taker{
		Side: o.bookSide(), Limit: o.limit(), Quantity: o.remaining(),
		Owner: o.seat.account.number, SelfTrade: book.SelfTrade(o.selfTrade),
	}
}

// limit returns the worst price in the book that o accepts.
func (o *order) limit() book.Ticks {
	switch {
	case o.kind == LimitOrder:
		return o.bookPrice()
	case o.bookSide() == book.Bid:
		return math.MaxInt64
	}
	return 0
}

// bestOffer returns the best price that o can meet, in its own outcome, or 0 if there is none.
func (o *order) bestOffer() book.Ticks {
	m := o.seat.market
	if best, ok := m.book.Best(o.bookSide().Opposite()); ok {
		return m.flip(o.outcome, best.Price)
	}
	return 0
}

// charge adds the plan's fills to its bill.
func (m *market) charge(o *order, p *plan) error {
	for _, step := range p.steps {
		price := m.flip(o.outcome, step.Price)
		p.bill.addFill(m.value(price, step.Quantity), m.fee(m.TakerFee, price))
		if err := m.checkValue(p.bill.value); err != nil {
			return err
		}
	}
	return nil
}

// checkValue bounds the running total of one order's fills.
func (m *market) checkValue(total money.Amount) error {
	if money.Max.Less(total) {
		return fmt.Errorf("%w: the order's fills pass a value of %s", ErrLimit, m.quote.grid.Decimal(money.Max))
	}
	return nil
}

// quantityForBudget returns what o's budget buys, or why that is nothing. From then on, o is
// matched like any other order.
func (s *state) quantityForBudget(o *order) (book.Lots, CancelReason) {
	m, budget := o.seat.market, o.extras.budget
	var spent bill
	lastPrice, exhausted := o.bestOffer(), false

	t := o.taker()
	t.Quantity = book.Lots(s.limits.Lots)
	t.Afford = func(bookPrice book.Ticks, offered book.Lots) book.Lots {
		lastPrice = m.flip(o.outcome, bookPrice)
		rate := m.fee(m.TakerFee, lastPrice)
		taken := m.affordable(spent, budget, lastPrice, rate, offered)
		spent.addFill(m.value(lastPrice, taken), rate)
		exhausted = taken < offered
		return taken
	}
	var left book.Lots
	s.steps, left, _ = m.book.Match(s.steps[:0], t)
	quantity := t.Quantity - left

	if o.kind == LimitOrder {
		lastPrice = o.price
	}
	if lastPrice == 0 {
		return 0, ReasonUnfilled
	}
	if !exhausted {
		quantity += m.affordable(spent, budget, lastPrice, m.worstFee(lastPrice), left)
	}
	if quantity == 0 {
		return 0, ReasonBudget
	}
	return quantity, 0
}

// checkMeans refuses a plan that the user cannot pay for or that passes a limit. old is the
// resting order that o replaces, if any.
func (s *state) checkMeans(o *order, p *plan, old *order) error {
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
	case o.kind == MarketOrder && o.side == Buy:
		need = p.bill.cost()
	}

	if old == nil && p.rests > 0 && st.account.openOrders >= s.limits.OpenOrders {
		return fmt.Errorf("%w: %s already has %d open orders", ErrLimit, st.account.user, st.account.openOrders)
	}
	if moreAtLevel > 0 && !m.book.Fits(o.bookSide(), o.bookPrice(), moreAtLevel) {
		return fmt.Errorf("%w: the total quantity at %s would overflow", ErrLimit, s.view(m).price(o.price))
	}
	if o.side == Buy {
		if err := st.checkPositionLimit(o.outcome, moreHeld); err != nil {
			return err
		}
	}
	return h.require(need, freed) // last, since Preview goes on after this refusal alone
}

// execute carries out a plan. The incoming order pays for its fills out of what is available, and
// locks only for what rests, which is the same as locking everything and releasing what it saves.
func (s *state) execute(o *order, p *plan, arrival journal.Kind) {
	m := o.seat.market
	s.trades = s.trades[:0]
	for _, step := range p.steps {
		if step.Quantity == 0 {
			s.cancel(m.resting[step.Maker], ReasonSelfTrade)
		}
	}

	last := arrival
	if p.filled > 0 {
		s.recordOrder(arrival, o)
		for _, step := range p.steps {
			if step.Quantity > 0 {
				s.fill(m.resting[step.Maker], o, step)
			}
		}
		last = journal.OrderFilled
	}

	if p.rests > 0 {
		s.lock(o.funds())
		s.rest(o)
		s.touch(o)
	}
	s.recordOrder(last, o)
	if o.reason = p.reason; o.reason != 0 {
		s.recordOrder(journal.OrderCancelled, o)
	}
	m.compact()
}

// report writes what has just become of o.
func (s *state) report(to *Result, o *order) {
	s.view(o.seat.market).result(to, o.record(new(journal.Order)), s.trades)
}

func (v view) result(to *Result, o *journal.Order, trades []journal.Trade) {
	if v.order(&to.Order, o); len(trades) > 0 {
		to.Fills = v.fills(trades)
	}
}
