package trial

import (
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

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
		if m.Kind == cb.Binary && r.oneIn(3) {
			r.guardPosition(m, bids)
			continue
		}
		o := r.taker(m, r.user(), worst)
		o.ClientID, o.Budget = "", times(o.Budget, pick(r.dice, 1, 8))
		r.addStop(m, &o)
		if o.Type == cb.LimitOrder && o.TimeInForce == cb.GTC && len(r.family(m)) == 0 && r.oneIn(2) {
			o.Display = m.Lot
		}
		r.rest(o)
	}
	for range r.roll(3) {
		pick(r.dice,
			func() { r.amendStop(m) },
			func() { r.amendStop(m) },
			func() { back := r.offer(m, r.user(), !bids); r.rest(back); r.hit(back, 1) },
			func() { r.change(m, cb.MarketUpdate{Band: r.term(m.Tick, 2)}) },
			func() { r.change(m, cb.MarketUpdate{Fees: pointer(r.fees(m.Kind))}) },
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
