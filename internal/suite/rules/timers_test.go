package rules_test

import (
	"context"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// Any call fires the timers that are due, so once the clock has moved this test only listens.
func TestTimersFireWithoutTraffic(t *testing.T) {
	running := func(r *enginetest.Rig) { r.Advance(time.Hour) }
	down := func(r *enginetest.Rig) { _ = r.Close(); running(r); r.RestartFromJournal() } // which checks what Close returned
	hours := map[string]func(*enginetest.Rig){
		"in memory":                    running,
		"with a store":                 running,
		"after a restart":              func(r *enginetest.Rig) { r.RestartFromJournal(); running(r) },
		"after a snapshot":             func(r *enginetest.Rig) { r.RestartFromSnapshot(); running(r) },
		"while down":                   down,
		"while down, after a snapshot": func(r *enginetest.Rig) { r.RestartFromSnapshot(); down(r) },
	}
	cancelled := func(reason crossbook.CancelReason) func(crossbook.Event) bool {
		return func(e crossbook.Event) bool { return e.Order != nil && e.Order.Reason == reason }
	}
	timers := []struct {
		name  string
		fired func(crossbook.Event) bool
	}{
		{"sweep", func(e crossbook.Event) bool {
			return e.Order != nil && e.Order.User == "house"
		}},
		{"expiry", cancelled(crossbook.ReasonExpired)},
		{"heartbeat", cancelled(crossbook.ReasonHeartbeat)},
		{"closing time", func(e crossbook.Event) bool { return e.Status != nil && e.Status.Status == crossbook.MarketClosed }},
	}

	for name, passHour := range hours {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			events := make(chan crossbook.Event, 1000)
			options := crossbook.Options{Publisher: crossbook.PublisherFunc(func(_ context.Context, batch []crossbook.Event) error {
				for _, e := range batch {
					events <- e
				}
				return nil
			})}
			if name != "in memory" {
				options.Store = crossbook.NewMemoryStore()
			}
			r := enginetest.NewRig(t, options)
			setHourlyTimers(t, r)

			for _, timer := range timers {
				passHour(r)
				for fired, deadline := false, time.After(30*time.Second); !fired; {
					select {
					case e := <-events:
						fired = timer.fired(e) && e.Time.Equal(r.Now())
					case <-deadline:
						t.Fatalf("the %s did not fire", timer.name)
					}
				}
			}
		})
	}
}

// setHourlyTimers sets a sweep, an expiry, a heartbeat and a closing time, an hour apart.
func setHourlyTimers(t *testing.T, r *enginetest.Rig) {
	ctx, one := t.Context(), decimal.NewFromInt(1)
	require.NoError(t, r.CreateAsset(ctx, crossbook.Asset{ID: "USD"}))
	require.NoError(t, r.CreateMarket(ctx, crossbook.Market{
		ID: "m", Kind: crossbook.Binary, Quote: "USD", Payout: decimal.NewFromInt(10), Tick: one, Lot: one, ClosesAt: enginetest.Epoch.Add(4 * time.Hour),
	}))
	fund := func(user string) {
		require.NoError(t, r.Deposit(ctx, crossbook.Transfer{ID: user, User: user, Asset: "USD", Amount: decimal.NewFromInt(1000)}))
	}
	fund("ann")
	for _, expiry := range []time.Time{enginetest.Epoch.Add(2 * time.Hour), {}} {
		_, err := r.Place(ctx, crossbook.OrderRequest{
			Market: "m", User: "ann", Side: crossbook.Buy, Outcome: crossbook.Yes, Price: one, Quantity: one, ExpiresAt: expiry,
		})
		require.NoError(t, err)
	}
	require.NoError(t, r.Heartbeat(ctx, "ann", 3*time.Hour))
	fund("house")
	require.NoError(t, r.SetLiquidity(ctx, "m", crossbook.Liquidity{Account: "house", Floor: one, Sweep: time.Hour}))
	require.NoError(t, enginetest.ErrorOf(r.CancelAll(ctx, "house", "m"))) // which only the sweep will notice
}
