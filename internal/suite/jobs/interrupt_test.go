package jobs_test

import (
	"fmt"
	"io"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// calls returns the journal after an event, with a batch for each call or slice.
func (w *world) calls(after uint64) (batches []crossbook.Batch) {
	for b, err := range w.options.Store.Read(w.ctx, after+1) {
		w.ok(err)
		calls, err := enginetest.Calls(b)
		w.ok(err)
		batches = append(batches, calls...)
	}
	return batches
}

// storeUpTo copies the world's Store as it was at a snapshot, and adds batches.
func (w *world) storeUpTo(snapshot uint64, batches []crossbook.Batch) crossbook.Store {
	store := crossbook.NewMemoryStore()
	for b, err := range w.options.Store.Read(w.ctx, 1) {
		if w.ok(err); b.Last > snapshot {
			break
		}
		w.ok(store.Append(w.ctx, b))
	}
	w.ok(w.options.Store.ReadSnapshot(w.ctx, snapshot, func(from io.Reader) error {
		return store.WriteSnapshot(w.ctx, snapshot, func(to io.Writer) error { return enginetest.ErrorOf(io.Copy(to, from)) })
	}))
	for _, b := range batches {
		w.ok(store.Append(w.ctx, b))
	}
	return store
}

// successions are the ways in which another leader can come to a Store.
var successions = map[string]func(*world, crossbook.Store) *crossbook.Engine{
	"a restart": func(w *world, store crossbook.Store) *crossbook.Engine { return w.open(store, false) },
	"a restart from a snapshot": func(w *world, store crossbook.Store) *crossbook.Engine {
		follower := w.open(store, true)
		w.ok(follower.Snapshot(w.ctx))
		w.ok(follower.Close())
		return w.open(store, false)
	},
	"a failover": func(w *world, store crossbook.Store) *crossbook.Engine {
		follower := w.open(store, true)
		w.ok(follower.Check(w.ctx))
		w.ok(follower.Promote(w.ctx))
		return follower
	},
}

// effects lists the payouts, the refunds, the holds, the swaps, the trades and the changes to orders that follow an event, in no particular order.
func (w *world) effects(e *crossbook.Engine, after uint64) (lines []string, paid, cancelled int) {
	for event, err := range e.Events(w.ctx, after) {
		switch {
		case err != nil:
			w.ok(err)
		case event.Payout != nil:
			lines, paid = append(lines, fmt.Sprint(*event.Payout)), paid+1
		case event.Stake != nil:
			lines, paid = append(lines, fmt.Sprint(event.Kind, *event.Stake)), paid+1
		case event.Kind == crossbook.EventReissued:
			lines, paid = append(lines, fmt.Sprint(*event.Swap)), paid+1
		case event.Swap != nil:
			lines = append(lines, fmt.Sprint(*event.Swap))
		case event.Fill != nil:
			lines = append(lines, fmt.Sprint(*event.Fill))
		case event.Kind == crossbook.EventOrderTriggered:
			lines = append(lines, fmt.Sprint(event.Order.ID, event.Kind, event.Order.StopPrice))
		case event.Kind == crossbook.EventOrderRestated:
			lines = append(lines, fmt.Sprint(event.Order.ID, event.Order.TimeInForce, event.Order.WaitsUntil))
		case event.Kind == crossbook.EventOrderCancelled:
			lines, cancelled = append(lines, fmt.Sprint(event.Order.ID, event.Order.Reason)), cancelled+1
		}
	}
	slices.Sort(lines)
	return lines, paid, cancelled
}

// finished lets e end its jobs, and returns a follower that has read the outcome back.
func (w *world) finished(e *crossbook.Engine, store crossbook.Store) *crossbook.Engine {
	w.ok(enginetest.ErrorOf(e.Markets(w.ctx))) // which waits for overdue timers
	w.ok(e.Close())
	return w.open(store, true)
}

func TestJobEndsTheSameWhereverItIsInterrupted(t *testing.T) {
	for _, s := range slices.Concat(payouts, cancels, corrections, live, rushes, []scenario{crowdedHolds}) {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, crossbook.Options{})
			start := s.build(w)
			w.ok(w.Snapshot(w.ctx))
			before := w.Stats().Seq
			w.ok(start())
			whole := w.finished(w.Engine, w.options.Store)
			state := w.state(whole)
			effects, paid, cancelled := w.effects(whole, before)
			require.Equal(t, []int{s.paid, s.cancelled}, []int{paid, cancelled})

			calls := w.calls(before)
			require.Greater(t, len(calls), 2, "it must go in slices")
			for cut := 1; cut <= len(calls); cut++ {
				for name, succeed := range successions {
					what := fmt.Sprintf("%s after %d of %d slices", name, cut, len(calls))
					store := w.storeUpTo(before, calls[:cut])
					e := w.finished(succeed(w, store), store)
					requireSame(t, state, w.state(e), what)
					got, _, _ := w.effects(e, before)
					requireSame(t, effects, got, what)
					w.ok(e.Close())
				}
			}
		})
	}
}

// A job's last slice may have nothing left to do, and so make no event.
func TestFinishedCancelNeverComesBack(t *testing.T) {
	for _, orders := range []int{1279, 1280, 1281} {
		t.Run(fmt.Sprint(orders), func(t *testing.T) {
			w := newWorld(t, crossbook.Options{})
			follower := w.open(w.options.Store, true)
			w.place(bids("m", orders, 30)...)
			w.ok(enginetest.ErrorOf(w.CancelMarketOrders(w.ctx, "m")))
			w.restart()
			w.place(bids("m", 5, 5)...)
			w.ok(w.Close())

			w.ok(follower.Promote(w.ctx))
			resting, _, err := follower.RestingOrders(w.ctx, "m")
			w.ok(err)
			assert.Len(t, resting, 5)
		})
	}
}

// The cancels of an announcement are still going on when its delay ends, so two jobs share the book.
func TestPayoutOvertakesTheCancelsOfItsAnnouncement(t *testing.T) {
	for orders := 1523; orders <= 1537; orders++ { // the payout ends within a slice, or at its very end, or not first
		t.Run(fmt.Sprint(orders), func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, crossbook.Options{})
			m := enginetest.Binary("brief")
			m.SettlementDelay = time.Second
			w.ok(w.CreateMarket(w.ctx, m))
			w.holders("brief", 4)
			w.place(bids("brief", orders, 4)...)
			w.ok(w.Snapshot(w.ctx))
			before := w.Stats().Seq
			w.ok(w.Resolve(w.ctx, "brief", crossbook.Yes))

			announced := w.calls(before)[:1]
			w.Advance(time.Second)
			store := w.storeUpTo(before, announced)
			w.Engine, w.options.Store = w.open(store, false), store
			w.awaitSettled("brief")
			state, calls := w.state(w.Engine), w.calls(before)
			for name, succeed := range successions {
				requireSame(t, state, w.state(succeed(w, w.storeUpTo(before, calls))), name)
			}
		})
	}
}

func TestCloseFinishesTheJobsInFlight(t *testing.T) {
	for _, s := range []scenario{payouts[0], cancels[0]} {
		t.Run(s.name, func(t *testing.T) {
			w := newWorld(t, crossbook.Options{})
			wait, before := w.begin(s)
			w.ok(w.Close())
			if err := wait(); err != nil {
				require.ErrorIs(t, err, crossbook.ErrOutcomeUnknown)
			}
			_, paid, cancelled := w.effects(w.open(w.options.Store, true), before)
			assert.Equal(t, []int{s.paid, s.cancelled}, []int{paid, cancelled})
		})
	}
}

func TestCloseLeavesAStalledPayoutToTheNextLeader(t *testing.T) {
	var inbox enginetest.Inbox
	w := newWorld(t, crossbook.Options{Publisher: &inbox, Limits: crossbook.Limits{Backlog: 400}, CloseTimeout: 200 * time.Millisecond})
	wait, before := w.stallPayout(&inbox)
	require.ErrorIs(t, w.Close(), crossbook.ErrUndelivered)
	require.ErrorIs(t, wait(), crossbook.ErrOutcomeUnknown)

	e := w.open(w.options.Store, false)
	w.ok(e.Settle(w.ctx, "m", d("0.3333")))
	_, paid, _ := w.effects(e, before)
	assert.Equal(t, stalledHolders, paid)
	w.ok(e.Prune(w.ctx, math.MaxUint64))
	requireSame(t, w.state(e), w.state(w.open(w.options.Store, true)), "a follower")
}
