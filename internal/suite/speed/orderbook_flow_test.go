package speed_test

import (
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
	"github.com/crossbook-go/crossbook/internal/testkit/baseline"
	"github.com/crossbook-go/crossbook/internal/testkit/booktest"
	"github.com/crossbook-go/crossbook/internal/testkit/flowtest"
)

var flowNames = append([]string{"generated"}, flowtest.Outside...)

// runBaseline is booktest.Run for the baseline. Sharing the loop would time an indirect call too.
func runBaseline(dst []crossbook.Match, b *baseline.Book, ops []flowtest.Op) []crossbook.Match {
	for i := range ops {
		switch op := &ops[i]; op.Action {
		case flow.Cancel:
			b.Cancel(op.ID)
		case flow.Reduce:
			b.Reduce(op.ID, op.Quantity)
		case flow.New, flow.Replace:
			if op.Action == flow.New || b.Cancel(op.ID) {
				dst = b.Place(dst, crossbook.BookOrder{
					ID: op.ID, Side: op.Side, Price: op.Price, Quantity: op.Quantity,
					TimeInForce: op.TimeInForce, Type: booktest.OrderType(op), PostOnly: op.PostOnly,
				})
			}
		}
	}
	return dst
}

// contender sets up an empty book, and returns a run of the flow that counts its trades.
type contender func(*testing.B, []flowtest.Op) (run func() int)

func baselineContender(_ *testing.B, ops []flowtest.Op) func() int {
	return func() int { return len(runBaseline(nil, baseline.New(), ops)) }
}

func orderbookContender(_ *testing.B, ops []flowtest.Op) func() int {
	return func() int { return len(booktest.Run(nil, crossbook.NewOrderbook(), ops)) }
}

// BenchmarkFlow runs each flow from an empty book, in turn with the baseline. It reports the quickest
// run of each, and how many times as fast as the baseline the contender is.
func BenchmarkFlow(b *testing.B) {
	for _, name := range flowNames {
		for _, c := range []struct {
			name string
			contender
		}{
			{"service", engineContender(crossbook.Spot, discard)},
			{"service-random-ids", randomIDContender},
			{"engine", engineContender(crossbook.Spot, nil)},
			{"binary-with-fees", engineContender(crossbook.Binary, nil)},
			{"orderbook", orderbookContender},
		} {
			b.Run(name+"/"+c.name, func(b *testing.B) {
				ops := flowtest.Load(b, name)
				race(b, ops[:scaled(len(ops))], c.contender)
			})
		}
	}
}

func race(b *testing.B, ops []flowtest.Op, ours contender) {
	var (
		best          = [2]time.Duration{math.MaxInt64, math.MaxInt64}
		trades        [2]int
		before, after runtime.MemStats // around the last run, which is ours
	)
	for b.Loop() {
		for i, prepare := range []contender{baselineContender, ours} {
			run := prepare(b, ops)
			runtime.ReadMemStats(&before)
			best[i] = min(best[i], timed(func() { trades[i] = run() }))
			runtime.ReadMemStats(&after)
		}
		require.Equal(b, trades[0], trades[1], "trades")
	}
	messages := float64(len(ops))
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(after.Mallocs-before.Mallocs)/messages, "allocs/msg")
	b.ReportMetric(float64(best[0])/messages, "baseline-ns/msg")
	b.ReportMetric(float64(best[1])/messages, "ns/msg")
	b.ReportMetric(float64(best[0])/float64(best[1]), "x-baseline")
}

func TestOrderbookAndBaselineMakeTheSameTrades(t *testing.T) {
	published := map[string]int{"static": 827, "normal": 62_474, "flash-crash": 70_178, "bitstamp": 284}
	for _, name := range flowNames {
		t.Run(name, func(t *testing.T) {
			ops, book := flowtest.Load(t, name), crossbook.NewOrderbook()
			got, want := booktest.Run(nil, book, ops), runBaseline(nil, baseline.New(), ops)
			require.NotEmpty(t, got)
			assert.True(t, slices.Equal(want, got), "%d trades differ from the baseline's %d", len(got), len(want))
			if count, ok := published[name]; ok {
				assert.Equal(t, count, len(got))
			}
			assert.NoError(t, book.Check())
		})
	}
}
