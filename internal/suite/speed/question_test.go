package speed_test

import (
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// outcomes returns an Engine with a question of so many markets, or for 1 a lone market. The first is
// "0", and each of the others has a deep bid at 0.001 and a deep ask at 0.9. The market "m" stands apart.
func outcomes(b *testing.B, o crossbook.Options, n int) *crossbook.Engine {
	e := enginetest.Open(b, o)
	enginetest.SetUp(b, e)
	q := crossbook.Question{ID: "q", Account: "operator"}
	for i := range n {
		m := enginetest.Binary(fmt.Sprint(i))
		m.Tick = enginetest.D("0.001")
		q.Markets = append(q.Markets, m)
	}
	if n == 1 {
		require.NoError(b, e.CreateMarket(b.Context(), q.Markets[0]))
	} else {
		require.NoError(b, e.CreateQuestion(b.Context(), q))
	}
	enginetest.Fund(b, e, "taker", "USD", "1e15")
	load(b, e, n-1, func(i int) []crossbook.Command {
		market, user := fmt.Sprint(i+1), fmt.Sprint("maker", i)
		bid := order(market, user, crossbook.Yes, 1e9, 0)
		bid.Price = enginetest.D("0.001")
		return []crossbook.Command{deposit(user, 1e15), bid, order(market, user, crossbook.No, 1e9, 10)}
	})
	return e
}

// withAndWithoutEvents runs a benchmark on a bare Engine, and on one that has to record what it does.
func withAndWithoutEvents(b *testing.B, run func(*testing.B, crossbook.Options)) {
	b.Run("bare", func(b *testing.B) { run(b, crossbook.Options{}) })
	b.Run("publisher", func(b *testing.B) { run(b, crossbook.Options{Publisher: discard}) })
}

// BenchmarkQuestionRestingOrder places an order that becomes the best bid, and cancels it.
func BenchmarkQuestionRestingOrder(b *testing.B) {
	withAndWithoutEvents(b, func(b *testing.B, o crossbook.Options) {
		rest := func(name, market string, n int) variant {
			e, r := outcomes(b, o, n), order(market, "taker", crossbook.Yes, 10, 40)
			enginetest.Place(b, e, order(market, "taker", crossbook.Yes, 10, 30))
			return variant{name: name, engine: e, call: func() {
				result, err := e.Place(b.Context(), r)
				if err == nil {
					_, err = e.Cancel(b.Context(), r.User, result.Order.ID)
				}
				if err != nil || len(result.Fills) > 0 {
					b.Fatal(result, err)
				}
			}}
		}
		compare(b, rest("lone", "0", 1), rest("beside-a-question", "m", 100), rest("3-outcomes", "0", 3), rest("100-outcomes", "0", 100))
	})
}

// BenchmarkQuestionImpliedFill buys from the bids of all the other markets. Its figures are for one leg.
func BenchmarkQuestionImpliedFill(b *testing.B) {
	withAndWithoutEvents(b, func(b *testing.B, o crossbook.Options) {
		var variants []variant
		for _, legs := range []int{3, 10, 30, 100} {
			e, r := outcomes(b, o, legs), order("0", "taker", crossbook.Yes, 1, 0)
			r.Price = enginetest.D("0.999")
			enginetest.Place(b, e, r)
			require.EqualValues(b, legs, e.Stats().Trades)
			variants = append(variants, variant{name: fmt.Sprint(legs, "-legs"), engine: e, parts: legs, call: func() {
				if result, err := e.Place(b.Context(), r); err != nil || len(result.Fills) == 0 {
					b.Fatal(result, err)
				}
			}})
		}
		compare(b, variants...)
	})
}

// BenchmarkLoneMarket runs the program in the folder lone, as built today and against the first release,
// which has no questions. It reports the quickest run of each, and today's time over the release's.
func BenchmarkLoneMarket(b *testing.B) {
	const program = "internal/suite/speed/lone"
	builds := [2]string{release.First.Build(b, ".", program, program), filepath.Join(b.TempDir(), "today.exe")}
	output, err := exec.Command("go", "build", "-o", builds[1], "./lone").CombinedOutput()
	require.NoError(b, err, "%s", output)

	for _, kind := range []crossbook.MarketKind{crossbook.Binary, crossbook.Spot} {
		b.Run(kind.String(), func(b *testing.B) {
			best, trades := [2]float64{math.Inf(1), math.Inf(1)}, [2]int{}
			for b.Loop() {
				for i, build := range builds {
					output, err := exec.Command(build, "-kind", kind.String(), "-orders", strconv.Itoa(scaled(1_000_000))).CombinedOutput()
					require.NoError(b, err, "%s", output)
					var nanos float64
					require.NoError(b, enginetest.ErrorOf(fmt.Sscan(string(output), &nanos, &trades[i])))
					best[i] = min(best[i], nanos)
				}
				require.Equal(b, trades[0], trades[1], "trades")
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(best[0], "ns-released")
			b.ReportMetric(best[1], "ns-today")
			b.ReportMetric(best[1]/best[0], "x-released")
		})
	}
}
