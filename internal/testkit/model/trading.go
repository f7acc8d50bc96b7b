package model

import (
	"errors"
	"math/big"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

type receipt struct {
	result cb.Result
	time   time.Time
}

// answers reports whether r asks for the order that the receipt is for.
func (c receipt) answers(r cb.OrderRequest, market *cb.MarketState) bool {
	o := c.result.Order
	if r.SellShort && r.Side == cb.Sell && o.Side == cb.Buy && market != nil {
		r = asBuy(r, market)
	}
	return r.Market == o.Market && r.Side == o.Side && r.Outcome == o.Outcome && r.Type == o.Type &&
		r.TimeInForce == o.TimeInForce && r.SelfTrade == o.SelfTrade && r.PostOnly == o.PostOnly && r.Price.Equal(o.Price) &&
		r.Budget.Equal(o.Budget) && (r.Quantity.Equal(o.Quantity) || r.Budget.IsPositive()) && r.ExpiresAt.Equal(o.ExpiresAt)
}

// asBuy returns the buy that a short sale becomes.
func asBuy(r cb.OrderRequest, market *cb.MarketState) cb.OrderRequest {
	r.Side, r.Outcome = cb.Buy, cb.Yes+cb.No-r.Outcome
	if r.Type == cb.LimitOrder {
		r.Price = market.Payout.Sub(r.Price)
	}
	return r
}

// Place places an order.
func (m *Model) Place(r cb.OrderRequest) (cb.Result, error) {
	o, err := m.newOrder(r)
	for _, first := range m.receipts[max(0, len(m.receipts)-m.limits.ClientIDs):] {
		was := first.result.Order
		if was.User != r.User || was.ClientID != r.ClientID || m.now.Sub(first.time) >= m.limits.ClientIDWindow {
			continue
		}
		return first.result, errors.Join(err, refuseIf(!first.answers(r, o.market), cb.ErrConflict))
	}
	if err != nil {
		return cb.Result{}, err
	}
	var result cb.Result
	err = m.atomically(func() error {
		var funds, rules error
		result, funds, rules = m.submit(o)
		return errors.Join(funds, rules)
	})
	if err == nil && r.ClientID != "" {
		m.receipts = append(m.receipts, receipt{result, m.now})
	}
	return result, err
}

// Preview places an order and undoes it.
func (m *Model) Preview(r cb.OrderRequest) (cb.Preview, error) {
	o, err := m.newOrder(r)
	if err != nil {
		return cb.Preview{}, err
	}
	defer func(before books) { m.books = before }(m.clone())
	result, funds, rules := m.submit(o)

	after := result.Order
	p := cb.Preview{Filled: after.Filled, Value: after.Value, Fee: after.Fee, Cash: after.Value.Sub(after.Fee), Affordable: funds == nil}
	if after.Resting {
		p.Resting = after.Quantity.Sub(after.Filled)
	}
	if after.Side == cb.Buy {
		p.Cash = after.Value.Add(after.Fee)
		if after.Resting {
			p.Locked = m.orders[len(m.orders)-1].lock()
		}
	}
	p.Payout = p.Filled.Add(p.Resting).Mul(o.market.Payout)
	return p, rules
}

func validPrice(market *cb.MarketState, price decimal.Decimal) bool {
	return onGrid(price, market.Tick) && (market.Kind == cb.Spot || price.LessThan(market.Payout))
}

func (m *Model) newOrder(r cb.OrderRequest) (order, error) {
	market := m.markets[r.Market]
	if market == nil {
		return order{}, cb.ErrMarketNotFound
	}
	o := order{market: market, decimals: m.decimals[market.Quote], exactFee: new(big.Rat), Order: cb.Order{
		ID: m.lastOrder + 1, Market: r.Market, User: r.User, ClientID: r.ClientID, Side: r.Side, Outcome: r.Outcome,
		Type: r.Type, TimeInForce: r.TimeInForce, SelfTrade: r.SelfTrade, PostOnly: r.PostOnly,
		Price: r.Price, Quantity: r.Quantity, Budget: r.Budget, ExpiresAt: r.ExpiresAt,
	}}
	faults := []bool{
		r.Side != cb.Buy && r.Side != cb.Sell,
		(market.Kind == cb.Spot) != (r.Outcome == 0),
		r.Type == cb.LimitOrder && !validPrice(market, r.Price),
		r.Type == cb.MarketOrder && !r.Price.IsZero(),
		r.Budget.IsZero() && !onGrid(r.Quantity, market.Lot),
		!r.Budget.IsZero() && (r.Side != cb.Buy || !r.Quantity.IsZero() || !onGrid(r.Budget, m.unit(market.Quote))),
		r.PostOnly && !o.mayRest(),
		r.SellShort && (r.Side != cb.Sell || market.Kind != cb.Binary),
		!r.ExpiresAt.IsZero() && !o.mayRest(),
	}
	if slices.Contains(faults, true) {
		return o, errors.Join(cb.ErrInvalid, notOpen(market))
	}
	if r.SellShort && m.afford(o.goods(), o.Quantity) != nil {
		r = asBuy(r, market)
		o.Side, o.Outcome, o.Price = r.Side, r.Outcome, r.Price
	}
	return o, nil
}

// admit refuses an order that is valid, but not here and now.
func (m *Model) admit(o order) error {
	expired := !o.ExpiresAt.IsZero() && !o.ExpiresAt.After(m.now)
	return errors.Join(notOpen(o.market), refuseIf(expired || provides(o.market, o.User) && !m.quoting, cb.ErrInvalid))
}

// submit trades an order and rests its remainder, and then says what was wrong with that: with the
// user's funds, and with anything else.
func (m *Model) submit(o order) (result cb.Result, funds, rules error) {
	before := &Model{books: m.clone(), markets: m.markets}
	m.lastOrder = max(m.lastOrder, o.ID)
	makers := slices.DeleteFunc(m.queue(o.Market, !o.bids()), func(maker order) bool { return !o.accepts(o.flip(maker.yesPrice())) })

	need, filledBefore := o.lock(), o.Filled
	if o.Quantity.IsZero() {
		need, o.Quantity = o.Budget, o.budgetBuys(makers)
	}
	result.Fills = m.match(&o, makers)
	result.Order = o.Order
	if o.Side == cb.Buy && o.Type == cb.MarketOrder && o.Budget.IsZero() {
		need = o.spent()
	}
	gained := o.Filled.Sub(filledBefore)
	if o.Resting {
		m.orders, gained = append(m.orders, o), gained.Add(o.remaining())
	}

	if o.Side == cb.Buy && o.market.Kind == cb.Binary {
		rules = before.room(o.goods(), gained)
	}
	return result, before.afford(o.source(), need), errors.Join(rules, m.admit(o),
		refuseIf(o.Resting && o.User != "" && len(before.OpenOrders(o.User, "")) >= m.limits.OpenOrders, cb.ErrLimit),
		refuseIf(o.PostOnly && (len(result.Fills) > 0 || o.Reason == cb.ReasonSelfTrade), cb.ErrWouldCross),
		refuseIf(o.TimeInForce == cb.FOK && o.Status != cb.Filled, cb.ErrCannotFill))
}

// match trades o with the makers in turn, and leaves it in its final state.
func (m *Model) match(o *order, makers []order) (fills []cb.Fill) {
	selfTrade := false
	for _, maker := range makers {
		if selfTrade || o.remaining().IsZero() {
			break
		}
		if maker.User != o.User {
			fills = append(fills, m.trade(o, maker, decimal.Min(o.remaining(), maker.remaining())))
			continue
		}
		if o.SelfTrade != cb.CancelTaker {
			m.remove(func(other order) bool { return other.ID == maker.ID })
		}
		selfTrade = o.SelfTrade != cb.CancelMaker
	}

	switch {
	case selfTrade:
		o.cancel(cb.ReasonSelfTrade)
	case o.Quantity.IsZero() && (o.Type == cb.LimitOrder || len(makers) > 0):
		o.cancel(cb.ReasonBudget)
	case o.Filled.IsPositive() && o.remaining().IsZero():
		o.Status, o.Resting = cb.Filled, false
	case !o.mayRest():
		o.cancel(cb.ReasonUnfilled)
	case o.Filled.IsZero():
		o.Status, o.Resting = cb.Pending, true
	default:
		o.Status, o.Resting = cb.Partial, true
	}
	return fills
}

func (m *Model) trade(taker *order, maker order, quantity decimal.Decimal) cb.Fill {
	fill := cb.Fill{
		ID: cb.TradeID(len(m.trades) + 1), Market: maker.Market, Time: m.now, Kind: cb.FillTransfer,
		Side: cb.Buy, Price: maker.yesPrice(), Quantity: quantity,
	}
	if maker.bids() {
		fill.Side = cb.Sell
	}
	if maker.Side == taker.Side {
		fill.Kind = map[cb.Side]cb.FillKind{cb.Buy: cb.FillMint, cb.Sell: cb.FillMerge}[maker.Side]
	}
	fill.Maker = m.pay(&maker, fill, maker.market.Fees.Maker)
	fill.Taker = m.pay(taker, fill, maker.market.Fees.Taker)
	m.trades = append(m.trades, fill)

	maker.Status = cb.Partial
	m.orders[m.index(maker.User, maker.ID)] = maker
	m.remove(func(o order) bool { return o.remaining().IsZero() })
	return fill
}

// pay settles one party to a fill. Collateral needs no entry: it is worked out from the shares.
func (m *Model) pay(o *order, fill cb.Fill, rate decimal.Decimal) cb.Party {
	price, bought, feeBefore := o.flip(fill.Price), fill.Quantity, o.Fee
	*o = o.after(price, fill.Quantity, rate)
	fee := o.Fee.Sub(feeBefore)
	if o.Side == cb.Sell {
		bought = bought.Neg()
	}
	m.add(o.goods(), bought)
	m.add(o.cash(), price.Mul(bought).Add(fee).Neg())
	m.add(holding{user: o.market.Fees.Account, of: o.market.Quote}, fee)
	return cb.Party{User: o.User, Order: o.ID, Side: o.Side, Outcome: o.Outcome, Price: price, Fee: fee}
}

func (m *Model) index(user string, id cb.OrderID) int {
	return slices.IndexFunc(m.orders, func(o order) bool { return o.ID == id && o.User == user })
}

func (m *Model) remove(doomed func(order) bool) int {
	before := len(m.orders)
	m.orders = slices.DeleteFunc(m.orders, doomed)
	return before - len(m.orders)
}

// Amend changes an open order.
func (m *Model) Amend(a cb.Amendment) (result cb.Result, err error) {
	i := m.index(a.User, a.Order)
	if i < 0 {
		return result, cb.ErrOrderNotFound
	}
	old, o := m.orders[i], m.orders[i]
	if !a.Price.IsZero() {
		o.Price = a.Price
	}
	if !a.Quantity.IsZero() {
		o.Quantity = a.Quantity
	}
	if !validPrice(o.market, o.Price) || !onGrid(o.remaining(), o.market.Lot) {
		return result, errors.Join(cb.ErrInvalid, notOpen(o.market))
	}
	overBudget := o.Budget.IsPositive() && o.spent().Add(o.lock()).GreaterThan(o.Budget)
	err = m.atomically(func() error {
		if o.Price.Equal(old.Price) && o.Quantity.LessThanOrEqual(old.Quantity) {
			m.orders[i], result.Order = o, o.Order
			return m.admit(o)
		}
		m.orders = slices.Delete(m.orders, i, i+1)
		var funds, rules error
		result, funds, rules = m.submit(o)
		return errors.Join(funds, rules, refuseIf(overBudget, cb.ErrInvalid))
	})
	return result, err
}

// Cancel removes an open order.
func (m *Model) Cancel(user string, id cb.OrderID) (cb.Order, error) {
	i := m.index(user, id)
	if i < 0 {
		return cb.Order{}, cb.ErrOrderNotFound
	}
	o := m.orders[i]
	o.cancel(cb.ReasonRequested)
	m.orders = slices.Delete(m.orders, i, i+1)
	m.net()
	return o.Order, nil
}

// CancelAll removes a user's open orders, in one market or in all.
func (m *Model) CancelAll(user, market string) (int, error) {
	if user == "" {
		return 0, cb.ErrInvalid
	}
	return m.cancelEach(user, market)
}

// CancelMarketOrders removes everybody's open orders in a market.
func (m *Model) CancelMarketOrders(market string) (int, error) {
	if market == "" {
		return 0, cb.ErrInvalid
	}
	return m.cancelEach("", market)
}

func (m *Model) cancelEach(user, market string) (int, error) {
	if market != "" && m.markets[market] == nil {
		return 0, cb.ErrMarketNotFound
	}
	defer m.net()
	return m.remove(func(o order) bool { return o.of(user, market) }), nil
}

// of reports whether the order is a user's in a market. Either may be empty, for any.
func (o order) of(user, market string) bool {
	return (user == "" || o.User == user) && (market == "" || o.Market == market)
}
