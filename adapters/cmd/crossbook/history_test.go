package main

import (
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func openHistory(t *testing.T, dir string) *sqlite.History {
	h, err := sqlite.OpenHistory(t.Context(), filepath.Join(dir, historyFile))
	require.NoError(t, err)
	t.Cleanup(func() { h.Close() })
	return h
}

// requireRestores opens a copy as a host with a History does.
func requireRestores(t *testing.T, dir string) {
	t.Helper()
	inProcess(t, exitOK, "check", dir)
	engine, err := history.OpenEngine(t.Context(), openHistory(t, dir), crossbook.Options{Store: filetest.Open(t, dir), Logger: quiet})
	require.NoError(t, err)
	require.NoError(t, engine.Close())
}

// recorded returns a closed venue whose History has all its events.
func recorded(t *testing.T) *venue {
	v := inDirectory(t)
	h := openHistory(t, v.dir)
	require.NoError(t, h.Publish(t.Context(), eventsOf(t, v.Engine, 0)))
	require.NoError(t, errors.Join(v.Close(), h.Close()))
	return v
}

func TestAHistoryInTheDirectory(t *testing.T) {
	t.Parallel()
	ctx, v := t.Context(), inDirectory(t)
	events, live := eventsOf(t, v.Engine, 0), openHistory(t, v.dir)
	require.NoError(t, live.Publish(ctx, events[:200]))
	require.NoError(t, v.Close())

	assert.Contains(t, v.expect(t, exitOK, "prune", "--through", fmt.Sprint(len(events))).stdout, "Keeping the events after 200")
	require.Greater(t, v.summary(t).First, uint64(1))
	backup := filepath.Join(t.TempDir(), "backup")
	v.expect(t, exitOK, "backup", "--to", backup)
	restored := openHistory(t, backup)
	engine, err := history.OpenEngine(ctx, restored, crossbook.Options{Store: filetest.Open(t, backup), Logger: quiet})
	require.NoError(t, err)
	require.NoError(t, engine.Close())
	historytest.RequireLists(t, restored, events)
	historytest.RequireStatements(t, restored, events)

	v.expect(t, exitOK, "prune", "--through", fmt.Sprint(len(events)), "--ignore-history")
	assert.Contains(t, v.expect(t, exitDamaged, "backup", "--to", backup+"1").stderr, "it ends at event 200, and the journal starts at")
	requireRestores(t, backup+"1")

	require.NoError(t, live.Close())
	require.NoError(t, os.WriteFile(filepath.Join(v.dir, historyFile), make([]byte, 8192), 0o600))
	assert.Contains(t, v.expect(t, exitDamaged, "backup", "--to", backup+"2").stderr, historyFile)
	assert.Contains(t, v.expect(t, exitDamaged, "prune", "--through", "300").stderr, "nothing was pruned")
	v.expect(t, exitOK, "prune", "--through", "300", "--ignore-history")
}

func TestADamagedHistory(t *testing.T) {
	t.Parallel()
	sound := recorded(t).dir
	assert.Contains(t, inProcess(t, exitOK, "check", sound).stdout, "ok: the History's statements agree with the journal")
	execute := func(statement string) func(*testing.T, string) {
		return func(t *testing.T, path string) {
			db, err := sql.Open("sqlite", path)
			require.NoError(t, err)
			_, err = db.Exec(statement)
			require.NoError(t, errors.Join(err, db.Close()))
		}
	}
	const annsFirst = ` WHERE owner = 'ann' AND id = (SELECT min(id) FROM statement WHERE owner = 'ann')`
	for name, c := range map[string]struct {
		damage func(t *testing.T, path string)
		fault  string
	}{
		"ZeroedPage": {func(t *testing.T, path string) {
			filetest.Edit(t, path, func(b []byte) []byte { clear(b[4096:8192]); return b })
		}, historyFile},
		"CutShort":      {func(t *testing.T, path string) { filetest.Cut(t, path, 8192) }, historyFile},
		"NotAHistory":   {execute(`PRAGMA application_id = 1`), "not a crossbook history"},
		"MissingTable":  {execute(`DROP TABLE candles`), "no such table: candles"},
		"GarbledRow":    {execute(`UPDATE trades SET body = substr(body, 2) WHERE rowid = 5`), "a row of its trades is garbled"},
		"WrongAmount":   {execute(`UPDATE statement SET body = json_set(body, '$[1].amount', '-9')` + annsFirst), "the statement of ann does not add up"},
		"WrongProgress": {execute(`UPDATE progress SET last = 7`), "contradicts itself"},
		"NoFirstLines":  {execute(`DELETE FROM statement` + annsFirst), "its first lines are missing"},
		"NoStatement":   {execute(`DELETE FROM statement WHERE owner = 'bob'`), "the USD statement of bob shows 0 after event"},
		"WrongBalance":  {execute(`UPDATE accounts SET body = json_set(body, '$.balance', '5100') WHERE owner = 'ann'`), "would go on from 5100"},
	} {
		t.Run(name, func(t *testing.T) {
			dir, to := filetest.Copy(t, sound), filepath.Join(t.TempDir(), "backup")
			c.damage(t, filepath.Join(dir, historyFile))
			before := fingerprint(t, dir)
			out := inProcess(t, exitDamaged, "check", dir)
			requireFaults(t, out.stdout, c.fault)
			assert.Contains(t, out.stdout, "delete history.db")
			assert.NotContains(t, out.stderr, "salvage")

			assert.Contains(t, inProcess(t, exitDamaged, "backup", dir, "--to", to).stderr, "history.db is left out")
			assert.NoFileExists(t, filepath.Join(to, historyFile))
			inProcess(t, exitOK, "check", to)
			assert.Equal(t, before, fingerprint(t, dir))
		})
	}
	t.Run("AnotherJournals", func(t *testing.T) {
		other := inDirectory(t)
		require.NoError(t, errors.Join(other.trade(t.Context(), 5), other.Close()))
		require.NoError(t, copyFile(filepath.Join(sound, historyFile), filepath.Join(other.dir, historyFile), 0))
		report := inProcess(t, exitDamaged, "check", other.dir).stdout
		requireFaults(t, report, "another journal's")
		assert.Contains(t, report, "to do: keep history.db")
		to := filepath.Join(t.TempDir(), "backup")
		inProcess(t, exitDamaged, "backup", other.dir, "--to", to)
		requireRestores(t, to)
	})
	t.Run("TheJournalCannotRebuildIt", func(t *testing.T) {
		dir := filetest.Copy(t, sound)
		inProcess(t, exitOK, "prune", dir, "--through", "300")
		inProcess(t, exitOK, "check", dir)
		filetest.Cut(t, filepath.Join(dir, historyFile), 8192)
		report := inProcess(t, exitDamaged, "check", dir).stdout
		assert.Contains(t, report, "to do: keep history.db")
		assert.NotContains(t, report, "delete")
	})
}

func TestAHistoryInPostgreSQLIsAudited(t *testing.T) {
	t.Parallel()
	v := inDatabase(t, pgserver.Start(t).URL())
	h, err := postgres.OpenHistory(t.Context(), postgres.Config{URL: v.url, Journal: v.journal})
	require.NoError(t, err)
	defer h.Close()
	require.NoError(t, h.Publish(t.Context(), eventsOf(t, v.Engine, 0)[:200]))
	assert.Contains(t, v.expect(t, exitOK, "check").stdout, "ok: the History's statements agree with the journal")
	v.sql(t, `DELETE FROM crossbook.entries WHERE journal = $1 AND list = 'statement' AND owner = 'bob'`)
	requireFaults(t, v.expect(t, exitDamaged, "check").stdout, "the USD statement of bob shows 0")

	manual, err := os.ReadFile("../../../docs/operations.md")
	require.NoError(t, err)
	empty := regexp.MustCompile(`(?s)### A damaged History.*?(BEGIN;.*?COMMIT;)`).FindSubmatch(manual)[1]
	_, err = connect(t, v.url).Exec(t.Context(), strings.ReplaceAll(string(empty), "main", v.journal))
	require.NoError(t, err)
	require.NoError(t, h.Publish(t.Context(), eventsOf(t, v.Engine, 0)))
	assert.Contains(t, v.expect(t, exitOK, "check").stdout, "ok: the History's statements agree with the journal")
}

// A History may stop at any event, also within a command.
func TestASoundHistoryPassesWhereverItStops(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"format1", "format2", "format3"} {
		dir := filetest.Copy(t, filepath.Join("../../../testdata", format, "store"))
		s, err := (&app{progress: newProgress(io.Discard)}).openToRead(t.Context(), location{dir: dir})
		require.NoError(t, err)
		defer s.close()
		now, err := s.state(t.Context())
		require.NoError(t, err)
		defer now.Close()
		h, events := openHistory(t, dir), eventsOf(t, now.Engine, 0)
		for part := range slices.Chunk(events, len(events)/7) {
			require.NoError(t, h.Publish(t.Context(), part))
			finding, err := s.auditHistory(t.Context(), h)
			require.NoError(t, err, format)
			require.Contains(t, finding, "ok: ", format)
		}
	}
}

func TestReadingLeavesAHistoryAsItIs(t *testing.T) {
	t.Parallel()
	v := inDirectory(t)
	h := openHistory(t, v.dir)
	require.NoError(t, h.Publish(t.Context(), eventsOf(t, v.Engine, 0)))
	require.NoError(t, v.Close())
	crashed, withoutIndex, backup := filetest.Copy(t, v.dir), filetest.Copy(t, v.dir), filepath.Join(t.TempDir(), "backup")
	require.NoError(t, os.Remove(filepath.Join(withoutIndex, historyFile+"-shm")))
	require.NoError(t, h.Close())
	inProcess(t, exitOK, "backup", v.dir, "--to", backup)

	want := inProcess(t, exitOK, "check", v.dir).stdout
	for name, dir := range map[string]string{"Closed": v.dir, "Crashed": crashed, "WithoutIndex": withoutIndex, "Backup": backup} {
		t.Run(name, func(t *testing.T) {
			before, to := fingerprint(t, dir), filepath.Join(t.TempDir(), "backup")
			makeReadOnly(t, dir)
			assert.Equal(t, want, inProcess(t, exitOK, "check", dir).stdout)
			inProcess(t, exitOK, "backup", dir, "--to", to)
			assert.Equal(t, want, inProcess(t, exitOK, "check", to).stdout)
			assert.Equal(t, before, fingerprint(t, dir))
		})
	}
}

func makeReadOnly(t *testing.T, dir string) {
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	for _, entry := range entries {
		require.NoError(t, os.Chmod(filepath.Join(dir, entry.Name()), 0o400))
	}
	require.NoError(t, os.Chmod(dir, 0o500))
	t.Cleanup(func() { assert.NoError(t, os.Chmod(dir, 0o700)) })
}

func TestAHistoryFitsItsBackupDespitePruning(t *testing.T) {
	t.Parallel()
	ctx, v, to := t.Context(), inDirectory(t), filepath.Join(t.TempDir(), "backup")
	h := openHistory(t, v.dir)
	require.NoError(t, h.Publish(ctx, eventsOf(t, v.Engine, 0)))
	prune := sync.OnceFunc(func() {
		recorded := v.Stats().Seq
		assert.NoError(t, v.trade(ctx, 30))
		assert.NoError(t, h.Publish(ctx, eventsOf(t, v.Engine, recorded)))
		assert.NoError(t, errors.Join(v.Snapshot(ctx), v.Prune(ctx, v.Stats().Seq)))
	})
	require.Equal(t, exitOK, run(ctx, []string{"backup", v.dir, "--to", to, "--progress", "1ns"}, io.Discard, onProgress{prune}))
	require.FileExists(t, filepath.Join(to, historyFile))
	requireRestores(t, to)
}
