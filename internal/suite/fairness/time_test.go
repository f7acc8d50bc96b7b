package fairness_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// timer is something that is to happen by itself.
type timer struct {
	name, kind       string
	set, firstAt, at time.Time
	fired            bool
	observe          func() (fired bool)
}

// follow applies the documented rules to a new time, which is so much before the last.
func (t *timer) follow(now time.Time, setBack time.Duration) {
	if t.kind == "heartbeat" || t.kind == "delay" && now.Before(t.set) {
		t.at = t.at.Add(-setBack)
	}
	if t.kind == "delay" && !now.Before(t.at) && !now.Before(t.set) {
		t.at = t.firstAt
	}
	t.fired = t.fired || !now.Before(t.at)
}

// setTimer sets a timer of any kind, in a market and for a user of its own.
func (w *world) setTimer(name string, now time.Time) *timer {
	ctx, wait := w.t.Context(), pick(w, time.Second, 10*time.Second, time.Minute, time.Hour, 48*time.Hour)
	t := &timer{name: name, kind: pick(w, "expiry", "heartbeat", "closing", "delay"), set: now, firstAt: now.Add(wait), at: now.Add(wait)}
	m, bid := w.terms, cb.OrderRequest{Market: name, User: name, Side: cb.Buy, Outcome: cb.Yes, Price: number(1), Quantity: number(1)}
	m.ID = name
	gone := func() bool { return len(w.portfolio(name).Orders) == 0 }
	w.note("%s: %s in %v", name, t.kind, wait)
	w.transfer(name, w.payout)
	switch t.kind {
	case "expiry":
		w.must(w.CreateMarket(ctx, m))
		bid.ExpiresAt, t.observe = t.at, gone
		enginetest.Place(w.t, w.Engine, bid)
	case "heartbeat":
		w.must(w.CreateMarket(ctx, m))
		enginetest.Place(w.t, w.Engine, bid)
		w.must(w.Heartbeat(ctx, name, wait))
		t.observe = gone
	case "closing":
		m.ClosesAt, t.observe = t.at, func() bool { return w.state(name).Status == cb.MarketClosed }
		w.must(w.CreateMarket(ctx, m))
	case "delay":
		m.SettlementDelay, t.observe = wait, func() bool { return w.state(name).Status == cb.MarketSettled }
		w.must(w.CreateMarket(ctx, m))
		w.must(w.Split(ctx, name, name, number(1)))
		w.must(w.Resolve(ctx, name, cb.Yes))
	}
	return t
}

func TestTimersFireWhenTheyShouldAfterAnyClockSteps(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.terms = cb.Market{Kind: cb.Binary, Quote: cash, Payout: number(w.payout), Tick: number(1), Lot: number(1)}
		w.must(w.CreateAsset(w.t.Context(), cb.Asset{ID: cash}))
		var timers []*timer
		now := w.Now() // the Engine's time
		for i := range 60 {
			if i == 0 || w.oneIn(3) {
				timers = append(timers, w.setTimer(fmt.Sprint("t", i), now))
			}
			w.must(w.Heartbeat(w.t.Context(), "witness", 1000*24*time.Hour+time.Duration(i))) // which puts the time on record
			step := pick(w, 1, time.Second, 9*time.Second, time.Minute, time.Minute+1, time.Hour, 365*24*time.Hour) * pick[time.Duration](w, 1, -1)
			if w.Now().Add(step).Year() < 2000 {
				step = -step
			}
			w.note("clock %v", step)
			if w.Advance(step); w.oneIn(5) {
				w.note("restart")
				pick(w, w.RestartFromJournal, w.RestartFromSnapshot)()
			}

			var setBack time.Duration
			if back := now.Sub(w.Now()); back > time.Minute {
				now, setBack = w.Now(), back
			} else if back < 0 {
				now = w.Now()
			}
			for _, t := range timers {
				t.follow(now, setBack)
				require.Equal(w.t, t.fired, t.observe(), "whether %s has fired", t.name)
			}
			w.must(w.Check(w.t.Context()))
		}
	})
}
