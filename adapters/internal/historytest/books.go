package historytest

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func sum[K comparable](amounts map[K]decimal.Decimal) decimal.Decimal {
	return decimal.Sum(decimal.Decimal{}, slices.Collect(maps.Values(amounts))...)
}

// booksAfter works out by brute force an asset's trial balance from the first event to the last of these.
func booksAfter(events []cb.Event, asset string) (b history.TrialBalance) {
	balances, collateral, fees := map[string]decimal.Decimal{}, map[string]decimal.Decimal{}, map[string]decimal.Decimal{}
	for _, e := range events {
		switch {
		case e.Balance != nil && e.Balance.Asset == asset:
			balances[e.Balance.User] = total(e.Balance.Balance)
		case e.Kind == cb.EventDeposited && e.Transfer.Asset == asset:
			b.Deposits = b.Deposits.Add(e.Transfer.Amount)
		case e.Kind == cb.EventWithdrawn && e.Transfer.Asset == asset:
			b.Withdrawals = b.Withdrawals.Add(e.Transfer.Amount)
		case asset != cash:
		case e.Collateral != nil:
			collateral[e.Collateral.Market] = e.Collateral.Amount
		case e.Kind == cb.EventMarketCreated:
			b.Fees, fees[e.Market.ID] = b.Fees.Add(fees[e.Market.ID]), decimal.Decimal{}
		case e.Fill != nil:
			fees[e.Fill.Market] = decimal.Sum(fees[e.Fill.Market], e.Fill.Maker.Fee, e.Fill.Taker.Fee)
		case e.Status != nil && e.Status.Refunded:
			delete(fees, e.Status.Market)
		}
	}
	b.Fees = b.Fees.Add(sum(fees))
	b.Closing = history.Held{Balances: sum(balances), Collateral: sum(collateral), Total: b.Deposits.Sub(b.Withdrawals)}
	return b
}

// requireBooks checks each day, some hours and all time against every event from the first, and the
// present against the Engine.
func requireBooks(t *testing.T, h history.History, engine *cb.Engine, events []cb.Event) {
	t.Helper()
	office, covered := h.(history.BackOffice), coverageOf(t, h)
	before := func(at time.Time) []cb.Event {
		end := len(events)
		for end >= int(covered.First) && !events[end-1].Time.Before(at) {
			end--
		}
		return events[:end]
	}
	const day = 24 * time.Hour
	last := events[len(events)-1].Time
	spans := []span{{to: last.Add(day).Truncate(day)}}
	for from := events[covered.First-1].Time.Truncate(day); from.Before(last.Add(2 * day)); from = from.Add(day) {
		spans = append(spans, span{from, from.Add(day)}, span{from.Add(23 * time.Hour), from.Add(29*time.Hour + 30*time.Minute)})
	}
	for _, asset := range []string{cash, "ETH"} {
		for _, s := range spans {
			opening, want := booksAfter(before(s.from), asset), booksAfter(before(s.to), asset)
			want.Asset, want.From, want.To, want.Opening = asset, slices.MaxFunc([]time.Time{s.from, covered.Since}, time.Time.Compare), s.to, opening.Closing
			want.Deposits, want.Withdrawals, want.Fees = want.Deposits.Sub(opening.Deposits), want.Withdrawals.Sub(opening.Withdrawals), want.Fees.Sub(opening.Fees)
			got, err := office.TrialBalance(t.Context(), history.TrialBalanceQuery{Asset: asset, From: s.from, To: s.to})
			require.NoError(t, err)
			requireSame(t, []history.TrialBalance{want}, []history.TrialBalance{got}, "a trial balance")
		}
		RequireTotals(t, office, engine, asset)
	}
}

// RequireTotals checks that an asset's trial balance adds up, and closes at the Engine's totals.
func RequireTotals(t *testing.T, h history.BackOffice, engine *cb.Engine, asset string) {
	t.Helper()
	totals, err := engine.Totals(t.Context(), asset)
	require.NoError(t, err)
	got, err := h.TrialBalance(t.Context(), history.TrialBalanceQuery{Asset: asset})
	require.NoError(t, err)
	want := history.Held{Balances: totals.Available.Add(totals.Locked), Collateral: totals.Collateral, Total: totals.Supply}
	requireSame(t, []history.Held{want}, []history.Held{got.Closing}, "the present of "+asset)
	require.Zero(t, got.Difference.Sign())
}

// booksAreACheck publishes one event at a time, and then a command in which money goes missing.
func booksAreACheck(t *testing.T, open Opener) {
	ctx, h, engine := t.Context(), open(t), enginetest.Open(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, engine, "ann", "bob")
	trade := func() {
		enginetest.Place(t, engine, enginetest.Buy("ann", cb.Yes, "10", "0.4"))
		enginetest.Place(t, engine, enginetest.Buy("bob", cb.No, "10", "0.6"))
	}
	difference := func() string {
		got, err := h.(history.BackOffice).TrialBalance(ctx, history.TrialBalanceQuery{Asset: cash})
		require.NoError(t, err)
		return got.Difference.String()
	}
	trade()
	for _, e := range enginetest.StoredEvents(t, engine, 0) {
		require.NoError(t, h.Publish(ctx, []cb.Event{e}))
		require.Equal(t, "0", difference(), "after event %d, which may be within a command", e.Seq)
	}
	trade()
	enginetest.Fund(t, engine, "cat", cash, "5")
	events := enginetest.StoredEvents(t, engine, coverageOf(t, h).Last)
	collateral := events[slices.IndexFunc(events, func(e cb.Event) bool { return e.Collateral != nil })].Collateral
	collateral.Amount = collateral.Amount.Sub(dec("0.25"))
	require.NoError(t, h.Publish(ctx, events))
	assert.Equal(t, "-0.25", difference())
}

// aWrongClock has a deposit dated years ahead.
func aWrongClock(t *testing.T, open Opener) {
	const years = 20_000 * time.Hour
	ctx, v, h := t.Context(), newVenue(t, 108), open(t)
	v.play(30)
	v.Advance(years)
	enginetest.Fund(t, v.Engine, "early", cash, "7")
	v.Advance(-years)
	require.NoError(t, v.Halt(ctx, spot))
	events := v.events(0)
	require.NoError(t, h.Publish(ctx, events))
	requireRanges(t, h, events)
	requireBooks(t, h, v.Engine, events)

	v.Advance(years)
	enginetest.Fund(t, v.Engine, "timely", cash, "8")
	require.NoError(t, h.Publish(ctx, v.events(0)))
	then, err := h.(history.BackOffice).TrialBalance(ctx, history.TrialBalanceQuery{Asset: cash, From: v.Now().Truncate(time.Hour)})
	require.NoError(t, err)
	assert.Equal(t, "8", then.Deposits.String(), "the first deposit counts once")
}
