package crash_test

import (
	"context"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// correcting puts results right: in a lone market, and in a question that holds profit.
func correcting() workload {
	var s script
	s.fund(users[:4]...)
	s.refundADebtor()
	s.growAndRefund()
	return workload{name: "Correcting", steps: s.steps, segmentSize: 2500}
}

func (s *script) refund(market string) {
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Refund(ctx, market) })
}

func (s *script) retract(market string) {
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Retract(ctx, market) })
}

func (s *script) addOutcome(question, from string, m crossbook.Market) {
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.AddOutcome(ctx, crossbook.NewOutcome{Question: question, From: from, Market: m})
	})
}

// refundADebtor has dave leave with his profit, which closes his account but not his stake.
func (s *script) refundADebtor() {
	m := enginetest.Binary("off")
	m.SettlementDelay = time.Hour
	s.create(m)
	in, out := crossbook.Deposit(transfer("in", "dave", "USD", "40")), crossbook.Withdrawal(transfer("out", "dave", "USD", "65"))
	in.Memo, out.Memo = "by card", "to the bank"
	s.execute(in, limitOrder("off", "dave", buy, yes, "100", "0.40"), limitOrder("off", "bob", buy, no, "100", "0.60"),
		limitOrder("off", "dave", sell, yes, "100", "0.65"), limitOrder("off", "carol", buy, yes, "100", "0.65"), out)
	s.snapshot()
	s.refund("off")
	s.refused(crossbook.ErrInsufficientFunds)

	cover := crossbook.Payment{ID: "cover", From: "alice", To: "dave", Asset: "USD", Amount: dec("25"), Memo: "his debt", Forced: true}
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Freeze(ctx, "alice") })
	s.execute(cover)
	s.refund("off")
	s.retract("off")
	s.refund("off")
	s.snapshot()
	s.execute(in, out, cover)
	cover.Memo = "a gift"
	s.execute(cover)
	s.refused(crossbook.ErrConflict)
	s.wait(time.Hour)
}

func (s *script) growAndRefund() {
	outcome := func(id string) crossbook.Market {
		m := enginetest.Binary(id)
		m.HoldProfit, m.Netting, m.SettlementDelay = true, true, time.Hour
		m.Fees = crossbook.Fees{Maker: dec("-0.003"), Taker: dec("0.0171"), Account: "house"}
		return m
	}
	q := crossbook.Question{ID: "race", Account: "house", Markets: []crossbook.Market{outcome("a"), outcome("b"), outcome("rest")}}
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CreateQuestion(ctx, q) })
	s.setLiquidity("rest", crossbook.Liquidity{Account: "bot", Floor: dec("4"), Levels: 1})
	s.execute(limitOrder("rest", "bob", buy, yes, "9", "0.50"), limitOrder("a", "carol", buy, no, "20", "0.70"), limitOrder("a", "bob", buy, yes, "20", "0.30"))
	s.addOutcome("race", "rest", outcome("c"))
	title := "Four runners"
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.UpdateQuestion(ctx, "race", crossbook.QuestionUpdate{Title: &title})
	})
	s.resolve("b", no)
	s.place(limitOrder("c", "carol", buy, yes, "3", "0.10"))
	s.snapshot()
	s.retract("a")
	s.addOutcome("race", "rest", outcome("c"))
	s.resolve("a", no)
	s.wait(time.Hour) // which pays carol a profit that is held
	s.prune()
	s.refund("a")
	s.wait(time.Hour)
}
