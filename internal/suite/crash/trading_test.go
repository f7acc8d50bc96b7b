package crash_test

import (
	"context"
	"time"

	"github.com/crossbook-go/crossbook"
)

func trading() workload {
	var s script
	s.setUp()
	s.snapshot()
	s.tradeBinary()
	s.snapshot()
	s.tradeSpot()
	s.prune()
	s.runTimers()
	s.snapshot()
	s.provideLiquidity()
	s.snapshot()
	s.retry()
	s.settle()
	s.prune()
	return workload{name: "Trading", steps: s.steps, segmentSize: 1000}
}

func (s *script) setUp() {
	for _, asset := range []crossbook.Asset{{ID: "USD", Decimals: 4}, {ID: "BTC", Decimals: 8}} {
		s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CreateAsset(ctx, asset) })
	}
	one, cent := dec("1"), dec("0.01")
	fees := crossbook.Fees{Maker: dec("0.0013"), Taker: dec("0.0171"), Account: "house"}
	variance := fees
	variance.Curve = crossbook.Variance
	for _, market := range []crossbook.Market{
		{ID: "rain", Kind: crossbook.Binary, Quote: "USD", Payout: one, Tick: cent, Lot: one, Fees: variance},
		{ID: "btc", Kind: crossbook.Spot, Base: "BTC", Quote: "USD", Tick: one, Lot: cent, Fees: fees},
		{
			ID: "vote", Kind: crossbook.Binary, Quote: "USD", Payout: one, Tick: cent, Lot: one,
			Netting: true, PositionLimit: dec("100000"), ClosesAt: epoch.Add(3 * time.Hour),
		},
	} {
		s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CreateMarket(ctx, market) })
	}
	var deposits []crossbook.Command
	for _, user := range users[:4] {
		deposits = append(deposits, crossbook.Deposit(transfer(user, user, "USD", "10000")))
	}
	s.execute(deposits...)
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Deposit(ctx, transfer("coins", "bob", "BTC", "5"))
	})
}

// keyedOrder trades when it is first placed.
func keyedOrder() crossbook.OrderRequest {
	r := limitOrder("rain", "carol", crossbook.Buy, crossbook.No, "7", "0.45")
	r.ClientID = "first"
	return r
}

func (s *script) tradeBinary() {
	first := s.place(limitOrder("rain", "alice", buy, yes, "40", "0.60"))
	second := s.place(limitOrder("rain", "bob", buy, yes, "30", "0.60"))
	s.place(keyedOrder())
	s.amend(crossbook.Amendment{User: "alice", Order: first, Quantity: dec("50")})
	s.amend(crossbook.Amendment{User: "bob", Order: second, Quantity: dec("20")})
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Split(ctx, "carol", "rain", dec("60"))
	})
	s.place(limitOrder("rain", "carol", sell, yes, "25", "0.55"))
	s.place(limitOrder("rain", "carol", sell, no, "10", "0.35"))
	s.place(limitOrder("rain", "bob", sell, yes, "4", "0.65"))
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Merge(ctx, "carol", "rain", dec("5"))
	})
	s.place(crossbook.OrderRequest{
		Market: "rain", User: "bob", Side: buy, Outcome: no, Price: dec("0.38"), Budget: dec("9.5"),
	})
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return e.Cancel(ctx, "alice", first) })
}

func (s *script) tradeSpot() {
	ask := s.place(limitOrder("btc", "bob", crossbook.Sell, 0, "1.5", "900"))
	s.place(crossbook.OrderRequest{
		Market: "btc", User: "alice", Side: crossbook.Buy, Type: crossbook.MarketOrder, Budget: dec("333"),
	})
	s.place(limitOrder("btc", "alice", crossbook.Buy, 0, "1000", "900"))
	s.refused(crossbook.ErrInsufficientFunds)
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Halt(ctx, "btc") })
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Resume(ctx, "btc") })
	s.execute(
		limitOrder("btc", "carol", crossbook.Buy, 0, "0.5", "880"),
		crossbook.Amendment{User: "bob", Order: ask, Price: dec("870")},
		crossbook.Cancellation{User: "bob", Order: ask},
		crossbook.Withdrawal(transfer("out", "carol", "BTC", "0.25")),
		limitOrder("btc", "bob", crossbook.Sell, 0, "1", "950"),
	)
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Withdraw(ctx, transfer("cash", "bob", "USD", "12.3456"))
	})
}

func (s *script) runTimers() {
	expiring := limitOrder("rain", "alice", crossbook.Buy, crossbook.Yes, "9", "0.20")
	expiring.ExpiresAt = epoch.Add(time.Hour)
	s.place(expiring)
	s.place(limitOrder("rain", "carol", crossbook.Buy, crossbook.Yes, "3", "0.10"))
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Heartbeat(ctx, "carol", 90*time.Minute) })
	s.snapshot()
	s.wait(time.Hour)
	s.wait(time.Hour)
}

func (s *script) provideLiquidity() {
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.SetLiquidity(ctx, "vote", crossbook.Liquidity{Account: "bot", Floor: dec("20"), Levels: 2})
	})
	s.place(limitOrder("vote", "alice", crossbook.Buy, crossbook.Yes, "30", "0.60"))
	s.snapshot()
	s.place(limitOrder("vote", "alice", crossbook.Buy, crossbook.No, "12", "0.60"))
	s.wait(time.Hour)
}

// retry sends requests again under their keys, which must have survived.
func (s *script) retry() {
	s.place(keyedOrder())
	s.execute(crossbook.Deposit(transfer("coins", "bob", "BTC", "5")))
	s.execute(crossbook.Deposit(transfer("cash", "bob", "USD", "1")))
	s.refused(crossbook.ErrConflict)
}

func (s *script) settle() {
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Resolve(ctx, "vote", crossbook.Yes) })
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CloseMarket(ctx, "rain") })
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Settle(ctx, "rain", dec("0.3333"))
	})
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return e.CancelAll(ctx, "bob", "") })
}
