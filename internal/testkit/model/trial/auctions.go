package trial

import (
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// launch has two markets that have never traded open by auction, and then leaves them.
func (r *trial) launch() {
	markets := []cb.Market{r.ownTerms(r.sharedTerms(shapes)), r.ownTerms(r.sharedTerms(shapes))}
	for _, m := range markets {
		r.createMarket(m)
		r.fund(m.Quote)
		r.fund(m.Base)
	}
	r.holdAuctions(markets...)
	for _, m := range markets {
		r.withdrawAll("", m.ID)
	}
}

// holdAuctions has orders cross in the preopens of some markets, lets a little happen in the first, and opens them in some way.
func (r *trial) holdAuctions(markets ...cb.Market) {
	m, opensAt := markets[0], r.model.Now().Add(time.Minute)
	for _, in := range markets {
		if r.houses[in.ID].Account != "" && !r.oneIn(4) {
			r.sendTerms(in, cb.Liquidity{})
		}
		if r.oneIn(2) {
			r.withdrawAll("", in.ID)
		}
		r.preopenUntil(in, opensAt)
		r.crossBook(in)
	}
	for range r.roll(3) {
		pick(r.dice,
			func() { r.resize(m, times(m.Lot, pick(r.dice, -1, 1))) },
			func() { r.amendTo(m, r.user(), r.at(m, "", r.oneIn(2), r.price(m, cb.Buy, cb.Yes))) },
			func() { r.crossOwn(m) },
			func() { r.crossOwn(m) },
			func() {
				q := r.ladder(m)
				q.Orders = append(q.Orders, r.at(m, "", r.oneIn(2), times(m.Tick, ticks(m)/2)))
				r.sendQuotes(q)
			},
			func() { r.changeDelay(m, time.Minute+time.Duration(r.roll(2))); r.crossBook(m) },
			func() {
				r.sendProtection(cb.Protection{User: r.user(), Group: groups[0], Quantity: times(m.Lot, 3), Window: time.Minute})
			},
			func() { pick(r.dice, r.postpone, r.compareQueue)(m) },
			func() { pick(r.dice, r.restart, r.command)() },
		)()
		r.followEvents()
	}
	if r.withHouse && r.oneIn(2) {
		r.setLiquidityIn(m)
	}
	for _, in := range markets {
		agreeOn(r, "the state before the auction", of(r.model.Market(in.ID)), of(r.engine.Market(r.ctx, in.ID)))
	}
	pick(r.dice,
		func() { r.advance(time.Minute) },
		func() { r.advance(time.Minute) },
		func() { r.restartAfter(time.Minute) },
		func() { r.turnTo(m, cb.MarketHalted) },
		func() { // it opens and closes in one step of the clock
			r.change(m, cb.MarketUpdate{ClosesAt: pointer(opensAt.Add(time.Second))})
			r.followEvents()
			r.advance(2 * time.Minute)
			r.change(m, cb.MarketUpdate{ClosesAt: new(time.Time)})
			r.followEvents()
		},
		func() {},
	)()
	for _, in := range markets {
		r.open(in)
	}
	r.waitOut()
}

// crossBook places bids, asks and stops. Few sizes make for ties between prices.
func (r *trial) crossBook(m cb.Market) {
	for i := range 2 + r.roll(6) {
		bids := i%2 == 0
		o := r.at(m, users[i%len(users)], bids, further(m, bids, times(m.Tick, ticks(m)/2), r.roll(5)-1))
		o.Quantity, o.Group = times(m.Lot, pick(r.dice, 4, 4, 4, 8, 3)), groups[0]
		switch r.roll(12) {
		case 0, 1:
			o.Quantity, o.Display = times(o.Quantity, 2), times(m.Lot, 1+r.roll(3))
		case 2:
			o.Quantity, o.Budget = decimal.Zero, o.Price.Mul(o.Quantity).RoundUp(2)
		case 3:
			o.TimeInForce = pick(r.dice, cb.GTC, cb.IOC)
			r.addStop(m, &o)
		case 4:
			r.addStop(m, &o)
		}
		r.rest(o)
	}
}

// crossOwn has a user's order cross several of their own.
func (r *trial) crossOwn(m cb.Market) {
	user, bids, middle := r.user(), r.oneIn(2), times(m.Tick, ticks(m)/2)
	for i := range 3 {
		o := r.at(m, user, bids != (i == 2), further(m, bids != (i == 2), middle, r.roll(3)))
		o.SelfTrade = pick(r.dice, cb.CancelMaker, cb.CancelMaker, cb.CancelTaker, cb.CancelBoth)
		r.rest(o)
	}
}
