package trial

import (
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// rest places an order, and leaves the clock alone.
func (r *trial) rest(o cb.OrderRequest) {
	r.submit(o)
	r.followEvents()
}

// amendTo has a user rest an order behind an offer's other side, and then amend it to that offer's price.
func (r *trial) amendTo(m cb.Market, user string, offer cb.OrderRequest) {
	bids, price := position(m, offer)
	o := r.offer(m, user, !bids)
	if o.Side == cb.Buy && r.oneIn(3) {
		o.Quantity, o.Budget = decimal.Zero, times(o.Price.Mul(o.Quantity), 4).RoundUp(2)
	}
	o.Group = groups[0]
	r.rest(o)
	if open := r.model.OpenOrders(user, m.ID); len(open) > 0 {
		last := open[len(open)-1]
		if last.Outcome == cb.No {
			price = m.Payout.Sub(price)
		}
		r.sendAmendment(cb.Amendment{User: user, Order: last.ID, Price: price, Quantity: times(m.Lot, r.roll(4))})
		r.followEvents()
	}
}

// goLive opens a market, and gives it a delay if it has none.
func (r *trial) goLive(m cb.Market) {
	r.open(m)
	if r.model.Terms(m.ID).TakerDelay == 0 {
		r.changeDelay(m, r.delay())
	}
}

// race has a taker go for a maker's offers, and lets a few things happen before the delay is over.
func (r *trial) race(m cb.Market) {
	r.goLive(m)
	n := r.roll(len(users))
	maker, taker := users[n], users[(n+1)%len(users)]
	offer := r.offer(m, maker, r.oneIn(2))
	bids, price := position(m, offer)
	if family := r.family(m); len(family) > 1 && r.oneIn(2) {
		for _, other := range family {
			if other.ID != m.ID {
				r.rest(r.offer(other, maker, !bids))
			}
		}
	} else {
		r.rest(offer)
	}
	take := func() { r.rest(r.taker(m, taker, offer)) }
	pick(r.dice, take, take, take, func() { r.amendTo(m, taker, offer) })()

	for range 1 + r.roll(3) {
		pick(r.dice,
			take,
			func() { r.withdrawAll(maker, m.ID) },
			func() {
				o := r.at(m, maker, !bids, price)
				o.SelfTrade = cb.CancelMaker
				r.rest(o)
			},
			func() {
				r.withdrawAll(maker, "")
				r.rest(r.at(m, maker, bids, further(m, bids, price, pick(r.dice, -3, -1, -1, 1, 3))))
			},
			func() { r.standInTheWay(m, taker, bids) },
			func() { r.standInTheWay(m, taker, bids) },
			func() { r.regret(m, taker); r.followEvents(); r.regret(m, taker) },
			func() { r.regret(m, taker) },
			func() { r.setDelay(m); take() },
			func() { r.advance(time.Second / 2); take(); r.outage() },
			func() { r.advance(pick(r.dice, time.Second-time.Nanosecond, -time.Second, -time.Hour)) },
			func() { r.stopPlay(m, taker) },
			func() { pick(r.dice, r.restart, r.outage, r.batch, r.command)() },
		)()
		r.followEvents()
	}
	if !r.oneIn(8) {
		r.waitOut()
	}
}

// standInTheWay has a user make an offer in a market, or a leg of an implied one.
func (r *trial) standInTheWay(m cb.Market, user string, bids bool) {
	if rival := r.rival(m); rival.ID != m.ID && r.oneIn(2) {
		m, bids = rival, !bids
	}
	for range 1 + r.roll(2) {
		r.rest(r.offer(m, user, bids))
	}
}

// regret has a user try one of the ways to withdraw a waiting order.
func (r *trial) regret(m cb.Market, user string) {
	waiting := r.model.Waiting()
	if len(waiting) == 0 {
		return
	}
	o := waiting[len(waiting)-1]
	pick(r.dice,
		func() {
			r.execute([]cb.Command{cb.Cancellation{User: o.User, Order: o.ID, AnyUser: r.oneIn(4)}}, false)
		},
		func() {
			r.sendAmendment(cb.Amendment{User: o.User, Order: o.ID, Quantity: o.Quantity.Add(times(m.Lot, r.roll(3)-1))})
		},
		func() { r.withdrawAll(user, pick(r.dice, m.ID, "")) },
		func() { r.sendHeartbeat(user, time.Second/2) },
		func() { r.sendQuotes(cb.Quotes{User: user, Group: groups[0], Markets: []string{m.ID}}) },
		func() { r.tripElsewhere(user) },
		func() {
			agreeOn(r, "the position", of(r.model.QueuePosition(o.User, o.ID)), of(r.engine.QueuePosition(r.ctx, o.User, o.ID)))
			r.retryLatest()
		},
	)()
}

// tripElsewhere trips a user's group in a new market, which has no delay.
func (r *trial) tripElsewhere(user string) {
	other := r.ownTerms(shapes[0])
	r.createMarket(other)
	r.fund(other.Quote)
	r.sendProtection(cb.Protection{User: user, Group: groups[0], Quantity: one, Window: time.Minute})
	bid := cb.OrderRequest{Market: other.ID, User: user, Group: groups[0], Side: cb.Buy, Outcome: cb.Yes, Price: dec("0.5"), Quantity: dec("8")}
	r.rest(bid)
	bid.User, bid.Outcome = r.user(), cb.No
	r.rest(bid)
	r.sendProtection(cb.Protection{User: user, Group: groups[0]})
	r.void(other)
}

// stopPlay has the operator do something that cancels waiting orders.
func (r *trial) stopPlay(m cb.Market, user string) {
	pick(r.dice,
		func() { r.setStatus(m, cb.MarketHalted) },
		func() { r.preopen(m) },
		func() { r.suspend(r.rival(m)) },
		func() { r.postpone(m) },
		func() { r.withdrawAll("", m.ID) },
		func() { r.freeze(user, true); r.followEvents(); r.freeze(user, false) },
		func() { pick(r.dice, r.addOutcome, r.drop)(r.rival(m)) },
	)()
}

// closeInDelay has the guest close a position, in reduce-only orders that rest and wait, while it shrinks in other ways.
func (r *trial) closeInDelay(m cb.Market) {
	if !m.Netting {
		r.race(m)
		return
	}
	r.goLive(m)
	r.withdrawAll("", m.ID)
	r.fundGuest(m)
	r.mint(m, guest, cb.No, 8)
	r.waitOut()
	closing := cb.OrderRequest{Market: m.ID, User: guest, Side: cb.Sell, Outcome: cb.No, ReduceOnly: true}
	if !r.oneIn(4) {
		closing.Price, closing.Quantity = m.Payout.Sub(m.Tick), times(m.Lot, 3)
		r.rest(closing)
	}
	// A buy of YES shrinks it, and so does netting after buys of NO in the rest of a question.
	buy := func(in cb.Market, outcome cb.Outcome) {
		offer := r.offer(in, r.user(), outcome == cb.No)
		r.rest(offer)
		r.rest(cb.OrderRequest{Market: in.ID, User: guest, Side: cb.Buy, Outcome: outcome, Type: cb.MarketOrder, Quantity: offer.Quantity})
	}
	if family := r.family(m); len(family) > 2 && r.oneIn(2) {
		for _, other := range family {
			if other.ID != m.ID {
				buy(other, cb.No)
			}
		}
	} else {
		buy(m, cb.Yes)
	}
	r.advance(pick(r.dice, 0, time.Second/2))
	r.rest(r.offer(m, r.user(), false))
	for _, lots := range []int{r.roll(4), 0} {
		closing.Type, closing.Price, closing.Quantity = cb.MarketOrder, decimal.Zero, times(m.Lot, lots)
		if r.oneIn(2) {
			closing.Type, closing.Price = cb.LimitOrder, m.Tick
		}
		r.rest(closing)
	}
	r.waitOut()
}
