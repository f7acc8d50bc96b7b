package format_test

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// Each fixture is a store, and all that could be read from it when it was written.
const (
	format1 = "../../../testdata/format1"
	format2 = "../../../testdata/format2"
	format3 = "../../../testdata/format3"
)

// fixtureClock stands at the time at which a fixture ends.
func fixtureClock(fixture string) *enginetest.Clock {
	clock := new(enginetest.Clock)
	clock.Advance(map[string]time.Duration{format1: time.Hour, format2: 3 * time.Hour, format3: 3 * time.Hour}[fixture])
	return clock
}

func fixtureRetry() crossbook.OrderRequest {
	r := enginetest.Buy("bob", crossbook.No, "30", "0.45")
	r.ClientID = "retried"
	return r
}

// fixtureState returns all that can be read from e, as decoded JSON.
func fixtureState(t *testing.T, e *crossbook.Engine) (state map[string]any) {
	ctx := t.Context()
	state = map[string]any{"events": slices.DeleteFunc(enginetest.StoredEvents(t, e, 0), ofTheCrowd)}
	keep := func(name string) func(any, error) {
		return func(value any, err error) {
			require.NoError(t, err, name)
			state[name] = value
		}
	}
	keep("assets")(e.Assets(ctx))
	markets, err := e.Markets(ctx)
	keep("markets")(markets, err)
	for _, m := range markets {
		orders, _, err := e.RestingOrders(ctx, m.ID)
		keep("orders/"+m.ID)(orders, err)
		keep("depth/" + m.ID)(e.Depth(ctx, m.ID, 0))
		keep("ticker/" + m.ID)(e.Ticker(ctx, m.ID))
		keep("trades/" + m.ID)(e.RecentTrades(ctx, m.ID, 0))
	}
	keep("questions")(e.ListQuestions(ctx, crossbook.PageRequest{}))
	keep("accounts")(e.ListAccounts(ctx, crossbook.PageRequest{}))
	for _, user := range []string{"alice", "bob", "carol", "maker", "house", "mia"} {
		keep("portfolio/" + user)(e.Portfolio(ctx, user))
		keep("stakes/" + user)(e.Stakes(ctx, user))
	}
	keep("protections")(e.Protections(ctx, "mia"))
	keep("retry")(e.Place(ctx, fixtureRetry()))

	encoded, err := json.Marshal(state)
	require.NoError(t, err)
	state = nil
	require.NoError(t, json.Unmarshal(encoded, &state))
	return state
}

// requireHolds checks that got has all that want has. A later release may add fields.
func requireHolds(t *testing.T, want, got any, path string) {
	switch want := want.(type) {
	case map[string]any:
		require.IsType(t, want, got, path)
		for key, value := range want {
			requireHolds(t, value, got.(map[string]any)[key], path+"."+key)
		}
	case []any:
		require.Len(t, got, len(want), path)
		for i, value := range want {
			requireHolds(t, value, got.([]any)[i], path+"[]")
		}
	default:
		require.Equal(t, want, got, path)
	}
}

func fixtureCopy(tb testing.TB, fixture string) string {
	dir := filepath.Join(tb.TempDir(), "store")
	require.NoError(tb, os.CopyFS(dir, os.DirFS(filepath.Join(fixture, "store"))))
	return dir
}

// eachSource opens a fixture from its snapshot and from its journal, and checks what reads show.
func eachSource(t *testing.T, fixture string, then func(*testing.T, *crossbook.Engine, *enginetest.Clock)) {
	var want map[string]any
	text, err := os.ReadFile(filepath.Join(fixture, "state.json"))
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &want))

	for _, source := range []string{"snapshot and journal", "journal alone"} {
		t.Run(source, func(t *testing.T) {
			dir, clock := fixtureCopy(t, fixture), fixtureClock(fixture)
			if snapshots, _ := filepath.Glob(filepath.Join(dir, "*.snapshot")); source == "journal alone" {
				for _, snapshot := range snapshots {
					require.NoError(t, os.Remove(snapshot))
				}
			}
			var warnings bytes.Buffer
			e := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir), Clock: clock.Now, Logger: slog.New(slog.NewTextHandler(&warnings, nil))})
			require.Empty(t, warnings.String(), "the snapshot must be used")
			requireHolds(t, want, fixtureState(t, e), "")
			then(t, e, clock)
		})
	}
}

// fired lets two days pass, and returns the reasons and the statuses that timers give meanwhile.
func fired(t *testing.T, e *crossbook.Engine, clock *enginetest.Clock) (words []string) {
	before := e.Stats().Seq
	clock.Advance(48 * time.Hour)
	require.NoError(t, enginetest.AwaitPayouts(t.Context(), e, clock.Now()))
	require.NoError(t, e.Check(t.Context()))
	for _, event := range enginetest.StoredEvents(t, e, before) {
		if event.Order != nil {
			words = append(words, event.Order.Reason.String())
		} else if event.Status != nil {
			words = append(words, event.Status.Status.String())
		}
	}
	return words
}

func TestFormat1StillOpens(t *testing.T) {
	eachSource(t, format1, func(t *testing.T, e *crossbook.Engine, clock *enginetest.Clock) {
		// What no read shows: keys, the next IDs and the timers.
		before := e.Stats()
		enginetest.Fund(t, e, "alice", "USD", "1000000")
		assert.Equal(t, before.Seq, e.Stats().Seq)
		next := enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "1", "0.99"))
		assert.Equal(t, []uint64{20, 7}, []uint64{uint64(next.Order.ID), uint64(next.Fills[0].ID)})
		assert.Subset(t, fired(t, e, clock), []string{"expired", "heartbeat", "closed"})
	})
}

func TestFormat2StillOpens(t *testing.T) { eachSource(t, format2, holdsTheHistory) }
func TestFormat3StillOpens(t *testing.T) { eachSource(t, format3, holdsTheHistory) }

func holdsTheHistory(t *testing.T, e *crossbook.Engine, clock *enginetest.Clock) {
	// What no read shows: keys, first terms, an order's own rates and the timers.
	before := e.Stats()
	enginetest.Fund(t, e, "alice", "USD", "1000000")
	execute(t, e, keyedCommands()...)
	require.NoError(t, e.CreateMarket(t.Context(), firstTerms()))
	assert.Equal(t, before.Seq, e.Stats().Seq)
	next := enginetest.Place(t, e, buy("match", "bob", crossbook.No, "10", "0.6"))
	assert.Equal(t, "-0.024", next.Fills[0].Maker.Fee.String(), "1% of 10 × 0.4 × 0.6")
	assert.Subset(t, fired(t, e, clock), []string{"expired", "heartbeat", "closed", "settled"})
}
