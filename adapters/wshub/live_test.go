package wshub_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
)

func TestStatusEntersAndLeavesAPreopen(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		ctx, c := t.Context(), r.follow("", "status@m")
		c.Next()
		expect := func(err error, text string) {
			t.Helper()
			require.NoError(t, err)
			through(c, text)
		}
		expect(r.UpdateMarket(ctx, "m", crossbook.MarketUpdate{TakerDelay: new(time.Second)}), `"taker_delay_ms":1000`)
		expect(r.Preopen(ctx, "m", time.Time{}), `"preopen"`)
		expect(r.Preopen(ctx, "m", r.clock.Now().Add(time.Hour)), `"opens_at":"2026-01-01T01:00:00Z"`)
		expect(r.Resume(ctx, "m"), `"open"`)
		expect(r.Preopen(ctx, "m", time.Time{}), `"preopen"`)
		expect(r.Suspend(ctx, "m"), `"halted"`)
		expect(r.Preopen(ctx, "m", time.Time{}), `"preopen"`)
		expect(r.Resolve(ctx, "m", yes), `"settled"`)
	})
}

func TestAnAccountShowsAWaitingOrderAndThenItsFill(t *testing.T) {
	onEachRig(t, func(t *testing.T, r *rig) {
		alice := r.follow("alice", "account")
		alice.Next()
		require.NoError(t, r.UpdateMarket(t.Context(), "m", crossbook.MarketUpdate{TakerDelay: new(time.Minute)}))
		taker := streamtest.Bid("alice", yes, "2", "5")
		taker.ClientID = "hers"
		_, err := r.Execute(t.Context(), []crossbook.Command{streamtest.Bid("bob", no, "1", "5"), taker})
		require.NoError(t, err)
		through(alice, `"waiting":true`)
		require.Contains(t, r.follow("alice", "account").Next(), `"waiting":true`)

		r.clock.Move(time.Minute)
		require.NoError(t, r.Resume(t.Context(), "m")) // any command fires the timers
		require.Contains(t, happenings(t, through(alice, `"fills"`), "fills"), `"client_id":"hers"`)
	})
}
