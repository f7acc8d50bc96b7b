package trial

import (
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// stopCommand runs one of the plays about stops, icebergs and auctions.
func (r *trial) stopCommand() {
	m := r.market()
	if status := r.model.Terms(m.ID).Status; status == 0 || status == cb.MarketSettled || status == cb.MarketClosed {
		r.retire(m)
		return
	}
	switch n := r.roll(13); {
	case n == 12 && m.HoldProfit:
		r.cashOut(m)
	case n < 6 || n == 12:
		r.cascade(m)
	case n < 9:
		r.chipAway(r.loneMarket())
	case n < 11:
		r.holdAuctions(pick(r.dice, m, r.loneMarket()))
	default:
		r.launch()
	}
}

// loneMarket returns a market that is in no question and has not closed. It brings one into play if need be.
func (r *trial) loneMarket() cb.Market {
	for _, m := range r.markets {
		if state := r.model.Terms(m.ID); state.Question == "" && (state.Status == cb.MarketOpen || state.Status == cb.MarketPreopen) {
			return m
		}
	}
	m := r.ownTerms(r.sharedTerms(shapes))
	r.createMarket(m)
	r.bringIntoPlay(m)
	r.followEvents()
	return m
}

// stopPrice is mostly a little short of being triggered by the last trade.
func (r *trial) stopPrice(m cb.Market, side cb.Side, outcome cb.Outcome) decimal.Decimal {
	last := r.model.LastPrice(m.ID)
	if last.IsZero() || r.oneIn(10) {
		return r.price(m, side, outcome)
	}
	if outcome == cb.No {
		last = m.Payout.Sub(last)
	}
	return further(m, side == cb.Buy, last, pick(r.dice, 1, 1, 1, 1, 2, 2, 3, 0))
}

// addStop makes an order a stop, or one time in three a stop-loss if it can be.
func (r *trial) addStop(m cb.Market, o *cb.OrderRequest) {
	switch canRest := o.Type == cb.LimitOrder && o.TimeInForce == cb.GTC; {
	case canRest && o.Side == cb.Sell && !o.SellShort && r.oneIn(3):
		o.StopLoss = r.stopPrice(m, o.Side, o.Outcome)
	case r.oneIn(3):
		o.Trail = r.steps(m.Tick, pick(r.dice, 2, 2, 3, ticks(m)))
	default:
		o.StopPrice = r.stopPrice(m, o.Side, o.Outcome)
	}
	if r.oneIn(8) {
		o.ExpiresAt = r.model.Now().Add(r.duration())
	}
}

// addStopOrDisplay gives an order a stop or a Display, or both, whether or not it can have them.
func (r *trial) addStopOrDisplay(m cb.Market, o *cb.OrderRequest) {
	display := func() { o.Display = r.steps(m.Lot, 3) }
	stop := func() { r.addStop(m, o) }
	both := func() { stop(); pick(r.dice, stop, display, display)() }
	stopLoss := func() { o.StopLoss = r.stopPrice(m, o.Side, o.Outcome) }
	pick(r.dice, stop, stop, stop, stop, display, display, both, stopLoss)()
}

// moveStop has an amendment name a stop, mostly of the kind that its order has.
func (r *trial) moveStop(m cb.Market, o cb.Order, a *cb.Amendment) {
	field, has := &a.StopPrice, o.StopPrice
	switch {
	case r.oneIn(10):
		field = pick(r.dice, &a.StopPrice, &a.Trail, &a.StopLoss)
	case o.Trail.IsPositive():
		a.Trail = r.steps(m.Tick, 3)
		return
	case o.StopLoss.IsPositive():
		field, has = &a.StopLoss, o.StopLoss
	}
	*field = r.stopPrice(m, o.Side, o.Outcome)
	if r.oneIn(5) {
		*field = has
	}
}

func hasStop(o cb.Order) bool {
	return o.StopPrice.IsPositive() || o.Trail.IsPositive() || o.StopLoss.IsPositive()
}

// amendStop changes the stop, the price or the quantity of one of a market's stops.
func (r *trial) amendStop(m cb.Market) {
	stops := slices.DeleteFunc(r.model.OpenOrders("", m.ID), func(o cb.Order) bool { return !hasStop(o) })
	if len(stops) == 0 {
		return
	}
	o := pick(r.dice, stops...)
	a := cb.Amendment{User: o.User, Order: o.ID}
	switch r.roll(4) {
	case 0:
		a.Price = r.price(m, o.Side, o.Outcome)
	case 1:
		a.Quantity = o.Quantity.Add(times(m.Lot, pick(r.dice, -1, 1)))
	default:
		r.moveStop(m, o, &a)
	}
	r.sendAmendment(a)
	r.followEvents()
}
