package format_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

const format1 = "../../../testdata/format1"

var newFixture = flag.String("new-fixture", "", "store a fixture of the current format in this new `directory`")

// fixtureClock stands at the time at which every fixture ends.
func fixtureClock() *enginetest.Clock {
	clock := new(enginetest.Clock)
	clock.Advance(time.Hour)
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
	state = map[string]any{"events": enginetest.StoredEvents(t, e, 0)}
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
	for _, user := range []string{"alice", "bob", "maker", "house"} {
		keep("portfolio/" + user)(e.Portfolio(ctx, user))
	}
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

func TestFormat1StillOpens(t *testing.T) {
	const fixture = format1
	var want map[string]any
	text, err := os.ReadFile(filepath.Join(fixture, "state.json"))
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &want))

	for _, source := range []string{"snapshot and journal", "journal alone"} {
		t.Run(source, func(t *testing.T) {
			dir, clock := fixtureCopy(t, fixture), fixtureClock()
			if snapshots, _ := filepath.Glob(filepath.Join(dir, "*.snapshot")); source == "journal alone" {
				require.NoError(t, os.Remove(snapshots[0]))
			}
			var warnings bytes.Buffer
			e := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir), Clock: clock.Now, Logger: slog.New(slog.NewTextHandler(&warnings, nil))})
			require.Empty(t, warnings.String(), "the snapshot must be used")
			requireHolds(t, want, fixtureState(t, e), "")

			// What no read shows: keys, the next IDs and the timers.
			before := e.Stats()
			enginetest.Fund(t, e, "alice", "USD", "1000000")
			assert.Equal(t, before.Seq, e.Stats().Seq)
			next := enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "1", "0.99"))
			assert.Equal(t, []uint64{20, 7}, []uint64{uint64(next.Order.ID), uint64(next.Fills[0].ID)})
			clock.Advance(48 * time.Hour)
			require.NoError(t, e.Check(t.Context()))
			fired := map[string]bool{}
			for _, event := range enginetest.StoredEvents(t, e, before.Seq) {
				if event.Order != nil {
					fired[event.Order.Reason.String()] = true
				} else if event.Status != nil {
					fired[event.Status.Status.String()] = true
				}
			}
			assert.True(t, fired["expired"] && fired["heartbeat"] && fired["closed"], fired)
		})
	}
}

// fixtureRecords returns the records of a fixture's batches and of its snapshot, and their kinds.
func fixtureRecords(tb testing.TB, fixture string) (batches, snapshot []byte, kinds map[journal.Kind]bool) {
	store, kinds := filetest.Open(tb, fixtureCopy(tb, fixture)), map[journal.Kind]bool{}
	var reader journal.Reader
	var w journal.Writer
	visit := func(e *journal.Entry) error {
		kinds[e.Kind] = true
		w.Put(e.Kind, e.Record)
		return nil
	}
	for b, err := range store.Read(tb.Context(), 1) {
		require.NoError(tb, err)
		require.NoError(tb, reader.Batch(journal.Batch(b), visit))
	}
	batches = bytes.Clone(w.Take())
	seqs, err := store.Snapshots(tb.Context())
	require.NoError(tb, err)
	require.NoError(tb, store.ReadSnapshot(tb.Context(), seqs[0], func(r io.Reader) error { return reader.Snapshot(r, seqs[0], visit) }))
	return batches, w.Take(), kinds
}

func TestFormat1HoldsEveryKindOfRecord(t *testing.T) {
	_, _, kinds := fixtureRecords(t, format1)
	assert.Len(t, kinds, int(journal.Promoted)+int(journal.TapeNote-journal.ClockNote)+1)
}

// FuzzRecovery opens journals whose checksums are right and whose records may be anything.
func FuzzRecovery(f *testing.F) {
	batches, snapshot, _ := fixtureRecords(f, format1)
	f.Add(batches)
	f.Add(snapshot)
	f.Add(batches[:len(batches)/8])
	f.Fuzz(func(t *testing.T, records []byte) {
		var events uint64
		_ = new(journal.Reader).Records(records, func(e *journal.Entry) error {
			if e.Kind.IsEvent() {
				events++
			}
			return nil
		})
		store := crossbook.NewMemoryStore()
		require.NoError(t, store.Append(t.Context(), crossbook.Batch(journal.Seal(nil, 1, max(events, 1), records))))
		e, err := crossbook.Open(t.Context(), crossbook.Options{Store: store, Follow: true})
		if err != nil {
			require.ErrorIs(t, err, crossbook.ErrCorrupt)
			return
		}
		for _, err := range e.Events(t.Context(), 0) {
			if err != nil {
				require.ErrorIs(t, err, crossbook.ErrCorrupt)
			}
		}
		require.NoError(t, e.Check(t.Context()))
		require.NoError(t, e.Close())
	})
}

// TestFixtureHistoryRecovers runs what a fixture holds. A new format gets a fixture of its own with
// -new-fixture; an old one is never rewritten.
func TestFixtureHistoryRecovers(t *testing.T) {
	dir, clock := filepath.Join(t.TempDir(), "store"), new(enginetest.Clock)
	leader := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir, crossbook.SegmentSize(2000)), Clock: clock.Now})
	fixtureHistory(t, leader, clock)
	require.NoError(t, leader.Close())

	e := enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, dir, crossbook.FollowOnly()), Clock: clock.Now, Follow: true})
	require.NoError(t, e.Promote(t.Context()))
	clock.Advance(time.Hour - time.Minute)
	enginetest.Place(t, e, enginetest.Buy("alice", crossbook.Yes, "5", "0.55"))
	want := fixtureState(t, e)

	copied := filetest.Copy(t, dir)
	if *newFixture != "" {
		text, err := json.MarshalIndent(want, "", "\t")
		require.NoError(t, err)
		require.NoError(t, os.Mkdir(*newFixture, 0o755))
		require.NoError(t, os.CopyFS(filepath.Join(*newFixture, "store"), os.DirFS(copied)))
		require.NoError(t, os.WriteFile(filepath.Join(*newFixture, "state.json"), append(text, '\n'), 0o644))
	}
	assert.Equal(t, want, fixtureState(t, enginetest.Open(t, crossbook.Options{Store: filetest.Open(t, copied), Clock: fixtureClock().Now})))
}

func fixtureHistory(t *testing.T, e *crossbook.Engine, clock *enginetest.Clock) {
	ctx, d, day := t.Context(), enginetest.D, 24*time.Hour
	ok := func(err error) { t.Helper(); require.NoError(t, err) }
	place := func(market string, r crossbook.OrderRequest) crossbook.OrderID {
		r.Market = market
		return enginetest.Place(t, e, r).Order.ID
	}

	ok(e.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 6}))
	ok(e.CreateAsset(ctx, crossbook.Asset{ID: "ETH", Decimals: 18}))
	enginetest.Fund(t, e, "alice", "USD", "1000000")
	enginetest.Fund(t, e, "bob", "USD", "1000")
	enginetest.Fund(t, e, "bob", "ETH", "5000.000000000000000001") // more than 64 bits
	enginetest.Fund(t, e, "maker", "USD", "45")
	ok(e.Withdraw(ctx, crossbook.Transfer{ID: "out", User: "bob", Asset: "USD", Amount: d("0.5")}))

	m := enginetest.Binary("m")
	m.Title, m.ClosesAt, m.PositionLimit = "Will it rain in Zürich?", clock.Now().Add(day+time.Hour), d("10000")
	m.Fees = crossbook.Fees{Maker: d("0.0123"), Taker: d("0.07"), Curve: crossbook.Variance, Account: "house"}
	settled := enginetest.Binary("settled")
	settled.Netting = true
	ok(e.CreateMarket(ctx, m))
	ok(e.CreateMarket(ctx, settled))
	ok(e.CreateMarket(ctx, enginetest.Binary("liquid")))
	ok(e.CreateMarket(ctx, crossbook.Market{
		ID: "spot", Kind: crossbook.Spot, Base: "ETH", Quote: "USD", Tick: d("0.25"), Lot: d("0.001"), Fees: crossbook.Fees{Taker: d("0.001"), Account: "house"},
	}))

	first := place("m", enginetest.Buy("alice", crossbook.Yes, "7", "0.57"))
	ok(enginetest.ErrorOf(e.Amend(ctx, crossbook.Amendment{User: "alice", Order: first, Price: d("0.58"), Quantity: d("13")})))
	ok(enginetest.ErrorOf(e.Amend(ctx, crossbook.Amendment{User: "alice", Order: first, Quantity: d("11")})))
	place("m", fixtureRetry())
	ok(e.Split(ctx, "bob", "m", d("20")))
	place("m", crossbook.OrderRequest{User: "alice", Side: crossbook.Sell, Outcome: crossbook.Yes, Price: d("0.4"), Quantity: d("3"), PostOnly: true, SelfTrade: crossbook.CancelBoth})
	place("m", crossbook.OrderRequest{User: "bob", Side: crossbook.Sell, Outcome: crossbook.No, Type: crossbook.MarketOrder, Quantity: d("4")})
	place("m", crossbook.OrderRequest{User: "alice", Side: crossbook.Buy, Outcome: crossbook.Yes, Price: d("0.3"), Budget: d("10"), ExpiresAt: clock.Now().Add(day)})

	clock.Advance(time.Minute)
	place("spot", crossbook.OrderRequest{User: "bob", Side: crossbook.Sell, Price: d("3000.25"), Quantity: d("100")})
	place("spot", crossbook.OrderRequest{User: "alice", Side: crossbook.Buy, Price: d("3001"), Quantity: d("0.333"), TimeInForce: crossbook.FOK})
	ok(e.Halt(ctx, "spot"))

	place("settled", enginetest.Buy("alice", crossbook.Yes, "10", "0.5"))
	place("settled", enginetest.Buy("bob", crossbook.No, "7", "0.5"))
	ok(e.Settle(ctx, "settled", d("0.3333333")))

	ok(e.SetLiquidity(ctx, "liquid", crossbook.Liquidity{Account: "maker", StartPrice: d("0.3"), MaxSpread: d("0.04"), Floor: d("20"), Levels: 4, Sweep: day}))
	place("liquid", enginetest.Buy("alice", crossbook.Yes, "9", "0.4"))
	ok(e.Heartbeat(ctx, "bob", day))
}
