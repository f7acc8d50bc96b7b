package model

import (
	"cmp"
	"errors"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// isStop reports whether the order waits outside the book for a trade.
func (o order) isStop() bool { return o.Waiting && o.WaitsUntil.IsZero() }

// delayed reports whether the order waits out a taker delay.
func (o order) delayed() bool { return !o.WaitsUntil.IsZero() }

// armed reports whether a trade can trigger the order.
func (o order) armed() bool { return o.isStop() || o.Resting && o.StopLoss.IsPositive() }

// stopsAt returns the order's stop of whatever kind, or zero.
func (o order) stopsAt() decimal.Decimal { return decimal.Max(o.StopPrice, o.StopLoss) }

// beyond returns how far a price lies above another for a buy, or below it for a sell.
func (o order) beyond(price, from decimal.Decimal) decimal.Decimal {
	if o.Side == cb.Sell {
		return from.Sub(price)
	}
	return price.Sub(from)
}

// reachedBy reports whether a price in YES terms is at the order's stop, or past it.
func (o order) reachedBy(yesPrice decimal.Decimal) bool {
	return o.stopsAt().IsPositive() && yesPrice.IsPositive() && !o.beyond(o.flip(yesPrice), o.stopsAt()).IsNegative()
}

// follow moves a trailing stop after a trade at a price in YES terms.
func (o *order) follow(yesPrice decimal.Decimal) {
	if o.Trail.IsZero() || yesPrice.IsZero() {
		return
	}
	if price := o.flip(yesPrice); o.followed.IsZero() || o.beyond(price, o.followed).IsNegative() {
		o.followed = price
	}
	o.StopPrice = o.followed.Add(o.Trail)
	if o.Side == cb.Sell {
		o.StopPrice = o.followed.Sub(o.Trail)
	}
	if !o.market.validPrice(o.StopPrice) {
		o.StopPrice = decimal.Zero
	}
}

// LastPrice returns the price of a market's last trade, or zero.
func (m *Model) LastPrice(id string) decimal.Decimal {
	in := m.market(id)
	for i := len(m.trades) - 1; i >= 0; i-- {
		if m.trades[i].market == in {
			return m.trades[i].Price
		}
	}
	return decimal.Zero
}

func asksForStop(r cb.OrderRequest) bool { return !r.StopPrice.IsZero() || !r.Trail.IsZero() }

// validStop reports whether each of the order's stop fields is zero or a price.
func (o order) validStop() bool {
	valid := func(price decimal.Decimal) bool { return price.IsZero() || o.market.validPrice(price) }
	return valid(o.StopPrice) && valid(o.Trail) && valid(o.StopLoss) && (o.StopLoss.IsZero() || o.Triggered || o.StopLoss.LessThan(o.Price))
}

// stopFaults lists what can be wrong with the stop of a request, whose order is o.
func stopFaults(r cb.OrderRequest, o order) []bool {
	stop, stopLoss := asksForStop(r), !r.StopLoss.IsZero()
	return []bool{
		!o.validStop(),
		!r.StopPrice.IsZero() && !r.Trail.IsZero(),
		stop && (stopLoss || r.PostOnly),
		stop && o.market.Kind == cb.Spot && r.Side == cb.Buy && r.Type == cb.MarketOrder && r.Budget.IsZero(),
		stopLoss && (r.Side != cb.Sell || r.SellShort || !r.Display.IsZero() || !o.mayRest()),
	}
}

// arrive is submit for a new order.
func (m *Model) arrive(o order) (result cb.Result, funds, rules error) {
	if o.ReduceOnly && o.Quantity.IsZero() {
		return result, cb.ErrInsufficientFunds, m.admit(o)
	}
	last := m.LastPrice(o.Market)
	o.follow(last)
	tooSmall := o.isStop() && o.Quantity.IsPositive() && m.belowMinimum(o)
	result, funds, rules = m.submit(o, decimal.Zero)
	return result, funds, errors.Join(rules, refuseIf(m.count(caseStopTooLate, o.reachedBy(last)), cb.ErrWouldCross), refuseIf(tooSmall, cb.ErrInvalid))
}

// park is enter for a stop.
func (m *Model) park(o order, replaces decimal.Decimal) (result cb.Result, funds, rules error) {
	o.Status = cb.Pending
	funds, rules = m.afford(o.source(), o.lock()), m.roomToWait(o, replaces)
	m.count(caseStopOverLimit, rules != nil)
	m.count(caseStopOnHeld, funds != nil && o.Side == cb.Buy && m.affordIn(o.market, o.User, o.lock()) == nil)
	m.met(caseStopInPreopen, o.market.preopen && !o.mayRest())
	m.orders, m.lastOrder = append(m.orders, o), max(m.lastOrder, o.ID)
	return cb.Result{Order: o.Order}, funds, errors.Join(rules, m.admit(o), refuseIf(m.count(caseStopBudgetTooSmall, o.buysTooLittle()), cb.ErrInvalid))
}

// buysTooLittle reports whether a stop's budget buys less than the minimum at its limit, or else at its stop.
func (o order) buysTooLittle() bool {
	price := o.Price
	if o.Type == cb.MarketOrder {
		price = o.StopPrice
	}
	return o.Budget.IsPositive() && price.IsPositive() && o.canPayFor(price, o.worstRate()).LessThan(o.market.MinQuantity)
}

// amendStop gives an order the stop that an amendment names, and reports whether that is another.
func (m *Model) amendStop(o *order, a cb.Amendment) (moved bool, err error) {
	lacks := !a.StopPrice.IsZero() && (o.StopPrice.IsZero() || o.Trail.IsPositive()) ||
		!a.Trail.IsZero() && o.Trail.IsZero() || !a.StopLoss.IsZero() && o.StopLoss.IsZero()
	for field, to := range map[*decimal.Decimal]decimal.Decimal{&o.StopPrice: a.StopPrice, &o.Trail: a.Trail, &o.StopLoss: a.StopLoss} {
		if !to.IsZero() && !to.Equal(*field) {
			*field, moved = to, true
		}
	}
	err = refuseIf(m.count(caseStopMisamended, lacks || !o.validStop()), cb.ErrInvalid)
	if err != nil || o.Triggered {
		return moved, errors.Join(err, refuseIf(m.count(caseTriggeredAmended, o.Triggered && moved), cb.ErrConflict))
	}
	last := m.LastPrice(o.Market)
	o.follow(last)
	return moved, refuseIf(m.count(caseStopMovedTooFar, moved && o.reachedBy(last)), cb.ErrWouldCross)
}

// reach is how a trade has come to a stop.
type reach struct {
	trade cb.TradeID
	past  decimal.Decimal
}

func (r reach) compare(other reach) int {
	return cmp.Or(cmp.Compare(r.trade, other.trade), other.past.Cmp(r.past))
}

// record counts a fill in its market's ticker, and shows it to every stop there.
func (m *Model) record(fill cb.Fill, in *market) {
	m.trades = append(m.trades, trade{fill, in, m.now})
	for i := range m.orders {
		o := &m.orders[i]
		if o.market != in || o.reached.trade != 0 || !o.armed() {
			continue
		}
		was := o.StopPrice
		o.follow(fill.Price)
		m.met(caseTrailMoves, was.IsPositive() && !was.Equal(o.StopPrice))
		m.met(caseTrailBegins, was.IsZero() && o.StopPrice.IsPositive())
		m.met(caseTrailOffTheScale, o.stopsAt().IsZero())
		if o.reachedBy(fill.Price) {
			o.reached = reach{fill.ID, o.beyond(o.flip(fill.Price), o.stopsAt())}
			m.met(caseReachedByLeg, fill.Implied != 0 && fill.Implied != fill.ID)
			m.met(caseReachedByHouse, m.quoting)
			m.met(caseReachedByAuction, fill.Auction)
		}
	}
}
