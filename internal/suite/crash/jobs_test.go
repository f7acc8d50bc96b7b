package crash_test

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// crowds has just enough holders and orders for each kind of job to go in slices.
func crowds() workload {
	const traders, orders = 140, 1030
	var s script
	names := make([]string, traders)
	for i := range names {
		names[i] = fmt.Sprint("trader", i)
	}
	s.fund(names...)
	s.createQuestion("race", false, 0, "a", "b", "c")
	var trades []crossbook.Command
	for i := 0; i < traders; i += 2 {
		for _, market := range []string{"a", "b", "c"} {
			quantity := fmt.Sprint(1 + i%7)
			trades = append(trades, limitOrder(market, names[i], buy, yes, quantity, "0.3"), limitOrder(market, names[i+1], buy, no, quantity, "0.7"))
		}
	}
	s.bulk(trades)
	s.snapshot()
	s.resolve("a", no)
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Void(ctx, "b") })

	s.create(enginetest.Binary("m"))
	bid := limitOrder("m", names[0], buy, yes, "1", "0.1")
	s.bulk(slices.Repeat([]crossbook.Command{bid}, orders))
	s.do(func(ctx context.Context, e *crossbook.Engine) error { return e.Freeze(ctx, names[0]) })
	s.snapshot()
	bid.User, bid.ExpiresAt = names[1], epoch.Add(time.Hour)
	s.bulk(slices.Repeat([]crossbook.Command{bid}, orders/3))
	s.wait(time.Hour)
	s.place(limitOrder("m", names[2], buy, no, "1", "0.9"))
	s.snapshot()
	return workload{name: "Crowds", steps: s.steps, segmentSize: 20_000, sliced: true, retention: crossbook.Retention{Journal: time.Minute}}
}

// bulk is execute without the cost of comparing the replies.
func (s *script) bulk(commands []crossbook.Command) {
	s.execute(commands...)
	call := s.latest().call
	s.latest().call = func(ctx context.Context, e *crossbook.Engine) (any, error) {
		return nil, enginetest.ErrorOf(call(ctx, e))
	}
}
