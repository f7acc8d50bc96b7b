package trial

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// stopCommand runs one of the plays about stops, icebergs and auctions.
func (r *trial) stopCommand() {
	m := r.market()
	switch state := r.model.Terms(m.ID); {
	case state.Status == 0 || state.Status == cb.MarketSettled || state.Status == cb.MarketClosed:
		r.retire(m)
	case state.Question != "":
		pick(r.dice, r.cascade, r.cascade, r.cascade, r.cascade, r.callAuction)(m)
	default:
		pick(r.dice, r.cascade, r.cascade, r.cascade, r.chipAway, r.callAuction, r.callAuction)(m)
	}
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

// addStopOrDisplay gives an order new fields, mostly ones that it can have.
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

func (r *trial) open(m cb.Market) {
	if r.model.Terms(m.ID).Status != cb.MarketOpen {
		r.turnTo(m, cb.MarketOpen)
	}
}

// cascade lines up offers at worse and worse prices, and stops that would take them. A taker then sets those off.
func (r *trial) cascade(m cb.Market) {
	r.open(m)
	if r.oneIn(2) {
		r.withdrawAll("", m.ID)
	}
	first := r.offer(m, r.user(), r.oneIn(2))
	bids, price := position(m, first)
	if !r.oneIn(6) {
		r.rest(first)
		r.hit(first, 1)
	}
	for range 1 + r.roll(4) {
		price = further(m, bids, price, -pick(r.dice, 1, 1, 1, 2, 3))
		r.rest(r.at(m, r.user(), bids, price))
	}
	worst := r.at(m, "", bids, price)
	for range 2 + r.roll(3) {
		if m.Kind == cb.Binary && r.oneIn(4) {
			r.guardPosition(m, bids)
			continue
		}
		o := r.taker(m, r.user(), worst)
		o.ClientID = ""
		r.addStop(m, &o)
		if r.oneIn(8) {
			o.Display = m.Lot
		}
		r.rest(o)
	}
	for range r.roll(3) {
		pick(r.dice,
			func() { r.amendStop(m) },
			func() { r.amendStop(m) },
			func() { r.hit(r.restOffer(m, !bids), 1) },
			func() { r.change(m, cb.MarketUpdate{Band: r.term(m.Tick, 2)}) },
			func() { r.turnTo(m, cb.MarketHalted); r.amendStop(m); r.open(m) },
			func() { pick(r.dice, r.restart, r.updateMarket, r.setStanding, r.command)() },
		)()
		r.followEvents()
	}
	push := func() { r.rest(r.against(worst, 3+r.roll(12))) }
	pick(r.dice, push, push, push, push, func() { r.rush(r.rival(m)) }, func() { r.moveHouse(m); push() })()
	if waiting := r.model.Waiting(); len(waiting) > 0 {
		r.advance(waiting[0].WaitsUntil.Sub(r.engine.Now()))
		pick(r.dice, r.amendStop, r.amendStop, func(cb.Market) { r.outage() }, func(m cb.Market) { r.regret(m, r.user()) })(m)
		r.followEvents()
	}
	r.waitOut()
	r.amendStop(m)
}

func (r *trial) restOffer(m cb.Market, bids bool) cb.OrderRequest {
	o := r.offer(m, r.user(), bids)
	r.rest(o)
	return o
}

// guardPosition has a user get shares that lose as the bids or the asks are taken, and guard them with a stop or a stop-loss.
func (r *trial) guardPosition(m cb.Market, bids bool) {
	o := cb.OrderRequest{Market: m.ID, User: r.user(), Side: cb.Sell, Outcome: cb.No, Quantity: times(m.Lot, 8), ReduceOnly: r.oneIn(2)}
	if bids {
		o.Outcome = cb.Yes
	}
	r.getShares(m, o.User, o.Outcome, o.Quantity)
	if r.oneIn(2) {
		o.Type = cb.MarketOrder
		r.addStop(m, &o)
	} else {
		_, o.Price = position(m, r.offer(m, "", !bids))
		if !bids {
			o.Price = m.Payout.Sub(o.Price)
		}
		o.StopLoss, o.PostOnly = r.stopPrice(m, o.Side, o.Outcome), r.oneIn(4)
	}
	r.rest(o)
	if r.oneIn(3) { // it fills the stop-loss in part, or shrinks the position
		buy := cb.OrderRequest{Market: m.ID, User: r.user(), Side: cb.Buy, Outcome: o.Outcome, Type: cb.MarketOrder, Quantity: times(m.Lot, 2)}
		if o.StopLoss.IsZero() {
			buy.User, buy.Outcome = o.User, cb.Yes+cb.No-o.Outcome
		}
		r.play(buy)
	}
}

// getShares has a user split, or where netting forbids that, buy inside the spread.
func (r *trial) getShares(m cb.Market, user string, outcome cb.Outcome, quantity decimal.Decimal) {
	if !m.Netting {
		r.send(cb.Split{ID: r.newID("s"), User: user, Market: m.ID, Quantity: quantity})
		return
	}
	offer := r.offer(m, r.user(), outcome == cb.No)
	offer.Quantity = quantity
	r.rest(offer)
	r.play(cb.OrderRequest{Market: m.ID, User: user, Side: cb.Buy, Outcome: outcome, Type: cb.MarketOrder, Quantity: quantity})
}

// crowd has an auction, and the stops that it sets off, trade so many parts of icebergs that both are long jobs.
func (r *trial) crowd() {
	m := r.ownTerms(shapes[0])
	m.PositionLimit, m.MinQuantity, m.OpensAt = decimal.Zero, decimal.Zero, r.model.Now().Add(time.Hour)
	r.createMarket(m)
	r.fund(m.Quote)
	order := func(user string, outcome cb.Outcome) cb.OrderRequest {
		r.send(cb.Deposit{ID: r.newID("stake"), User: user, Asset: m.Quote, Amount: dec("100")})
		return cb.OrderRequest{Market: m.ID, User: user, Side: cb.Buy, Outcome: outcome, Price: dec("0.5"), Quantity: dec("100")}
	}
	for i := range 13 {
		iceberg, bid := order(users[i%2], cb.No), order(users[2+i%2], cb.Yes)
		iceberg.Display = one
		if i >= 6 {
			bid.StopPrice = bid.Price
		}
		r.rest(iceberg)
		r.rest(bid)
	}
	r.setStatus(m, cb.MarketOpen)
	of(r.engine.Depth(r.ctx, m.ID, 1)).must(r) // waits for the jobs
	r.followEvents()
	r.void(m)
	r.followEvents()
}
