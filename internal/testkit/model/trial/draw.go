package trial

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

const (
	provider   = "house"
	feeAccount = "fees"
)

var (
	users  = []string{"ann", "bob", "cat", "dan"}
	assets = []cb.Asset{{ID: "USD", Decimals: 2}, {ID: "ETH", Decimals: 18}, {ID: "GEM", Decimals: 1}}

	// Coarse grids make for rounding and for crowded levels. ETH takes amounts past 64 bits.
	shapes = []cb.Market{
		{Kind: cb.Binary, Quote: "USD", Payout: dec("1"), Tick: dec("0.01"), Lot: dec("1")},
		{Kind: cb.Binary, Quote: "USD", Payout: dec("0.7"), Tick: dec("0.1"), Lot: dec("0.5")},
		{Kind: cb.Binary, Quote: "ETH", Payout: dec("3"), Tick: dec("0.25"), Lot: dec("2")},
		{Kind: cb.Spot, Base: "GEM", Quote: "USD", Tick: dec("0.1"), Lot: dec("0.3")},
		{Kind: cb.Spot, Base: "USD", Quote: "ETH", Tick: dec("0.05"), Lot: dec("1")},
	}
)

// dice turns bytes into choices, so that a fuzzer can steer them. With none left it rolls zeros.
type dice struct{ data []byte }

func (d *dice) roll(sides int) int {
	if len(d.data) == 0 {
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

// price is mostly near the middle, where orders meet, and leans so that a book builds up.
func (d *dice) price(m cb.Market, side cb.Side) decimal.Decimal {
	ticks := 20
	if m.Kind == cb.Binary {
		ticks = int(m.Payout.Div(m.Tick).IntPart())
	}
	if d.oneIn(8) {
		return d.steps(m.Tick, ticks)
	}
	if side == cb.Buy {
		return times(m.Tick, ticks/2+2-d.roll(5))
	}
	return times(m.Tick, ticks/2-1+d.roll(5))
}

func (d *dice) duration() time.Duration {
	return pick(d, time.Nanosecond, time.Second, time.Minute, time.Minute, 10*time.Minute, time.Hour, 12*time.Hour)
}

func (r *trial) newMarket() cb.Market {
	r.created++
	m := pick(r.dice, shapes...)
	m.ID = fmt.Sprint("m", r.created)
	if !r.oneIn(4) {
		rate := func() decimal.Decimal { return dec(pick(r.dice, "0", "0.01", "0.07", "0.333333333", "1")) }
		m.Fees = cb.Fees{Maker: rate(), Taker: rate(), Account: pick(r.dice, feeAccount, feeAccount, users[0])}
	}
	if r.oneIn(5) {
		m.ClosesAt = r.latest.Add(12 * time.Hour)
	}
	if m.Kind == cb.Binary {
		if m.Fees.Account != "" {
			m.Fees.Curve = pick(r.dice, cb.Notional, cb.Variance)
		}
		m.Netting = r.oneIn(3)
		if r.oneIn(3) {
			m.PositionLimit = times(m.Lot, 40)
		}
	}
	return m
}

func (r *trial) market() cb.Market { return pick(r.dice, r.markets...) }

func (r *trial) user() string { return pick(r.dice, users...) }

func (r *trial) request() cb.OrderRequest {
	if len(r.requests) > 0 && r.oneIn(15) {
		return pick(r.dice, r.requests[max(0, len(r.requests)-8):]...)
	}
	m := r.market()
	o := cb.OrderRequest{
		Market: m.ID, User: r.user(), Side: pick(r.dice, cb.Buy, cb.Sell),
		SelfTrade: pick(r.dice, cb.CancelTaker, cb.CancelMaker, cb.CancelBoth),
	}
	o.Price, o.Quantity = r.price(m, o.Side), r.steps(m.Lot, pick(r.dice, 4, 12, 12, 60))
	if m.Kind == cb.Binary {
		o.Outcome, o.SellShort = pick(r.dice, cb.Yes, cb.No), o.Side == cb.Sell && r.oneIn(3)
	}
	if o.Side == cb.Buy && r.oneIn(4) {
		o.Quantity, o.Budget = decimal.Zero, r.steps(dec(pick(r.dice, "0.01", "0.07", "0.31")), 100)
	}
	switch r.roll(16) {
	case 1, 2:
		o.Type, o.Price, o.TimeInForce = cb.MarketOrder, decimal.Zero, pick(r.dice, cb.GTC, cb.IOC, cb.FOK)
	case 3, 4, 5:
		o.TimeInForce = pick(r.dice, cb.IOC, cb.FOK)
	case 6:
		o.PostOnly = true
	case 7, 8:
		o.ExpiresAt = r.latest.Add(r.duration())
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
		func() { o.Budget = dec("1") },
		func() { o.ExpiresAt = r.latest.Add(pick(r.dice, 0, time.Hour)) },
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
