package rules_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// pageNames follows a list to its end, and returns the names on each page.
func pageNames[T any](t *testing.T, r cb.PageRequest, read func(cb.PageRequest) (cb.Page[T], error), name func(T) string) string {
	t.Helper()
	var pages [][]string
	for {
		p, err := read(r)
		require.NoError(t, err)
		var names []string
		for _, item := range p.Items {
			names = append(names, name(item))
		}
		if pages, r.After, r.Skip = append(pages, names), p.Next, 0; p.Next == "" {
			return fmt.Sprint(pages)
		}
	}
}

func TestMarketsAreListedByStatusInOrderOfCreation(t *testing.T) {
	ctx, e := t.Context(), enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, e.Engine)
	for _, id := range []string{"z", "y", "x", "w", "v"} {
		require.NoError(t, e.CreateMarket(ctx, enginetest.Binary(id)))
	}
	require.NoError(t, e.Resolve(ctx, "v", cb.Yes))
	require.NoError(t, e.Void(ctx, "z"))
	require.NoError(t, e.Halt(ctx, "y"))
	require.NoError(t, e.CloseMarket(ctx, "x"))

	for _, restart := range []func(){func() {}, e.RestartFromJournal, e.RestartFromSnapshot} {
		restart()
		list := func(status cb.MarketStatus, r cb.PageRequest) string {
			return pageNames(t, r, func(r cb.PageRequest) (cb.Page[cb.MarketState], error) { return e.ListMarkets(ctx, status, r) },
				func(m cb.MarketState) string { return m.ID })
		}
		assert.Equal(t, "[[m z y] [x w v]]", list(0, cb.PageRequest{Limit: 3}))
		assert.Equal(t, "[[z y x] [w v]]", list(0, cb.PageRequest{Limit: 3, Skip: 1}))
		assert.Equal(t, "[[]]", list(0, cb.PageRequest{Skip: 6}))
		for status, want := range map[cb.MarketStatus]string{
			cb.MarketOpen: "[[m] [w]]", cb.MarketHalted: "[[y]]", cb.MarketClosed: "[[x]]", cb.MarketSettled: "[[z] [v]]",
		} {
			assert.Equal(t, want, list(status, cb.PageRequest{Limit: 1}), status)
		}
	}
}

func TestPageOfQuestionsEndsEarlyAndLosesNone(t *testing.T) {
	ctx, e := t.Context(), enginetest.Open(t, cb.Options{})
	enginetest.SetUp(t, e)
	for _, id := range []string{"e", "d", "c", "b", "a"} {
		markets := make([]string, maxOutcomes)
		for i := range markets {
			markets[i] = fmt.Sprint(id, i)
		}
		require.NoError(t, e.CreateQuestion(ctx, enginetest.Question(id, markets...)))
	}
	assert.Equal(t, "[[e d c b] [a]]", pageNames(t, cb.PageRequest{},
		func(r cb.PageRequest) (cb.Page[cb.QuestionState], error) { return e.ListQuestions(ctx, r) }, func(q cb.QuestionState) string { return q.ID }))

	all, err := e.Markets(ctx)
	require.NoError(t, err)
	assert.Len(t, all, 1+5*maxOutcomes)
}

func TestListGoesOnAfterAUserWhoHasLeft(t *testing.T) {
	ctx, e := t.Context(), enginetest.Open(t, cb.Options{})
	enginetest.SetUp(t, e, "dan", "bob", "cat", "ann")
	for _, user := range []string{"dan", "bob", "ann"} {
		require.NoError(t, e.Split(ctx, user, "m", dec("1")))
	}
	enginetest.Place(t, e, enginetest.Buy("cat", cb.Yes, "1", "0.5"))
	require.NoError(t, e.Freeze(ctx, "eve"))
	accounts, err := e.ListAccounts(ctx, cb.PageRequest{Limit: 2})
	require.NoError(t, err)
	holders, err := e.ListHolders(ctx, "m", cb.PageRequest{Limit: 2})
	require.NoError(t, err)

	require.NoError(t, e.Merge(ctx, "bob", "m", dec("1")))
	require.NoError(t, e.Withdraw(ctx, cb.Transfer{ID: "out", User: "bob", Asset: "USD", Amount: dec("1000000")}))

	for after, want := range map[string]string{"": "[[ann cat dan eve]]", accounts.Next: "[[cat dan eve]]"} {
		assert.Equal(t, want, pageNames(t, cb.PageRequest{After: after},
			func(r cb.PageRequest) (cb.Page[cb.Account], error) { return e.ListAccounts(ctx, r) }, func(a cb.Account) string { return a.User }))
	}
	for after, want := range map[string]string{"": "[[ann dan]]", holders.Next: "[[dan]]"} {
		assert.Equal(t, want, pageNames(t, cb.PageRequest{After: after},
			func(r cb.PageRequest) (cb.Page[cb.Holder], error) { return e.ListHolders(ctx, "m", r) }, func(h cb.Holder) string { return h.User }))
	}
}

func TestSettledMarketKeepsTheVolumeOfItsWholeLife(t *testing.T) {
	ctx, e := t.Context(), enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, e.Engine, "ann", "bob")
	enginetest.Place(t, e.Engine, enginetest.Buy("ann", cb.Yes, "30", "0.4"))
	for range 3 {
		enginetest.Place(t, e.Engine, enginetest.Buy("bob", cb.No, "10", "0.6"))
		e.Advance(48 * time.Hour)
	}
	require.NoError(t, e.Resolve(ctx, "m", cb.No))
	for _, restart := range []func(){func() {}, e.RestartFromJournal, e.RestartFromSnapshot} {
		restart()
		m, err := e.Market(ctx, "m")
		require.NoError(t, err)
		assert.Equal(t, []string{"30", "12"}, []string{m.Volume.String(), m.QuoteVolume.String()})
	}
}

const maxOutcomes = 256 // in a question

func TestLongSkipEndsWhereItShould(t *testing.T) {
	const users = 3000
	e := enginetest.Open(t, cb.Options{})
	enginetest.SetUp(t, e)
	for i := range users {
		enginetest.Fund(t, e, fmt.Sprintf("%04d", i), "USD", "1")
	}
	for skip, want := range map[int]string{
		1000: "[1000 1001]", 1001: "[1001 1002]", 2000: "[2000 2001]", users - 1: "[2999]", users: "[]", users + 1: "[]", math.MaxInt: "[]",
	} {
		p, err := e.ListAccounts(t.Context(), cb.PageRequest{Skip: skip, Limit: 2})
		require.NoError(t, err)
		var names []string
		for _, a := range p.Items {
			names = append(names, a.User)
		}
		assert.Equal(t, want, fmt.Sprint(names), "skipping %d", skip)
	}
}
