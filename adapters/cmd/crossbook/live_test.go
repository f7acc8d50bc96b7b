package main

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestAJournalOfALiveEvent(t *testing.T) {
	t.Parallel()
	ctx, v := t.Context(), inDirectory(t)
	require.NoError(t, v.Suspend(ctx, "rain", "snow"))
	require.NoError(t, v.Preopen(ctx, "snow", time.Time{}))
	require.NoError(t, v.Resume(ctx, "rain"))
	require.NoError(t, v.UpdateMarket(ctx, "rain", crossbook.MarketUpdate{TakerDelay: new(time.Hour)}))
	require.NoError(t, v.Protect(ctx, crossbook.Protection{User: "bob", Group: "g", Quantity: dec("1"), Window: time.Hour}))
	for user, outcome := range map[string]crossbook.Outcome{"ann": crossbook.Yes, "bob": crossbook.No} {
		_, err := v.Place(ctx, crossbook.OrderRequest{
			Market: "rain", User: user, Group: "g", Side: crossbook.Buy, Outcome: outcome, Price: dec("0.5"), Quantity: dec("1"),
		})
		require.NoError(t, err)
	}
	require.NoError(t, v.Snapshot(ctx))
	h := openHistory(t, v.dir)
	require.NoError(t, h.Publish(ctx, eventsOf(t, v.Engine, 0)))
	require.NoError(t, errors.Join(v.Close(), h.Close()))

	inProcess(t, exitOK, "check", v.dir)
	assert.Regexp(t, `(?s)1 open, 1 preopen.*of which 2 are open`, inProcess(t, exitOK, "summary", v.dir).stdout)
	assert.Contains(t, inProcess(t, exitOK, "events", v.dir, "--market", "rain").stdout, `"waiting":true`)
	assert.Contains(t, inProcess(t, exitOK, "events", v.dir, "--user", "bob", "--kind", "protection_changed,order_woken").stdout, `"group":"g"`)
}

func TestAJournalWithStopsAndAnAuction(t *testing.T) {
	t.Parallel()
	ctx, v := t.Context(), inDirectory(t)
	require.NoError(t, v.CreateMarket(ctx, enginetest.Binary("m")))
	require.NoError(t, v.Preopen(ctx, "m", time.Time{}))
	iceberg, near, far := enginetest.Buy("bob", crossbook.No, "4", "0.5"), enginetest.Buy("ann", crossbook.Yes, "1", "0.5"), enginetest.Buy("ann", crossbook.Yes, "0", "0.9")
	iceberg.Display, near.StopPrice, far.StopPrice, far.Budget = dec("1"), dec("0.5"), dec("0.9"), dec("2")
	for _, r := range []crossbook.OrderRequest{iceberg, near, far, enginetest.Buy("ann", crossbook.Yes, "2", "0.5")} {
		enginetest.Place(t, v.Engine, r)
	}
	require.NoError(t, v.Snapshot(ctx)) // of a crossed book
	require.NoError(t, v.Resume(ctx, "m"))
	h := openHistory(t, v.dir)
	require.NoError(t, h.Publish(ctx, eventsOf(t, v.Engine, 0)))
	require.NoError(t, errors.Join(v.Close(), h.Close()))

	inProcess(t, exitOK, "check", v.dir)
	assert.Regexp(t, `(?s)"auction":true.*"order_triggered".*"stop_price":"0.5"`,
		inProcess(t, exitOK, "events", v.dir, "--market", "m", "--kind", "traded,order_triggered").stdout)
}
