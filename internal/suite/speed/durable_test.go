package speed_test

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// trader issues commands in a cycle of ten: five orders that rest, four cancels, and one order
// that trades. All traders together leave a book of steady size.
type trader struct {
	yes, no string
	step    int
	open    []crossbook.OrderID // oldest first
	keyed   bool                // its orders have client IDs
	sent    int
}

var (
	traderBid   = enginetest.Buy("", crossbook.Yes, "10", "0.4")
	traderMaker = enginetest.Buy("", crossbook.Yes, "10", "0.5")
	traderTaker = enginetest.Buy("", crossbook.No, "10", "0.5")
)

// discard is a Publisher that costs nothing itself.
var discard = crossbook.PublisherFunc(func(context.Context, []crossbook.Event) error { return nil })

// service is how a service runs an Engine.
func service(b *testing.B) crossbook.Options {
	return crossbook.Options{Store: filetest.Open(b, b.TempDir()), Publisher: discard}
}

// awaitRoom holds a sender back while the Publisher is far behind, so that nothing is refused.
func awaitRoom(e *crossbook.Engine) {
	for e.Stats().Backlog > 500_000 {
		time.Sleep(time.Millisecond)
	}
}

func awaitPublisher(e *crossbook.Engine) {
	for e.Stats().Backlog > 0 {
		time.Sleep(time.Millisecond)
	}
}

// newTraders gives the traders client IDs if the Engine has a Publisher.
func newTraders(b *testing.B, o crossbook.Options, n int) (*crossbook.Engine, []*trader) {
	e := enginetest.Open(b, o)
	enginetest.SetUp(b, e)
	traders := make([]*trader, n)
	for i := range traders {
		traders[i] = &trader{yes: fmt.Sprint("yes", i), no: fmt.Sprint("no", i), step: i % 2 * 2, keyed: o.Publisher != nil}
		enginetest.Fund(b, e, traders[i].yes, "USD", "1e15")
		enginetest.Fund(b, e, traders[i].no, "USD", "1e15")
	}
	return e, traders
}

// next returns an order to place, or else the ID of one to cancel.
func (t *trader) next() (r crossbook.OrderRequest, cancel crossbook.OrderID) {
	t.step = (t.step + 1) % 10
	switch {
	case t.step == 0:
		return t.fresh(traderTaker, t.no), 0
	case t.step == 9:
		return t.fresh(traderMaker, t.yes), 0
	case t.step%2 == 0 && len(t.open) > 0:
		cancel, t.open = t.open[0], t.open[1:]
		return r, cancel
	}
	return t.fresh(traderBid, t.yes), 0
}

// fresh gives a keyed trader's order a client ID and decimals of its own, as decoding a request does.
func (t *trader) fresh(r crossbook.OrderRequest, user string) crossbook.OrderRequest {
	if r.User = user; t.keyed {
		t.sent++
		r.ClientID, r.Price, r.Quantity = "order-"+strconv.Itoa(t.sent), r.Price.Copy(), r.Quantity.Copy()
	}
	return r
}

func (t *trader) placed(o *crossbook.Order) {
	if o.Resting && o.Price.Equal(traderBid.Price) {
		t.open = append(t.open, o.ID)
	}
}

func (t *trader) send(b *testing.B, e *crossbook.Engine) {
	var result crossbook.Result
	var err error
	if r, cancel := t.next(); cancel != 0 {
		_, err = e.Cancel(context.Background(), t.yes, cancel)
	} else {
		result, err = e.Place(context.Background(), r)
	}
	if err != nil {
		b.Error(err)
	}
	t.placed(&result.Order)
}

func (t *trader) sendBatch(b *testing.B, e *crossbook.Engine, size int) {
	commands := make([]crossbook.Command, size)
	for i := range commands {
		if r, cancel := t.next(); cancel != 0 {
			commands[i] = crossbook.Cancellation{User: t.yes, Order: cancel}
		} else {
			commands[i] = r
		}
	}
	awaitRoom(e)
	replies, err := e.Execute(context.Background(), commands)
	for i := 0; i < len(replies) && err == nil; i++ {
		err = replies[i].Err
		t.placed(&replies[i].Order)
	}
	if err != nil {
		b.Error(err)
	}
}

func together(traders []*trader, run func(*trader)) {
	var running sync.WaitGroup
	for _, t := range traders {
		running.Add(1)
		go func() {
			defer running.Done()
			run(t)
		}()
	}
	running.Wait()
}

// BenchmarkDurable sends commands to an Engine on a FileStore, which syncs every write. Orders have
// client IDs, and the clock runs until a Publisher has had every event. The ratio is to a program
// that writes and syncs each command by itself, and does nothing else.
func BenchmarkDurable(b *testing.B) {
	const syncs = 2000
	write := bareSync(b, make([]byte, 128))
	bare := syncs / timed(func() {
		for range syncs {
			write()
		}
	}).Seconds()
	for _, c := range []struct {
		method         string
		callers, batch int
	}{{"Place", 1, 1}, {"Place", 256, 1}, {"Execute", 1, 1000}, {"Execute", 4, 1000}} {
		b.Run(fmt.Sprintf("%s/callers=%d/batch=%d", c.method, c.callers, c.batch), func(b *testing.B) {
			e, traders := newTraders(b, service(b), c.callers)
			before := e.Stats()
			var sent atomic.Int64
			b.ResetTimer()
			together(traders, func(t *trader) {
				for sent.Add(int64(c.batch)) < int64(b.N+c.batch) {
					if c.batch == 1 {
						t.send(b, e)
					} else {
						t.sendBatch(b, e, c.batch)
					}
				}
			})
			awaitPublisher(e)
			b.StopTimer()
			rate := float64(e.Stats().Commands-before.Commands) / b.Elapsed().Seconds()
			b.ReportMetric(rate, "commands/s")
			b.ReportMetric(rate/bare, "x-bare-sync")
			b.ReportMetric(float64(e.Stats().Batches-before.Batches)/b.Elapsed().Seconds(), "syncs/s")
		})
	}
}

// paced sends one trader's share of commands at a fixed rate. Each is timed from when it was due,
// so that a stall counts against all that wait behind it. wait passes the time until then.
func paced(count int, start time.Time, interval time.Duration, wait func(time.Duration), send func()) []time.Duration {
	latencies := make([]time.Duration, count)
	for i := range latencies {
		due := start.Add(time.Duration(i) * interval)
		for early := time.Until(due); early > 0; early = time.Until(due) {
			wait(early)
		}
		send()
		latencies[i] = time.Since(due)
	}
	return latencies
}

// microseconds returns the latency that a share of them do not pass.
func microseconds(latencies []time.Duration, share float64) float64 {
	slices.Sort(latencies)
	return float64(latencies[int(share*float64(len(latencies)-1))]) / 1e3
}

func reportLatencies(b *testing.B, latencies []time.Duration) {
	for name, share := range map[string]float64{"p50-µs": 0.5, "p99-µs": 0.99, "p99.9-µs": 0.999, "max-µs": 1} {
		b.ReportMetric(microseconds(latencies, share), name)
	}
}

// BenchmarkLatency runs for five seconds at a fixed rate of arrival.
func BenchmarkLatency(b *testing.B) {
	const length = 5 * time.Second
	b.Run("memory/1M-per-second", func(b *testing.B) {
		e, traders := newTraders(b, crossbook.Options{}, 1)
		start := time.Now().Add(100 * time.Millisecond)
		reportLatencies(b, paced(int(length/time.Microsecond), start, time.Microsecond, func(time.Duration) {}, func() { traders[0].send(b, e) }))
	})
	b.Run("file/50k-per-second", func(b *testing.B) {
		const callers, gap = 250, 20 * time.Microsecond
		e, traders := newTraders(b, service(b), callers)
		start, results := time.Now().Add(100*time.Millisecond), make([][]time.Duration, callers)
		together(traders, func(t *trader) {
			i := slices.Index(traders, t)
			results[i] = paced(int(length/gap/callers), start.Add(time.Duration(i)*gap), callers*gap, time.Sleep, func() { t.send(b, e) })
		})
		reportLatencies(b, slices.Concat(results...))
	})
}

// BenchmarkSnapshotPause times commands, sync included, beside a million resting orders: while a
// snapshot is made, and for as long again without one.
func BenchmarkSnapshotPause(b *testing.B) {
	e, traders := newTraders(b, service(b), 1)
	bid := enginetest.Buy(traders[0].yes, crossbook.Yes, "1", "0.1")
	for range 10 {
		awaitPublisher(e)
		require.NoError(b, enginetest.ErrorOf(e.Execute(b.Context(), slices.Repeat([]crossbook.Command{bid}, 100_000))))
	}
	require.Equal(b, 1_000_000, e.Stats().OpenOrders)
	require.NoError(b, e.Snapshot(b.Context()))

	var took time.Duration
	during := func(b *testing.B, background func()) {
		traders[0].send(b, e)
		runtime.GC()
		var done atomic.Bool
		began := time.Now()
		go func() {
			background()
			done.Store(true)
		}()
		var latencies []time.Duration
		for !done.Load() {
			start := time.Now()
			traders[0].send(b, e)
			latencies = append(latencies, time.Since(start))
		}
		took = time.Since(began)
		b.ReportMetric(took.Seconds(), "seconds")
		reportLatencies(b, latencies)
	}
	b.Run("snapshot", func(b *testing.B) {
		during(b, func() { assert.NoError(b, e.Snapshot(b.Context())) })
	})
	b.Run("none", func(b *testing.B) { during(b, func() { time.Sleep(took) }) })
}

// BenchmarkRecovery opens a journal that has no snapshot.
func BenchmarkRecovery(b *testing.B) {
	for _, events := range []uint64{2_000_000, 20_000_000} {
		b.Run(fmt.Sprint("events=", events), func(b *testing.B) {
			dir := b.TempDir()
			e, traders := newTraders(b, crossbook.Options{Store: filetest.Open(b, dir), SnapshotBytes: 1 << 60}, 100)
			for i := 0; e.Stats().Seq < events; i++ {
				traders[i%len(traders)].sendBatch(b, e, 200)
			}
			for b.Loop() {
				// A follower recovers as a leader does, and leaves no snapshot behind.
				recovered, err := crossbook.Open(b.Context(), crossbook.Options{Store: filetest.Open(b, dir, crossbook.FollowOnly()), Follow: true})
				require.NoError(b, err)
				b.StopTimer()
				require.Equal(b, e.Stats().Seq, recovered.Stats().Seq)
				require.NoError(b, recovered.Close())
				b.StartTimer()
			}
			b.ReportMetric(float64(e.Stats().Seq)*float64(b.N)/b.Elapsed().Seconds(), "events/s")
		})
	}
}
