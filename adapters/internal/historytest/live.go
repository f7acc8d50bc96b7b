package historytest

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// liveEvents records each step by itself, so that every state of an order replaces the last.
func liveEvents(t *testing.T, open Opener) {
	ctx, v, h := t.Context(), newVenue(t, 110), open(t)
	var events []cb.Event
	step := func(err error) {
		t.Helper()
		require.NoError(t, err)
		more := v.events(uint64(len(events)))
		require.NoError(t, h.Publish(ctx, more))
		events = append(events, more...)
		RequireLists(t, h, events)
	}
	order := func(user string, outcome cb.Outcome, price, key string) cb.OrderRequest {
		r := enginetest.Buy(user, outcome, "5", price)
		r.Market, r.Group, r.ClientID = "match", traders[3], key
		return r
	}
	quote := func(price, key string) error {
		q := cb.Quotes{User: "bob", Group: traders[3], Markets: []string{"match"}, Orders: []cb.OrderRequest{order("bob", cb.No, price, key)}}
		return enginetest.ErrorOf(v.Quote(ctx, q))
	}
	match := enginetest.Binary("match")
	match.OpensAt, match.TakerDelay = enginetest.Epoch.Add(time.Hour), time.Second+1
	step(v.CreateMarket(ctx, match))
	step(quote("0.4", "first"))
	step(v.Resume(ctx, "match"))
	step(enginetest.ErrorOf(v.Place(ctx, order("ann", cb.Yes, "0.6", "waits"))))
	step(enginetest.ErrorOf(v.CancelAll(ctx, "ann", "")))
	step(enginetest.ErrorOf(v.Place(ctx, order("till", cb.Yes, "0.1", "rests"))))
	step(enginetest.ErrorOf(v.Amend(ctx, cb.Amendment{User: "till", ClientID: "rests", Price: dec("0.7")})))
	step(quote("0.5", "second"))
	v.Advance(time.Minute)
	step(v.Protect(ctx, cb.Protection{User: "bob", Group: traders[3], Quantity: dec("1"), Window: time.Hour}))
	step(enginetest.ErrorOf(v.Place(ctx, order("ann", cb.No, "0.3", "suspended"))))
	step(v.Suspend(ctx, "match"))

	for _, market := range []string{spot, lone[0], lone[1], candidates[0]} {
		require.NoError(t, v.UpdateMarket(ctx, market, cb.MarketUpdate{TakerDelay: new(time.Second)}))
	}
	v.play(200)
	step(nil)
	RequireStatements(t, h, events)
	requireFigures(t, h, events)
	requireRanges(t, h, events)
	requireBooks(t, h, v.Engine, events)
}
