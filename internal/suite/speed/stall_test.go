package speed_test

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// BenchmarkWaitDuringJob times orders in one market while a long job runs in another: in memory, and
// as a service, sync included. Its ratio is to the p99 of the half second before the job.
func BenchmarkWaitDuringJob(b *testing.B) {
	lastHolder := fmt.Sprint("holder", scaled(1_000_000)-1) // who has NO
	hold := func(b *testing.B, e *crossbook.Engine) {
		load(b, e, scaled(1_000_000), func(i int) []crossbook.Command {
			user := fmt.Sprint("holder", i)
			return []crossbook.Command{deposit(user, 10), order("big", user, crossbook.Yes+crossbook.Outcome(i%2), 1+i/2%7, 50)}
		})
	}
	holders := func(b *testing.B, e *crossbook.Engine) {
		require.NoError(b, e.CreateMarket(b.Context(), enginetest.Binary("big")))
		hold(b, e)
	}
	holdersInQuestion := func(b *testing.B, e *crossbook.Engine) {
		require.NoError(b, e.CreateQuestion(b.Context(), enginetest.Question("race", "first", "second", "big")))
		hold(b, e)
	}
	debtors := func(holdProfit bool) func(*testing.B, *crossbook.Engine) {
		return func(b *testing.B, e *crossbook.Engine) {
			m := enginetest.Binary("big")
			m.HoldProfit = holdProfit
			require.NoError(b, e.CreateMarket(b.Context(), m))
			hold(b, e)
			load(b, e, scaled(1_000_000), func(i int) []crossbook.Command { // each YES goes to the next holder, at a profit
				r := order("big", fmt.Sprint("holder", i), crossbook.Yes, 1+i/2%7, 60)
				if i%2 == 0 {
					r.Side = crossbook.Sell
				}
				return []crossbook.Command{r}
			})
		}
	}
	refund := func(e *crossbook.Engine, _ *enginetest.Clock) error { return e.Refund(b.Context(), "big") }
	orders := func(b *testing.B, e *crossbook.Engine) {
		require.NoError(b, e.CreateMarket(b.Context(), enginetest.Binary("big")))
		load(b, e, 1000, func(i int) []crossbook.Command { return []crossbook.Command{deposit(fmt.Sprint("maker", i), 1000)} })
		load(b, e, scaled(100_000), func(i int) []crossbook.Command {
			r := order("big", fmt.Sprint("maker", i%1000), crossbook.Yes, 1, 1+i%90)
			r.ClientID, r.ExpiresAt = fmt.Sprint(i), enginetest.Epoch.Add(time.Hour)
			return []crossbook.Command{r}
		})
	}
	protected := func(b *testing.B, e *crossbook.Engine) {
		require.NoError(b, e.CreateMarket(b.Context(), enginetest.Binary("big")))
		require.NoError(b, e.Protect(b.Context(), crossbook.Protection{User: "maker", Group: "all", Quantity: enginetest.D("1"), Window: time.Minute}))
		load(b, e, 1, func(int) []crossbook.Command {
			return []crossbook.Command{deposit("maker", 1e6), deposit("taker", 1e6)}
		})
		load(b, e, scaled(100_000), func(i int) []crossbook.Command {
			r := order("big", "maker", crossbook.Yes, 1, 1+i%90)
			r.Group = "all"
			return []crossbook.Command{r}
		})
	}
	take := order("big", "taker", crossbook.No, 1, 99)
	waiting := func(b *testing.B, e *crossbook.Engine) {
		orders(b, e)
		delay := time.Second
		require.NoError(b, e.UpdateMarket(b.Context(), "big", crossbook.MarketUpdate{TakerDelay: &delay}))
		enginetest.Fund(b, e, "taker", "USD", "1e6")
		load(b, e, scaled(100_000), func(int) []crossbook.Command { return []crossbook.Command{take} })
	}
	stops := func(b *testing.B, e *crossbook.Engine) {
		orders(b, e)
		enginetest.Fund(b, e, "taker", "USD", "1e6")
		load(b, e, scaled(100_000)-1, func(i int) []crossbook.Command {
			stop := take
			stop.StopPrice = decimal.New(int64(10+i*80/scaled(100_000)), -2) // each price sets off about a thousand
			return []crossbook.Command{stop}
		})
	}
	crossed := func(b *testing.B, e *crossbook.Engine) {
		orders(b, e)
		require.NoError(b, e.Preopen(b.Context(), "big", time.Time{}))
		enginetest.Fund(b, e, "taker", "USD", "1e6")
		load(b, e, scaled(100_000), func(int) []crossbook.Command { return []crossbook.Command{take} })
	}
	taking := func(e *crossbook.Engine, _ *enginetest.Clock) error {
		return enginetest.ErrorOf(e.Place(b.Context(), take))
	}
	for _, job := range []struct {
		name  string
		setUp func(*testing.B, *crossbook.Engine)
		run   func(*crossbook.Engine, *enginetest.Clock) error
	}{
		{"1M-holders-paid", holders, func(e *crossbook.Engine, _ *enginetest.Clock) error {
			return e.Settle(b.Context(), "big", enginetest.D("0.3333333"))
		}},
		{"1M-stakes-refunded", debtors(false), refund},
		{"1M-stakes-refunded-with-HoldProfit", debtors(true), refund},
		{"1M-holders-reissued", holdersInQuestion, func(e *crossbook.Engine, _ *enginetest.Clock) error {
			return e.AddOutcome(b.Context(), crossbook.NewOutcome{Question: "race", From: "big", Market: enginetest.Binary("new")})
		}},
		{"100k-orders-expire", orders, func(e *crossbook.Engine, clock *enginetest.Clock) error {
			clock.Advance(time.Hour)
			return enginetest.ErrorOf(e.Depth(b.Context(), "big", 1))
		}},
		{"100k-orders-cancelled", orders, func(e *crossbook.Engine, _ *enginetest.Clock) error {
			return enginetest.ErrorOf(e.CancelMarketOrders(b.Context(), "big"))
		}},
		{"100k-orders-tripped", protected, taking},
		{"100k-stops-cascade", stops, taking},
		{"100k-fills-at-auction", crossed, func(e *crossbook.Engine, _ *enginetest.Clock) error { return e.Resume(b.Context(), "big") }},
		{"100k-orders-woken", waiting, func(e *crossbook.Engine, clock *enginetest.Clock) error {
			clock.Advance(time.Second)
			return enginetest.ErrorOf(e.Depth(b.Context(), "big", 1))
		}},
	} {
		for _, mode := range []string{"memory", "service"} {
			b.Run(job.name+"/"+mode, func(b *testing.B) {
				var (
					clock enginetest.Clock
					o     crossbook.Options
				)
				if mode == "service" {
					o = service(b)
				}
				o.Clock, o.SnapshotBytes = clock.Now, 1<<60 // BenchmarkSnapshotPause times those
				e, traders := newTraders(b, o, 100)
				job.setUp(b, e)
				awaitPublisher(e)

				idle, _ := waitsDuring(b, e, traders, func() { time.Sleep(time.Second / 2) })
				waits, took := waitsDuring(b, e, traders, func() { assert.NoError(b, job.run(e, &clock)) })
				resting, _, err := e.RestingOrders(b.Context(), "big")
				require.NoError(b, err)
				last, err := e.Position(b.Context(), lastHolder, "big")
				require.NoError(b, err)
				require.Zero(b, len(resting)+last.No.Available.Sign(), "the job has not ended")

				b.ReportMetric(0, "ns/op")
				b.ReportMetric(took.Seconds(), "seconds")
				reportLatencies(b, waits)
				b.ReportMetric(microseconds(waits, 0.99)/microseconds(idle, 0.99), "x-idle-p99")
			})
		}
	}
}

// waitsDuring has the traders send 5,000 commands a second while job runs, and times each from when it was due.
func waitsDuring(b *testing.B, e *crossbook.Engine, traders []*trader, job func()) (waits []time.Duration, took time.Duration) {
	const gap = 200 * time.Microsecond
	var end atomic.Pointer[time.Time]
	each := make([][]time.Duration, len(traders))
	runtime.GC()
	start := time.Now()
	go func() {
		job()
		now := time.Now()
		end.Store(&now)
	}()
	together(traders, func(t *trader) {
		i := slices.Index(traders, t)
		for n := i; ; n += len(traders) {
			due := start.Add(time.Duration(n) * gap)
			// What was due during a stall at the job's very end counts too.
			if time.Sleep(time.Until(due)); end.Load() != nil && due.After(*end.Load()) {
				return
			}
			t.send(b, e)
			each[i] = append(each[i], time.Since(due))
		}
	})
	return slices.Concat(each...), end.Load().Sub(start)
}

// deepBook has so many asks of one share, at the same 50 prices, and a buyer who can afford them all.
func deepBook(b *testing.B, o crossbook.Options, orders int) *crossbook.Engine {
	e := enginetest.Open(b, o)
	enginetest.SetUp(b, e, "rich")
	load(b, e, 1000, func(i int) []crossbook.Command { return []crossbook.Command{deposit(fmt.Sprint("maker", i), 1000)} })
	load(b, e, orders, func(i int) []crossbook.Command {
		return []crossbook.Command{order("m", fmt.Sprint("maker", i%1000), crossbook.No, 1, 1+i%50)}
	})
	awaitPublisher(e)
	return e
}

// BenchmarkRefusal sends orders that would meet a whole book, and that cost their sender nothing.
func BenchmarkRefusal(b *testing.B) {
	o := crossbook.Options{Publisher: discard}
	small, large := deepBook(b, o, scaled(10_000)), deepBook(b, o, scaled(100_000))
	for _, c := range []struct {
		name    string
		change  func(*crossbook.OrderRequest)
		refusal error // or nil for a preview
	}{
		{"post-only", func(r *crossbook.OrderRequest) { r.PostOnly = true }, crossbook.ErrWouldCross},
		{"fill-or-kill", func(r *crossbook.OrderRequest) { r.TimeInForce = crossbook.FOK }, crossbook.ErrCannotFill},
		{"unfunded", func(r *crossbook.OrderRequest) { r.User = "stranger" }, crossbook.ErrInsufficientFunds},
		{"unfunded-maker", func(r *crossbook.OrderRequest) { r.User, r.SelfTrade = "maker999", crossbook.CancelMaker }, crossbook.ErrInsufficientFunds},
		{"preview", func(*crossbook.OrderRequest) {}, nil},
		{"preview-by-budget", func(r *crossbook.OrderRequest) { r.Budget, r.Quantity = r.Quantity, decimal.Zero }, nil},
	} {
		r := order("m", "rich", crossbook.Yes, 500_000, 99)
		c.change(&r)
		b.Run(c.name, func(b *testing.B) {
			send := func(e *crossbook.Engine) func() {
				return func() {
					var err error
					if c.refusal == nil {
						_, err = e.Preview(b.Context(), r)
					} else {
						_, err = e.Place(b.Context(), r)
					}
					if !errors.Is(err, c.refusal) {
						b.Fatal(err)
					}
				}
			}
			compare(b, variant{name: "10k", engine: small, call: send(small)}, variant{name: "100k", engine: large, call: send(large)})
		})
	}
}

// BenchmarkMarketPage reads 20 open markets that were created after many settled ones.
func BenchmarkMarketPage(b *testing.B) {
	const open = 20
	beside := func(name string, settled int) variant {
		e := enginetest.Open(b, crossbook.Options{})
		enginetest.SetUp(b, e)
		for i := range settled + open {
			m := enginetest.Binary(fmt.Sprint("market", i))
			if require.NoError(b, e.CreateMarket(b.Context(), m)); i < settled {
				require.NoError(b, e.Resolve(b.Context(), m.ID, crossbook.Yes))
			}
		}
		return variant{name: name, engine: e, call: func() {
			if page, err := e.ListMarkets(b.Context(), crossbook.MarketOpen, crossbook.PageRequest{Limit: open}); len(page.Items) != open {
				b.Fatal(len(page.Items), err)
			}
		}}
	}
	compare(b, beside("10k", scaled(10_000)), beside("100k", scaled(100_000)))
}

// BenchmarkSweep takes 100,000 resting orders with one order, and with an order for each.
func BenchmarkSweep(b *testing.B) {
	orders := scaled(100_000)
	take := func(size int) time.Duration {
		e, r := deepBook(b, crossbook.Options{Publisher: discard}, orders), order("m", "rich", crossbook.Yes, size, 99)
		took := timed(func() {
			for range orders / size {
				if _, err := e.Place(b.Context(), r); err != nil {
					b.Fatal(err)
				}
			}
		})
		require.Zero(b, e.Stats().OpenOrders)
		require.NoError(b, e.Close())
		return took
	}
	var swept, singly time.Duration
	for b.Loop() {
		swept, singly = swept+take(orders), singly+take(1)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(swept.Seconds()*1e3/float64(b.N), "ms-sweep")
	b.ReportMetric(float64(swept)/float64(singly), "x-one-by-one")
}
