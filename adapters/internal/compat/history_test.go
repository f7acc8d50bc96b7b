package compat

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// upgraded is a database whose journal and History the first release has written.
type upgraded struct {
	*postgres.History
	url    string
	events []crossbook.Event
}

func output(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	var complaints strings.Builder
	command.Stderr = &complaints
	text, err := command.Output()
	require.NoError(t, err, "%s", &complaints)
	return string(text)
}

// openStore upgrades nothing, so the release can go on afterwards.
func openStore(t *testing.T, url string) *postgres.Store {
	config := configOf(url)
	config.Existing = true
	store, err := postgres.OpenStore(t.Context(), config)
	require.NoError(t, err)
	t.Cleanup(func() { store.Close() })
	return store
}

func (u *upgraded) users() []string {
	users := map[string]bool{}
	for _, e := range u.events {
		if e.Transfer != nil {
			users[e.Transfer.User] = true
		}
	}
	return slices.Sorted(maps.Keys(users))
}

func (u *upgraded) options(t *testing.T) crossbook.Options {
	stopped := func() time.Time { return u.events[len(u.events)-1].Time }
	return crossbook.Options{Store: openStore(t, u.url), Clock: stopped, Logger: configOf("").Logger}
}

// lead opens an Engine as a program of the release does.
func (u *upgraded) lead(t *testing.T) *crossbook.Engine {
	from, err := u.PublishFrom(t.Context())
	require.NoError(t, err)
	require.EqualValues(t, len(u.events)+1, from)
	o := u.options(t)
	o.Publisher, o.PublishFrom = u, from
	return enginetest.Open(t, o)
}

func TestHistoryOfTheFirstRelease(t *testing.T) {
	t.Parallel()
	const folder = "adapters/internal/compat/pghistory"
	released := release.First.Build(t, "adapters", folder, folder, "adapters/internal/compat", "internal/suite/compat/driver")
	storage := databases(t)
	traded := storage.Empty(t)
	program, err := json.Marshal(driver.Program{Release: 1, Subject: driver.Stored, Seed: 16, Steps: 500, Place: traded})
	require.NoError(t, err)
	trade := exec.CommandContext(t.Context(), released)
	trade.Env = append(trade.Environ(), driver.Variable+"="+string(program))
	output(t, trade)
	reader := enginetest.Open(t, crossbook.Options{Store: openStore(t, traded), Follow: true})
	events := enginetest.StoredEvents(t, reader, 0)
	require.Greater(t, reader.Stats().Trades, uint64(20))
	require.NoError(t, reader.Close())

	upgrade := func(t *testing.T, journal string) *upgraded {
		u := &upgraded{url: storage.Copy(t, traded), events: events}
		want := output(t, exec.CommandContext(t.Context(), released, append([]string{u.url, journal}, u.users()...)...))
		got, err := Answers(t.Context(), u.url, u.users())
		require.NoError(t, err)
		require.JSONEq(t, want, string(got))

		u.History, err = postgres.OpenHistory(t.Context(), configOf(u.url))
		require.NoError(t, err)
		t.Cleanup(func() { u.Close() })
		_, err = u.Statement(t.Context(), history.Query{User: u.users()[0]})
		require.ErrorIs(t, err, history.ErrRebuilding)
		return u
	}

	t.Run("catches up in the background", func(t *testing.T) {
		u := upgrade(t, "keep")
		store := openStore(t, u.url)
		inventory := func() postgres.Inventory {
			require.NoError(t, store.Prune(t.Context(), uint64(len(events))))
			i, err := store.Inventory(t.Context())
			require.NoError(t, err)
			return i
		}
		assert.Equal(t, postgres.Inventory{Schema: 3, First: 1, Rebuilding: true}, inventory(), "pruning waits")
		engine, first := u.lead(t), events[slices.IndexFunc(events, func(e crossbook.Event) bool { return e.Transfer != nil })].Transfer
		for began, rebuilding := time.Now(), true; rebuilding; {
			require.Less(t, time.Since(began), time.Minute, "the History never catches up with a busy Engine")
			require.NoError(t, engine.Deposit(t.Context(), crossbook.Transfer{ID: rand.Text(), User: first.User, Asset: first.Asset, Amount: decimal.New(1, 0)}))
			rebuilding = errors.Is(enginetest.ErrorOf(u.Statement(t.Context(), history.Query{User: first.User})), history.ErrRebuilding)
		}
		historytest.RequireAfterSettling(t, u, engine)
		assert.Greater(t, inventory().First, uint64(1), "pruning goes on")
	})
	t.Run("catches up in OpenEngine", func(t *testing.T) {
		u := upgrade(t, "keep")
		engine, err := history.OpenEngine(t.Context(), u, u.options(t))
		require.NoError(t, err)
		defer engine.Close()
		require.NoError(t, enginetest.ErrorOf(u.Statement(t.Context(), history.Query{User: u.users()[0]})))
		historytest.RequireAfterSettling(t, u, engine)
	})
	t.Run("begins from a snapshot if the journal was pruned", func(t *testing.T) {
		u := upgrade(t, "prune")
		engine, costs, skipped := u.lead(t), map[string]decimal.Decimal{}, uint64(len(events))
		var allCosts decimal.Decimal
		for _, user := range u.users() {
			costs[user] = historytest.CostOf(t, engine, user)
			allCosts = allCosts.Add(costs[user])
		}
		require.True(t, allCosts.IsPositive())
		historytest.SettleAll(t, engine)
		later := enginetest.StoredEvents(t, engine, skipped)
		historytest.Await(t, u, skipped+uint64(len(later)))
		coverage, err := u.Coverage(t.Context())
		require.NoError(t, err)
		assert.Equal(t, skipped+1, coverage.First)
		historytest.RequireLists(t, u, slices.Concat(events, later))
		historytest.RequireStatements(t, u, later)
		for user, cost := range costs {
			historytest.RequireProfit(t, u, engine, user, cost)
		}
	})
}
