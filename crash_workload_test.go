package crossbook_test

import (
	"context"
	"math"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

var (
	crashEpoch   = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	crashUsers   = []string{"alice", "bob", "carol", "bot", "house"}
	crashDecimal = decimal.RequireFromString
)

// crashStep is one call of an Engine, which makes at most one batch.
type crashStep struct {
	call    func(context.Context, *crossbook.Engine) (reply any, err error)
	wait    time.Duration // how far the clock moves first
	upkeep  bool          // it is not a command
	refusal error         // that it must meet
}

// crashScript builds a list of steps.
type crashScript struct {
	steps  []crashStep
	orders crossbook.OrderID // accepted so far, until automatic liquidity takes IDs too
}

func (s *crashScript) do(call func(context.Context, *crossbook.Engine) error) {
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return nil, call(ctx, e) })
}

func (s *crashScript) ask(call func(context.Context, *crossbook.Engine) (any, error)) {
	s.steps = append(s.steps, crashStep{call: call})
}

func (s *crashScript) latest() *crashStep { return &s.steps[len(s.steps)-1] }

func (s *crashScript) upkeep(call func(context.Context, *crossbook.Engine) error) {
	s.do(call)
	s.latest().upkeep = true
}

// wait moves the clock, and reads, which fires the timers that have come due.
func (s *crashScript) wait(d time.Duration) {
	s.upkeep(func(ctx context.Context, e *crossbook.Engine) error { return e.Check(ctx) })
	s.latest().wait = d
}

func (s *crashScript) snapshot() {
	s.upkeep(func(ctx context.Context, e *crossbook.Engine) error { return e.Snapshot(ctx) })
}

func (s *crashScript) prune() {
	s.upkeep(func(ctx context.Context, e *crossbook.Engine) error { return e.Prune(ctx, math.MaxUint64) })
}

func (s *crashScript) execute(commands ...crossbook.Command) {
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) {
		replies, err := e.Execute(ctx, commands)
		for _, reply := range replies {
			if reply.Err != nil {
				return nil, reply.Err
			}
		}
		return replies, err
	})
}

func (s *crashScript) place(r crossbook.OrderRequest) crossbook.OrderID {
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return e.Place(ctx, r) })
	s.orders++
	return s.orders
}

func (s *crashScript) amend(a crossbook.Amendment) {
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return e.Amend(ctx, a) })
}

func crashOrder(market, user string, side crossbook.Side, outcome crossbook.Outcome, quantity, price string) crossbook.OrderRequest {
	return crossbook.OrderRequest{
		Market: market, User: user, Side: side, Outcome: outcome, Quantity: crashDecimal(quantity), Price: crashDecimal(price),
	}
}

func crashTransfer(id, user, asset, amount string) crossbook.Transfer {
	return crossbook.Transfer{ID: id, User: user, Asset: asset, Amount: crashDecimal(amount)}
}

// crashWorkload uses every kind of command, and makes every kind of event that a leader can.
func crashWorkload() []crashStep {
	var s crashScript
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
	return s.steps
}

func (s *crashScript) setUp() {
	for _, asset := range []crossbook.Asset{{ID: "USD", Decimals: 4}, {ID: "BTC", Decimals: 8}} {
		s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CreateAsset(ctx, asset) })
	}
	one, cent := crashDecimal("1"), crashDecimal("0.01")
	fees := crossbook.Fees{Maker: crashDecimal("0.0013"), Taker: crashDecimal("0.0171"), Account: "house"}
	variance := fees
	variance.Curve = crossbook.Variance
	for _, market := range []crossbook.Market{
		{ID: "rain", Kind: crossbook.Binary, Quote: "USD", Payout: one, Tick: cent, Lot: one, Fees: variance},
		{ID: "btc", Kind: crossbook.Spot, Base: "BTC", Quote: "USD", Tick: one, Lot: cent, Fees: fees},
		{
			ID: "vote", Kind: crossbook.Binary, Quote: "USD", Payout: one, Tick: cent, Lot: one,
			Netting: true, PositionLimit: crashDecimal("100000"), ClosesAt: crashEpoch.Add(3 * time.Hour),
		},
	} {
		s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CreateMarket(ctx, market) })
	}
	var deposits []crossbook.Command
	for _, user := range crashUsers[:4] {
		deposits = append(deposits, crossbook.Deposit(crashTransfer(user, user, "USD", "10000")))
	}
	s.execute(deposits...)
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Deposit(ctx, crashTransfer("coins", "bob", "BTC", "5"))
	})
}

// crashKeyedOrder trades when it is first placed.
func crashKeyedOrder() crossbook.OrderRequest {
	r := crashOrder("rain", "carol", crossbook.Buy, crossbook.No, "7", "0.45")
	r.ClientID = "first"
	return r
}

func (s *crashScript) tradeBinary() {
	const buy, sell, yes, no = crossbook.Buy, crossbook.Sell, crossbook.Yes, crossbook.No
	first := s.place(crashOrder("rain", "alice", buy, yes, "40", "0.60"))
	second := s.place(crashOrder("rain", "bob", buy, yes, "30", "0.60"))
	s.place(crashKeyedOrder())
	s.amend(crossbook.Amendment{User: "alice", Order: first, Quantity: crashDecimal("50")})
	s.amend(crossbook.Amendment{User: "bob", Order: second, Quantity: crashDecimal("20")})
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Split(ctx, "carol", "rain", crashDecimal("60"))
	})
	s.place(crashOrder("rain", "carol", sell, yes, "25", "0.55"))
	s.place(crashOrder("rain", "carol", sell, no, "10", "0.35"))
	s.place(crashOrder("rain", "bob", sell, yes, "4", "0.65"))
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Merge(ctx, "carol", "rain", crashDecimal("5"))
	})
	s.place(crossbook.OrderRequest{
		Market: "rain", User: "bob", Side: buy, Outcome: no, Price: crashDecimal("0.38"), Budget: crashDecimal("9.5"),
	})
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return e.Cancel(ctx, "alice", first) })
}

func (s *crashScript) tradeSpot() {
	ask := s.place(crashOrder("btc", "bob", crossbook.Sell, 0, "1.5", "900"))
	s.place(crossbook.OrderRequest{
		Market: "btc", User: "alice", Side: crossbook.Buy, Type: crossbook.MarketOrder, Budget: crashDecimal("333"),
	})
	s.place(crashOrder("btc", "alice", crossbook.Buy, 0, "1000", "900"))
	s.latest().refusal = crossbook.ErrInsufficientFunds
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Halt(ctx, "btc") })
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Resume(ctx, "btc") })
	s.execute(
		crashOrder("btc", "carol", crossbook.Buy, 0, "0.5", "880"),
		crossbook.Amendment{User: "bob", Order: ask, Price: crashDecimal("870")},
		crossbook.Cancellation{User: "bob", Order: ask},
		crossbook.Withdrawal(crashTransfer("out", "carol", "BTC", "0.25")),
		crashOrder("btc", "bob", crossbook.Sell, 0, "1", "950"),
	)
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Withdraw(ctx, crashTransfer("cash", "bob", "USD", "12.3456"))
	})
}

func (s *crashScript) runTimers() {
	expiring := crashOrder("rain", "alice", crossbook.Buy, crossbook.Yes, "9", "0.20")
	expiring.ExpiresAt = crashEpoch.Add(time.Hour)
	s.place(expiring)
	s.place(crashOrder("rain", "carol", crossbook.Buy, crossbook.Yes, "3", "0.10"))
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Heartbeat(ctx, "carol", 90*time.Minute) })
	s.snapshot()
	s.wait(time.Hour)
	s.wait(time.Hour)
}

func (s *crashScript) provideLiquidity() {
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.SetLiquidity(ctx, "vote", crossbook.Liquidity{Account: "bot", Floor: crashDecimal("20"), Levels: 2})
	})
	s.place(crashOrder("vote", "alice", crossbook.Buy, crossbook.Yes, "30", "0.60"))
	s.snapshot()
	s.place(crashOrder("vote", "alice", crossbook.Buy, crossbook.No, "12", "0.60"))
	s.wait(time.Hour)
}

// retry sends requests again under their keys, which must have survived.
func (s *crashScript) retry() {
	s.place(crashKeyedOrder())
	s.execute(crossbook.Deposit(crashTransfer("coins", "bob", "BTC", "5")))
	s.execute(crossbook.Deposit(crashTransfer("cash", "bob", "USD", "1")))
	s.latest().refusal = crossbook.ErrConflict
}

func (s *crashScript) settle() {
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Resolve(ctx, "vote", crossbook.Yes) })
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CloseMarket(ctx, "rain") })
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.Settle(ctx, "rain", crashDecimal("0.3333"))
	})
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return e.CancelAll(ctx, "bob", "") })
}
