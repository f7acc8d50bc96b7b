package historytest

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// requireStandings works out the settled leaderboard by brute force, from every event from the first.
func requireStandings(t *testing.T, h history.Reader, events []cb.Event) {
	t.Helper()
	type contest struct { // a lone market or a question
		open    map[string]bool
		figures map[string][]history.Figures
	}
	contests, places, first := map[string]*contest{}, map[string]*history.Place{}, coverageOf(t, h).First
	for _, e := range events {
		switch {
		case e.Kind == cb.EventMarketCreated:
			contests[e.Market.ID] = &contest{map[string]bool{e.Market.ID: true}, map[string][]history.Figures{}}
		case e.Kind == cb.EventQuestionCreated:
			c := contests[e.Question.Markets[0].ID]
			for _, m := range e.Question.Markets {
				contests[m.ID], c.open[m.ID] = c, true
			}
		case e.Outcome != nil:
			c := contests[e.Outcome.From]
			contests[e.Outcome.Market.ID], c.open[e.Outcome.Market.ID] = c, true
		case e.Status != nil && e.Status.Status == cb.MarketSettled && !e.Status.Refunded:
			c := contests[e.Status.Market]
			if delete(c.open, e.Status.Market); len(c.open) > 0 {
				continue
			}
			for user, all := range c.figures {
				if places[user] == nil {
					places[user] = &history.Place{User: user}
				}
				for _, f := range all {
					add(&places[user].Figures, f)
				}
			}
		case e.Seq >= first:
			figuresOf(&e, func(user, market string, f history.Figures) {
				contests[market].figures[user] = append(contests[market].figures[user], f)
			})
		}
	}
	board, err := h.Leaderboard(t.Context(), history.LeaderboardQuery{Asset: cash, Settled: true})
	require.NoError(t, err)
	require.Len(t, board.Items, len(places))
	requireLeaderboard(t, h, true, slices.Collect(maps.Values(places)))
}

// aCrowd ends markets that have more traders than one transaction deals with. One has a name too long for an index.
func aCrowd(t *testing.T, open Opener) {
	const pairs = 1100
	ctx, h := t.Context(), open(t)
	engine := enginetest.Open(t, cb.Options{Store: cb.NewMemoryStore(), Limits: cb.Limits{IDLength: 4096}})
	enginetest.SetUp(t, engine)
	off := enginetest.Binary("off")
	off.Fees = cb.Fees{Taker: dec("0.01"), Account: "fees"}
	require.NoError(t, engine.CreateMarket(ctx, off))
	var users []string
	var commands []cb.Command
	for i := range 2 * pairs {
		user := fmt.Sprintf("user%04d", i)
		if i == 0 {
			user += strings.Repeat("x", 3000)
		}
		order := enginetest.Buy(user, cb.Yes+cb.Outcome(i%2), "2", "0.5")
		commands = append(commands, cb.Deposit{ID: fmt.Sprint(i), User: user, Asset: cash, Amount: dec("9")}, order)
		order.Market = off.ID
		users, commands = append(users, user), append(commands, order)
	}
	for part := range slices.Chunk(commands, 500) {
		require.NoError(t, enginetest.ErrorOf(engine.Execute(ctx, part)))
	}
	require.NoError(t, engine.Resolve(ctx, "m", cb.Yes))
	require.NoError(t, engine.Refund(ctx, off.ID))
	events := enginetest.StoredEvents(t, engine, 0)
	require.NoError(t, h.Publish(ctx, events))
	require.EqualValues(t, len(events), coverageOf(t, h).Accounted)

	for _, i := range []int{0, 1, 198, 199, 200, 201, 2*pairs - 1} { // around where a transaction ends
		for _, settled := range []bool{false, true} {
			board, err := h.Leaderboard(ctx, history.LeaderboardQuery{Asset: cash, User: users[i], Settled: settled})
			require.NoError(t, err)
			assert.Equal(t, []string{"1", "-1"}[i%2], board.Own.Net.String(), "user %d", i)
		}
	}
	oldest := All(t, ofAll(h.(history.BackOffice).AllPayouts), history.Query{Limit: 1000})[0]
	assert.Equal(t, users[0], oldest.User)
	RequireTotals(t, h.(history.BackOffice), engine, cash)
}

// aQuestionEnds follows one user's profit through a drop and an added outcome, to a result or a refund.
func aQuestionEnds(t *testing.T, open Opener) {
	for name, c := range map[string]struct {
		end  func(*venue) error
		want string
	}{
		"Resolved": {func(v *venue) error { return v.Resolve(v.t.Context(), "sloth", cb.Yes) }, "net -3.08, settled -3.08"},
		"Refunded": {func(v *venue) error { return v.Refund(v.t.Context(), "sloth") }, "net 0, settled 0"},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, v, h := t.Context(), newVenue(t, 109), open(t)
			figures := func() string {
				require.NoError(t, h.Publish(ctx, v.events(0)))
				all, err := h.Leaderboard(ctx, history.LeaderboardQuery{Asset: cash, User: "bob"})
				require.NoError(t, err)
				settled, err := h.Leaderboard(ctx, history.LeaderboardQuery{Asset: cash, User: "bob", Settled: true})
				require.NoError(t, err)
				return fmt.Sprintf("net %v, settled %v", all.Own.Net, settled.Own.Net)
			}
			q := cb.Question{ID: "race", Account: "operator"}
			for _, id := range []string{"hare", "snail", "other"} {
				m := enginetest.Binary(id)
				m.Fees = cb.Fees{Taker: dec("0.01"), Account: "fees"}
				q.Markets = append(q.Markets, m)
			}
			require.NoError(t, v.CreateQuestion(ctx, q))
			v.pair("snail", "ann", "bob")
			require.NoError(t, v.Resolve(ctx, "snail", cb.No))
			assert.Equal(t, "net 0.96, settled 0", figures(), "the question goes on")
			v.pair("other", "ann", "bob")
			require.NoError(t, v.AddOutcome(ctx, cb.NewOutcome{Question: q.ID, From: "other", Market: enginetest.Binary("sloth")}))
			v.pair("sloth", "ann", "till")
			require.NoError(t, c.end(v))
			assert.Equal(t, c.want, figures())

			events := v.events(0)
			requireFigures(t, h, events)
			requireCandles(t, h, events)
			requireBooks(t, h, v.Engine, events)
			for _, lines := range RequireStatements(t, h, events) {
				for _, l := range lines {
					requireCause(t, l, &events[l.Seq-1])
				}
			}
			assert.Equal(t, name == "Refunded", All(t, h.ListProfits, history.Query{User: "bob", Market: "snail"})[0].Refunded)
		})
	}
}
