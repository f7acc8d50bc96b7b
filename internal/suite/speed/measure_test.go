package speed_test

import (
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// scaled makes a size a hundred times smaller under -short, which only shows that a benchmark runs.
func scaled(n int) int {
	if testing.Short() {
		return n / 100
	}
	return n
}

func timed(run func()) time.Duration {
	runtime.GC()
	start := time.Now()
	run()
	return time.Since(start)
}

// variant is one of the calls that compare times.
type variant struct {
	name   string
	engine *crossbook.Engine
	call   func()
	parts  int // if set, the figures are for one of so many parts of a call
}

// compare times variants in turn. It reports the median of each, and its ratio to the first one's.
func compare(b *testing.B, variants ...variant) {
	const calls = 200
	rounds := make([][]time.Duration, len(variants))
	for b.Loop() {
		for i, v := range variants {
			start := time.Now()
			for range calls {
				v.call()
			}
			rounds[i] = append(rounds[i], time.Since(start))
			awaitPublisher(v.engine)
		}
	}
	median := func(i int) float64 {
		slices.Sort(rounds[i])
		return float64(rounds[i][len(rounds[i])/2]) / float64(calls*max(variants[i].parts, 1))
	}
	b.ReportMetric(0, "ns/op")
	for i, v := range variants {
		if b.ReportMetric(median(i), "ns-"+v.name); i > 0 {
			b.ReportMetric(median(i)/median(0), "x-"+v.name)
		}
	}
}

func order(market, user string, outcome crossbook.Outcome, quantity, cents int) crossbook.OrderRequest {
	return crossbook.OrderRequest{
		Market: market, User: user, Side: crossbook.Buy, Outcome: outcome,
		Quantity: decimal.New(int64(quantity), 0), Price: decimal.New(int64(cents), -2),
	}
}

func deposit(user string, amount int64) crossbook.Deposit {
	return crossbook.Deposit{ID: user, User: user, Asset: "USD", Amount: decimal.New(amount, 0)}
}

// load executes the commands that each number from 0 to n gives, all of which must be taken.
func load(b *testing.B, e *crossbook.Engine, n int, commandsOf func(int) []crossbook.Command) {
	var commands []crossbook.Command
	for i := range n {
		if commands = append(commands, commandsOf(i)...); len(commands) < 5000 && i < n-1 {
			continue
		}
		awaitRoom(e)
		replies, err := e.Execute(b.Context(), commands)
		require.NoError(b, err)
		for j := range replies {
			if replies[j].Err != nil {
				b.Fatalf("%+v: %v", commands[j], replies[j].Err)
			}
		}
		commands = commands[:0]
	}
}
