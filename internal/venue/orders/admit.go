package orders

import (
	"cmp"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Ticket is an order on its way in. One that has an ID is open already, and Replaces only itself.
// One that Admit leaves Waiting will be opened without meeting the book.
type Ticket struct {
	state.Order
	Replaces  []*state.Order // of the same seat; what they have locked counts as available
	Unasked   bool           // the Engine sends it, so what is checked of a user's request is not
	plan      plan
	cap       money.Amount // if set, the most that a buy which has waited may spend
	quoted    bool         // it is one of a quote's
	shownOnly bool         // it is planned as if no order hid anything, and so cannot be executed
}

// Planned returns what an order that Admit has passed would do, and what its fills come to.
func (t *Ticket) Planned() ([]matching.Step, contract.Totals) { return t.plan.steps, t.plan.totals }

// Admit takes a valid order through all that can refuse it, and plans it. It moves no money and no order.
// [Desk.PlacePassive] must be sure of each rule of a market or an account that is checked here.
func (d *Desk) Admit(t *Ticket) error {
	if t.Seat.Market.Book.Hides() && !t.Unasked {
		return d.admitDiscreetly(t)
	}
	return d.admit(t)
}

func (d *Desk) admit(t *Ticket) error {
	if err := d.makeOut(t); err != nil {
		return err
	}
	return d.fund(t)
}

// makeOut is the first half of Admit: it works out what the order would do now.
func (d *Desk) makeOut(t *Ticket) error {
	switch m := t.Seat.Market; {
	case !m.TakesOrders():
		return m.NotOpen()
	case m.Preopen() && !t.MayRest() && !t.Waiting:
		return fmt.Errorf("%w: %s is in its preopen, and takes only GTC limit orders and stops", fault.ErrMarketNotOpen, m.ID)
	case t.Unasked:
		return d.match(t)
	}
	if err := d.checkRequest(t); err != nil {
		return d.UnlessBusy(t.Seat.Account, err)
	}
	switch err := d.match(t); {
	case err != nil:
		return err
	case t.ID == 0:
		return checkMinimum(&t.Order) // only now has an order by budget a quantity
	}
	return checkBudget(&t.Order)
}

// fund is the second half: it has the order wait if it must, and makes sure that its user can pay.
func (d *Desk) fund(t *Ticket) error {
	if t.Unasked {
		return d.checkFundsAndLimits(t)
	}
	d.books.Delays.holdBack(t)
	if err := d.checkFundsAndLimits(t); err != nil {
		return d.UnlessBusy(t.Seat.Account, err)
	}
	return nil
}

// checkRequest refuses a user's order that is valid, but not here and now.
func (d *Desk) checkRequest(t *Ticket) error {
	if err := cmp.Or(d.Backlog, checkTrader(t.Seat), d.books.Protections.admit(t.Seat.Account.User, t.Extras.Group)); err != nil {
		return err
	}
	if err := d.Schedule.CheckFuture("expires_at", t.Extras.ExpiresAt); err != nil {
		return err
	}
	m, isNew := t.Seat.Market, t.ID == 0
	switch {
	case !m.Prices().Allow(t.Price) && (isNew || t.Price != t.Replaces[0].Price):
		return fault.Invalid("price", "%s is not a multiple of %s, which is the step at that price", m.FormatPrice(t.Price), m.FormatPrice(m.Rules.Step))
	case t.ReduceOnly && isNew:
		return cmp.Or(d.reduceToHolding(&t.Order), checkStop(t))
	case isNew && t.Extras.Display != 0 && t.Extras.Display < m.Rules.MinQuantity:
		return fault.Invalid("display", "is %s, and the min_quantity of %s is %s", m.FormatLots(t.Extras.Display), m.ID, m.FormatLots(m.Rules.MinQuantity))
	}
	return checkStop(t)
}

func checkTrader(st *state.Seat) error {
	if st.IsHouse {
		return fault.Invalid("user", "%s runs this market's automatic liquidity, and cannot trade there by hand", st.Account.User)
	}
	return st.Account.CheckNotFrozen()
}

// reduceToHolding cuts a reduce-only order down to what its user has available.
func (d *Desk) reduceToHolding(o *state.Order) error {
	st, m := o.Seat, o.Seat.Market
	if err := cmp.Or(st.Require(o.Source(), m.LotSize, money.Amount{}), checkUnclaimed(o, m.LotSize, money.Amount{})); err != nil {
		return err
	}
	held := book.Lots(min(sellable(o).Int64(), d.Limits.Lots))
	o.Quantity = min(cmp.Or(o.Quantity, held), held)
	return nil
}

// sellable returns how many lots are available to o, which sells.
func sellable(o *state.Order) money.Amount {
	if closesNet(o) {
		return o.Source().Available().Min(unclaimed(o))
	}
	return o.Source().Available().Part(money.Amount{Lo: 1}, o.Seat.Market.LotSize)
}

// checkMinimum refuses an order that is too small, unless it sells all that its user has left.
func checkMinimum(o *state.Order) error {
	m := o.Seat.Market
	switch least := m.Rules.MinQuantity; {
	case o.Quantity >= least || o.Quantity == 0 || o.Side == contract.Sell && o.ID == 0 && sellable(o) == money.Of(o.Quantity):
		return nil
	case o.ID == 0 && !o.Extras.Budget.IsZero():
		return budgetTooSmall(m, o.Quantity)
	default:
		return fault.Invalid("quantity", "is %s, and the least in %s is %s", m.FormatLots(o.Quantity), m.ID, m.FormatLots(least))
	}
}

func budgetTooSmall(m *state.Market, buys book.Lots) error {
	return fault.Invalid("budget", "buys %s, and the least quantity in %s is %s", m.FormatLots(buys), m.ID, m.FormatLots(m.Rules.MinQuantity))
}

// checkBudget refuses an order by budget that could cost more than that.
func checkBudget(o *state.Order) error {
	if o.Extras.Budget.IsZero() {
		return nil
	}
	m := o.Seat.Market
	if most := o.Totals.Cost().Add(o.Need()); o.Extras.Budget.Less(most) {
		return fault.Invalid("budget", "is %s, and the amended order could cost %s", m.FormatCash(o.Extras.Budget), m.FormatCash(most))
	}
	return nil
}

// checkFundsAndLimits refuses a plan that passes a limit, or that its user cannot pay for.
func (d *Desk) checkFundsAndLimits(t *Ticket) error {
	st, m, p, source := t.Seat, t.Seat.Market, &t.plan, t.Source()
	var freed money.Amount
	moreHeld, moreAtLevel := p.filled+p.rests, p.rests
	for _, old := range t.Replaces {
		if old.Source() == source {
			freed = freed.Add(old.Locked)
		}
		if old.Side == t.Side && old.Outcome == t.Outcome {
			moreHeld -= old.Remaining()
		}
		if !old.Waiting && old.BookSide() == t.BookSide() && old.BookPrice() == t.BookPrice() {
			moreAtLevel -= old.Remaining()
		}
	}

	if t.shownOnly {
		moreAtLevel -= m.Book.Hidden(m.Book.Find(t.BookSide(), t.BookPrice()))
	}
	adds := t.ID == 0 && p.opens(&t.Order)
	if adds {
		if err := checkClosers(&t.Order, d.Limits.Fills); err != nil {
			return err
		}
	}
	switch {
	case adds && int(st.Account.OpenOrders) >= d.Limits.OpenOrders:
		return fmt.Errorf("%w: %s already has %d open orders", fault.ErrLimit, st.Account.User, st.Account.OpenOrders)
	case moreAtLevel > 0 && !t.Waiting && !m.Book.Fits(t.BookSide(), t.BookPrice(), moreAtLevel):
		return fmt.Errorf("%w: the total quantity at %s would overflow", fault.ErrLimit, m.FormatPrice(t.Price))
	case t.Side == contract.Sell:
		return cmp.Or(st.Require(source, t.Need(), freed), checkUnclaimed(&t.Order, t.Need(), freed))
	}
	if err := cmp.Or(st.CheckPositionLimit(t.Outcome, moreHeld), sets.CheckNettedLimits(st, t.Outcome, moreHeld, p.filled)); err != nil {
		return err
	}
	need := t.cashNeeded()
	if p.filled == 0 || !m.HasShares || !source.Available().Add(freed).Less(need) {
		return st.Require(source, need, freed)
	}
	stake := m.Stakes().Record(st.Account.User)
	p.advance = sets.FreedBy(st, t.Outcome, p.filled).Add(stake.Held)
	err := st.Require(source, need, freed.Add(p.advance))
	if err == nil && m.Rules.HoldProfit { // the fills free no more than the stake, since the rest is held
		return st.Require(source, p.lock(&t.Order), freed.Add(stake.Amount.Gain()))
	}
	return err
}

// cashNeeded returns what a buy that has been planned must have available.
func (t *Ticket) cashNeeded() money.Amount {
	switch {
	case t.Waiting:
	case !t.cap.IsZero():
		return t.cap
	case t.ID == 0 && !t.Extras.Budget.IsZero():
		return t.Extras.Budget
	case t.Seat.IsHouse && !t.MayRest(): // it sees to that itself, and may borrow
		return money.Amount{}
	case t.Type == contract.MarketOrder:
		return t.plan.totals.Cost()
	}
	return t.Need()
}
