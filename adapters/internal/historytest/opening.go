package historytest

import (
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// follow has a History read what it lacks of a journal.
func follow(t testing.TB, h history.History, store cb.Store) error {
	engine, err := history.OpenEngine(t.Context(), h, cb.Options{Store: store, Follow: true, Logger: quiet})
	if err != nil {
		return err
	}
	return engine.Close()
}

func catchesUp(t *testing.T, open Opener) {
	ctx, v, h := t.Context(), newVenue(t, 103), open(t)
	v.play(60)
	require.NoError(t, h.Publish(ctx, v.events(0)[:101]))
	require.NoError(t, v.Close())

	var other enginetest.Inbox
	engine, err := history.OpenEngine(ctx, h, cb.Options{Store: v.store, Publisher: &other, Clock: v.Now, Logger: quiet})
	require.NoError(t, err)
	assert.GreaterOrEqual(t, coverageOf(t, h).Accounted, v.Stats().Seq, "OpenEngine waits for the History")
	enginetest.Fund(t, engine, "newcomer", cash, "5")
	events := enginetest.StoredEvents(t, engine, 0)
	require.NoError(t, engine.Close())
	RequireLists(t, h, events)
	RequireStatements(t, h, events)
	other.RequireRun(t, v.Stats().Seq+1, uint64(len(events)))
}

func beginsFromASnapshot(t *testing.T, open Opener) {
	v, h := newVenue(t, 104), open(t)
	v.final = true
	v.play(150)
	require.NoError(t, v.CreateMarket(t.Context(), enginetest.Binary("hail")))
	v.pair("hail", "ann", "bob")
	earlier := v.events(0)
	v.RestartFromSnapshot()
	skipped, costs := v.Stats().Seq, map[string]decimal.Decimal{}
	for _, user := range traders {
		costs[user] = CostOf(t, v.Engine, user)
	}
	require.True(t, costs["ann"].IsPositive())
	v.play(150)
	events := v.events(skipped)
	require.NoError(t, follow(t, h, v.store))

	last := v.Stats().Seq
	assert.Equal(t, history.Coverage{First: skipped + 1, Since: timeOf(&events[0]), Last: last, Accounted: last}, coverageOf(t, h))
	RequireLists(t, h, events)
	requireCandles(t, h, events)
	requireRanges(t, h, events)
	requireBooks(t, h, v.Engine, slices.Concat(earlier, events))
	requireStandings(t, h, slices.Concat(earlier, events))
	tooEarly := history.TrialBalanceQuery{Asset: cash, To: events[0].Time.Truncate(time.Minute)}
	assert.ErrorIs(t, enginetest.ErrorOf(h.(history.BackOffice).TrialBalance(t.Context(), tooEarly)), cb.ErrInvalid)
	statements := RequireStatements(t, h, events)
	for _, user := range traders {
		assert.Equal(t, history.LineOpening, statements[user][0].Kind)
		RequireProfit(t, h, v.Engine, user, costs[user])
	}

	require.NoError(t, v.Refund(t.Context(), "hail"))
	require.NoError(t, follow(t, h, v.store))
	RequireTotals(t, h.(history.BackOffice), v.Engine, cash)

	v.play(20)
	v.RestartFromSnapshot()
	v.play(20)
	assert.ErrorIs(t, follow(t, h, v.store), cb.ErrNotStored, "the History has fallen behind the pruning")
}

func format1(t *testing.T, open Opener) {
	ctx, h, clock := t.Context(), open(t), new(enginetest.Clock)
	clock.Advance(time.Hour)
	store := filetest.Open(t, filetest.Copy(t, "../../testdata/format1/store"))
	engine, err := history.OpenEngine(ctx, h, cb.Options{Store: store, Clock: clock.Now, Logger: quiet})
	require.NoError(t, err)
	defer engine.Close()
	RequireAfterSettling(t, h, engine)
}

// format2 catches up on a journal of formats 1 and 2, and goes on in the newest.
func format2(t *testing.T, open Opener) {
	h, clock := open(t), new(enginetest.Clock)
	clock.Advance(3 * time.Hour)
	store := filetest.Open(t, filetest.Copy(t, "../../testdata/format2/store"))
	engine, err := history.OpenEngine(t.Context(), h, cb.Options{Store: store, Clock: clock.Now, Logger: quiet})
	require.NoError(t, err)
	defer engine.Close()
	order := enginetest.Buy("bob", cb.No, "10", "0.6")
	order.Market = "match"
	require.NotEmpty(t, enginetest.Place(t, engine, order).Fills)

	events := enginetest.StoredEvents(t, engine, 0)
	Await(t, h, uint64(len(events)))
	RequireLists(t, h, events)
	for _, lines := range RequireStatements(t, h, events) {
		for _, l := range lines {
			assert.NotEqual(t, history.LineAdjustment, l.Kind, "%+v", l)
		}
	}
}

// SettleAll resolves every binary market that has not been paid.
func SettleAll(t *testing.T, engine *cb.Engine) {
	t.Helper()
	all, err := engine.Markets(t.Context())
	require.NoError(t, err)
	for _, m := range all {
		if m.Kind == cb.Binary && m.Status != cb.MarketSettled {
			require.NoError(t, engine.Resolve(t.Context(), m.ID, cb.Yes))
		}
	}
}

// RequireAfterSettling settles every market of an Engine that publishes to h from its first event,
// and checks the whole History. It suits format 1, where the Engine does not know what shares cost.
func RequireAfterSettling(t *testing.T, h history.Reader, engine *cb.Engine) {
	t.Helper()
	SettleAll(t, engine)
	events := enginetest.StoredEvents(t, engine, 0)
	Await(t, h, uint64(len(events)))
	RequireLists(t, h, events)
	requireCandles(t, h, events)
	assets, err := engine.Assets(t.Context())
	require.NoError(t, err)
	for _, a := range assets {
		RequireTotals(t, h.(history.BackOffice), engine, a.ID)
	}
	for user := range RequireStatements(t, h, events) {
		RequireProfit(t, h, engine, user, decimal.Decimal{})
	}
}

// Await waits until all of a History's answers reflect event seq.
func Await(t *testing.T, h history.Reader, seq uint64) {
	t.Helper()
	for start := time.Now(); coverageOf(t, h).Accounted < seq; time.Sleep(10 * time.Millisecond) {
		require.Less(t, time.Since(start), 2*time.Minute, "waiting for the History")
	}
}

func anotherJournal(t *testing.T, open Opener) {
	v, h := newVenue(t, 106), open(t)
	require.NoError(t, h.Publish(t.Context(), v.events(0)))
	_, err := history.OpenEngine(t.Context(), h, cb.Options{Store: cb.NewMemoryStore(), Logger: quiet})
	assert.ErrorIs(t, err, cb.ErrInvalid)
	assert.ErrorContains(t, err, "another journal")
}
