package model

import (
	"cmp"
	"errors"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Place places an order.
func (m *Model) Place(r cb.OrderRequest) (cb.Result, error) {
	result, err := m.place(r)
	if err == nil {
		m.finish()
	}
	return result, err
}

func (m *Model) place(r cb.OrderRequest) (result cb.Result, err error) {
	_, taken := m.receipt(r)
	if first, retried := m.retry(r); m.count(caseRetry, retried && m.market(r.Market) != nil) {
		m.count(caseLateRetry, m.outlived(first.placed, m.limits.ClientIDWindow))
		m.count(caseWaitRetried, first.result.Order.Waiting)
		return first.result, nil
	}
	err = m.discreetly(func() error {
		o, invalid := m.newOrder(r)
		var funds, rules error
		if invalid == nil {
			result, funds, rules = m.arrive(o)
		}
		return errors.Join(invalid, funds, rules, refuseIf(taken, cb.ErrConflict))
	})
	if err == nil && r.ClientID != "" {
		m.receipts = append(m.receipts, receipt{request: r, result: result, placed: m.now})
	}
	return result, err
}

// Preview places an order and undoes it. Its figures are those of an order that is not delayed, and meets nothing hidden.
func (m *Model) Preview(r cb.OrderRequest) (p cb.Preview, err error) {
	err = m.blindly(func() error {
		p, err = m.preview(r)
		return err
	})
	return p, err
}

func (m *Model) preview(r cb.OrderRequest) (cb.Preview, error) {
	before := m.clone()
	o, err := m.newOrder(r)
	if err != nil {
		return cb.Preview{}, err
	}
	result, funds, rules := m.arrive(o)
	if !result.Order.WaitsUntil.IsZero() {
		m.books = before
		result, _, _ = m.enter(o, decimal.Zero)
	}

	after := result.Order
	p := cb.Preview{Filled: after.Filled, Value: after.Value, Fee: after.Fee, Cash: after.Value.Sub(after.Fee), Affordable: funds == nil}
	open := after.Resting || after.Waiting
	if open {
		p.Resting = after.Quantity.Sub(after.Filled)
	}
	if after.Side == cb.Buy {
		p.Cash = after.Value.Add(after.Fee)
		if open {
			p.Locked = m.orders[len(m.orders)-1].lock()
		}
	}
	p.Payout = p.Filled.Add(p.Resting).Mul(o.market.Payout)
	return p, rules
}

func (m *Model) blankOrder(r cb.OrderRequest, in *market) order {
	return order{market: in, fees: m.fees(r.User, in), Order: cb.Order{
		ID: m.lastOrder + 1, Market: in.ID, User: r.User, ClientID: r.ClientID, Group: r.Group, Side: r.Side, Outcome: r.Outcome,
		Type: r.Type, TimeInForce: r.TimeInForce, SelfTrade: r.SelfTrade, PostOnly: r.PostOnly, ReduceOnly: r.ReduceOnly,
		Price: r.Price, Quantity: r.Quantity, Budget: r.Budget, ExpiresAt: r.ExpiresAt,
		StopPrice: r.StopPrice, Trail: r.Trail, StopLoss: r.StopLoss, Display: r.Display, Waiting: asksForStop(r),
	}}
}

func (m *Model) newOrder(r cb.OrderRequest) (order, error) {
	in := m.market(r.Market)
	if in == nil {
		return order{}, cb.ErrMarketNotFound
	}
	o := m.blankOrder(r, in)
	faults := []bool{
		r.Side != cb.Buy && r.Side != cb.Sell,
		(in.Kind == cb.Spot) != (r.Outcome == 0),
		r.Type == cb.LimitOrder && !in.validPrice(r.Price),
		r.Type == cb.MarketOrder && !r.Price.IsZero(),
		r.Budget.IsZero() && !onGrid(r.Quantity, in.Lot) && (!r.ReduceOnly || !r.Quantity.IsZero()),
		!r.Budget.IsZero() && (r.Side != cb.Buy || r.ReduceOnly || !r.Quantity.IsZero() || !onGrid(r.Budget, m.Unit(in.Quote))),
		r.PostOnly && !o.mayRest(),
		r.SellShort && (r.Side != cb.Sell || in.Kind != cb.Binary),
		r.ReduceOnly && r.Side == cb.Buy && in.Kind == cb.Spot,
		!r.ExpiresAt.IsZero() && !o.mayRest() && !o.isStop(),
		m.count(caseBadDisplay, !o.validDisplay()),
		m.count(caseBadStop, slices.Contains(stopFaults(r, o), true)),
	}
	if slices.Contains(faults, true) {
		return o, errors.Join(cb.ErrInvalid, m.admit(o))
	}

	if r.ReduceOnly {
		if m.met(caseReduceOnlyBuy, r.Side == cb.Buy); r.Side == cb.Buy {
			o.turn()
		}
		if has := m.sellable(o); o.Quantity.IsZero() || has.LessThan(o.Quantity) {
			m.met(caseReduceOnlyCut, o.Quantity.IsPositive())
			o.Quantity = has
		}
	} else if r.SellShort && m.afford(o.goods(), o.Quantity) != nil {
		o.turn()
	}
	m.met(caseStopTurned, o.Side != r.Side && o.StopPrice.IsPositive())
	m.met(caseOwnRates, m.standings[r.User].Rates != nil && in.Fees.Account != "")
	if m.offStep(o) {
		return o, errors.Join(cb.ErrInvalid, m.admit(o))
	}
	return o, nil
}

// sellable returns the whole lots that the user has available for an order to sell.
func (m *Model) sellable(o order) decimal.Decimal {
	has := m.available(o.goods())
	if o.closesNet() {
		has = decimal.Min(has, m.leftToClose(o))
	}
	return has.Sub(has.Mod(o.market.Lot))
}

// turn makes a sell the same bet as a buy of the other outcome, or a buy as a sell.
func (o *order) turn() {
	o.Side, o.Outcome = cb.Buy+cb.Sell-o.Side, cb.Yes+cb.No-o.Outcome
	if o.Type == cb.LimitOrder {
		o.Price = o.market.Payout.Sub(o.Price)
	}
	if o.StopPrice.IsPositive() {
		o.StopPrice = o.market.Payout.Sub(o.StopPrice)
	}
}

func (m *Model) offStep(o order) bool {
	if o.Type == cb.MarketOrder || o.market.Step.IsZero() {
		return false
	}
	m.met(caseTaper, !onGrid(o.Price, o.market.Step))
	return m.count(caseOffStep, !o.market.keepsToStep(o.Price))
}

// belowMinimum is for a new order.
func (m *Model) belowMinimum(o order) bool {
	if m.quoting || o.Quantity.GreaterThanOrEqual(o.market.MinQuantity) {
		return false
	}
	m.met(caseSellsAll, true)
	return m.count(caseBelowMinimum, o.Side == cb.Buy || !o.Quantity.Equal(m.sellable(o)))
}

// admit refuses an order that is valid, but not here and now.
func (m *Model) admit(o order) error {
	takesOnly := m.count(caseTakerInPreopen, o.market.status() == cb.MarketPreopen && !o.mayRest() && !o.isStop())
	return errors.Join(o.market.notOpen(), refuseIf(takesOnly, cb.ErrMarketNotOpen), m.frozen(o.User),
		refuseIf(m.protections[o.group()].Tripped, cb.ErrTripped),
		refuseIf(m.due(o.ExpiresAt) || o.market.provides(o.User) && !m.quoting, cb.ErrInvalid))
}

// enter trades an order and rests its remainder, and then says what was wrong with that: with the
// user's funds, and with anything else. An amended order replaces the quantity that was left of it.
func (m *Model) enter(o order, replaces decimal.Decimal) (result cb.Result, funds, rules error) {
	before := &Model{books: m.clone(), markets: m.markets, decimals: m.decimals}
	m.lastOrder = max(m.lastOrder, o.ID)

	need, filledBefore, byBudget := o.lock(), o.Filled, o.Quantity.IsZero()
	ifNothing := cb.ReasonUnfilled
	if byBudget {
		o.Quantity, ifNothing = m.budgetBuys(o)
	}
	tooSmall := replaces.IsZero() && o.Quantity.IsPositive() && m.belowMinimum(o)
	result.Fills = m.match(&o, ifNothing)
	result.Order = o.Order
	m.noteHidden(before.books, o, result.Fills)
	if byBudget {
		need = o.Budget
	} else if o.Side == cb.Buy && o.Type == cb.MarketOrder {
		need = o.spent()
	}
	filled := o.Filled.Sub(filledBefore)
	gained := filled
	if o.Resting {
		m.orders, gained = append(m.orders, o), gained.Add(o.remaining())
	}

	preopen := o.market.status() == cb.MarketPreopen
	crosses := !m.joinsAuction(o) && (len(result.Fills) > 0 || o.Reason == cb.ReasonSelfTrade || o.Reason == cb.ReasonFillLimit)
	m.count(caseCrossesInPreopen, preopen && crosses && o.mayRest() && !o.PostOnly)
	m.count(caseJoinsTooLate, preopen && crosses && o.market.question == nil && m.tooLateToJoin(o.market))
	m.met(caseRestsInPreopen, preopen && !m.quoting)
	m.met(caseHouseInPreopen, preopen && m.quoting)
	rules = errors.Join(m.admit(o), refuseIf(tooSmall, cb.ErrInvalid),
		refuseIf(o.Resting && o.User != "" && len(before.OpenOrders(o.User, "")) >= m.limits.OpenOrders, cb.ErrLimit),
		refuseIf((o.PostOnly || preopen) && crosses, cb.ErrWouldCross),
		refuseIf(o.TimeInForce == cb.FOK && o.Status != cb.Filled, cb.ErrCannotFill))
	if m.quoting && !o.mayRest() && o.Side == cb.Buy {
		m.met(caseTakeOnCredit, before.afford(o.source(), o.spent()) != nil)
		return result, refuseIf(m.couldRaise(o.User, o.market).IsNegative(), cb.ErrInsufficientFunds), rules
	}
	if o.Side == cb.Sell || o.market.Kind == cb.Spot {
		return result, before.afford(o.source(), need), rules
	}
	if gained.GreaterThan(replaces) {
		rules = errors.Join(rules, before.room(o.goods(), gained))
		netted := before.roomForNetting(o, replaces, gained, filled)
		m.count(caseNettedLimit, netted != nil && rules == nil)
		rules = errors.Join(rules, netted)
	}
	return result, m.affordBuy(before, o, need, filled), rules
}

// affordBuy refuses a buy of shares whose user could not pay before it, with what is held and what its fills free.
func (m *Model) affordBuy(before *Model, o order, need, filled decimal.Decimal) error {
	if filled.IsZero() {
		funds := before.afford(o.cash(), need)
		m.count(caseHeldCannotBid, funds != nil && before.affordIn(o.market, o.User, need) == nil)
		return funds
	}
	funds, toRest := before.affordIn(o.market, o.User, need), before.affordToRest(o)
	m.met(caseHeldBuy, funds == nil && before.afford(o.cash(), need) != nil)
	if funds != nil && o.market.nets(o.User) && o.User != "" {
		m.met(caseFreedCash, true)
		before.acquire(o.goods(), filled, decimal.Zero)
		before.netAvailable(o.User)
		funds = before.affordIn(o.market, o.User, need)
	}
	m.count(caseHeldCannotRest, funds == nil && toRest != nil)
	return cmp.Or(funds, toRest)
}
