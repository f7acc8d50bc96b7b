package trial

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

const (
	provider     = "house"
	poorProvider = "stall" // runs out of cash, and pays no fees
	feeAccount   = "fees"
	organiser    = "venue" // the usual Account of a question
	guest        = "eve"   // trades only in plays, which need somebody who holds little
)

var (
	users     = []string{"ann", "bob", "cat", "dan"}
	everybody = append([]string{provider, poorProvider, feeAccount, organiser, guest}, users...)
	one       = dec("1")
	assets    = []cb.Asset{{ID: "USD", Decimals: 2}, {ID: "ETH", Decimals: 18}, {ID: "GEM", Decimals: 1}}

	// Coarse grids make for rounding and for crowded levels. ETH takes amounts past 64 bits.
	shapes = []cb.Market{
		{Kind: cb.Binary, Quote: "USD", Payout: dec("1"), Tick: dec("0.01"), Lot: dec("1")},
		{Kind: cb.Binary, Quote: "USD", Payout: dec("0.7"), Tick: dec("0.1"), Lot: dec("0.5")},
		{Kind: cb.Binary, Quote: "ETH", Payout: dec("3"), Tick: dec("0.25"), Lot: dec("2")},
		{Kind: cb.Binary, Quote: "USD", Payout: dec("1"), Tick: dec("0.05"), Lot: dec("1")},
		{Kind: cb.Spot, Base: "GEM", Quote: "USD", Tick: dec("0.1"), Lot: dec("0.3")},
		{Kind: cb.Spot, Base: "USD", Quote: "ETH", Tick: dec("0.05"), Lot: dec("1")},
	}
)

// binaryShapes is how many of the shapes, from the first, are binary.
const binaryShapes = 4

// dice turns bytes into choices, so that a fuzzer can steer them. With none left it rolls zeros.
type dice struct{ data []byte }

func (d *dice) roll(sides int) int {
	if len(d.data) == 0 || sides == 1 {
		return 0
	}
	n := int(d.data[0]) % sides
	d.data = d.data[1:]
	return n
}

func (d *dice) oneIn(n int) bool { return d.roll(n) == n-1 }

func pick[T any](d *dice, choices ...T) T { return choices[d.roll(len(choices))] }

func dec(s string) decimal.Decimal { return decimal.RequireFromString(s) }

func times(step decimal.Decimal, n int) decimal.Decimal {
	return step.Mul(decimal.NewFromInt(int64(n)))
}

// steps returns from 1 to most steps, and now and then a value that is not valid.
func (d *dice) steps(step decimal.Decimal, most int) decimal.Decimal {
	if d.oneIn(100) {
		return step.Mul(dec(pick(d, "0", "-1", "1.5")))
	}
	return times(step, 1+d.roll(most))
}

func ticks(m cb.Market) int {
	if m.Kind == cb.Spot {
		return 20
	}
	return int(m.Payout.Div(m.Tick).IntPart())
}

// price is mostly near the fair one, where orders meet, and leans so that a book builds up.
func (r *trial) price(m cb.Market, side cb.Side, outcome cb.Outcome) decimal.Decimal {
	if r.oneIn(8) {
		return r.steps(m.Tick, ticks(m))
	}
	state := r.model.Terms(m.ID)
	if state.Taper.IsPositive() && r.oneIn(4) {
		edge := state.Taper.Add(times(m.Tick, 1-r.roll(3)))
		return pick(r.dice, edge, times(m.Tick, ticks(m)).Sub(edge))
	}
	fair := ticks(m) / r.model.Outcomes(m.ID)
	if outcome == cb.No {
		fair = ticks(m) - fair
	}
	n := fair - 1 + r.roll(5)
	if side == cb.Buy {
		n = fair + 2 - r.roll(5)
	}
	if state.Step.IsPositive() && !r.oneIn(6) {
		return times(m.Tick, n).Div(state.Step).Round(0).Mul(state.Step)
	}
	return times(m.Tick, max(1, min(n, ticks(m)-1)))
}

func (d *dice) duration() time.Duration {
	return pick(d, time.Nanosecond, time.Second, time.Minute, time.Minute, 10*time.Minute, time.Hour, 12*time.Hour)
}

func (r *trial) newID(prefix string) string {
	r.created++
	return fmt.Sprint(prefix, r.created)
}

func (d *dice) rates() cb.FeeRates {
	return cb.FeeRates{
		Maker: dec(pick(d, "0", "0.01", "0.07", "0.333333333", "1", "-0.014", "-0.2", "-1")),
		Taker: dec(pick(d, "0", "0.01", "0.07", "0.333333333", "1")),
	}
}

func (d *dice) fees(kind cb.MarketKind) (f cb.Fees) {
	if d.oneIn(4) {
		return f
	}
	rates := d.rates()
	f = cb.Fees{Maker: rates.Maker, Taker: rates.Taker, Account: pick(d, feeAccount, feeAccount, users[0])}
	if kind == cb.Binary {
		f.Curve = pick(d, cb.Notional, cb.Variance)
	}
	return f
}

// sharedTerms draws the terms that the markets of a question have in common.
func (r *trial) sharedTerms(shapes []cb.Market) cb.Market {
	m := pick(r.dice, shapes...)
	if r.oneIn(5) {
		m.ClosesAt = r.model.Now().Add(12 * time.Hour)
	}
	if m.Kind == cb.Binary {
		m.Netting, m.SettlementDelay = r.roll(5) > 2, pick(r.dice, 0, 0, time.Minute, time.Hour)
		m.HoldProfit = r.oneIn(2)
	}
	if r.live {
		r.liveTerms(&m)
	}
	return m
}

// ownTerms draws the rest of a market's terms.
func (r *trial) ownTerms(m cb.Market) cb.Market {
	m.ID, m.Fees = r.newID("m"), r.fees(m.Kind)
	if m.Kind == cb.Binary && r.withLimits && !r.oneIn(4) {
		m.PositionLimit = times(m.Lot, pick(r.dice, 40, 40, 12))
	}
	if r.withTerms && r.oneIn(2) {
		m.MinQuantity, m.Band = times(m.Lot, pick(r.dice, 0, 2, 3, 8)), times(m.Tick, r.roll(4))
		if ticks(m)%2 == 0 && r.oneIn(2) {
			m.Step, m.Taper = times(m.Tick, 2), times(m.Tick, 2*r.roll(3))
		}
	}
	return m
}

// update draws one or two changes, not always valid ones.
func (r *trial) update(m cb.Market) (u cb.MarketUpdate) {
	for range 1 + r.roll(2) {
		pick(r.dice,
			func() { u.Fees = pointer(r.fees(m.Kind)) },
			func() { u.Fees = pointer(r.fees(pick(r.dice, m.Kind, cb.Binary))) },
			func() {
				u.Title, u.Description = pointer(pick(r.dice, "", "Rain")), pointer(pick(r.dice, "", "At noon.\nIn Pune."))
			},
			func() { u.ClosesAt = r.closingTime() },
			func() { u.MinQuantity = r.term(m.Lot, 3) },
			func() { u.Step = r.term(m.Tick, 4) },
			func() { u.Taper = r.term(m.Tick, 4) },
			func() { u.Band = r.term(m.Tick, 3) },
			func() { u.PositionLimit = r.term(times(m.Lot, 10), 6) },
		)()
	}
	return u
}

func pointer[T any](value T) *T { return &value }

func (d *dice) term(step decimal.Decimal, most int) *decimal.Decimal {
	if d.oneIn(3) {
		return new(decimal.Decimal)
	}
	return pointer(d.steps(step, most))
}

func (r *trial) closingTime() *time.Time {
	if r.oneIn(4) {
		return new(time.Time)
	}
	return pointer(r.model.Now().Add(r.duration() * pick[time.Duration](r.dice, 1, 1, 1, 1, 0, -1)))
}

func (r *trial) market() cb.Market { return pick(r.dice, r.markets...) }

func (r *trial) user() string { return pick(r.dice, users...) }

// request draws an order that runs after so many other commands.
func (r *trial) request(after int) cb.OrderRequest { return r.recallable(r.anyRequest(), after) }

// recallable leaves out a client ID that the Engine is free to have forgotten after so many other commands.
func (r *trial) recallable(o cb.OrderRequest, after int) cb.OrderRequest {
	if r.model.MayForget(o, 4*after) {
		o.ClientID = ""
	}
	return o
}

func (r *trial) anyRequest() cb.OrderRequest {
	if len(r.requests) > 0 && r.oneIn(15) {
		return pick(r.dice, r.requests[max(0, len(r.requests)-8):]...)
	}
	m := r.market()
	o := cb.OrderRequest{
		Market: m.ID, User: r.user(), Side: pick(r.dice, cb.Buy, cb.Sell),
		SelfTrade: pick(r.dice, cb.CancelTaker, cb.CancelMaker, cb.CancelBoth),
	}
	if m.Kind == cb.Binary {
		o.Outcome, o.SellShort = pick(r.dice, cb.Yes, cb.No), o.Side == cb.Sell && r.oneIn(3)
	}
	o.Price, o.Quantity = r.price(m, o.Side, o.Outcome), r.steps(m.Lot, pick(r.dice, 4, 12, 12, 60))
	if o.Side == cb.Buy && r.oneIn(4) {
		o.Quantity, o.Budget = decimal.Zero, r.steps(dec(pick(r.dice, "0.01", "0.07", "0.31")), 100)
	} else if m.Kind == cb.Binary && r.oneIn(10) {
		o.ReduceOnly, o.Quantity = true, pick(r.dice, o.Quantity, decimal.Zero)
	}
	switch r.roll(16) {
	case 1, 2:
		o.Type, o.Price, o.TimeInForce = cb.MarketOrder, decimal.Zero, pick(r.dice, cb.GTC, cb.IOC, cb.FOK)
	case 3, 4, 5:
		o.TimeInForce = pick(r.dice, cb.IOC, cb.FOK)
	case 6:
		o.PostOnly = true
	case 7, 8:
		o.ExpiresAt = r.model.Now().Add(r.duration())
	}
	if r.live && r.oneIn(2) {
		o.Group = pick(r.dice, groups...)
	}
	if r.stops && r.oneIn(3) {
		r.addStopOrDisplay(m, &o)
	}
	if r.oneIn(20) {
		r.spoil(&o)
	}
	if r.oneIn(5) {
		o.ClientID = fmt.Sprint("c", r.roll(12))
		r.requests = append(r.requests, o)
	}
	return o
}

// spoil sets one field without regard to the others.
func (r *trial) spoil(o *cb.OrderRequest) {
	pick(r.dice,
		func() { o.Market = "unknown" },
		func() { o.Side = 0 },
		func() { o.Outcome = pick(r.dice, 0, cb.Yes) },
		func() { o.Type = cb.MarketOrder },
		func() { o.PostOnly = true },
		func() { o.SellShort = true },
		func() { o.ReduceOnly = true },
		func() { o.User = pick(r.dice, provider, organiser) },
		func() { o.Budget = dec("1") },
		func() { o.ExpiresAt = r.model.Now().Add(pick(r.dice, 0, time.Hour)) },
	)()
}

// target returns an order to act on: mostly an open one, in its owner's name.
func (r *trial) target() (cb.Market, cb.Order) {
	m := r.market()
	open := r.model.OpenOrders(r.user(), m.ID)
	if len(open) == 0 || r.oneIn(10) {
		return m, cb.Order{User: r.user(), ID: cb.OrderID(1 + r.roll(200))}
	}
	return m, pick(r.dice, open...)
}
