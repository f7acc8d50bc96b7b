package fairness_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// sideshow is a market without a delay, in which a group can be tripped at once.
const sideshow = "sideshow"

// regrets are all that the user of a waiting order can try against it.
var regrets = []func(*world, cb.Order){
	func(w *world, o cb.Order) { _ = w.execute(cb.Cancellation{User: o.User, Order: o.ID}) },
	func(w *world, o cb.Order) { _ = w.execute(w.drawAmendment(o)) },
	func(w *world, o cb.Order) {
		_ = w.execute(cb.Amendment{User: o.User, Order: o.ID, Quantity: number(1)})
	},
	func(w *world, o cb.Order) {
		w.note("cancel all")
		w.must(enginetest.ErrorOf(w.CancelAll(w.t.Context(), o.User, pick(w, "", o.Market))))
	},
	func(w *world, o cb.Order) {
		w.note("a heartbeat stops")
		w.must(w.Heartbeat(w.t.Context(), o.User, time.Second/2))
		w.pass(time.Second / 2)
	},
	func(w *world, o cb.Order) { w.requote(cb.Quotes{User: o.User, Group: o.Group, Markets: w.markets}) },
	func(w *world, o cb.Order) { w.requote(w.drawQuotes(o.User, w.markets)) },
	func(w *world, o cb.Order) { w.batch(w.drawOrder(o.User), w.drawOrder(o.User)) },
	func(w *world, o cb.Order) { w.batch(w.drawSwap(o.User), w.drawSwap(o.User), w.drawSwap(o.User)) },
	func(w *world, o cb.Order) {
		w.note("withdraw all")
		w.transfer(o.User, -w.portfolio(o.User).Balances[cash].Available.IntPart())
	},
	(*world).obstruct,
	(*world).obstruct,
	(*world).tripOwnGroup,
}

// obstruct bids for what an order is to take: in its market, or as the legs of an implied offer.
func (w *world) obstruct(o cb.Order) {
	wanted := o.Outcome
	if o.Side == cb.Sell {
		wanted = cb.Yes + cb.No - wanted
	}
	for _, market := range w.markets {
		r := w.drawQuote(o.User, market)
		if r.Side, r.Outcome, r.SellShort, r.PostOnly = cb.Buy, wanted, false, true; market == o.Market {
			r.Outcome = cb.Yes + cb.No - wanted
		}
		r.Price = number(w.drawPrice(market, r.Outcome))
		_ = w.execute(r)
	}
}

func (w *world) tripOwnGroup(o cb.Order) {
	p := cb.Protection{User: o.User, Group: o.Group, Quantity: number(1), Window: time.Minute}
	w.must(w.Protect(w.t.Context(), p))
	bid := cb.OrderRequest{Market: sideshow, User: o.User, Group: o.Group, Side: cb.Buy, Outcome: cb.Yes, Price: number(1), Quantity: number(1)}
	w.batch(bid, cb.OrderRequest{Market: sideshow, User: taker, Side: cb.Buy, Outcome: cb.No, Type: cb.MarketOrder, Quantity: number(1)})
	w.must(w.Protect(w.t.Context(), p))
}

// Nobody else acts during the delay, so the order must get what it would have got at once.
func TestNothingThatItsUserDoesKeepsAWaitingOrderFromTheBook(t *testing.T) {
	const user = "ann"
	eachSeed(t, func(w *world) {
		ctx, fillLimit := w.t.Context(), pick(w, 0, 0, 1, 2)
		w.funds = ample // a house that is short can take the user's other orders at once, and so spend its last cash
		w.openWithMaker()
		w.must(w.CreateMarket(ctx, cb.Market{ID: sideshow, Kind: cb.Binary, Quote: cash, Payout: number(2), Tick: number(1), Lot: number(1)}))
		w.play(15, true, func() {})
		w.SetLimits(cb.Limits{Fills: fillLimit})
		w.setDelay(takerDelay)
		for range 15 {
			w.must(enginetest.ErrorOf(w.CancelAll(ctx, user, "")))
			w.transfer(user, ample-w.brought[user])
			w.requote(w.drawQuotes(maker, w.markets))
			if w.oneIn(3) {
				w.changeRules()
			}
			o, want := w.tryToTake(user)
			if fillLimit > 0 { // own orders behind the first offer use it up
				want = min(want, 1)
			}
			if o.Waiting {
				w.regret(o, want)
			}
		}
	}).require(t, "waiting order", "order_restated", "self_trade", "tripped")
}

// tryToTake places or amends an order, and returns what it would fill without a delay.
func (w *world) tryToTake(user string) (o cb.Order, fills int64) {
	r := w.drawOrder(user)
	r.Group, r.ClientID = group, w.newID()
	mayRest := r.Type == cb.LimitOrder && r.TimeInForce == cb.GTC
	if mayRest && w.oneIn(3) {
		r.ExpiresAt = w.Now().Add(pick(w, time.Second, takerDelay))
	}
	preview, _ := w.Preview(w.t.Context(), r)
	if low := r; mayRest && r.Side == cb.Buy && r.Budget.IsZero() && !r.ReduceOnly && w.oneIn(2) {
		low.Price = number(max(w.terms.Step.IntPart(), 1))
		w.batch(low, cb.Amendment{User: user, ClientID: r.ClientID, Price: r.Price})
		if o, _ = w.OrderByClientID(w.t.Context(), user, r.ClientID); !o.Price.Equal(r.Price) {
			w.pass(takerDelay)
			return cb.Order{}, 0
		}
	} else {
		_ = w.execute(r)
		o, _ = w.OrderByClientID(w.t.Context(), user, r.ClientID)
	}
	return o, preview.Filled.IntPart()
}

// regret tries to get out of a waiting order, which must fill so much all the same.
func (w *world) regret(o cb.Order, want int64) {
	w.tally["waiting order"]++
	seq := w.Stats().Seq
	for range 1 + w.random.IntN(4) {
		pick(w, regrets...)(w, o)
	}
	w.pass(o.WaitsUntil.Sub(w.Now()))
	var filled int64
	for _, e := range enginetest.StoredEvents(w.t, w.Engine, seq) {
		switch {
		case e.Fill != nil && e.Fill.Taker.Order == o.ID:
			filled += e.Fill.Quantity.IntPart()
		case e.Protection != nil && e.Protection.Tripped:
			w.tally["tripped"]++
		case e.Kind == cb.EventOrderCancelled:
			w.tally[e.Order.Reason.String()]++
		case e.Kind == cb.EventOrderRestated:
			w.tally[e.Kind.String()]++
		}
	}
	require.GreaterOrEqual(w.t, filled, want, "order %d%v", o.ID, books{w})
	w.pass(takerDelay) // for the orders behind it
}
