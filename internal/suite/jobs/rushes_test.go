package jobs_test

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const (
	manyStops = 2000
	wide      = "wide" // a market with a price for each of those
	wideCents = 5000   // its payout
	leaver    = "leaver"
)

// rushes are cascades of stops and large auctions. The leaver's orders in them expire in an hour.
var rushes = []scenario{chain, sweep, largeAuction}

// beginRush is begin for a job of so few slices that a busy machine could miss them all.
func (w *world) beginRush(s scenario) (wait func() error, before uint64) {
	w.lag.Store(int64(30 * time.Millisecond))
	return w.begin(s)
}

func cents(n int) decimal.Decimal { return decimal.New(int64(n), -2) }

func (w *world) createWide() {
	m := enginetest.Binary(wide)
	m.Payout = cents(wideCents)
	w.ok(w.CreateMarket(w.ctx, m))
}

// bidAt and askAt take a price in YES terms.
func bidAt(user string, quantity, price int) cb.OrderRequest {
	return buy(wide, user, cb.Yes, quantity, price)
}

func askAt(user string, quantity, price int) cb.OrderRequest {
	return buy(wide, user, cb.No, quantity, wideCents-price)
}

// stopBuy returns a market order for one share, with either a stop price or a trail.
func stopBuy(user string, outcome cb.Outcome, stop, trail int) cb.OrderRequest {
	return cb.OrderRequest{
		Market: wide, User: user, Side: cb.Buy, Outcome: outcome, Type: cb.MarketOrder, Quantity: d("1"), StopPrice: cents(stop), Trail: cents(trail),
	}
}

func (w *world) placing(r cb.OrderRequest) func() error {
	return func() error { return enginetest.ErrorOf(w.Place(w.ctx, r)) }
}

// In chain, the stop at each price buys the one share at the next. Every other one trails the first trade.
var chain = scenario{name: "ChainOfStops", build: func(w *world) func() error {
	w.createWide()
	orders := []cb.OrderRequest{bidAt("alice", 1, chainStart-1), askAt("bob", 1, chainStart-1)}
	for i := range manyStops + 2 {
		orders = append(orders, askAt(user(i%3), 1, chainStart+i))
	}
	for i := manyStops - 2; i >= 0; i -= 2 {
		orders = append(orders, stopBuy(user(3), cb.Yes, chainStart+i, 0), stopBuy(user(4), cb.Yes, 0, i+2))
	}
	w.place(orders...)
	return w.placing(firstLink)
}}

const chainStart = 100

var firstLink = bidAt("alice", 1, chainStart)

// In sweep, the price goes from 10 to 30 and then to 5 in one order, and the stops fill at 5. So neither the
// last trade nor the lowest tells which of them have been passed.
var sweep = scenario{name: "OneTradePassesAllStops", build: func(w *world) func() error {
	w.createWide()
	orders := []cb.OrderRequest{
		bidAt("alice", 1, 1000), askAt("bob", 1, 1000), bidAt("alice", 1, 3000), bidAt("alice", 1, 500),
		stopBuy(user(0), cb.No, wideCents-600, 0), // is set off by the second trade, and so goes last
		stopBuy(user(0), cb.Yes, 0, 2100),         // comes down to 26 only after the trade at 30
		stopBuy(user(0), cb.No, 0, 2700),          // follows the price up to 30, and stays at 3
		bidAt("alice", 1, 400),
	}
	for i := range manyStops / 2 {
		distance := 1 + i*7%300
		fixed := stopBuy(leaver, cb.Yes, 1000+distance, 0)
		fixed.ExpiresAt = w.Now().Add(time.Hour)
		orders = append(orders, fixed, stopBuy(user(1), cb.Yes, 0, distance))
	}
	w.place(orders...)
	return w.placing(askAt("bob", manyStops+10, 500))
}}

const auctionFills = 2000

// In largeAuction, buyers are left over, so the price is 30. Without the leaver's bids it would be 20.
var largeAuction = scenario{name: "LargeAuction", build: func(w *world) func() error {
	w.createWide()
	w.ok(w.Preopen(w.ctx, wide, time.Time{}))
	iceberg, marginal := askAt("bob", 100, 2000), bidAt(leaver, 100, 3000)
	iceberg.Display, marginal.Group, marginal.ExpiresAt = d("1"), group, w.Now().Add(time.Hour)
	w.place(slices.Concat(
		slices.Repeat([]cb.OrderRequest{iceberg}, auctionFills/100),
		slices.Repeat([]cb.OrderRequest{bidAt(user(0), 100, 3500)}, 15),
		slices.Repeat([]cb.OrderRequest{marginal}, 6),
	)...)
	return func() error { return w.Resume(w.ctx, wide) }
}}
