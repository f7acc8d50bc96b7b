package speed_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// outcomes returns an Engine with a question of so many markets, or for 1 a lone market. The first is
// "0", and each of the others has a deep bid at 0.001 and a deep ask at 0.9.
func outcomes(b *testing.B, n int) *crossbook.Engine {
	e := enginetest.Open(b, crossbook.Options{})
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

// BenchmarkQuestionRestingOrder places an order that becomes the best bid, and cancels it.
func BenchmarkQuestionRestingOrder(b *testing.B) {
	rest := func(n int) func() {
		e, r := outcomes(b, n), order("0", "taker", crossbook.Yes, 10, 40)
		enginetest.Place(b, e, order("0", "taker", crossbook.Yes, 10, 30))
		return func() {
			result, err := e.Place(b.Context(), r)
			if err == nil {
				_, err = e.Cancel(b.Context(), r.User, result.Order.ID)
			}
			if err != nil || result.Fills != nil {
				b.Fatal(result, err)
			}
		}
	}
	compare(b, variant{"lone", rest(1)}, variant{"3-outcomes", rest(3)}, variant{"100-outcomes", rest(100)})
}

// BenchmarkQuestionImpliedFill buys from the bids of all the other markets.
func BenchmarkQuestionImpliedFill(b *testing.B) {
	for _, legs := range []int{3, 10, 30, 100} {
		b.Run(fmt.Sprint("legs=", legs), func(b *testing.B) {
			e, r := outcomes(b, legs), order("0", "taker", crossbook.Yes, 1, 0)
			r.Price = enginetest.D("0.999")
			for b.Loop() {
				if _, err := e.Place(b.Context(), r); err != nil {
					b.Fatal(err)
				}
			}
			require.EqualValues(b, b.N*legs, e.Stats().Trades)
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*legs), "ns/leg")
		})
	}
}
