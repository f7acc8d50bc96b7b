package crash_test

import (
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// stopping has stops, icebergs and auctions. What no read shows, such as the price that a trail has
// followed or a stop's turn, is used again after a snapshot.
func stopping() workload {
	var s script
	s.fund(users[:4]...)
	m := enginetest.Binary("m")
	m.Fees = crossbook.Fees{Maker: dec("-0.003"), Taker: dec("0.0171"), Account: "house"}
	s.create(m)
	s.execute(crossbook.Split{ID: "pairs", User: "alice", Market: "m", Quantity: dec("50")})
	s.trail()
	s.takeTurns()
	s.prune()
	s.stopALoss()
	s.openByAuction()
	return workload{name: "Stopping", steps: s.steps, segmentSize: 2500, delayed: true}
}

func marketOrder(user string, side crossbook.Side, outcome crossbook.Outcome, quantity string) crossbook.OrderRequest {
	return crossbook.OrderRequest{Market: "m", User: user, Side: side, Outcome: outcome, Type: crossbook.MarketOrder, Quantity: dec(quantity)}
}

func stopAt(price string, r crossbook.OrderRequest) crossbook.OrderRequest {
	r.StopPrice = dec(price)
	return r
}

func trailing(distance string, r crossbook.OrderRequest) crossbook.OrderRequest {
	r.Trail = dec(distance)
	return r
}

func showing(quantity string, r crossbook.OrderRequest) crossbook.OrderRequest {
	r.Display = dec(quantity)
	return r
}

// tradeAt makes a trade in "m" at a price that is within the spread.
func (s *script) tradeAt(price string) {
	s.execute(limitOrder("m", "carol", buy, yes, "1", price), limitOrder("m", "bot", buy, no, "1", dec("1").Sub(dec(price)).String()))
}

func (s *script) trail() {
	s.execute(
		named("trail", trailing("0.03", marketOrder("alice", sell, yes, "5"))),
		trailing("0.1", marketOrder("bob", buy, no, "3")),
		limitOrder("m", "carol", buy, yes, "30", "0.30"))
	s.tradeAt("0.50")
	s.amend(crossbook.Amendment{User: "alice", ClientID: "trail", Trail: dec("0.04")})
	s.tradeAt("0.60")
	s.tradeAt("0.58")
	s.snapshot()
	s.tradeAt("0.56") // alice sells at 0.30, which sets bob off
}

func (s *script) takeTurns() {
	byBudget, tooLarge, expiring := marketOrder("bob", buy, yes, "0"), marketOrder("bob", buy, yes, "99"), marketOrder("bob", buy, yes, "2")
	byBudget.Budget, tooLarge.TimeInForce, expiring.ExpiresAt = dec("2.5"), crossbook.FOK, epoch.Add(takerDelay)
	s.execute(
		named("first", stopAt("0.40", limitOrder("m", "alice", buy, yes, "3", "0.45"))),
		stopAt("0.40", byBudget), stopAt("0.40", tooLarge), stopAt("0.90", expiring),
		showing("4", limitOrder("m", "bot", buy, no, "30", "0.55")), limitOrder("m", "bot", buy, no, "2", "0.55"),
		crossbook.Amendment{User: "alice", ClientID: "first", Quantity: dec("6")})
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.SetFeeRates(ctx, "bob", &crossbook.FeeRates{Taker: dec("0.05")})
	})
	s.snapshot()
	s.place(limitOrder("m", "carol", buy, yes, "2", "0.45"))
}

func (s *script) stopALoss() {
	offer, delay := named("offer", limitOrder("m", "alice", sell, yes, "20", "0.42")), takerDelay
	offer.StopLoss = dec("0.20")
	s.execute(offer, marketOrder("bob", buy, yes, "6"), crossbook.Amendment{User: "alice", ClientID: "offer", StopLoss: dec("0.30")})
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.UpdateMarket(ctx, "m", crossbook.MarketUpdate{TakerDelay: &delay})
	})
	s.place(marketOrder("bob", buy, no, "1"))
	s.snapshot()
	s.wait(takerDelay) // bob sets alice off, who waits in her turn
	s.snapshot()
	s.wait(takerDelay)
	s.execute(offer) // a retry
}

func (s *script) openByAuction() {
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Preopen(ctx, "m", epoch.Add(time.Minute))
	})
	s.execute(showing("5", limitOrder("m", "bob", buy, yes, "12", "0.50")), stopAt("0.44", marketOrder("carol", buy, yes, "2")))
	s.snapshot()
	s.wait(time.Minute)
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Preopen(ctx, "m", time.Time{}) })
	s.place(limitOrder("m", "alice", sell, yes, "3", "0.25"))
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Halt(ctx, "m") })
	s.snapshot()
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Resume(ctx, "m") })
}

// cascade has one order trade at 0.60 and then at 0.20, where the stops fill. So after a crash, the
// last trade does not tell that they have been passed.
func (s *script) cascade() {
	s.fund(users[:4]...)
	s.create(enginetest.Binary("m"))
	s.tradeAt("0.30")
	stop := marketOrder("alice", buy, yes, "1")
	s.bulk(slices.Repeat([]crossbook.Command{stopAt("0.50", stop), trailing("0.25", stop)}, manyStops/2))
	s.execute(limitOrder("m", "carol", buy, yes, "1", "0.60"), limitOrder("m", "carol", buy, yes, "1", "0.20"))
	s.snapshot()
	s.place(limitOrder("m", "bob", buy, no, "1000", "0.80"))
	s.job()
}

// largeAuction opens by the clock. Each part of an iceberg is a fill.
func (s *script) largeAuction() {
	const parts = 100
	s.fund(users[:4]...)
	m := enginetest.Binary("m")
	m.OpensAt = epoch.Add(time.Hour)
	s.create(m)
	orders := []crossbook.Command{limitOrder("m", "bob", buy, no, "2000", "0.60"), stopAt("0.40", marketOrder("carol", buy, yes, "7"))}
	for i := range int64(manyAuctionFills / parts) {
		bid := showing("1", limitOrder("m", "alice", buy, yes, "1", decimal.New(50+i, -2).String()))
		bid.Quantity = decimal.NewFromInt(parts)
		orders = append(orders, bid)
	}
	s.execute(orders...)
	s.snapshot()
	s.upkeep(func(ctx context.Context, e *crossbook.Engine) error {
		return enginetest.ErrorOf(e.Market(ctx, "m")) // which waits for the auction, as Check does not
	})
	s.latest().wait = time.Hour
	s.job()
}

// stopFeatures says what an event shows of stops, icebergs and auctions, for each of those.
func stopFeatures(e crossbook.Event) map[string]bool {
	var o crossbook.Order
	if e.Order != nil {
		o = *e.Order
	}
	triggered, stop := e.Kind == crossbook.EventOrderTriggered, o.StopPrice.IsPositive()
	return map[string]bool{
		"stop-limit":         triggered && o.Type == crossbook.LimitOrder,
		"stop by budget":     triggered && o.Budget.IsPositive(),
		"trailing stop":      triggered && o.Trail.IsPositive(),
		"stop-loss":          triggered && o.StopLoss.IsPositive() && o.Filled.IsPositive(),
		"delayed stop":       triggered && o.Waiting,
		"amended stop":       stop && e.Kind == crossbook.EventOrderAmended,
		"expired stop":       stop && o.Reason == crossbook.ReasonExpired,
		"killed FOK stop":    stop && o.Reason == crossbook.ReasonUnfilled && !o.Triggered,
		"iceberg's new part": o.Display.IsPositive() && o.Filled.GreaterThan(o.Display),
		"auction":            e.Fill != nil && e.Fill.Auction,
	}
}
