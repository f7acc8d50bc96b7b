package crash_test

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func (s *script) createQuestion(id string, netting bool, delay time.Duration, markets ...string) {
	q := crossbook.Question{ID: id, Account: "house"}
	for _, market := range markets {
		m := enginetest.Binary(market)
		m.Netting, m.SettlementDelay, m.Fees = netting, delay, crossbook.Fees{Taker: dec("0.01"), Account: "house"}
		q.Markets = append(q.Markets, m)
	}
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CreateQuestion(ctx, q) })
}

// election takes one question without netting to a dead heat, and one with it to a void.
func election() workload {
	var s script
	s.fund(users[:4]...)
	s.createQuestion("race", false, time.Hour, "a", "b", "c", "d")
	s.execute(limitOrder("b", "bob", buy, yes, "10", "0.30"), limitOrder("c", "carol", buy, yes, "6", "0.25"), limitOrder("a", "carol", buy, no, "10", "0.52"))
	s.place(limitOrder("a", "alice", buy, yes, "12", "0.50")) // "d" has no bid
	s.execute(crossbook.Split{ID: "sets", User: "bob", Question: "race", Quantity: dec("7")}, crossbook.Split{ID: "pairs", User: "carol", Market: "d", Quantity: dec("5")})
	s.snapshot()
	conversion := crossbook.Conversion{ID: "convert", User: "carol", Question: "race", Markets: []string{"a", "d"}, Quantity: dec("3")}
	s.execute(conversion, crossbook.Merge{ID: "back", User: "bob", Question: "race", Quantity: dec("2")})
	s.setLiquidity("c", crossbook.Liquidity{Account: "bot", Floor: dec("4"), Levels: 1})
	s.place(limitOrder("a", "alice", buy, yes, "20", "0.80"))
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Halt(ctx, "b") })
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Resume(ctx, "c") })
	s.resolve("a", no)
	s.snapshot()
	s.execute(conversion, limitOrder("b", "bob", buy, yes, "3", "0.35"))
	s.wait(time.Hour)
	s.snapshot()
	s.place(limitOrder("d", "alice", buy, yes, "4", "0.85"))
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.ResolveQuestion(ctx, "race", "b") })
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.SettleQuestion(ctx, "race", map[string]decimal.Decimal{"b": dec("0.33333"), "c": dec("0.66667")})
	})
	s.prune()
	s.wait(time.Hour)

	s.createQuestion("cup", true, 0, "x", "y", "z")
	s.execute(limitOrder("x", "alice", buy, no, "5", "0.50"), limitOrder("y", "alice", buy, no, "9", "0.70"), limitOrder("z", "bob", buy, no, "5", "0.85"))
	s.snapshot()
	s.place(limitOrder("y", "carol", buy, yes, "2", "0.30"))
	s.resolve("z", no)
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Void(ctx, "y") })
	return workload{name: "Election", steps: s.steps, segmentSize: 1500}
}
