package crash_test

import (
	"context"
	"math"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

var (
	epoch = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	users = []string{"alice", "bob", "carol", "bot", "house"}
	dec   = decimal.RequireFromString
	all   = crossbook.PageRequest{Limit: 1000}
)

const buy, sell, yes, no = crossbook.Buy, crossbook.Sell, crossbook.Yes, crossbook.No

// workload is steps, and how the Engine that takes them is set up.
type workload struct {
	name        string
	steps       []step
	retention   crossbook.Retention
	segmentSize int64
	// sliced says that it has long jobs. Where their slices end, and so how many events they make,
	// depends on the restarts.
	sliced bool
	// delayed says that orders wait. They would wait again if their time ran out in a crash, so an Engine
	// recovers before the clock moves. No step may move it by more than a minute.
	delayed bool
	// failover has every Engine start as a follower, and be promoted.
	failover bool
}

// Between them, the workloads use every kind of command, and make every kind of event that a leader can.
func workloads() []workload {
	return append([]workload{trading(), operating(), election(), correcting(), live(), stopping()}, longJobs()...)
}

// step is one call of an Engine, which a crash leaves done or not done.
type step struct {
	call    func(context.Context, *crossbook.Engine) (reply any, err error)
	wait    time.Duration // how far the clock moves first
	upkeep  bool          // it is not a command
	job     bool          // it goes on in slices
	refusal error         // that it must meet
}

// script builds a list of steps.
type script struct {
	steps  []step
	orders crossbook.OrderID // accepted so far, until automatic liquidity takes IDs too
}

func (s *script) do(call func(context.Context, *crossbook.Engine) error) {
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return nil, call(ctx, e) })
}

func (s *script) ask(call func(context.Context, *crossbook.Engine) (any, error)) {
	s.steps = append(s.steps, step{call: call})
}

func (s *script) latest() *step { return &s.steps[len(s.steps)-1] }

func (s *script) upkeep(call func(context.Context, *crossbook.Engine) error) {
	s.do(call)
	s.latest().upkeep = true
}

// wait moves the clock, and reads, which fires the timers that have come due.
func (s *script) wait(d time.Duration) {
	s.upkeep(func(ctx context.Context, e *crossbook.Engine) error { return e.Check(ctx) })
	s.latest().wait = d
}

func (s *script) snapshot() {
	s.upkeep(func(ctx context.Context, e *crossbook.Engine) error { return e.Snapshot(ctx) })
}

func (s *script) prune() {
	s.upkeep(func(ctx context.Context, e *crossbook.Engine) error { return e.Prune(ctx, math.MaxUint64) })
}

func (s *script) execute(commands ...crossbook.Command) {
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return allTaken(e.Execute(ctx, commands)) })
}

// allTaken makes the first refusal among replies the error of their call.
func allTaken(replies []crossbook.Reply, err error) (any, error) {
	for _, reply := range replies {
		if reply.Err != nil {
			return nil, reply.Err
		}
	}
	return replies, err
}

func (s *script) place(r crossbook.OrderRequest) crossbook.OrderID {
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return e.Place(ctx, r) })
	s.orders++
	return s.orders
}

func (s *script) amend(a crossbook.Amendment) {
	s.ask(func(ctx context.Context, e *crossbook.Engine) (any, error) { return e.Amend(ctx, a) })
}

func limitOrder(market, user string, side crossbook.Side, outcome crossbook.Outcome, quantity, price string) crossbook.OrderRequest {
	return crossbook.OrderRequest{
		Market: market, User: user, Side: side, Outcome: outcome, Quantity: dec(quantity), Price: dec(price),
	}
}

func transfer(id, user, asset, amount string) crossbook.Transfer {
	return crossbook.Transfer{ID: id, User: user, Asset: asset, Amount: dec(amount)}
}

func (s *script) refused(err error) { s.latest().refusal = err }

func (s *script) create(markets ...crossbook.Market) {
	for _, market := range markets {
		s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.CreateMarket(ctx, market) })
	}
}

// fund creates USD, and gives each of the users 10,000.
func (s *script) fund(users ...string) {
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 4})
	})
	var deposits []crossbook.Command
	for _, user := range users {
		deposits = append(deposits, crossbook.Deposit(transfer(user, user, "USD", "10000")))
	}
	s.execute(deposits...)
}

func (s *script) resolve(market string, winner crossbook.Outcome) {
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Resolve(ctx, market, winner) })
}

func (s *script) setLiquidity(market string, l crossbook.Liquidity) {
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.SetLiquidity(ctx, market, l) })
}
