package jobs_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// upset ends the trading of the wide market, or only the leaver's.
type upset struct {
	name            string
	prepare, strike func(*world)
	stopsAll        bool
	reason          cb.CancelReason
}

func nothing(*world) {}

func aMinutePasses(w *world) { w.Advance(time.Minute) }

var (
	suspension = upset{"Suspend", nothing, func(w *world) { w.ok(w.Suspend(w.ctx, wide)) }, true, cb.ReasonSuspended}
	closing    = upset{"Close", func(w *world) {
		closes := w.Now().Add(time.Minute)
		w.ok(w.UpdateMarket(w.ctx, wide, cb.MarketUpdate{ClosesAt: &closes}))
	}, aMinutePasses, true, cb.ReasonNotOpen}
	expiries = upset{"Expiries", nothing, func(w *world) { w.Advance(time.Hour) }, false, cb.ReasonExpired}
	lapse    = upset{"Heartbeat", func(w *world) { w.ok(w.Heartbeat(w.ctx, leaver, time.Minute)) }, aMinutePasses, false, cb.ReasonHeartbeat}
	freeze   = upset{"Freeze", nothing, func(w *world) { w.ok(w.Freeze(w.ctx, leaver)) }, false, cb.ReasonFrozen}
	trip     = upset{"Trip", func(w *world) {
		w.ok(w.Protect(w.ctx, cb.Protection{User: leaver, Group: group, Quantity: d("1"), Window: time.Minute}))
	}, nothing, false, cb.ReasonTripped}
)

// shows reports whether an event is an effect of the upset.
func (u upset) shows(e cb.Event) bool {
	if u.stopsAll {
		return e.Status != nil && e.Status.Status != cb.MarketOpen
	}
	return e.Order != nil && e.Order.Reason == u.reason
}

// midway has an upset strike in the middle of a scenario, and returns the events of both. A new leader must come to
// the same end from any slice between the first event that from accepts and the upset's first effect.
func (w *world) midway(s scenario, u upset, from func(cb.Event) bool) []cb.Event {
	wait, before := w.beginRush(scenario{build: func(w *world) func() error {
		start := s.build(w)
		u.prepare(w)
		w.ok(w.Snapshot(w.ctx))
		return start
	}})
	u.strike(w)
	w.slow.Store(false)
	w.ok(wait())
	whole := w.finished(w.Engine, w.options.Store)
	state, events := w.state(whole), enginetest.StoredEvents(w.t, whole, before)

	at := slices.IndexFunc(events, u.shows)
	require.Positive(w.t, at, "the upset has had no effect")
	for _, e := range events[at:] {
		if f := e.Fill; f != nil {
			require.False(w.t, u.stopsAll || f.Maker.User == leaver || f.Taker.User == leaver, "trade %d comes after the upset", f.ID)
		}
	}

	calls, first := w.calls(before), events[slices.IndexFunc(events, from)]
	for i, b := range calls {
		if b.Last < first.Seq || b.First > events[at].Seq {
			continue
		}
		for name, succeed := range successions {
			store := w.storeUpTo(before, calls[:i+1])
			e := succeed(w, store)
			w.ok(enginetest.ErrorOf(e.Market(w.ctx, wide))) // which waits for the timers that an auction holds up
			requireSame(w.t, state, w.state(w.finished(e, store)), fmt.Sprintf("%s after %d of %d slices", name, i+1, len(calls)))
		}
	}
	return events
}

func TestEachStopOfAnUpsetCascadeRunsOrIsCancelledOnce(t *testing.T) {
	for _, u := range []upset{suspension, closing, expiries, lapse} {
		t.Run(u.name, func(t *testing.T) {
			ended, cancelled := map[cb.OrderID]bool{}, 0
			for _, e := range newWorld(t, cb.Options{}).midway(sweep, u, u.shows) {
				o := e.Order
				if o == nil || o.User != leaver && o.User != user(1) || e.Kind == cb.EventOrderFilled {
					continue
				}
				require.False(t, ended[o.ID], "order %d has ended already", o.ID)
				ended[o.ID] = true
				if e.Kind != cb.EventOrderTriggered {
					cancelled++
					require.Equal(t, u.reason, o.Reason)
					require.True(t, u.stopsAll || o.User == leaver, "order %d is not the leaver's", o.ID)
				}
			}
			assert.Equal(t, manyStops, len(ended))
			assert.Positive(t, cancelled)
		})
	}
}

func TestSuspendEndsAnAuctionAndItsFillsStand(t *testing.T) {
	fills := fillsByPrice(newWorld(t, cb.Options{}).midway(largeAuction, suspension, suspension.shows))
	require.Len(t, fills, 1)
	assert.Positive(t, fills["30"])
	assert.Less(t, fills["30"], auctionFills)
}

func TestNoOrderSetsAnAuctionsPriceAndLeaves(t *testing.T) {
	for _, u := range []upset{closing, expiries, lapse, freeze, trip} {
		t.Run(u.name, func(t *testing.T) {
			// A freeze is lost with the journal that holds it. The others strike again.
			stands := func(e cb.Event) bool { return u.reason != cb.ReasonFrozen || e.Standing != nil }
			fills := fillsByPrice(newWorld(t, cb.Options{}).midway(largeAuction, u, stands))
			assert.Equal(t, map[string]int{"30": auctionFills}, fills)
		})
	}
}
