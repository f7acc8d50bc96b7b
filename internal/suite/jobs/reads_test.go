package jobs_test

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestPagesOfManyOrdersFollowTheirChanges(t *testing.T) {
	w := newWorld(t, cb.Options{})
	w.place(slices.Concat(bids("m", 3000, 1), bids("other", 2000, 1))...)
	check := func() {
		for _, market := range []string{"", "m"} {
			want, err := w.OpenOrders(w.ctx, user(0), market)
			w.ok(err)
			skipped := min(len(want), 1100)
			var got []cb.Order
			for r, more := (cb.PageRequest{Skip: skipped, Limit: 1000}), true; more; {
				page, err := w.ListOrders(w.ctx, user(0), market, r)
				w.ok(err)
				got, r.After, r.Skip, more = append(got, page.Items...), page.Next, 0, page.Next != ""
			}
			require.True(t, sameOrders(want[skipped:], got), "in %q", market)
		}
	}
	check()

	changes := []cb.Command{cb.Amendment{User: user(0), Order: 4000, Price: d("0.2")}, buy("m", user(0), cb.Yes, 1, 5)}
	for id := range cb.OrderID(2100) { // more than one slice strikes off
		changes = append(changes, cb.Cancellation{User: user(0), Order: 1 + id})
	}
	w.run(changes...)
	check()

	_, err := w.CancelAll(w.ctx, user(0), "")
	w.ok(err)
	check()

	_, err = w.ListOrders(w.ctx, user(0), "", cb.PageRequest{After: "x"})
	require.EqualError(t, err, "after: is not the cursor of an earlier page")
	_, err = w.ListOrders(w.ctx, user(0), "none", cb.PageRequest{})
	require.ErrorIs(t, err, cb.ErrMarketNotFound)
}

// fineQuestion creates the question "q", whose markets have a million ticks.
func (w *world) fineQuestion(markets ...string) {
	q := enginetest.Question("q", markets...)
	for i := range q.Markets {
		q.Markets[i].Payout = d("10000")
	}
	w.ok(w.CreateQuestion(w.ctx, q))
	w.ok(w.Deposit(w.ctx, cb.Transfer{ID: "more", User: "alice", Asset: "USD", Amount: d("1000000000")}))
}

func inJSON(t *testing.T, value any) string {
	text, err := json.Marshal(value)
	require.NoError(t, err)
	return string(text)
}

func TestImpliedDepthGoesAsDeepAsItMust(t *testing.T) {
	w := newWorld(t, cb.Options{})
	markets := []string{"a", "b", "c"}
	w.fineQuestion(markets...)
	for i := range 200 {
		for n, market := range markets {
			w.run(buy(market, "alice", cb.Yes, 1+(i+n)%3, 300_000-i), buy(market, "alice", cb.No, 1+i*n%4, 600_000-i))
		}
	}
	depths := make([]cb.Depth, len(markets))
	for i, market := range markets {
		var err error
		depths[i], err = w.Depth(w.ctx, market, 0)
		w.ok(err)
	}
	all := depths[0].WithImplied(d("10000"), depths[1:]...)
	for _, levels := range []int{0, 1, 16, 17, 250, 1000} {
		want := all
		if levels > 0 {
			want.Bids, want.Asks = all.Bids[:min(levels, len(all.Bids))], all.Asks[:min(levels, len(all.Asks))]
		}
		got, err := w.ImpliedDepth(w.ctx, "a", levels)
		w.ok(err)
		require.Equal(t, inJSON(t, want), inJSON(t, got), "%d levels", levels)
	}
}

func TestLongDepthIsOfOneInstant(t *testing.T) {
	const levels, wanted = 6000, 3000
	w := newWorld(t, cb.Options{})
	w.fineQuestion("a", "b")
	var commands []cb.Command
	for i := range levels {
		commands = append(commands, buy("a", "alice", cb.Yes, 1, 1+3*i))
	}
	w.run(commands...)
	w.ok(w.Heartbeat(w.ctx, "bob", time.Hour)) // with a timer set, every slice reads the clock
	w.slow.Store(true)
	ctx, stop := context.WithCancel(w.ctx)
	defer stop()
	wait := inBackground(func() error {
		for random := rand.New(rand.NewPCG(1, 0)); ctx.Err() == nil; {
			var commands []cb.Command
			for range 20 {
				cancel := cb.Cancellation{User: "alice", Order: cb.OrderID(1 + random.IntN(levels))}
				commands = append(commands, cancel, cancel, buy("a", "alice", cb.Yes, 1, 1+random.IntN(2*levels)))
			}
			if _, err := w.Execute(w.ctx, commands); err != nil {
				return err
			}
		}
		return nil
	})
	var seen []cb.Depth
	limits := []int{0, wanted, 0, wanted}
	for _, limit := range limits {
		depth, err := w.Depth(w.ctx, "a", limit)
		w.ok(err)
		seen = append(seen, depth)
	}
	stop()
	w.ok(wait())
	require.Greater(t, seen[len(seen)-1].Seq, seen[0].Seq, "the book must change meanwhile")

	book, events := map[int64]cb.Level{}, enginetest.StoredEvents(t, w.Engine, 0)
	for i, depth := range seen {
		for ; len(events) > 0 && events[0].Seq <= depth.Seq; events = events[1:] {
			if change := events[0].Depth; change != nil {
				book[change.Price.Shift(2).IntPart()] = change.Level
			}
		}
		maps.DeleteFunc(book, func(_ int64, l cb.Level) bool { return l.Orders == 0 })
		prices := slices.Sorted(maps.Keys(book))
		slices.Reverse(prices)
		if limits[i] > 0 {
			prices = prices[:limits[i]]
		}
		require.True(t, slices.EqualFunc(prices, depth.Bids, func(price int64, l cb.Level) bool {
			return l.Price.Equal(decimal.New(price, -2)) && l.Quantity.Equal(book[price].Quantity) && l.Orders == book[price].Orders
		}), "read %d", i)
	}
}

func TestSummariesOfManyMarkets(t *testing.T) {
	w := newWorld(t, cb.Options{})
	var ids []string
	for q := range 17 { // more books than one slice looks at
		var markets []string
		for m := range 256 {
			markets = append(markets, fmt.Sprint(q, "/", m))
		}
		w.ok(w.CreateQuestion(w.ctx, enginetest.Question(fmt.Sprint(q), markets...)))
		w.run(buy(markets[0], "alice", cb.Yes, 1, 1+q))
		ids = append(ids, markets[1], "gone")
	}
	summaries, err := w.Summaries(w.ctx, ids)
	w.ok(err)
	require.Len(t, summaries, 17)
	for q, s := range summaries {
		require.Equal(t, ids[2*q], s.Market)
		require.Zero(t, s.Bid)
		require.Equal(t, decimal.New(int64(99-q), -2).String(), s.Ask.Price.String())
	}

	_, err = w.Summaries(w.ctx, make([]string, 2001))
	require.EqualError(t, err, "markets: there are 2001, and the limit is 2000")
	_, err = w.Summaries(w.ctx, []string{""})
	require.ErrorIs(t, err, cb.ErrInvalid)
}
