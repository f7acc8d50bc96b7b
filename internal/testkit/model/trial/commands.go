package trial

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

func (r *trial) setUp() {
	for _, a := range assets {
		r.must(r.engine.CreateAsset(r.ctx, a))
	}
	if r.withHouse {
		r.setFeeRates(poorProvider, new(cb.FeeRates))
	}
	for range 1 + r.roll(2) {
		r.create()
	}
	r.followEvents()
}

// fund gives everybody who trades some of an asset, when the first market needs it.
func (r *trial) fund(asset string) {
	if asset == "" || slices.Contains(r.funded, asset) {
		return
	}
	r.funded = append(r.funded, asset)
	var deposits []cb.Command
	deposit := func(user string, amounts ...string) {
		deposits = append(deposits, cb.Deposit{ID: user + asset, User: user, Asset: asset, Amount: dec(pick(r.dice, amounts...))})
	}
	for _, user := range users {
		deposit(user, "500", "500", "60", "8")
	}
	if r.withHouse {
		deposit(provider, "1000000")
		deposit(poorProvider, "5", "20")
	}
	r.execute(deposits, false)
}

// command runs one command on both sides. The weights add up to 256, the sides of a die.
func (r *trial) command() {
	if r.stops && r.oneIn(4) {
		r.stopCommand()
		return
	}
	if r.live && r.oneIn(3) {
		r.liveCommand()
		return
	}
	if r.funds == Lean && r.oneIn(16) {
		r.nibble()
		return
	}
	n := r.roll(256)
	for _, c := range []struct {
		weight int
		run    func()
	}{
		{74, r.place}, {24, r.amend}, {9, r.cancel}, {2, r.cancelAll}, {2, r.queuePosition}, {2, r.auditPurchase},
		{10, r.transfer}, {20, r.swap}, {5, r.batch}, {10, r.moveClock}, {3, r.heartbeat}, {5, r.restart},
		{16, r.lifecycle}, {8, r.updateMarket}, {6, r.setStanding}, {8, r.setLiquidity},
		{4, r.betAgainstAll}, {4, r.netAtOnce}, {4, r.hedgeWithoutCash}, {2, func() { r.rush(r.market()) }},
		{6, r.closeTwice}, {12, r.workHouse}, {20, r.putRight},
	} {
		if n -= c.weight; n < 0 {
			c.run()
			return
		}
	}
}

func (r *trial) place() { r.submit(r.request(0)) }

func (r *trial) submit(o cb.OrderRequest) { r.provideFor(func() error { return r.submitOnce(o) }) }

func (r *trial) submitOnce(o cb.OrderRequest) (refusal error) {
	r.note("place", o)
	if r.oneIn(3) {
		preview := o
		if r.oneIn(5) {
			preview.User = ""
		}
		r.note("previewed first, as", preview.User)
		agreeOn(r, "the preview", of(r.model.Preview(preview)), of(r.engine.Preview(r.ctx, preview)))
	}
	want := of(r.model.Place(o))
	agreeOn(r, "the result", want, of(r.engine.Place(r.ctx, o)))
	return want.err
}

func (r *trial) auditPurchase() {
	if m := r.market(); m.Kind == cb.Binary {
		pieces := []decimal.Decimal{times(m.Lot, 1+r.roll(5)), times(m.Lot, 1+r.roll(20)), times(m.Lot, 1+r.roll(20))}
		r.note("audit a purchase", m.ID, pieces)
		r.must(r.model.AuditPurchase(m.ID, pick(r.dice, cb.Yes, cb.No), pieces))
	}
}

func (r *trial) amendment() cb.Amendment {
	m, o := r.target()
	r.note("aim at", o)
	a := cb.Amendment{User: o.User, Order: o.ID}
	fields := r.roll(16)
	if fields < 10 {
		a.Price = r.price(m, o.Side, o.Outcome)
	}
	if 5 <= fields && fields < 15 {
		a.Quantity = r.steps(m.Lot, 15)
	}
	if r.stops && (hasStop(o) && r.oneIn(2) || r.oneIn(16)) {
		r.moveStop(m, o, &a)
	}
	return a
}

func (r *trial) amend() { r.sendAmendment(r.amendment()) }

// resize changes the quantity of one of a market's orders.
func (r *trial) resize(m cb.Market, by decimal.Decimal) {
	if open := r.model.OpenOrders("", m.ID); len(open) > 0 {
		o := pick(r.dice, open...)
		r.sendAmendment(cb.Amendment{User: o.User, Order: o.ID, Quantity: o.Quantity.Add(by)})
	}
}

func (r *trial) sendAmendment(a cb.Amendment) {
	r.provideFor(func() error {
		r.note("amend", a)
		want := of(r.model.Amend(a))
		agreeOn(r, "the result", want, of(r.engine.Amend(r.ctx, a)))
		return want.err
	})
}

func (r *trial) cancel() {
	_, o := r.target()
	r.note("cancel", o.User, o.ID)
	agreeOn(r, "the order", of(r.model.Cancel(o.User, o.ID)), of(r.engine.Cancel(r.ctx, o.User, o.ID)))
}

func (r *trial) cancelAll() {
	r.withdrawAll(pick(r.dice, r.user(), r.user(), provider, ""), pick(r.dice, r.market().ID, ""))
}

// withdrawAll cancels a user's orders, or for "" a market's.
func (r *trial) withdrawAll(user, market string) {
	r.note("cancel all", user, market)
	if user == "" && market != "" {
		agreeOn(r, "the count", of(r.model.CancelMarketOrders(market)), of(r.engine.CancelMarketOrders(r.ctx, market)))
	} else {
		agreeOn(r, "the count", of(r.model.CancelAll(user, market)), of(r.engine.CancelAll(r.ctx, user, market)))
	}
	r.followEvents()
}

func (r *trial) queuePosition() {
	_, o := r.target()
	r.note("queue position", o.User, o.ID)
	agreeOn(r, "the position", of(r.model.QueuePosition(o.User, o.ID)), of(r.engine.QueuePosition(r.ctx, o.User, o.ID)))
}

// batch leaves orders out where there is a house, since the model hears of its quotes only afterwards.
func (r *trial) batch() {
	var commands []cb.Command
	for range 1 + r.roll(4) {
		switch n := r.roll(8); {
		case n < 2 || r.withHouse:
			commands = append(commands, r.movement())
		case n < 5:
			commands = append(commands, r.request(len(commands)))
		case n == 5:
			commands = append(commands, r.amendment())
		case n == 6:
			commands = append(commands, r.exchange())
		default:
			_, o := r.target()
			commands = append(commands, cb.Cancellation{User: r.user(), Order: o.ID, AnyUser: r.oneIn(2), Market: pick(r.dice, "", r.market().ID)})
		}
	}
	r.execute(commands, r.oneIn(2))
}

func (r *trial) execute(commands []cb.Command, chain bool) {
	r.note("execute", commands, chain)
	execute := r.engine.Execute
	if chain {
		execute = r.engine.ExecuteChain
	}
	got := of(execute(r.ctx, commands)).must(r)
	r.agreeOnReplies(r.model.Execute(commands, chain), got)
}

func (r *trial) agreeOnReplies(wanted, got []cb.Reply) {
	same(r, "the number of replies", len(wanted), len(got))
	for i, want := range wanted {
		agreeOn(r, "a reply", of(want.Result, want.Err), of(got[i].Result, got[i].Err))
	}
}

// moveClock moves the clock, and after a long step retries the latest order that had a client ID.
func (r *trial) moveClock() {
	d := r.duration() * pick[time.Duration](r.dice, 1, 1, 1, -1)
	r.advance(d)
	if d >= time.Hour {
		r.retryLatest()
	}
}

func (r *trial) retryLatest() {
	if last := len(r.requests) - 1; last >= 0 && !r.model.MayForget(r.requests[last], 0) {
		r.submit(r.requests[last])
	}
}

func (r *trial) advance(d time.Duration) {
	r.note("clock", d.String())
	waiting := r.model.Waiting()
	r.engine.Advance(d)
	r.model.SetClock(r.engine.Now())
	r.awaitWakes(waiting)
	r.showClock()
}

// awaitWakes waits for the orders that are due, which may meet the book as a long job.
func (r *trial) awaitWakes(waiting []cb.Order) {
	for _, o := range waiting {
		if r.model.Terms(o.Market).Status != 0 {
			of(r.engine.Depth(r.ctx, o.Market, 1)).must(r)
		}
	}
}

func (r *trial) heartbeat() {
	r.sendHeartbeat(r.user(), r.duration()*pick[time.Duration](r.dice, 1, 1, 1, 1, 0, -1))
}

func (r *trial) sendHeartbeat(user string, timeout time.Duration) {
	r.note("heartbeat", user, timeout.String())
	r.agree(r.model.Heartbeat(user, timeout), r.engine.Heartbeat(r.ctx, user, timeout))
}
