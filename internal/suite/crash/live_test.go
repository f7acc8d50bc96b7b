package crash_test

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const takerDelay = 5 * time.Second

// live runs a match, in which carol makes the markets. What no read shows, such as the count of her
// protection or the order of the waiting orders, is used again after a snapshot.
func live() workload {
	var s script
	s.fund(users[:4]...)
	s.kickOff()
	s.waitAndTrip()
	s.prune()
	s.scoreAGoal()
	return workload{name: "Live", steps: s.steps, segmentSize: 2500, delayed: true}
}

func named(clientID string, r crossbook.OrderRequest) crossbook.OrderRequest {
	r.ClientID = clientID
	return r
}

func (s *script) quote(orders ...crossbook.OrderRequest) {
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) {
		return allTaken(e.Quote(ctx, crossbook.Quotes{User: "carol", Group: "match", Markets: []string{"home", "away"}, Orders: orders}))
	})
}

func (s *script) protect(quantity string) {
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Protect(ctx, crossbook.Protection{User: "carol", Group: "match", Quantity: dec(quantity), Window: 3 * takerDelay})
	})
}

func (s *script) kickOff() {
	q := enginetest.Question("match", "home", "away")
	for i := range q.Markets {
		q.Markets[i].OpensAt, q.Markets[i].TakerDelay = epoch.Add(time.Minute), takerDelay
	}
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CreateQuestion(ctx, q) })
	s.protect("12")
	kept := limitOrder("away", "carol", buy, yes, "20", "0.45")
	s.quote(kept, limitOrder("home", "carol", buy, yes, "20", "0.35"))
	s.wait(time.Minute)
	s.quote(kept, named("bid", limitOrder("home", "carol", buy, yes, "20", "0.40")))
}

func (s *script) waitAndTrip() {
	s.execute(
		named("first", limitOrder("home", "alice", buy, yes, "4", "0.55")),
		crossbook.OrderRequest{Market: "home", User: "bob", Side: buy, Outcome: no, Type: crossbook.MarketOrder, Quantity: dec("3")})
	s.wait(takerDelay)
	s.execute(
		named("late", limitOrder("home", "bob", buy, no, "9", "0.30")),
		crossbook.OrderRequest{Market: "home", User: "alice", Side: buy, Outcome: yes, Price: dec("0.55"), Budget: dec("3.3")},
		crossbook.Amendment{User: "bob", ClientID: "late", Price: dec("0.60")})
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return e.CancelAll(ctx, "bob", "") })
	s.snapshot()
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) {
		return e.CancelByClientID(ctx, "bob", "late")
	})
	s.refused(crossbook.ErrConflict)
	s.wait(takerDelay) // alice trips the group, and bob finds nothing
	s.snapshot()
	s.quote(limitOrder("home", "carol", buy, yes, "5", "0.30"))
	s.refused(crossbook.ErrTripped)
	s.protect("12")
}

func (s *script) scoreAGoal() {
	s.setLiquidity("home", crossbook.Liquidity{Account: "bot", Floor: dec("4"), Levels: 1})
	s.execute(named("first", limitOrder("home", "alice", buy, yes, "4", "0.55")), limitOrder("home", "bob", buy, yes, "5", "0.90"))
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Suspend(ctx, "away") })
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Resume(ctx, "away") })
	s.execute(limitOrder("home", "bob", buy, yes, "5", "0.90"), named("ask", limitOrder("home", "alice", sell, yes, "2", "0.60")))
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Preopen(ctx, "home", time.Time{}) })
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Reprice(ctx, map[string]decimal.Decimal{"home": dec("0.8")})
	})
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.UpdateMarket(ctx, "away", crossbook.MarketUpdate{TakerDelay: new(time.Duration)})
	})
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Preopen(ctx, "home", epoch.Add(2*time.Minute))
	})
	s.snapshot()
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) {
		return e.OrderByClientID(ctx, "alice", "ask")
	})
	s.wait(time.Minute) // the house takes alice's ask
	s.protect("0")
}
