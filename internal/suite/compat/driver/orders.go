package driver

import (
	"context"
	"encoding/json"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// keyedOrder is a request with a client ID, and when it was first sent.
type keyedOrder struct {
	request cb.OrderRequest
	sent    time.Time
}

// price is mostly near the middle, with bids a little below asks, so that orders both rest and meet.
func (r *run) price(m cb.Market, side cb.Side) decimal.Decimal {
	ticks := 30
	if m.Kind == cb.Binary {
		ticks = int(m.Payout.Div(m.Tick).IntPart())
	}
	switch {
	case r.oneIn(7):
		return r.multiple(m.Tick, ticks)
	case side == cb.Buy:
		return times(m.Tick, ticks/2-3+r.IntN(6))
	}
	return times(m.Tick, ticks/2+3-r.IntN(6))
}

func (r *run) request() cb.OrderRequest {
	if len(r.orders) > 0 && r.oneIn(12) {
		earlier := pick(r.dice, r.orders[max(0, len(r.orders)-10):]...)
		if r.oneIn(2) {
			r.vary(&earlier.request)
		}
		if r.mayRetry(earlier) {
			return earlier.request
		}
	}

	m := r.market()
	o := cb.OrderRequest{
		Market: m.ID, User: r.user(), Side: pick(r.dice, cb.Buy, cb.Buy, cb.Buy, cb.Sell, cb.Sell),
		SelfTrade: pick(r.dice, cb.CancelTaker, cb.CancelMaker, cb.CancelBoth),
		Quantity:  r.multiple(m.Lot, pick(r.dice, 3, 10, 10, 50)),
	}
	o.Price = r.price(m, o.Side)
	if m.Kind == cb.Binary {
		o.Outcome, o.SellShort = pick(r.dice, cb.Yes, cb.No), o.Side == cb.Sell && r.oneIn(2)
	}
	if held, _ := r.engine.Position(ctx, o.User, m.ID); o.Side == cb.Sell && !r.oneIn(4) {
		// A sale at random would mostly be refused.
		if yes, no := held.Yes.Available, held.No.Available; yes.GreaterThan(no) {
			o.Outcome, o.Quantity = cb.Yes, decimal.Min(o.Quantity, yes)
		} else if no.IsPositive() {
			o.Outcome, o.Quantity = cb.No, decimal.Min(o.Quantity, no)
		}
	}
	if o.Side == cb.Buy && r.oneIn(4) {
		o.Quantity, o.Budget = decimal.Zero, r.multiple(dec(pick(r.dice, "0.01", "0.13", "0.5")), 80)
	}
	r.added.request(m, &o)
	switch r.IntN(14) {
	case 0, 1:
		o.Type, o.Price, o.TimeInForce = cb.MarketOrder, decimal.Zero, pick(r.dice, cb.GTC, cb.IOC, cb.FOK)
	case 2, 3:
		o.TimeInForce = pick(r.dice, cb.IOC, cb.FOK)
	case 4:
		o.PostOnly = true
	case 5, 6:
		o.ExpiresAt = r.latest.Add(r.duration())
	}
	if r.oneIn(20) {
		pick(r.dice,
			func() { o.Side = 0 },
			func() { o.Outcome = pick(r.dice, 0, cb.No) },
			func() { o.Type = cb.MarketOrder },
			func() { o.TimeInForce = cb.IOC },
			func() { o.PostOnly, o.TimeInForce = true, cb.FOK },
			func() { o.SellShort = true },
			func() { o.Price = decimal.Zero },
			func() { o.Budget = dec("2") },
			func() { o.ClientID = "\x00" },
			func() { o.ExpiresAt = r.latest.Add(pick(r.dice, 0, -3*time.Hour, time.Hour)) },
		)()
	} else if r.oneIn(4) {
		o.ClientID = r.name("c")
		r.orders = append(r.orders, keyedOrder{o, r.now()})
		r.call(keyLine, o, r.now()).ended(nil)
	}
	return o
}

// vary changes one field of a request, which is then no retry.
func (r *run) vary(o *cb.OrderRequest) {
	pick(r.dice,
		func() { o.User = r.user() },
		func() { o.Market = r.market().ID },
		func() { o.Side = pick(r.dice, cb.Buy, cb.Sell) },
		func() { o.Price = o.Price.Add(r.state(o.Market).Tick) },
		func() { o.Quantity, o.Budget = times(o.Quantity, 2), times(o.Budget, 2) },
		func() { o.TimeInForce = pick(r.dice, cb.GTC, cb.IOC) },
		func() { o.SelfTrade = pick(r.dice, cb.CancelTaker, cb.CancelBoth) },
		func() { o.ExpiresAt = r.latest.Add(time.Hour) },
	)()
}

func (r *run) place() {
	if o := r.request(); r.mayPlace(o) {
		r.send(o)
	}
}

func (r *run) send(o cb.OrderRequest) { r.call("Place", o).returned(r.engine.Place(ctx, o)) }

func (r *run) preview() {
	if o := r.request(); r.mayPlace(o) {
		r.call("Preview", o).returned(r.engine.Preview(ctx, o))
	}
}

// target returns an order to act on: mostly an open one, in its owner's name.
func (r *run) target() cb.Order {
	open, _, _ := r.engine.RestingOrders(ctx, r.market().ID)
	if len(open) == 0 {
		return cb.Order{User: r.user(), ID: cb.OrderID(r.IntN(50))}
	}
	o := pick(r.dice, open...)
	if r.oneIn(15) {
		o.User = r.user()
	}
	return o
}

func (r *run) amendment() cb.Amendment {
	o := r.target()
	m := grids[0]
	if o.Market != "" {
		m = r.state(o.Market).Market
	}
	a := cb.Amendment{User: o.User, Order: o.ID}
	a.Price = pick(r.dice, decimal.Zero, decimal.Zero, o.Price, r.price(m, o.Side), r.price(m, o.Side))
	a.Quantity = pick(r.dice, decimal.Zero, o.Quantity, o.Filled, o.Quantity.Sub(m.Lot), o.Quantity.Sub(m.Lot), r.multiple(m.Lot, 30))
	return a
}

func (r *run) amend() {
	if a := r.amendment(); r.mayAmend(a) {
		r.call("Amend", a).returned(r.engine.Amend(ctx, a))
	}
}

// hedge has a user offer all their YES shares, buy NO, and then take some of the offer back. Chance
// alone rarely frees a pair in that way.
func (r *run) hedge() {
	user, m := r.user(), r.market()
	held, _ := r.engine.Position(ctx, user, m.ID)
	if !held.Yes.Available.IsPositive() {
		return
	}
	offer := cb.OrderRequest{Market: m.ID, User: user, Side: cb.Sell, Outcome: cb.Yes, Price: m.Payout.Sub(m.Tick), Quantity: held.Yes.Available}
	if !r.mayPlace(offer) {
		return
	}
	placed, err := r.engine.Place(ctx, offer)
	r.call("Place", offer).returned(placed, err)
	cover := cb.OrderRequest{Market: m.ID, User: user, Side: cb.Buy, Outcome: cb.No, Type: cb.MarketOrder, Quantity: times(m.Lot, 3)}
	if r.mayPlace(cover) {
		r.send(cover)
	}
	if a := (cb.Amendment{User: user, Order: placed.Order.ID, Quantity: m.Lot}); r.mayAmend(a) {
		r.call("Amend", a).returned(r.engine.Amend(ctx, a))
	}
}

func (r *run) cancel() {
	if o := r.target(); r.mayCancel(o.Market) {
		r.call("Cancel", o.User, o.ID).returned(r.engine.Cancel(ctx, o.User, o.ID))
	}
}

func (r *run) cancelMany() {
	user, market := r.user(), r.market().ID
	if !r.mayCancel(market) {
		return
	}
	if r.oneIn(3) {
		r.call("CancelMarketOrders", market).returned(r.engine.CancelMarketOrders(ctx, market))
		return
	}
	if r.oneIn(3) && r.mayActAs(user) {
		market = ""
	}
	r.call("CancelAll", user, market).returned(r.engine.CancelAll(ctx, user, market))
}

func (r *run) heartbeat() {
	user, timeout := r.user(), pick(r.dice, r.duration(), r.duration(), r.duration(), 0, -time.Second)
	if r.mayActAs(user) {
		r.call("Heartbeat", user, timeout).ended(r.engine.Heartbeat(ctx, user, timeout))
	}
}

// command returns a Command, the user whose funds it moves, and whether it may be sent.
func (r *run) command() (c cb.Command, user string, allowed bool) {
	if c := r.added.command(); c != nil {
		return c, "", true
	}
	switch r.IntN(9) {
	case 0:
		a := r.amendment()
		return a, a.User, r.mayAmend(a)
	case 1, 2:
		o := r.target()
		c := cb.Cancellation{User: o.User, Order: o.ID, Market: pick(r.dice, "", o.Market, r.market().ID), AnyUser: r.oneIn(3)}
		return &c, c.User, r.mayCancel(o.Market) && (o.Market != "" || r.mayCancelBlindly())
	case 3:
		t := r.newTransfer()
		return pick[cb.Command](r.dice, cb.Deposit(t), cb.Withdrawal(t)), t.User, r.mayActAs(t.User) && r.mayWithdraw(t)
	}
	o := r.request()
	return pick[cb.Command](r.dice, o, &o), o.User, r.mayPlace(o)
}

func (r *run) batch(name string, execute func(context.Context, []cb.Command) ([]cb.Reply, error)) {
	var commands []cb.Command
	busy := map[string]bool{}
	for range r.IntN(7) {
		// Inputs to avoid are judged before the batch, and a user's first command would outdate that.
		if c, user, allowed := r.command(); allowed && (len(r.Avoid) == 0 || !busy[user]) {
			commands, busy[user] = append(commands, c), true
		}
	}
	if r.oneIn(20) {
		commands = append(commands, nil)
	}
	replies, err := execute(ctx, commands)
	r.call(name, commands).returned(len(replies), err)
	for _, reply := range replies {
		r.call("Reply").returned(reply.Result, reply.Err)
		if reply.Err != nil {
			r.call("Reply.MarshalJSON").gave(string(get(json.Marshal(reply))))
		}
	}
}
