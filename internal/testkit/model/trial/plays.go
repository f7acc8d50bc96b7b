package trial

import (
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

// A play is a few commands that lead to a rule which single commands would seldom reach.

// rush has every user bet the same way, which takes a house to the end of its curve, its funds or its room.
func (r *trial) rush(m cb.Market) {
	if m.Kind != cb.Binary {
		return
	}
	outcome, quantity := pick(r.dice, cb.Yes, cb.No), times(m.Lot, 5+r.roll(25))
	for _, user := range users {
		r.play(cb.OrderRequest{Market: m.ID, User: user, Side: cb.Buy, Outcome: outcome, Type: cb.MarketOrder, Quantity: quantity})
	}
}

// betAgainstAll has a user bid for YES in one of a question's markets and for NO in the others, which netting
// would turn into more of that YES.
func (r *trial) betAgainstAll() {
	favourite, user := r.market(), r.user()
	quantity := times(favourite.Lot, pick(r.dice, 3, 8, 8, 25))
	for _, m := range r.family(favourite) {
		outcome := cb.No
		if m.ID == favourite.ID {
			outcome = cb.Yes
		}
		r.play(cb.OrderRequest{Market: m.ID, User: user, Side: cb.Buy, Outcome: outcome, Price: r.price(m, cb.Buy, outcome), Quantity: quantity})
	}
}

// hedgeWithoutCash has a user lend out their cash, and then bet against shares that they hold. Only
// netting can pay for that.
func (r *trial) hedgeWithoutCash() {
	user := r.user()
	has := r.model.Portfolio(user)
	i := slices.IndexFunc(r.markets, func(m cb.Market) bool { return m.Netting && has.Positions[m.ID] != cb.Position{} })
	if i < 0 {
		return
	}
	m := r.markets[i]
	o := cb.OrderRequest{Market: m.ID, User: user, Side: cb.Buy, Outcome: cb.No, Type: cb.MarketOrder, Quantity: r.steps(m.Lot, 4)}
	if has.Positions[m.ID].No.Available.IsPositive() {
		o.Outcome = cb.Yes
	}
	if r.oneIn(2) {
		o.Type, o.Price = cb.LimitOrder, m.Payout.Sub(times(m.Tick, 2))
	}
	cash := has.Balances[m.Quote].Available
	r.send(cb.Payment{ID: r.newID("loan"), From: user, To: organiser, Asset: m.Quote, Amount: cash})
	r.play(o)
	r.send(cb.Payment{ID: r.newID("loan"), From: organiser, To: user, Asset: m.Quote, Amount: cash})
}

// netAtOnce has a user buy NO in all of a question's markets, one lot less in the first, and keep it from
// netting in sell orders until they cancel them all. The whole cost then falls on that one lot of YES.
func (r *trial) netAtOnce() {
	first := slices.IndexFunc(r.markets, func(m cb.Market) bool {
		now := r.model.Terms(m.ID)
		return now.Netting && now.Question != "" && now.Status == cb.MarketOpen
	})
	if first < 0 {
		return
	}
	user, bidder, lots := feeAccount, r.user(), pick(r.dice, 9, 29)
	r.deposit(cb.Transfer{ID: r.newID("stake"), User: user, Asset: r.markets[first].Quote, Amount: dec("2000")})
	r.followEvents()
	for i, m := range r.family(r.markets[first]) {
		o := cb.OrderRequest{Market: m.ID, User: bidder, Side: cb.Buy, Outcome: cb.Yes, Price: m.Tick, Quantity: times(m.Lot, lots+min(i, 1))}
		r.play(o)
		o.User, o.Outcome, o.Price = user, cb.No, m.Payout.Sub(m.Tick)
		r.play(o)
		o.Side = cb.Sell
		r.play(o)
	}
	r.withdrawAll(user, "")
}

// closeTwice has a user buy shares, offer some in a reduce-only order, and then bet against them in other ways too.
func (r *trial) closeTwice() {
	m, user, outcome := r.market(), r.user(), pick(r.dice, cb.Yes, cb.No)
	if !m.Netting {
		return
	}
	if r.oneIn(3) {
		user = guest
		r.fundGuest(m)
	}
	other := cb.Yes + cb.No - outcome
	offer := func(o cb.OrderRequest, lots int) {
		o.Market, o.User, o.Side, o.Price, o.Quantity = m.ID, user, cb.Sell, m.Payout.Sub(r.steps(m.Tick, 3)), times(m.Lot, lots)
		r.play(o)
	}
	r.mint(m, user, outcome, 8)
	if r.oneIn(3) { // sell orders keep both outcomes from netting, until more is available than is left to close
		offer(cb.OrderRequest{Outcome: outcome}, 8)
		r.mint(m, user, other, 2)
		offer(cb.OrderRequest{Outcome: other}, 2)
		r.amendOwn(m, user, func(o cb.Order) bool { return o.Outcome == outcome }, 1)
		offer(cb.OrderRequest{Outcome: outcome, ReduceOnly: true}, 2)
		r.amendOwn(m, user, func(o cb.Order) bool { return o.ReduceOnly }, 7)
	}
	offer(cb.OrderRequest{Outcome: outcome, ReduceOnly: true}, 1+r.roll(8))
	for range 3 {
		lots := 1 + r.roll(8)
		pick(r.dice,
			func() { offer(cb.OrderRequest{Outcome: outcome, ReduceOnly: true}, lots) },
			func() { offer(cb.OrderRequest{Outcome: outcome, SellShort: true}, lots) },
			func() { r.mint(m, user, other, lots) },
			func() { // in a question, netting turns these into the other outcome
				for _, peer := range r.family(m) {
					if peer.ID != m.ID {
						r.mint(peer, user, outcome, lots)
					}
				}
			},
		)()
	}
}

// mint has somebody bid for one outcome, and a user meet them with a buy of the other.
func (r *trial) mint(m cb.Market, user string, outcome cb.Outcome, lots int) {
	o := cb.OrderRequest{Market: m.ID, User: r.user(), Side: cb.Buy, Outcome: cb.Yes + cb.No - outcome, Quantity: times(m.Lot, lots)}
	o.Price = r.price(m, cb.Buy, o.Outcome)
	r.play(o)
	o.User, o.Outcome, o.Price = user, outcome, m.Payout.Sub(o.Price)
	r.play(o)
}

// amendOwn gives a new quantity to the last of a user's orders that is chosen.
func (r *trial) amendOwn(m cb.Market, user string, chosen func(cb.Order) bool, lots int) {
	for _, o := range slices.Backward(r.model.OpenOrders(user, m.ID)) {
		if chosen(o) {
			r.sendAmendment(cb.Amendment{User: user, Order: o.ID, Quantity: times(m.Lot, lots)})
			r.followEvents()
			return
		}
	}
}

// family returns the markets in play of a market's question, or none.
func (r *trial) family(m cb.Market) []cb.Market {
	question := r.model.Terms(m.ID).Question
	return slices.DeleteFunc(slices.Clone(r.markets), func(other cb.Market) bool {
		return question == "" || r.model.Terms(other.ID).Question != question
	})
}

// play places one of several orders, and mostly waits out its delay.
func (r *trial) play(o cb.OrderRequest) {
	r.rest(o)
	if r.live && !r.oneIn(4) {
		r.waitOut()
	}
	r.drain()
}
