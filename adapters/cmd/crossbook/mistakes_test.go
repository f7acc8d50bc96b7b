package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
)

// everyCommand gives each subcommand what it needs, but for a STORE.
func everyCommand(backup string) [][]string {
	return [][]string{
		{"summary"}, {"check"}, {"events"}, {"balances"}, {"holders"},
		{"backup", "--to", backup}, {"salvage", "--to", backup + "2"}, {"prune", "--through", "1"},
	}
}

func TestAMistypedPathCreatesNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	file := filepath.Join(dir, "notes.journal")
	require.NoError(t, os.WriteFile(file, []byte("mine"), 0o600))
	before := fingerprint(t, dir)
	for _, args := range everyCommand(filepath.Join(t.TempDir(), "backup")) {
		assert.Contains(t, expect(t, exitNotFound, append(args, filepath.Join(dir, "no\x1b[2Jne"))...).stderr, `no\u001b[2Jne`)
		assert.Contains(t, expect(t, exitNotFound, append(args, dir)...).stderr, "holds no journal")
		assert.Contains(t, expect(t, exitNotFound, append(args, file)...).stderr, "is a file")
	}
	assert.Equal(t, before, fingerprint(t, dir))
}

func TestReadingChangesNoFile(t *testing.T) {
	t.Parallel()
	v := inDirectory(t)
	require.NoError(t, v.Close())
	files, err := listFiles(v.dir)
	require.NoError(t, err)
	newest, err := os.OpenFile(segmentFile.path(v.dir, files[segmentFile][len(files[segmentFile])-1]), os.O_APPEND|os.O_WRONLY, 0)
	require.NoError(t, err)
	_, err = newest.Write(make([]byte, 9)) // as a crash leaves it, and an Engine would repair
	require.NoError(t, err)
	require.NoError(t, newest.Close())
	require.NoError(t, os.Remove(filepath.Join(v.dir, "lock")))

	before := fingerprint(t, v.dir)
	for _, args := range everyCommand(filepath.Join(t.TempDir(), "backup")) {
		if args[0] != "prune" {
			v.expect(t, exitOK, args...)
		}
	}
	v.expect(t, exitUsage, "prune", "--through", "1000000")
	assert.Equal(t, before, fingerprint(t, v.dir))
}

func TestAnEmptyJournal(t *testing.T) {
	t.Parallel()
	dir, to := t.TempDir(), filepath.Join(t.TempDir(), "backup")
	store, err := crossbook.OpenFileStore(dir)
	require.NoError(t, err)
	defer store.Close()
	expect(t, exitOK, "backup", dir, "--to", to)
	assert.Regexp(t, `Events +none`, expect(t, exitOK, "summary", to).stdout)
	assert.Empty(t, expect(t, exitOK, "events", to).stdout)
}

func TestADatabaseIsNeverCreatedOrUpgraded(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t).URL()
	conn, commands := connect(t, url), everyCommand(filepath.Join(t.TempDir(), "backup"))
	count := func(rows string) (n int) {
		require.NoError(t, conn.QueryRow(t.Context(), `SELECT count(*) FROM `+rows).Scan(&n))
		return n
	}
	for _, args := range commands {
		assert.Contains(t, expect(t, exitNotFound, append(args, url)...).stderr, "no schema crossbook")
	}
	assert.Zero(t, count(`pg_namespace WHERE nspname = 'crossbook'`))

	dump, err := os.ReadFile("../../postgres/testdata/version1.sql")
	require.NoError(t, err)
	_, err = conn.Exec(t.Context(), string(dump))
	require.NoError(t, err)
	batches := count(`crossbook.batches`)
	for _, args := range commands {
		if args[0] == "prune" {
			assert.Contains(t, expect(t, exitVersion, append(args, url)...).stderr, "it is version 1")
		} else {
			assert.NotEmpty(t, expect(t, exitOK, append(args, url)...).stdout)
		}
	}
	assert.Contains(t, expect(t, exitNotFound, "prune", "--through", "1", "--journal", "mian", url).stderr, `"mian"`)
	assert.Equal(t, []int{1, 1, batches}, []int{count(`crossbook.versions`), count(`crossbook.journals`), count(`crossbook.batches`)})

	fromEnvironment := command(t, "summary")
	fromEnvironment.Env = append(fromEnvironment.Env, storeVariable+"="+url)
	text, err := fromEnvironment.Output()
	require.NoError(t, err)
	assert.Regexp(t, `Schema +version 1`, string(text))
	assert.NotContains(t, string(text), conn.Config().Password)

	assert.NotContains(t, expect(t, exitFailed, "summary", url+"&password=secret").stderr, "secret")
	_, err = conn.Exec(t.Context(), `INSERT INTO crossbook.versions VALUES (1000)`)
	require.NoError(t, err)
	expect(t, exitVersion, "check", url)
}

func TestBadCommandLines(t *testing.T) {
	t.Parallel()
	for line, cause := range map[string]string{
		"sumary":                         "summary",
		"summary":                        "name a STORE",
		"summary a b":                    "at most 1",
		"summary a --journal b":          "for PostgreSQL",
		"summary mysql://u:secret@":      "starts with postgres://",
		"summary password=secret":        "starts with postgres://",
		"backup a":                       "--to is required",
		"salvage a b --to c":             "once",
		"prune a":                        "--through is required",
		"prune a --through -1":           "--through",
		"prune a --through 0x10":         "decimal digits",
		"balances a --raw --excel":       "raw excel",
		"events a -f --until 0001-01-01": "use --to",
		"events a --kind trade":          "traded, depth_changed",
		"events a --since 31/03/2026":    "2026-03-31",
		"events a --from 9 --to 8":       "after --to",
		"events a --new":                 "needs --follow",
		"events a -f --until 2026-03-31": "use --to",
		"events a --since 2026-03-31 --until 2026-03-31": "before --until",
	} {
		out := expect(t, exitUsage, strings.Fields(line)...)
		assert.Contains(t, out.stderr, cause, line)
		assert.Contains(t, out.stderr, "--help", line)
		assert.NotContains(t, out.stderr, "secret")
	}
	assert.Contains(t, expect(t, exitOK, "--help").stdout, exitCodesHelp)
}

func TestBoundsMeanWhatTheySay(t *testing.T) {
	t.Parallel()
	v := inDirectory(t)
	events := eventsOf(t, v.Engine, 0)
	require.NoError(t, v.Close())
	requireLines(t, events[99:109], v.expect(t, exitOK, "events", "--from", "00000000000000000100", "--to", "0109").stdout)
	assert.Contains(t, v.expect(t, exitUsage, "prune", "--through", "0100000").stderr, "--through is 100000,")
	for _, until := range []string{"0001-01-01", "0001-01-01T02:00:00+02:00", "0000-01-01"} {
		assert.Empty(t, v.expect(t, exitOK, "events", "--until", until).stdout)
	}
	requireLines(t, events, v.expect(t, exitOK, "events", "--since", "0001-01-01", "--until", "9999-12-31").stdout)
}

func TestOutputThatCannotBeWrittenIsAFailure(t *testing.T) {
	t.Parallel()
	v := inDirectory(t)
	require.NoError(t, v.Close())
	unwritable, err := os.Open(os.DevNull)
	require.NoError(t, err)
	defer unwritable.Close()
	for _, args := range append(everyCommand(filepath.Join(t.TempDir(), "backup")), []string{"check", "--help"}) {
		var stderr strings.Builder
		assert.Equal(t, exitFailed, run(t.Context(), append(args, v.dir), unwritable, &stderr), args)
		assert.Contains(t, stderr.String(), "crossbook: write "+os.DevNull, args)
	}
}

func TestProgressLeavesATerminalClean(t *testing.T) {
	var screen strings.Builder
	p := &progress{out: &screen, terminal: true, interval: 1}
	p.events("work", 11, 15, 20)
	_, err := p.above(&screen).Write([]byte("result\n"))
	require.NoError(t, err)
	const line = "work: event 15 of 20 (50%)"
	assert.Equal(t, "\r"+line+"\r"+strings.Repeat(" ", len(line))+"\rresult\n", screen.String())
}

func FuzzJSONLine(f *testing.F) {
	for _, seed := range []string{trickster, "\x1b]0;x\a\x7f\u009b", "\\\u200b\U000e0001😀", "\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var line strings.Builder
		require.NoError(t, writeJSONLine(&line, text))
		for _, shown := range []string{printable(text), strings.TrimSuffix(line.String(), "\n")} {
			require.True(t, utf8.ValidString(shown))
			require.False(t, strings.ContainsFunc(shown, func(r rune) bool { return unicode.In(r, unicode.C) }), "%q", shown)
		}
		var back string
		require.NoError(t, json.Unmarshal([]byte(line.String()), &back))
		require.Equal(t, string([]rune(text)), back)
	})
}
