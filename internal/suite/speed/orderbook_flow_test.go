package speed_test

import (
	"slices"
	"testing"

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

// cancelAll cancels every order, which leaves b warm for another run of the same flow.
func cancelAll(tb testing.TB, b *crossbook.Orderbook) {
	for _, o := range booktest.Orders(b) {
		booktest.Cancel(tb, b, o.ID)
	}
}

// timeFlow times whole runs of a flow, after one to warm up, with an untimed reset before each.
// One op is the whole flow, so 0 allocs/op means none in any of its messages.
func timeFlow(b *testing.B, messages int, reset, run func()) {
	reset()
	run()
	b.ReportAllocs()
	b.ResetTimer()
	for range b.N {
		b.StopTimer()
		reset()
		b.StartTimer()
		run()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(messages), "ns/msg")
}

func BenchmarkFlow(b *testing.B) {
	for _, name := range flowNames {
		b.Run(name, func(b *testing.B) {
			var trades []crossbook.Match
			b.Run("baseline", func(b *testing.B) {
				ops := flowtest.Load(b, name)
				var plain *baseline.Book
				timeFlow(b, len(ops), func() { plain = baseline.New() }, func() { trades = runBaseline(trades[:0], plain, ops) })
			})
			b.Run("orderbook", func(b *testing.B) {
				ops, book := flowtest.Load(b, name), crossbook.NewOrderbook()
				timeFlow(b, len(ops), func() { cancelAll(b, book) }, func() { trades = booktest.Run(trades[:0], book, ops) })
			})
			b.Run("engine", benchmarkEngineFlow(name, crossbook.Spot))
			b.Run("binary-with-fees", benchmarkEngineFlow(name, crossbook.Binary))
		})
	}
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
