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
	r.note("cancel all", user)
	agreeOn(r, "the count", of(r.model.CancelAll(user, "")), of(r.engine.CancelAll(r.ctx, user, "")))
}

// family returns the markets in play of a market's question, or none.
func (r *trial) family(m cb.Market) []cb.Market {
	question := r.model.Terms(m.ID).Question
	return slices.DeleteFunc(slices.Clone(r.markets), func(other cb.Market) bool {
		return question == "" || r.model.Terms(other.ID).Question != question
	})
}

// play places one of several orders.
func (r *trial) play(o cb.OrderRequest) {
	r.submit(o)
	r.followEvents()
	r.drain()
}
