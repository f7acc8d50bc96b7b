package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/adapters/internal/opening"
	"github.com/crossbook-go/crossbook/adapters/internal/records"
	"github.com/crossbook-go/crossbook/adapters/internal/wire/wiretest"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func openAt(t testing.TB, path string) *History {
	h, err := OpenHistory(t.Context(), path)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, h.Close()) })
	return h
}

func openNew(t testing.TB) *History { return openAt(t, filepath.Join(t.TempDir(), "history.db")) }

func TestSuite(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	historytest.Run(t, func(t testing.TB) history.History { return openAt(t, filepath.Join(dir, t.Name(), "history.db")) })
}

func TestFilesOfTheSecondRelease(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"whole.db", "pruned.db"} {
		t.Run(name, func(t *testing.T) {
			ctx, path := t.Context(), filepath.Join(t.TempDir(), name)
			require.NoError(t, os.WriteFile(path, historytest.Unzip(t, historytest.Release2+name+".gz"), 0o600))
			verify := func(h *History) error { return h.Verify(ctx) }
			require.NoError(t, Inspect(ctx, path, verify))
			h := openAt(t, path)
			settled := history.LeaderboardQuery{Asset: "USD", Settled: true}
			assert.ErrorIs(t, enginetest.ErrorOf(h.Leaderboard(ctx, settled)), history.ErrRebuilding, "without an Engine")
			historytest.RequireUpgrade(t, h)
			require.NoError(t, verify(h))
		})
	}
}

func TestHostsDecimalSettings(t *testing.T) {
	engine, h := enginetest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore()}), openNew(t)
	enginetest.SetUp(t, engine, "ann", "bob")
	enginetest.Place(t, engine, enginetest.Buy("ann", crossbook.Yes, "3", "0.01"))
	enginetest.Place(t, engine, enginetest.Buy("bob", crossbook.No, "3", "0.99"))
	events := enginetest.StoredEvents(t, engine, 0)
	t.Run("publish", func(t *testing.T) {
		wiretest.ChangeDecimalSettings(t)
		require.NoError(t, h.Publish(t.Context(), events))
	})
	historytest.RequireLists(t, h, events)
	historytest.RequireStatements(t, h, events)
}

// TestTheStatementInTheDocs follows the example of docs/history.md.
func TestTheStatementInTheDocs(t *testing.T) {
	t.Parallel()
	ctx, d, h := t.Context(), enginetest.D, openNew(t)
	engine, err := history.OpenEngine(ctx, h, crossbook.Options{})
	require.NoError(t, err)
	enginetest.SetUp(t, engine, "bob", "cat")
	require.NoError(t, engine.UpdateMarket(ctx, "m", crossbook.MarketUpdate{Fees: &crossbook.Fees{Taker: d("0.01"), Account: "fees"}}))
	enginetest.Fund(t, engine, "ann", "USD", "100")
	enginetest.Place(t, engine, enginetest.Buy("bob", crossbook.No, "100", "0.6"))
	enginetest.Place(t, engine, enginetest.Buy("ann", crossbook.Yes, "100", "0.4"))
	enginetest.Place(t, engine, enginetest.Buy("cat", crossbook.Yes, "50", "0.7"))
	sale := enginetest.Buy("ann", crossbook.Yes, "50", "0.7")
	sale.Side = crossbook.Sell
	enginetest.Place(t, engine, sale)
	require.NoError(t, errors.Join(engine.Resolve(ctx, "m", crossbook.Yes), engine.Close()))

	var lines []string
	for _, l := range historytest.All(t, h.Statement, history.Query{User: "ann", Limit: 1}) {
		lines = append(lines, fmt.Sprint(l.Kind, " ", l.Amount, l.Fee, l.Balance))
	}
	assert.Equal(t, []string{"deposit 100 0 100", "trade -40.4 0.4 59.6", "trade 34.65 0.35 94.25", "payout 50 0 144.25"}, lines)
	p := historytest.All(t, h.ListProfits, history.Query{User: "ann", Market: "m"})[0]
	assert.Equal(t, "45 0.75 44.25", fmt.Sprint(p.Realised, p.Fees, p.Net))
}

func TestFiles(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	refusal := func(name string) error { return enginetest.ErrorOf(OpenHistory(t.Context(), filepath.Join(dir, name))) }
	execute := func(name, statement string) {
		db, err := sql.Open("sqlite", filepath.Join(dir, name))
		require.NoError(t, err)
		defer db.Close()
		require.NoError(t, enginetest.ErrorOf(db.Exec(statement)))
	}

	odd := filepath.Join(dir, "new folder", "é #1%20&.db")
	h := openAt(t, odd)
	require.NoError(t, h.Backup(t.Context(), odd+".copy"))
	assert.ErrorIs(t, h.Backup(t.Context(), odd), os.ErrExist)
	for _, path := range []string{odd, odd + ".copy"} {
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.Positive(t, info.Size())
		assert.True(t, info.Mode().Perm() == 0o600 || runtime.GOOS == "windows", info.Mode())
	}

	execute("other.db", `CREATE TABLE users (name TEXT)`)
	assert.ErrorIs(t, refusal("other.db"), crossbook.ErrInvalid)

	require.NoError(t, openAt(t, filepath.Join(dir, "newer.db")).Close())
	execute("newer.db", `PRAGMA user_version = 1000`)
	assert.ErrorIs(t, refusal("newer.db"), crossbook.ErrNewerFormat)

	require.NoError(t, os.WriteFile(filepath.Join(dir, "notes.txt"), []byte(strings.Repeat("not a database\n", 100)), 0o600))
	assert.ErrorIs(t, refusal("notes.txt"), crossbook.ErrCorrupt)
	assert.ErrorContains(t, refusal("notes.txt"), "notes.txt")
}

// limited is tables that fail after some saves.
type limited struct {
	*tables
	saves int
}

var errStopped = errors.New("the process has stopped")

func (l *limited) Save(ctx context.Context, from, to records.Progress, rows iter.Seq2[*records.Row, error]) (bool, error) {
	if l.saves--; l.saves < 0 {
		return false, errStopped
	}
	return l.tables.Save(ctx, from, to, rows)
}

func TestAnUpgradeThatWasCutShort(t *testing.T) {
	t.Parallel()
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "history.db")
	require.NoError(t, os.WriteFile(path, historytest.Unzip(t, historytest.Release2+"whole.db.gz"), 0o600))
	old, err := open(ctx, path)
	require.NoError(t, err)
	defer old.close()
	require.ErrorIs(t, enginetest.ErrorOf(records.NewRecorder(&limited{old, 1}, true).Resume(ctx)), errStopped)
	ranged := history.Query{User: "ann", From: enginetest.Epoch}
	assert.ErrorIs(t, enginetest.ErrorOf(newHistory(old).Statement(ctx, ranged)), history.ErrRebuilding)
	historytest.RequireUpgrade(t, openAt(t, path))
}

func TestAnUpgradeBeforeTheSplitsOfFormat1(t *testing.T) {
	t.Parallel()
	ctx, old := t.Context(), openNew(t)
	store := filetest.Open(t, filetest.Copy(t, "../../testdata/format1/store"))
	reader := enginetest.Open(t, crossbook.Options{Store: store, Follow: true})
	events := enginetest.StoredEvents(t, reader, 0)
	firstOrder := slices.IndexFunc(events, func(e crossbook.Event) bool { return e.Order != nil })
	require.NoError(t, old.Publish(ctx, events[:firstOrder]))
	_, err := old.tables.writer.ExecContext(ctx, `
		DELETE FROM books;
		UPDATE progress SET serial = body ->> 'serial', body = json_remove(body, '$.steps', '$.tips')`)
	require.NoError(t, err, "as the second release would have left it")

	h := openAt(t, old.tables.path)
	require.NoError(t, h.Publish(ctx, events))
	historytest.RequireTotals(t, h, reader, "USD")
}

// counted is tables that count their reads of a range.
type counted struct {
	*tables
	ranges int
}

func (c *counted) Range(ctx context.Context, r records.Range) ([]records.Row, error) {
	c.ranges++
	return c.tables.Range(ctx, r)
}

func TestARangePassesOverRunsWithoutItems(t *testing.T) {
	t.Parallel()
	ctx, h, rig := t.Context(), openNew(t), enginetest.NewRig(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	enginetest.SetUp(t, rig.Engine, "ann")
	for i := range 100 {
		rig.Advance(-time.Hour)
		enginetest.Fund(t, rig.Engine, fmt.Sprint("user", i), "USD", "1")
	}
	require.NoError(t, h.Publish(ctx, enginetest.StoredEvents(t, rig.Engine, 0)))

	reader, tables := h.Reader.(records.Reader), &counted{tables: h.tables}
	reader.Tables = tables
	page, err := reader.ListTransfers(ctx, history.Query{User: "ann", From: rig.Now()})
	require.NoError(t, err)
	assert.Len(t, page.Items, 1)
	assert.Less(t, tables.ranges, 10)
}

func TestASettlementThatWasCutShort(t *testing.T) {
	t.Parallel()
	ctx, h, engine := t.Context(), openNew(t), enginetest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	enginetest.SetUp(t, engine, "ann", "bob")
	enginetest.Place(t, engine, enginetest.Buy("ann", crossbook.Yes, "10", "0.4"))
	enginetest.Place(t, engine, enginetest.Buy("bob", crossbook.No, "10", "0.6"))
	require.NoError(t, engine.Resolve(ctx, "m", crossbook.Yes))
	require.ErrorIs(t, records.NewRecorder(&limited{h.tables, 1}, true).Record(ctx, enginetest.StoredEvents(t, engine, 0)), errStopped)
	covered, err := h.Coverage(ctx)
	require.NoError(t, err)
	assert.Less(t, covered.Accounted, covered.Last)

	board, err := openAt(t, h.tables.path).Leaderboard(ctx, history.LeaderboardQuery{Asset: "USD", User: "ann", Settled: true})
	require.NoError(t, err)
	assert.Equal(t, "6", board.Own.Net.String())
}

func TestABeginningThatWasCutShort(t *testing.T) {
	t.Parallel()
	stateOf := func(seq uint64, amount string, users ...string) opening.State {
		s := opening.State{Seq: seq, Time: enginetest.Epoch, Assets: []crossbook.Asset{{ID: "USD"}}}
		for _, user := range users {
			s.Balances = append(s.Balances, crossbook.BalanceChange{User: user, Asset: "USD", Balance: crossbook.Balance{Available: enginetest.D(amount)}})
		}
		return s
	}
	first := stateOf(10, "7", "ann", "bob")
	for name, c := range map[string]struct {
		next opening.State
		want string
	}{
		"FromTheSameSnapshot": {first, "ann: opening 7, bob: opening 7"},
		"FromALaterSnapshot":  {stateOf(20, "5", "bob"), "bob: opening 5"},
	} {
		t.Run(name, func(t *testing.T) {
			h := openNew(t)
			require.ErrorIs(t, records.NewRecorder(&limited{h.tables, 2}, true).Begin(t.Context(), first), errStopped)
			require.NoError(t, h.Begin(t.Context(), c.next))
			require.NoError(t, h.Begin(t.Context(), stateOf(30, "1", "ann")), "too late to have an effect")
			var lines []string
			for _, user := range []string{"ann", "bob"} {
				for _, l := range historytest.All(t, h.Statement, history.Query{User: user}) {
					lines = append(lines, fmt.Sprintf("%s: %s %s", user, l.Kind, l.Amount))
				}
			}
			assert.Equal(t, c.want, strings.Join(lines, ", "))
		})
	}
}

func BenchmarkHistoryRecord(b *testing.B) {
	historytest.Record(b, func(b *testing.B) (history.History, func() int64) {
		h := openNew(b)
		return h, func() (bytes int64) {
			require.NoError(b, h.tables.reader.QueryRow(`SELECT page_count * page_size FROM pragma_page_count, pragma_page_size`).Scan(&bytes))
			return bytes
		}
	})
}

func BenchmarkHistoryRead(b *testing.B) { historytest.Read(b, openNew(b)) }
