package historytest

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// unsigned hides the fingerprint, which an older release's History lacks.
type unsigned struct{ history.History }

// restoredBackup puts a History beside a journal that began the same, and has gone another way since.
func restoredBackup(t *testing.T, open Opener) {
	ctx, h := t.Context(), open(t)
	journalOf := func(user string, deposits int) (*cb.Engine, cb.Store) {
		store := cb.NewMemoryStore()
		engine := enginetest.Open(t, cb.Options{Store: store, Clock: new(enginetest.Clock).Now})
		enginetest.SetUp(t, engine, "ann")
		require.NoError(t, engine.Snapshot(ctx))
		for i := range deposits {
			require.NoError(t, engine.Deposit(ctx, cb.Transfer{ID: fmt.Sprint(i), User: user, Asset: cash, Amount: dec("5")}))
		}
		return engine, store
	}
	lost, original := journalOf("ann", 2)
	restored, store := journalOf("bob", 3)
	require.NoError(t, h.Publish(ctx, enginetest.StoredEvents(t, lost, 0)))
	before := coverageOf(t, h)

	for _, h := range []history.History{h, unsigned{h}} {
		assert.NoError(t, history.Check(ctx, h, lost, original))
		err := follow(t, h, store)
		assert.ErrorIs(t, err, cb.ErrInvalid)
		assert.ErrorContains(t, err, "another journal's, so move the history aside")
	}
	require.NoError(t, restored.Prune(ctx, math.MaxUint64))
	f := history.NewFollower(func(context.Context) (history.History, error) { return open(t), nil })
	defer f.Close()
	_, err := f.OpenEngine(ctx, cb.Options{Store: store, Follow: true, Logger: quiet})
	require.ErrorContains(t, err, "a new one would lack")
	assert.NotContains(t, err.Error(), "delete")
	assert.Equal(t, before, coverageOf(t, h))
}

// restoredAndCancelled has a journal pass the old end with no new row, as when its orders expire at start-up.
func restoredAndCancelled(t *testing.T, open Opener) {
	ctx, h, store := t.Context(), open(t), cb.NewMemoryStore()
	begin := func(store cb.Store) (*cb.Engine, cb.OrderID) {
		engine := enginetest.Open(t, cb.Options{Store: store, Clock: new(enginetest.Clock).Now})
		enginetest.SetUp(t, engine, "ann")
		return engine, enginetest.Place(t, engine, enginetest.Buy("ann", cb.Yes, "1", "0.5")).Order.ID
	}
	lost, _ := begin(cb.NewMemoryStore())
	require.NoError(t, lost.Deposit(ctx, cb.Transfer{ID: "lost", User: "ann", Asset: cash, Amount: dec("5000")}))
	require.NoError(t, h.Publish(ctx, enginetest.StoredEvents(t, lost, 0)))

	restored, order := begin(store)
	require.NoError(t, enginetest.ErrorOf(restored.Cancel(ctx, "ann", order)))
	assert.ErrorContains(t, history.Check(ctx, unsigned{h}, restored, store), "has a different event")
}

// halfRebuilt checks what a process is told that only reads.
func halfRebuilt(t *testing.T, open Opener) {
	ctx, v, h, reader := t.Context(), newVenue(t, 107), open(t), open(t)
	events, q := v.events(0), history.Query{User: "ann"}
	h.(interface{ Recording() opening.Recording }).Recording().Expect(uint64(len(events)))
	require.NoError(t, h.Publish(ctx, events[:10]))
	assert.ErrorIs(t, enginetest.ErrorOf(reader.ListTransfers(ctx, q)), history.ErrRebuilding)
	assert.ErrorIs(t, enginetest.ErrorOf(reader.Statement(ctx, q)), history.ErrRebuilding)
	assert.ErrorIs(t, enginetest.ErrorOf(reader.Leaderboard(ctx, history.LeaderboardQuery{Asset: cash})), history.ErrRebuilding)
	require.NoError(t, reader.Publish(ctx, events))
	RequireLists(t, reader, events)
	RequireStatements(t, reader, events)
}
