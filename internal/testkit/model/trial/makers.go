package trial

import (
	"slices"
	"time"

	cb "github.com/crossbook-go/crossbook"
)

var groups = []string{"match", "cup"}

func (r *trial) sendQuotes(q cb.Quotes) {
	more := len(r.model.OpenOrders(q.User, "")) + len(q.Orders)
	q.Orders = slices.Clone(q.Orders)
	for i, o := range q.Orders {
		if o.User = q.User; r.model.MayForget(o, more) {
			q.Orders[i].ClientID = ""
		}
	}
	r.provideFor(func() error {
		r.note("quote", q)
		before, seq := r.model.OpenOrders("", ""), r.engine.Stats().Seq
		want, err := r.model.Quote(q)
		if got := of(r.engine.Quote(r.ctx, q)); r.agree(err, got.err) {
			r.agreeOnReplies(want, got.value)
		}
		if r.movedNothing(before, want) {
			same(r, "the last event after a Quote that moves nothing", seq, r.engine.Stats().Seq)
		}
		r.followEvents()
		if i := slices.IndexFunc(want, func(reply cb.Reply) bool { return reply.Err != nil }); i >= 0 {
			return want[i].Err
		}
		return err
	})
}

// movedNothing reports whether a Quote has placed no order, and left the open ones as they were before.
func (r *trial) movedNothing(before []cb.Order, replies []cb.Reply) bool {
	placed := func(reply cb.Reply) bool {
		return reply.Err == nil && !slices.ContainsFunc(before, func(o cb.Order) bool { return o.ID == reply.Order.ID })
	}
	return !slices.ContainsFunc(replies, placed) && encode(before) == encode(r.model.OpenOrders("", ""))
}

// ladder draws a maker's quotes for a market and perhaps one more.
func (r *trial) ladder(m cb.Market) cb.Quotes {
	q := cb.Quotes{User: r.user(), Group: pick(r.dice, groups...)}
	for _, in := range []cb.Market{m, r.rival(m)}[:pick(r.dice, 1, 2, 2)] {
		q.Markets = append(q.Markets, in.ID)
		for range 1 + r.roll(3) {
			o := r.offer(in, "", r.oneIn(2))
			if r.oneIn(4) {
				o.ClientID = r.newID("q")
			}
			q.Orders = append(q.Orders, o)
		}
	}
	if r.oneIn(3) {
		twin := q.Orders[0]
		twin.ClientID = pick(r.dice, "", "", twin.ClientID)
		q.Orders = append(q.Orders, twin)
	}
	return q
}

// quote sends quotes, some of which may be any order at all.
func (r *trial) quote(m cb.Market) {
	q := r.ladder(m)
	for range r.roll(3) {
		o := r.anyRequest()
		o.User, o.Group = pick(r.dice, "", q.User, q.User, o.User), pick(r.dice, "", q.Group, q.Group, o.Group)
		q.Orders = slices.Insert(q.Orders, r.roll(len(q.Orders)), o)
	}
	if r.oneIn(4) {
		pick(r.dice,
			func() { q.Group = "" },
			func() { q.Markets = nil },
			func() { q.Markets = append(q.Markets, "unknown") },
			func() { q.Orders = nil },
		)()
	}
	r.sendQuotes(q)
}

// requote has a maker quote, lose a lot to a taker, and ask for most of what is left again.
func (r *trial) requote(m cb.Market) {
	q := r.ladder(m)
	r.sendQuotes(q)
	r.hit(q.Orders[0], 1)
	switch r.roll(8) {
	case 0:
		r.turnTo(m, cb.MarketHalted)
		defer r.setStatus(m, cb.MarketOpen)
	case 1:
		r.amendOwn(m, q.User, func(o cb.Order) bool { return o.Group == q.Group }, 1+r.roll(8))
	case 2, 3: // an order that Place has put into the group
		o := r.offer(m, q.User, r.oneIn(2))
		o.Group, o.PostOnly, o.ClientID = q.Group, r.oneIn(2), pick(r.dice, "", r.newID("p"))
		r.rest(r.recallable(o, 0))
		q.Orders = append(q.Orders, o)
	}
	for i := range q.Orders {
		switch o := &q.Orders[i]; {
		case i == 0 && o.ClientID == "":
			o.Quantity = o.Quantity.Sub(m.Lot)
		case r.oneIn(3):
			pick(r.dice,
				func() { o.Price = o.Price.Add(times(m.Tick, pick(r.dice, -1, 1, 2))) },
				func() { o.SelfTrade = cb.CancelMaker },
				func() { o.ExpiresAt = r.model.Now().Add(time.Minute) },
				func() { o.ReduceOnly = true },
				func() { o.SellShort, o.ClientID = !o.SellShort, "" },
				func() { o.ClientID = "" },
			)()
		}
	}
	r.sendQuotes(q)
}

// against returns somebody's order to take some lots at an offer's price.
func (r *trial) against(offer cb.OrderRequest, lots int) cb.OrderRequest {
	m := r.model.Terms(offer.Market).Market
	bids, price := position(m, offer)
	o := r.at(m, r.user(), !bids, price)
	o.Market, o.Quantity, o.TimeInForce = offer.Market, times(m.Lot, lots), cb.IOC
	return o
}

func (r *trial) hit(offer cb.OrderRequest, lots int) {
	r.rest(r.against(offer, lots))
	r.waitOut()
}

// hitAll has takers go for all the offers at one instant, in a batch unless there is a house.
func (r *trial) hitAll(offers []cb.OrderRequest) {
	var batch []cb.Command
	for _, offer := range offers {
		if o := r.against(offer, 3); r.withHouse {
			r.rest(o)
		} else {
			batch = append(batch, o)
		}
	}
	r.execute(batch, false)
	r.followEvents()
	r.waitOut()
}

func (r *trial) sendProtection(p cb.Protection) {
	r.note("protect", p)
	r.agree(r.model.Protect(p), r.engine.Protect(r.ctx, p))
	r.followEvents()
}

// protect ends a trip, or draws a protection that is not always valid.
func (r *trial) protect(m cb.Market) {
	p := cb.Protection{User: r.user(), Group: pick(r.dice, groups[0], groups[0], groups[1], ""), Quantity: *r.term(m.Lot, 30), Window: r.duration()}
	if r.oneIn(6) {
		p.Window *= pick[time.Duration](r.dice, 0, -1)
	}
	for _, has := range r.model.Protections(p.User) {
		if has.Tripped {
			p = has.Protection
		}
	}
	r.sendProtection(p)
}

// sweep has takers fill a protected group's quotes, while time passes and its terms change.
func (r *trial) sweep(m cb.Market) {
	q := r.ladder(m)
	p := cb.Protection{User: q.User, Group: q.Group, Quantity: times(m.Lot, 2+r.roll(4)), Window: pick(r.dice, time.Minute, time.Hour)}
	r.sendProtection(p)
	r.sendQuotes(q)
	for i := range 3 {
		r.hit(q.Orders[i*(len(q.Orders)-1)/2], 1+r.roll(2))
		pick(r.dice,
			func() {},
			func() { r.hitAll(q.Orders) },
			func() { r.advance(p.Window - pick(r.dice, 0, time.Nanosecond)) },
			func() { r.advance(-time.Hour) },
			func() { p.Window += time.Duration(r.roll(2)); r.sendProtection(p) },
			func() { r.moveHouse(m) },
			func() { pick(r.dice, r.restart, r.batch)() },
		)()
		r.followEvents()
	}
	r.sendQuotes(q)
	if !r.oneIn(4) {
		p.Quantity = times(p.Quantity, pick(r.dice, 0, 1, 5))
		r.sendProtection(p)
	}
}

// useClientID places an order, and then reads, amends or cancels it by its client ID, alone or in the same batch.
func (r *trial) useClientID(m cb.Market) {
	o := r.offer(m, r.user(), r.oneIn(2))
	o.ClientID = r.newID("n")
	o = r.recallable(o, 0)
	user, id, also := pick(r.dice, o.User, o.User, o.User, r.user()), o.ClientID, cb.OrderID(r.roll(6)/5)
	commands := []cb.Command{o,
		cb.Amendment{User: user, ClientID: id, Order: also, Price: r.price(m, o.Side, o.Outcome)},
		cb.Cancellation{User: user, ClientID: id, Order: also, Market: pick(r.dice, "", m.ID, r.market().ID)},
	}
	if !r.withHouse && r.oneIn(2) {
		r.execute(commands[:2+r.roll(2)], r.oneIn(2))
	} else {
		r.rest(o)
		r.execute([]cb.Command{pick(r.dice, commands[1:]...)}, false)
	}
	r.followEvents()
	r.note("read and cancel", user, id)
	agreeOn(r, "the order", of(r.model.OrderByClientID(user, id)), of(r.engine.OrderByClientID(r.ctx, user, id)))
	agreeOn(r, "the order", of(r.model.CancelByClientID(user, id)), of(r.engine.CancelByClientID(r.ctx, user, id)))
}
