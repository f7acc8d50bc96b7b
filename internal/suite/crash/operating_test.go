package crash_test

import (
	"context"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

const day = 24 * time.Hour

// operating is what an operator does to a venue. What no read shows, such as an order's own rates
// or the house's curve, is used again after the next snapshot.
func operating() workload {
	var s script
	s.fund(users[:4]...)
	s.create(match(), enginetest.Binary("lmsr"))
	s.changeTerms()
	s.snapshot()
	s.payAndFreeze()
	s.fundTheHouse()
	s.prune()
	s.correctAndVoid()
	s.forget()
	return workload{name: "Operating", steps: s.steps, segmentSize: 1500, retention: crossbook.Retention{Markets: day, Transfers: day}}
}

func match() crossbook.Market {
	m := enginetest.Binary("match")
	m.Fees = crossbook.Fees{Maker: dec("-0.003"), Taker: dec("0.0171"), Account: "house"}
	m.ClosesAt, m.SettlementDelay = epoch.Add(time.Hour), time.Hour
	return m
}

func (s *script) changeTerms() {
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.SetFeeRates(ctx, "alice", &crossbook.FeeRates{Maker: dec("0.002"), Taker: dec("0.004")})
	})
	s.execute(limitOrder("match", "alice", buy, yes, "40", "0.61"), limitOrder("match", "bob", buy, yes, "30", "0.59"), limitOrder("match", "bob", buy, yes, "9", "0.31"))
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.SetFeeRates(ctx, "alice", nil) })
	s.wait(time.Hour)

	title, later, step, taper, band, least := "Postponed", epoch.Add(10*day), dec("0.05"), dec("0.1"), dec("0.1"), dec("2")
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.UpdateMarket(ctx, "match", crossbook.MarketUpdate{
			Title: &title, ClosesAt: &later, Step: &step, Taper: &taper, Band: &band, MinQuantity: &least,
			Fees: &crossbook.Fees{Maker: dec("0.01"), Taker: dec("0.02"), Account: "house"},
		})
	})
}

var (
	payment = crossbook.Payment{ID: "rent", From: "alice", To: "dave", Asset: "USD", Amount: dec("12.5")}
	split   = crossbook.Split{ID: "pairs", User: "bob", Market: "match", Quantity: dec("11")}
)

func (s *script) payAndFreeze() {
	s.create(match()) // its first terms
	s.place(limitOrder("match", "carol", buy, no, "100", "0.75"))
	s.execute(payment, split, crossbook.Merge{ID: "back", User: "bob", Market: "match", Quantity: dec("4")})
	s.execute(crossbook.Withdrawal(transfer("all", "dave", "USD", "12.5"))) // which closes the account
	s.execute(crossbook.Deposit(transfer("erin", "erin", "USD", "50")), limitOrder("match", "erin", buy, yes, "15", "0.70"))
	s.place(crossbook.OrderRequest{Market: "match", User: "alice", Side: sell, Outcome: yes, Price: dec("0.70"), ReduceOnly: true})
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Freeze(ctx, "bob") })
	s.snapshot()
	s.execute(payment, split)
	s.place(limitOrder("match", "bob", buy, yes, "5", "0.20"))
	s.refused(crossbook.ErrFrozen)
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Unfreeze(ctx, "bob") })
}

func (s *script) fundTheHouse() {
	s.setLiquidity("lmsr", crossbook.Liquidity{Account: "bot", Funding: dec("70"), Floor: dec("3"), Levels: 2})
	s.place(limitOrder("lmsr", "alice", buy, yes, "25", "0.70"))
	s.setLiquidity("lmsr", crossbook.Liquidity{})
	s.snapshot()
	s.setLiquidity("lmsr", crossbook.Liquidity{Account: "bot", Funding: dec("90"), Floor: dec("3"), Levels: 2})
	s.place(limitOrder("lmsr", "bob", buy, no, "20", "0.70"))
}

func (s *script) correctAndVoid() {
	s.resolve("match", yes)
	s.wait(50 * time.Minute)
	s.resolve("match", no)
	s.wait(-30 * time.Minute)
	s.snapshot()
	s.wait(59 * time.Minute)
	s.wait(time.Minute) // which puts payment off to the time first announced
	s.wait(30 * time.Minute)
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Void(ctx, "lmsr") })
}

func (s *script) forget() {
	s.wait(2 * day)
	s.snapshot()
	s.execute(payment) // a second time, since its key is forgotten
	s.create(enginetest.Binary("match"))
	s.prune()
}
