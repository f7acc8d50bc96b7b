package crash_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// These are just enough for a job to go in slices.
const (
	manyHolders      = 270
	manyOrders       = 1030
	manyExpiries     = 530
	manyStops        = 560
	manyAuctionFills = 1100
)

// longJobs returns a workload for each kind of job. Each forgets all that it can.
func longJobs() []workload {
	return []workload{
		sliced("DropAndDeadHeat", (*script).dropAndDeadHeat),
		sliced("DelayedVoid", (*script).delayedVoid),
		sliced("NewOutcomeAndRefund", (*script).newOutcomeAndRefund),
		sliced("MassCancels", (*script).massCancels),
		sliced("Expiries", (*script).expiries),
		sliced("Cascade", (*script).cascade),
		sliced("LargeAuction", (*script).largeAuction),
	}
}

func sliced(name string, write func(*script)) workload {
	var s script
	write(&s)
	s.wait(2 * day)
	s.snapshot()
	return workload{
		name: name, steps: s.steps, segmentSize: 20_000, sliced: true,
		retention: crossbook.Retention{Markets: day, Transfers: day, Journal: time.Minute},
	}
}

func trader(i int) string { return fmt.Sprint("trader", i) }

// shares is how many a trader holds: YES, bought at 0.3, if i is even, and otherwise NO, bought at 0.7.
func shares(i int) decimal.Decimal { return decimal.NewFromInt(int64(1 + i/2%7)) }

func (s *script) fundTraders(n int) {
	names := make([]string, n)
	for i := range names {
		names[i] = trader(i)
	}
	s.fund(names...)
}

func (s *script) hold(markets ...string) {
	var trades []crossbook.Command
	for _, market := range markets {
		for i := 0; i < manyHolders; i += 2 {
			quantity := shares(i).String()
			trades = append(trades, limitOrder(market, trader(i), buy, yes, quantity, "0.3"), limitOrder(market, trader(i+1), buy, no, quantity, "0.7"))
		}
	}
	s.bulk(trades)
}

// expectProfit checks, by arithmetic of its own, that each trader has been paid once: their cash is
// what they brought and so much for each share, but for rounding, and none of it is locked.
func (s *script) expectProfit(traders int, onYes, onNo string) {
	profits, unit := [2]decimal.Decimal{dec(onYes), dec(onNo)}, dec("0.0001")
	owed := map[string]decimal.Decimal{}
	for i := range traders {
		owed[trader(i)] = dec("10000").Add(shares(i).Mul(profits[i%2]))
	}
	s.upkeep(func(ctx context.Context, e *crossbook.Engine) error {
		accounts, err := e.ListAccounts(ctx, all)
		if err != nil {
			return err
		} else if len(accounts.Items) != traders {
			return fmt.Errorf("there are %d accounts, not %d", len(accounts.Items), traders)
		}
		for _, a := range accounts.Items {
			if cash := a.Balances["USD"]; !cash.Locked.IsZero() || cash.Available.Sub(owed[a.User]).Abs().Cmp(unit) >= 0 {
				return fmt.Errorf("%s has %v, and is owed %s", a.User, cash, owed[a.User])
			}
		}
		return nil
	})
}

func (s *script) dropAndDeadHeat() {
	s.fundTraders(manyHolders)
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.CreateQuestion(ctx, enginetest.Question("race", "a", "b", "c"))
	})
	s.hold("a", "b")
	s.snapshot()
	s.resolve("a", no)
	s.job()
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.SettleQuestion(ctx, "race", map[string]decimal.Decimal{"b": dec("0.33333"), "c": dec("0.66667")})
	})
	s.job()
	s.expectProfit(manyHolders, "-0.26667", "0.26667")
}

func (s *script) delayedVoid() {
	s.fundTraders(manyHolders)
	m := enginetest.Binary("m")
	m.SettlementDelay = time.Hour
	s.create(m)
	s.hold("m")
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Void(ctx, "m") })
	s.snapshot()
	s.wait(time.Hour)
	s.job()
	s.expectProfit(manyHolders, "0", "0")
}

func (s *script) newOutcomeAndRefund() {
	s.fundTraders(manyHolders)
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.CreateQuestion(ctx, enginetest.Question("race", "a", "rest"))
	})
	s.hold("rest")
	s.addOutcome("race", "rest", enginetest.Binary("c"))
	s.job()
	s.execute(limitOrder("c", trader(0), sell, yes, "1", "0.9"), limitOrder("c", trader(1), buy, yes, "1", "0.9")) // which makes a debtor
	s.snapshot()
	s.refund("a")
	s.job()
	s.expectProfit(manyHolders, "0", "0")
}

func (s *script) massCancels() {
	s.fundTraders(2)
	s.create(enginetest.Binary("m"))
	bids := slices.Repeat([]crossbook.Command{limitOrder("m", trader(0), buy, yes, "1", "0.1")}, manyOrders)
	s.bulk(bids)
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return enginetest.ErrorOf(e.CancelMarketOrders(ctx, "m"))
	})
	s.job()
	s.bulk(bids)
	s.snapshot()
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Freeze(ctx, trader(0)) })
	s.job()
	s.findNoBid()
}

func (s *script) expiries() {
	s.fundTraders(2)
	s.do(func(ctx context.Context, e *crossbook.Engine) error {
		return e.CreateQuestion(ctx, enginetest.Question("race", "m", "n"))
	})
	bid, implied := limitOrder("m", trader(0), buy, yes, "1", "0.1"), limitOrder("n", trader(0), buy, no, "1", "0.1")
	bid.ExpiresAt, implied.ExpiresAt = epoch.Add(time.Hour), epoch.Add(time.Hour)
	s.bulk(slices.Repeat([]crossbook.Command{bid, implied}, manyExpiries/2))
	s.snapshot()
	s.wait(time.Hour)
	s.job()
	s.findNoBid()
}

// findNoBid sends an order that would trade with any bid that a job has left.
func (s *script) findNoBid() {
	r := limitOrder("m", trader(1), buy, no, "1", "0.9")
	r.TimeInForce = crossbook.FOK
	s.place(r)
	s.refused(crossbook.ErrCannotFill)
	s.expectProfit(2, "0", "0")
}

// job says that the latest step is a long job.
func (s *script) job() { s.latest().job = true }

// bulk is execute without the cost of comparing the replies.
func (s *script) bulk(commands []crossbook.Command) {
	s.execute(commands...)
	call := s.latest().call
	s.latest().call = func(ctx context.Context, e *crossbook.Engine) (any, error) {
		return nil, enginetest.ErrorOf(call(ctx, e))
	}
}

// sliceBySlice gives each slice of a job a write of its own, as a disk that is quick enough would.
type sliceBySlice struct{ crossbook.Store }

func (s sliceBySlice) Append(ctx context.Context, b crossbook.Batch) error {
	calls, err := enginetest.Calls(b)
	for i := 0; i < len(calls) && err == nil; i++ {
		err = s.Store.Append(ctx, calls[i])
	}
	return err
}

// outstanding counts the orders and holders on a disk. It asks a follower, which finishes no job.
func outstanding(t *testing.T, m *reference, image diskImage) (count int) {
	store, err := filetest.OpenOn(image.disk.Kill(), storeDir)
	require.NoError(t, err)
	e := enginetest.Open(t, crossbook.Options{Store: store, Follow: true, Clock: func() time.Time { return epoch }, Retention: m.retention})
	markets, err := e.Markets(t.Context())
	require.NoError(t, err)
	for _, market := range markets {
		holders, err := e.ListHolders(t.Context(), market.ID, all)
		require.NoError(t, err)
		count += len(holders.Items)
	}
	return count + e.Stats().OpenOrders
}

// The other tests sample their crashes. This one makes sure of those that leave a job part done.
func TestCrashInTheMiddleOfEachJob(t *testing.T) {
	for _, w := range longJobs() {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			m := newReference(t, w)
			restart, failover := m.simulator(t.Context(), firstSeed(t)), m.failingOver().simulator(t.Context(), firstSeed(t))
			images, err := restart.images(restart.fresh(), restart.steps, (*attempt).kill)
			require.NoError(t, err)
			for i, step := range m.steps {
				if !step.job {
					continue
				}
				byCount := map[int]diskImage{}
				for _, image := range images {
					if image.low == i && image.high == i+1 {
						byCount[outstanding(t, m, image)] = image
					}
				}
				require.Greater(t, len(byCount), 2, "step %d must be seen before, during and after", i)
				for _, image := range byCount {
					for _, s := range []*simulator{restart, failover} {
						crashed := &attempt{image: image}
						assert.NoError(t, s.live(&attempt{image: crashed.kill("there")}, s.steps, nil))
					}
				}
			}
		})
	}
}
