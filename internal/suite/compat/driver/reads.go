package driver

import (
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

// Listing is the results of Engine.RestingOrders.
type Listing struct {
	Seq    uint64     `json:"seq"`
	Orders []cb.Order `json:"orders"`
}

func (r *run) readUser() {
	e, user, market, asset := r.engine, r.user(), r.market().ID, pick(r.dice, "EUR", "WEI", "OIL", "unknown")
	r.call("Balance", user, asset).returned(e.Balance(ctx, user, asset))
	r.call("Balances", user).returned(e.Balances(ctx, user))
	r.call("Position", user, market).returned(e.Position(ctx, user, market))
	r.call("Positions", user).returned(e.Positions(ctx, user))
	r.call("OpenOrders", user, market).returned(e.OpenOrders(ctx, user, market))
	if r.oneIn(3) {
		r.call("Portfolio", user).returned(e.Portfolio(ctx, user))
	}
}

func (r *run) readOrder() {
	o := r.target()
	r.call("Order", o.User, o.ID).returned(r.engine.Order(ctx, o.User, o.ID))
	r.call("QueuePosition", o.User, o.ID).returned(r.engine.QueuePosition(ctx, o.User, o.ID))
}

func (r *run) readMarket() { r.describe(r.engine, r.market().ID, r.IntN(6)-1) }

func (r *run) describe(e *cb.Engine, market string, limit int) {
	state, err := e.Market(ctx, market)
	r.call("Market", market).returned(state, err)
	depth, err := e.Depth(ctx, market, limit)
	r.call("Depth", market, limit).returned(depth, err)
	r.call("Depth.ForNo").gave(depth.ForNo(state.Payout))
	orders, seq, err := e.RestingOrders(ctx, market)
	r.call("RestingOrders", market).returned(Listing{seq, orders}, err)
	if state.Status != cb.MarketSettled || !r.avoids(SettledTrades) {
		r.call("Ticker", market).returned(e.Ticker(ctx, market))
		r.call("RecentTrades", market, limit).returned(e.RecentTrades(ctx, market, limit))
	}
}

func (r *run) readLists() { r.list(r.engine) }

func (r *run) list(e *cb.Engine) {
	r.call("Assets").returned(e.Assets(ctx))
	r.call("Markets").returned(e.Markets(ctx))
	r.call("Check").ended(e.Check(ctx))
	stats := e.Stats()
	stats.Backlog, stats.Batches = 0, 0 // these depend on how goroutines are scheduled
	r.added.steady(&stats)
	r.call("Stats").gave(stats)
}

// survey reads all that an Engine holds.
func (r *run) survey(e *cb.Engine) {
	r.list(e)
	r.added.survey(e)
	for _, m := range r.markets {
		r.describe(e, m.ID, 0)
	}
	for _, user := range slices.Concat(traders, houses, []string{treasury}) {
		r.call("Portfolio", user).returned(e.Portfolio(ctx, user))
	}
}
