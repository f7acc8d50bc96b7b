package jobs_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

const (
	day  = 24 * time.Hour
	year = 365 * day
)

// pass moves the clock, and makes two commands, since one reading is not enough to forget anything by.
func (w *world) pass(d time.Duration) {
	w.Advance(d)
	for range 2 {
		w.ok(w.Heartbeat(w.ctx, "ticker", 100*year))
	}
}

func (w *world) awaitForgotten(market string) {
	w.t.Helper()
	enginetest.Eventually(w.t, market+" is forgotten", func() bool {
		return errors.Is(enginetest.ErrorOf(w.Market(w.ctx, market)), crossbook.ErrMarketNotFound)
	})
}

func TestSettledMarketIsForgottenAndItsIDIsFree(t *testing.T) {
	w := newWorld(t, crossbook.Options{Retention: crossbook.Retention{Markets: day}})
	follower := w.open(w.options.Store, true)
	keyed := buy("m", "alice", crossbook.No, 3, 40)
	keyed.ClientID = "late"
	w.holders("m", 4)
	w.place(keyed)
	w.pass(day / 2)
	w.ok(w.Resolve(w.ctx, "m", crossbook.Yes))
	history := asLines(t, enginetest.StoredEvents(t, w.Engine, 0))
	w.pass(day - 1)
	w.ok(enginetest.ErrorOf(w.Market(w.ctx, "m")))
	w.pass(time.Minute)
	w.awaitForgotten("m")
	assert.Equal(t, 1, w.Stats().Markets)
	assert.ErrorIs(t, enginetest.ErrorOf(w.Place(w.ctx, keyed)), crossbook.ErrMarketNotFound)

	other := enginetest.Binary("m")
	other.Payout, other.Tick = d("10"), d("0.05")
	w.ok(w.CreateMarket(w.ctx, other))
	w.place(buy("m", "alice", crossbook.No, 3, 40))
	w.awaitFollower(follower)
	state := w.state(w.Engine)
	w.restart()
	for name, e := range map[string]*crossbook.Engine{"a follower": follower, "a restart": w.Engine} {
		requireSame(t, state, w.state(e), name)
		for after := range history { // a reader may start anywhere
			for event, err := range e.Events(w.ctx, uint64(after)) {
				w.ok(err)
				requireSame(t, history[after:after+1], asLines(t, []crossbook.Event{event}), name)
				break
			}
		}
	}
}

func TestQuestionIsForgottenWithItsLastMarket(t *testing.T) {
	w := newWorld(t, crossbook.Options{Retention: crossbook.Retention{Markets: day}})
	follower := w.open(w.options.Store, true)
	w.question(true, 0)
	w.holders("a", 4)
	w.place(buy("b", "alice", crossbook.Yes, 5, 60), buy("c", "bob", crossbook.Yes, 5, 60))
	w.run(crossbook.Conversion{ID: "c", User: user(1), Question: "q", Markets: []string{"a"}, Quantity: d("1")})
	w.ok(w.Resolve(w.ctx, "a", crossbook.No))
	w.pass(2 * day)
	w.restart()
	w.ok(w.ResolveQuestion(w.ctx, "q", "b"))
	history := asLines(t, enginetest.StoredEvents(t, w.Engine, 0))
	w.pass(day - 1)
	q, err := w.Question(w.ctx, "q")
	w.ok(err)
	assert.Len(t, q.Markets, 3)

	w.pass(time.Minute)
	w.awaitForgotten("b")
	w.awaitFollower(follower)
	w.restart()
	for _, e := range []*crossbook.Engine{follower, w.Engine} {
		assert.ErrorIs(t, enginetest.ErrorOf(e.Question(w.ctx, "q")), crossbook.ErrQuestionNotFound)
		assert.Equal(t, 2, e.Stats().Markets)
		requireSame(t, history, asLines(t, enginetest.StoredEvents(t, e, 0))[:len(history)], "the events")
	}
	w.question(false, 0)
}

func TestFormat1EventsOutliveTheirMarket(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../../../testdata/format1/store")))
	w := &world{clock: new(clock), t: t, ctx: t.Context()}
	w.options = crossbook.Options{Clock: w.Now, Retention: crossbook.Retention{Markets: day}}
	w.Advance(time.Hour)
	w.Engine = w.open(filetest.Open(t, dir), false)
	history := asLines(t, enginetest.StoredEvents(t, w.Engine, 0))
	w.ok(w.Void(w.ctx, "m"))
	w.pass(2 * day)
	w.awaitForgotten("settled")
	w.awaitForgotten("m")
	for range 2 { // the second snapshot is made from the first
		w.ok(w.Close())
		w.Engine = w.open(filetest.Open(t, dir), false)
		requireSame(t, history, asLines(t, enginetest.StoredEvents(t, w.Engine, 0))[:len(history)], "the events")
		w.pass(day)
	}
}

func TestPublisherGetsTheEventsOfAForgottenMarket(t *testing.T) {
	w := newWorld(t, crossbook.Options{Retention: crossbook.Retention{Markets: day}})
	w.holders("m", 4)
	w.ok(w.Void(w.ctx, "m"))
	history := asLines(t, enginetest.StoredEvents(t, w.Engine, 0))
	w.pass(2 * day)
	w.awaitForgotten("m")
	w.ok(w.Close())

	var inbox enginetest.Inbox
	w.options.Publisher, w.options.PublishFrom = &inbox, 10
	w.ok(enginetest.Open(t, w.options).Close())
	requireSame(t, history[9:], asLines(t, inbox.Received())[:len(history)-9], "the events")
}

// keyed is one of each command that has an ID, each of which can be taken many times over.
func keyed(id string) []crossbook.Command {
	return []crossbook.Command{
		crossbook.Deposit{ID: id + "/in", User: "alice", Asset: "USD", Amount: d("7")},
		crossbook.Withdrawal{ID: id + "/out", User: "alice", Asset: "USD", Amount: d("2")},
		crossbook.Payment{ID: id + "/pay", From: "alice", To: "bob", Asset: "USD", Amount: d("1")},
		crossbook.Split{ID: id + "/split", User: "bob", Market: "m", Quantity: d("3")},
		crossbook.Merge{ID: id + "/merge", User: "bob", Market: "m", Quantity: d("1")},
	}
}

// takenAgain sends commands to e, and counts those that have an effect.
func (w *world) takenAgain(e *crossbook.Engine, commands []crossbook.Command) (taken int) {
	before := e.Stats().Seq
	replies, err := e.Execute(w.ctx, commands)
	w.ok(err)
	for _, reply := range replies {
		w.ok(reply.Err)
	}
	for _, event := range enginetest.StoredEvents(w.t, e, before) {
		if event.Transfer != nil || event.Payment != nil || event.Swap != nil {
			taken++
		}
	}
	return taken
}

// leaders returns the world's Engine, and one for each way in which another can succeed it.
func (w *world) leaders() map[string]*crossbook.Engine {
	leaders := map[string]*crossbook.Engine{"the same leader": w.Engine}
	for name, succeed := range successions {
		store := crossbook.NewMemoryStore()
		for b, err := range w.options.Store.Read(w.ctx, 1) {
			w.ok(errors.Join(err, store.Append(w.ctx, b)))
		}
		leaders[name] = succeed(w, store)
	}
	return leaders
}

func TestKeysAreKeptForAsLongAsRetentionSays(t *testing.T) {
	w := newWorld(t, crossbook.Options{Retention: crossbook.Retention{Transfers: day}})
	w.run(keyed("old")...)
	w.pass(time.Hour)
	w.run(keyed("young")...)
	w.pass(day - time.Minute)
	for name, e := range w.leaders() {
		assert.Zero(t, w.takenAgain(e, keyed("young")), name)
		assert.Equal(t, 5, w.takenAgain(e, keyed("old")), name)
		assert.Zero(t, w.takenAgain(e, keyed("old")), name)
	}
}

// The call that reads a wrong Clock believes it. Whatever it does not ask about must survive.
func TestOneWrongReadingOfTheClockForgetsNoKey(t *testing.T) {
	during := map[string]func(*world){
		"a read":    func(w *world) { w.ok(enginetest.ErrorOf(w.Balances(w.ctx, "alice"))) },
		"a command": func(w *world) { w.run(keyed("meanwhile")...) },
	}
	for call, misread := range during {
		for direction, by := range map[string]time.Duration{"ahead": year, "behind": -year} {
			t.Run(call+"/"+direction, func(t *testing.T) {
				w := newWorld(t, crossbook.Options{Retention: crossbook.Retention{Markets: day, Transfers: day, Journal: day}})
				w.run(keyed("before")...)
				w.ok(w.Void(w.ctx, "other"))
				w.once.Store(int64(by))
				misread(w)
				w.pass(time.Minute)
				w.run(keyed("meanwhile")...)
				w.ok(w.Snapshot(w.ctx))
				for name, e := range w.leaders() {
					assert.Zero(t, w.takenAgain(e, slices.Concat(keyed("before"), keyed("meanwhile"))), name)
					cash, err := e.Balance(w.ctx, "alice", "USD")
					w.ok(err)
					assert.Equal(t, "100008", cash.Available.String(), name)
					if by < 0 {
						assert.NoError(t, enginetest.ErrorOf(e.Market(w.ctx, "other")), name)
					}
				}
			})
		}
	}
}

// firstStored returns the number of the oldest event that the Store still has.
func (w *world) firstStored() uint64 {
	for seq := uint64(1); ; seq++ {
		var failure error
		for _, failure = range w.options.Store.Read(w.ctx, seq) {
			break
		}
		if !errors.Is(failure, crossbook.ErrNotStored) {
			w.ok(failure)
			return seq
		}
	}
}

func TestJournalIsPrunedByAgeButNotPastThePublisher(t *testing.T) {
	var inbox enginetest.Inbox
	w := newWorld(t, crossbook.Options{Publisher: &inbox, Retention: crossbook.Retention{Journal: 3 * day}})
	var ends []uint64 // of each day
	live := func(days int) {
		for range days {
			w.run(keyed(fmt.Sprint(len(ends)))...)
			ends = append(ends, w.Stats().Seq)
			w.pass(day)
			if !inbox.Down.Load() {
				w.awaitPublisher()
			}
			w.ok(w.Snapshot(w.ctx))
			requireSame(t, w.state(w.Engine), w.state(w.open(w.options.Store, true)), "recovery")
		}
	}
	live(6)
	assert.Greater(t, w.firstStored(), ends[1], "five days old")
	assert.LessOrEqual(t, w.firstStored(), ends[3], "three days old")

	inbox.Down.Store(true)
	published := w.Stats().Seq
	live(6)
	assert.LessOrEqual(t, w.firstStored(), published+1)
	inbox.Down.Store(false)
	live(1)
	assert.Greater(t, w.firstStored(), published+1)
	inbox.RequireRun(t, 1, w.Stats().Seq)
}

func TestUsersWhoHaveLeftCostNothing(t *testing.T) {
	const rounds, users = 20, 500
	w := newWorld(t, crossbook.Options{Retention: crossbook.Retention{Transfers: day, Journal: day}})
	follower := w.open(w.options.Store, true)
	visit := func(from int) (heap float64, snapshot int64) {
		for round := from; round < from+rounds; round++ {
			var arrivals, departures []crossbook.Command
			for i := range users {
				name := fmt.Sprint(round, "/", i)
				arrivals = append(arrivals, crossbook.Deposit{ID: name, User: name, Asset: "USD", Amount: d("1")}, buy("m", name, crossbook.Yes, 1, 5))
				departures = append(departures, crossbook.Withdrawal{ID: name + "/out", User: name, Asset: "USD", Amount: d("1")})
			}
			w.run(arrivals...)
			w.ok(enginetest.ErrorOf(w.CancelMarketOrders(w.ctx, "m")))
			w.run(departures...)
			w.awaitFollower(follower)
			w.Advance(2 * day)
		}
		for range 3 {
			w.pass(2 * day)
			w.awaitFollower(follower)
			w.ok(w.Snapshot(w.ctx))
		}
		w.ok(w.options.Store.ReadSnapshot(w.ctx, w.Stats().Seq, func(from io.Reader) (err error) {
			snapshot, err = io.Copy(io.Discard, from)
			return err
		}))
		return enginetest.HeapBytes(), snapshot
	}
	earlyHeap, earlySnapshot := visit(0)
	heap, snapshot := visit(rounds)
	assert.Less(t, heap-earlyHeap, 40.0*rounds*users, "an account takes hundreds of bytes")
	assert.InDelta(t, earlySnapshot, snapshot, 100)
	assert.Equal(t, []int{2, 2}, []int{w.Stats().Users, follower.Stats().Users})
}

// betweenTurns is a context that runs a function when a call is about to be tried for the second time.
type betweenTurns struct {
	context.Context
	asked int
	run   func()
}

func (c *betweenTurns) Err() error {
	if c.asked++; c.asked == 2 {
		c.run()
	}
	return c.Context.Err()
}

func TestAnOrderThatWaitsIsCountedInTheMarketThatTakesIt(t *testing.T) {
	w := newWorld(t, crossbook.Options{Retention: crossbook.Retention{Markets: time.Second}})
	market := enginetest.Binary("reused")
	market.Tick, market.Lot = d("0.1"), d("0.1")
	w.ok(w.CreateMarket(w.ctx, market))
	const orders = 4000 // which lock all of her cash
	w.place(expiring(w.Now().Add(time.Minute), slices.Repeat([]crossbook.OrderRequest{buy("m", "alice", crossbook.Yes, 50, 50)}, orders))...)
	w.slow.Store(true)
	w.Advance(time.Hour)

	ctx := &betweenTurns{Context: w.ctx, run: func() {
		w.slow.Store(false)
		w.ok(w.Void(w.ctx, market.ID))
		enginetest.Eventually(t, "the market is forgotten", func() bool {
			w.Advance(time.Minute)
			return errors.Is(enginetest.ErrorOf(w.Market(w.ctx, market.ID)), crossbook.ErrMarketNotFound)
		})
		w.ok(w.CreateMarket(w.ctx, enginetest.Binary(market.ID)))
	}}
	result, err := w.Place(ctx, buy(market.ID, "alice", crossbook.Yes, 190_000, 50))
	w.ok(err)
	require.GreaterOrEqual(t, ctx.asked, 2, "the order did not wait")
	order, err := w.Order(w.ctx, "alice", result.Order.ID)
	w.ok(err)
	assert.Equal(t, "190000 at 0.5", fmt.Sprint(order.Quantity, " at ", order.Price))
}
