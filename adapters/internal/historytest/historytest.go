// Package historytest is the suite that every History passes, and the benchmarks that they share.
package historytest

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

var seeds = flag.Uint64("histories", 4, "how many seeded venues a History records")

var quiet = slog.New(slog.DiscardHandler)

// Opener opens a History until the test ends. All that one test opens share a database, and no other
// test's do.
type Opener func(testing.TB) history.History

// Run tests a kind of History.
func Run(t *testing.T, open Opener) {
	for name, test := range map[string]func(*testing.T, Opener){
		"AgreesWithTheEngine": agreesWithTheEngine, "ManyPublishersAtOnce": manyPublishersAtOnce, "RefusesGaps": refusesGaps,
		"BadQueries": badQueries, "CatchesUp": catchesUp, "BeginsFromASnapshot": beginsFromASnapshot,
		"Format1": format1, "Format2": format2, "FeeAccounts": feeAccounts, "AnotherJournal": anotherJournal,
		"RestoredBackup": restoredBackup, "RestoredAndCancelled": restoredAndCancelled, "HalfRebuilt": halfRebuilt,
		"BooksAreACheck": booksAreACheck, "AWrongClock": aWrongClock, "ACrowd": aCrowd, "AQuestionEnds": aQuestionEnds, "LiveEvents": liveEvents,
		"StopsAndAuctions": stopsAndAuctions,
	} {
		t.Run(name, func(t *testing.T) { test(t, open) })
	}
}

// publish gives events in random parts, which overlap, to one or another of the Histories.
func (v *venue) publish(events []cb.Event, histories ...history.History) {
	for done := 0; done < len(events); {
		from := max(0, done-v.random.IntN(20))
		done = min(len(events), done+1+v.random.IntN(pick(v, 5, 200, 2000)))
		require.NoError(v.t, pick(v, histories...).Publish(v.t.Context(), events[from:done]))
	}
}

func agreesWithTheEngine(t *testing.T, open Opener) {
	seen := map[string]bool{}
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			v, h := newVenue(t, seed), open(t)
			v.play(500)
			events := v.events(0)
			v.publish(events, h, h, open(t))
			RequireLists(t, h, events)
			requireCandles(t, h, events)
			requireFigures(t, h, events)
			requireStandings(t, h, events)
			requireRanges(t, h, events)
			requireAllUsers(t, h, events)
			requireBooks(t, h, v.Engine, events)
			for user, lines := range RequireStatements(t, h, events) {
				if user != "fees" && user != "till" { // whose refunds take back fees, which were no profit
					RequireProfit(t, h, v.Engine, user, dec("0"))
				}
				for _, l := range lines {
					requireCause(t, l, &events[l.Seq-1])
					seen[string(l.Kind)], seen["rebate"] = true, seen["rebate"] || l.Fee.IsNegative()
				}
			}
			for _, e := range events {
				seen[e.Kind.String()] = true
				seen["void"] = seen["void"] || e.Status != nil && e.Status.Voided
				seen["implied"] = seen["implied"] || e.Fill != nil && e.Fill.Implied != 0
				seen["free shares"] = seen["free shares"] || e.Fill != nil && e.Fill.Price.IsZero()
				seen["reused ID"] = seen["reused ID"] || seen["market_forgotten"] && e.Kind == cb.EventMarketCreated
			}
		})
	}
	for _, what := range []string{
		"deposit", "withdrawal", "payment", "trade", "fees", "payout", "split", "merge", "netting", "conversion",
		"rebate", "void", "implied", "free shares", "reused ID", "clock_set_back", "market_updated",
		"refund", "reissued", "question_updated", "hold_changed",
	} {
		assert.True(t, seen[what] || len(seen) == 0 || t.Failed(), "no venue had a case of: %s", what)
	}
}

// requireCause checks that a line names the event that caused it, so that none is an adjustment.
func requireCause(t *testing.T, l history.Line, e *cb.Event) {
	t.Helper()
	want := map[cb.EventKind]history.LineKind{
		cb.EventDeposited: history.LineDeposit, cb.EventWithdrawn: history.LineWithdrawal, cb.EventPaid: history.LinePayment,
		cb.EventTraded: history.LineTrade, cb.EventPaidOut: history.LinePayout, cb.EventSplit: history.LineSplit,
		cb.EventMerged: history.LineMerge, cb.EventNetted: history.LineNetting, cb.EventConverted: history.LineConversion,
		cb.EventRefunded: history.LineRefund,
	}[e.Kind]
	explained := l.Kind == want || want == history.LineTrade && l.Kind == history.LineFees
	switch {
	case e.Fill != nil:
		explained = explained && l.Trade == e.Fill.ID && l.Market == e.Fill.Market
	case e.Transfer != nil:
		explained = explained && l.Reference == e.Transfer.ID && l.Memo == e.Transfer.Memo
	case e.Payment != nil:
		explained = explained && l.Reference == e.Payment.ID && l.Memo == e.Payment.Memo && l.Forced == e.Payment.Forced
	case e.Stake != nil:
		explained = explained && l.Market == e.Stake.Market && l.Question == e.Stake.Question
	case e.Swap != nil:
		explained = explained && l.Reference == e.Swap.ID && l.Question == e.Swap.Question && (l.Market == "") == (l.Question != "")
	case e.Payout != nil:
		explained = explained && l.Market == e.Payout.Market
	}
	if !explained || !l.Time.Equal(timeOf(e)) {
		t.Fatalf("event %d (%v) does not explain %+v", e.Seq, e.Kind, l)
	}
}

func manyPublishersAtOnce(t *testing.T, open Opener) {
	v := newVenue(t, 100)
	v.play(120)
	events := v.events(0)
	var publishers sync.WaitGroup
	for _, size := range []int{31, 50, 97} {
		h := open(t)
		publishers.Go(func() {
			for part := range slices.Chunk(events, size) {
				assert.NoError(t, h.Publish(t.Context(), part))
			}
		})
	}
	publishers.Wait()
	h := open(t)
	RequireLists(t, h, events)
	RequireStatements(t, h, events)
	requireFigures(t, h, events)
	requireCandles(t, h, events)
	requireStandings(t, h, events)
	requireBooks(t, h, v.Engine, events)
}

func refusesGaps(t *testing.T, open Opener) {
	ctx, v, h := t.Context(), newVenue(t, 101), open(t)
	events := v.events(0)
	require.NoError(t, h.Publish(ctx, events[:10]))
	assert.ErrorIs(t, h.Publish(ctx, events[11:]), history.ErrGap)
	assert.ErrorIs(t, h.Publish(ctx, slices.Concat(events[10:15], events[16:])), history.ErrGap)
	next, err := h.PublishFrom(ctx)
	require.NoError(t, err)
	assert.EqualValues(t, 11, next)
	assert.Equal(t, history.Coverage{First: 1, Last: 10, Accounted: 10}, coverageOf(t, h))
}

func coverageOf(t testing.TB, h history.Reader) history.Coverage {
	c, err := h.Coverage(t.Context())
	require.NoError(t, err)
	return c
}

func badQueries(t *testing.T, open Opener) {
	ctx, v, h := t.Context(), newVenue(t, 102), open(t)
	first := enginetest.Place(t, v.Engine, cb.OrderRequest{Market: spot, User: "ann", Side: cb.Buy, Price: dec("1"), Quantity: dec("1")})
	require.NoError(t, h.Publish(ctx, v.events(0)))
	errorOf, now := func(_ any, err error) error { return err }, time.Now()
	office := h.(history.BackOffice)
	for _, c := range []struct {
		field string
		err   error
	}{
		{"user", errorOf(h.ListOrders(ctx, history.Query{}))},
		{"user", errorOf(h.Statement(ctx, history.Query{User: "a\x00"}))},
		{"market", errorOf(h.ListTrades(ctx, history.Query{User: "a", Market: "\xff"}))},
		{"market", errorOf(h.ListTransfers(ctx, history.Query{User: "a", Market: spot}))},
		{"market", errorOf(h.Statement(ctx, history.Query{User: "a", Market: spot}))},
		{"asset", errorOf(h.ListPayouts(ctx, history.Query{User: "a", Asset: cash}))},
		{"limit", errorOf(h.ListProfits(ctx, history.Query{User: "a", Limit: 1001}))},
		{"limit", errorOf(h.Leaderboard(ctx, history.LeaderboardQuery{Asset: cash, Limit: -1}))},
		{"asset", errorOf(h.Leaderboard(ctx, history.LeaderboardQuery{}))},
		{"interval", errorOf(h.Candles(ctx, history.CandleQuery{Market: spot, Interval: "week"}))},
		{"to", errorOf(h.Candles(ctx, history.CandleQuery{Market: spot, Interval: history.Day, From: now, To: now.Add(-1)}))},
		{"to", errorOf(h.ListOrders(ctx, history.Query{User: "a", From: now, To: now.Add(-1)}))},
		{"from", errorOf(h.ListProfits(ctx, history.Query{User: "a", From: now}))},
		{"user", errorOf(h.ListTransfers(ctx, history.Query{To: now}))},
		{"user", errorOf(h.ListPayouts(ctx, history.Query{To: now}))},
		{"limit", errorOf(office.AllTransfers(ctx, history.RangeQuery{Limit: 1001}))},
		{"asset", errorOf(office.TrialBalance(ctx, history.TrialBalanceQuery{}))},
		{"from", errorOf(office.TrialBalance(ctx, history.TrialBalanceQuery{Asset: cash, From: enginetest.Epoch.Add(time.Second)}))},
	} {
		var refusal *cb.FieldError
		require.ErrorAs(t, c.err, &refusal, c.field)
		assert.Equal(t, c.field, refusal.Field)
	}
	assert.ErrorIs(t, errorOf(h.Candles(ctx, history.CandleQuery{Market: "hail", Interval: history.Day})), cb.ErrMarketNotFound)
	assert.ErrorIs(t, errorOf(office.TrialBalance(ctx, history.TrialBalanceQuery{Asset: "gold"})), cb.ErrAssetNotFound)
	assert.ErrorIs(t, errorOf(h.Order(ctx, "bob", first.Order.ID)), cb.ErrOrderNotFound, "another user's order")
	for _, id := range []cb.OrderID{0, first.Order.ID + 1, math.MaxInt64, math.MaxUint64} {
		assert.ErrorIs(t, errorOf(h.Order(ctx, "ann", id)), cb.ErrOrderNotFound)
	}
	page, err := h.Statement(ctx, history.Query{User: "' OR true --", Before: math.MaxUint64})
	require.NoError(t, err)
	assert.Equal(t, history.Page[history.Line]{Items: []history.Line{}}, page)

	ended, cancel := context.WithCancel(ctx)
	cancel()
	assert.ErrorIs(t, errorOf(h.ListTrades(ended, history.Query{User: "ann"})), context.Canceled)
	require.NoError(t, h.Close())
	assert.ErrorIs(t, errorOf(h.Statement(ctx, history.Query{User: "ann"})), cb.ErrClosed)
	assert.ErrorIs(t, h.Publish(ctx, v.events(0)), cb.ErrClosed)
}
