package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

// restore opens a backup as a leader, and shows that it trades.
func restore(t *testing.T, dir string, after uint64) (events []crossbook.Event) {
	store, err := crossbook.OpenFileStore(dir)
	require.NoError(t, err)
	engine, err := crossbook.Open(t.Context(), crossbook.Options{Store: store, Logger: quiet})
	require.NoError(t, err)
	events = eventsOf(t, engine, after)
	require.NoError(t, (&venue{Engine: engine}).trade(t.Context(), 4))
	require.NoError(t, engine.Close())
	return events
}

// onProgress calls a function whenever the command reports progress.
type onProgress struct{ call func() }

func (p onProgress) Write(b []byte) (int, error) {
	p.call()
	return len(b), nil
}

func TestUpkeep(t *testing.T) {
	inBothStores(t, func(t *testing.T, start func(*testing.T) *venue) {
		t.Run("BesideABusyEngine", func(t *testing.T) {
			v, to := start(t), filepath.Join(t.TempDir(), "backup")
			stop := v.keepBusy(t)
			acknowledged := v.Stats().Durable
			v.expect(t, exitOK, "backup", "--to", to)
			assert.Contains(t, v.expect(t, exitOK, "check").stdout, "ok: an Engine opens it")
			stop()
			copied := restore(t, to, 0)
			require.GreaterOrEqual(t, uint64(len(copied)), acknowledged)
			assert.Equal(t, eventsOf(t, v.Engine, 0)[:len(copied)], copied)

			before := fingerprint(t, filepath.Dir(to))
			assert.Contains(t, v.expect(t, exitUsage, "backup", "--to", to).stderr, "never replaces")
			v.expect(t, exitUsage, "backup", "--to", filepath.Join(to+"s", "mistyped"))
			assert.Equal(t, before, fingerprint(t, filepath.Dir(to)))
		})
		for _, name := range []string{"backup", "check", "summary"} {
			t.Run("PrunedDuring_"+name, func(t *testing.T) {
				v, to := start(t), filepath.Join(t.TempDir(), "backup")
				prune := sync.OnceFunc(func() {
					require.NoError(t, v.trade(t.Context(), 30))
					require.NoError(t, v.Snapshot(t.Context()))
					require.NoError(t, v.Prune(t.Context(), v.Stats().Seq))
				})
				args := append([]string{name, "--progress", "1ns"}, v.args...)
				if name == "backup" {
					args = append(args, "--to", to)
				}
				require.Equal(t, exitOK, run(t.Context(), args, io.Discard, onProgress{prune}))
				if first := v.summary(t).First; assert.Greater(t, first, uint64(1)) && name == "backup" {
					assert.Equal(t, eventsOf(t, v.Engine, first-1), restore(t, to, first-1))
				}
			})
		}
		t.Run("Prune", func(t *testing.T) {
			v := start(t)
			events, s := eventsOf(t, v.Engine, 0), v.summary(t)
			through := fmt.Sprint(s.Snapshots[0])
			if v.dir != "" {
				before := fingerprint(t, v.dir)
				assert.Contains(t, v.expect(t, exitLocked, "prune", "--through", through).stderr, "a running Engine holds the lock")
				assert.Equal(t, before, fingerprint(t, v.dir))
				require.NoError(t, v.Close())
			}
			assert.Contains(t, v.expect(t, exitUsage, "prune", "--through", fmt.Sprint(s.Last+1)).stderr, "the right store")
			assert.Contains(t, v.expect(t, exitOK, "prune", "--through", through).stdout, "Pruned events 1 to")
			assert.Contains(t, v.expect(t, exitOK, "prune", "--through", through).stdout, "No events were pruned")

			first := v.summary(t).First
			assert.True(t, 1 < first && first <= s.Snapshots[0]+1, first)
			requireLines(t, events[first-1:], v.expect(t, exitOK, "events").stdout)
			assert.Contains(t, v.expect(t, exitNotFound, "events", "--from", "1").stderr, fmt.Sprint("starts at event ", first))
			v.expect(t, exitOK, "check")
			if v.dir == "" {
				assert.NoError(t, v.trade(t.Context(), 2))
			}
		})
		t.Run("Damage", func(t *testing.T) {
			if v := start(t); v.dir != "" {
				testDamagedDirectory(t, v)
			} else {
				testDamagedDatabase(t, v)
			}
		})
	})
}

func TestABackupHoldsTheHostsFiles(t *testing.T) {
	t.Parallel()
	v := inDirectory(t)
	files := fstest.MapFS{"retention.json": {Data: []byte("{}")}, "keys/lock": {Data: []byte("secret")}}
	require.NoError(t, os.CopyFS(v.dir, files))
	require.NoError(t, os.WriteFile(snapshotFile.path(v.dir, 1)+".0123abcd.tmp", nil, 0o600))
	for _, name := range []string{"monday", "tuesday"} {
		to := filepath.Join(v.dir, name)
		inProcess(t, exitOK, "backup", v.dir, "--to", to)
		for name, file := range files {
			copied, err := os.ReadFile(filepath.Join(to, name))
			require.NoError(t, err)
			assert.Equal(t, file.Data, copied)
		}
		assert.NotRegexp(t, `\.tmp|partial|day.(mon|tues)day`, fingerprint(t, to))
	}
}

func flipByte(t *testing.T, path string) {
	contents, err := os.ReadFile(path)
	require.NoError(t, err)
	contents[len(contents)/2] ^= 0x10
	require.NoError(t, os.WriteFile(path, contents, 0o600))
}

// requireFaults requires one line of damage for each fault, in any order, and no other.
func requireFaults(t *testing.T, report string, faults ...string) {
	t.Helper()
	lines := slices.DeleteFunc(strings.Split(report, "\n"), func(line string) bool { return !strings.HasPrefix(line, "damaged: ") })
	require.Len(t, lines, len(faults), report)
	for _, fault := range faults {
		require.Contains(t, strings.Join(lines, "\n"), fault)
	}
}

func requireNoBackup(t *testing.T, v *venue) {
	parent := t.TempDir()
	v.expect(t, exitDamaged, "backup", "--to", filepath.Join(parent, "backup"))
	assert.Len(t, fingerprint(t, parent), 1)
}

func testDamagedDirectory(t *testing.T, v *venue) {
	files, err := listFiles(v.dir)
	require.NoError(t, err)
	segments := files[segmentFile]
	require.Greater(t, len(segments), 4)
	faults := []string{segmentFile.path(v.dir, segments[0]), segmentFile.path(v.dir, segments[2]), snapshotFile.path(v.dir, files[snapshotFile][0])}
	for _, path := range faults {
		flipByte(t, path)
	}
	report := v.expect(t, exitDamaged, "check").stdout
	requireFaults(t, report, faults...)
	assert.Contains(t, report, fmt.Sprintf(" to %d\n", segments[1]-1))
	assert.Contains(t, report, "ok: an Engine opens it")
	requireNoBackup(t, v)

	for _, seq := range []uint64{segments[1], segments[3]} {
		faults = append(faults, segmentFile.path(v.dir, seq)+" is missing")
		require.NoError(t, os.Remove(segmentFile.path(v.dir, seq)))
	}
	before := fingerprint(t, v.dir)
	report = v.expect(t, exitDamaged, "check").stdout
	requireFaults(t, report, faults...)
	assert.Contains(t, report, "an Engine cannot open it")
	assert.Equal(t, before, fingerprint(t, v.dir))
}

func testDamagedDatabase(t *testing.T, v *venue) {
	s := v.summary(t)
	v.sql(t, `UPDATE crossbook.batches SET data = set_byte(data, 3, get_byte(data, 3) # 1) WHERE journal = $1 AND last_seq = 2`)
	requireNoBackup(t, v)
	to := filepath.Join(t.TempDir(), "salvaged")
	assert.Contains(t, v.expect(t, exitRecordsLost, "salvage", "--to", to).stdout, "unreadable: events 2 to 2\nset aside: events 1 to 1,")
	assert.Equal(t, eventsOf(t, v.Engine, 2), restore(t, to, 2))
	v.sql(t, `DELETE FROM crossbook.batches WHERE journal = $1 AND first_seq BETWEEN 4 AND 100`)
	v.sql(t, fmt.Sprintf(`UPDATE crossbook.batches SET data = data || '\x00' WHERE journal = $1 AND last_seq = %d`, s.Snapshots[0]))
	v.sql(t, fmt.Sprintf(`DELETE FROM crossbook.chunks WHERE blob = (SELECT blob FROM crossbook.snapshots WHERE journal = $1 AND seq = %d)`, s.Snapshots[0]))
	v.sql(t, fmt.Sprintf(`UPDATE crossbook.cursors SET seq = %d WHERE journal = $1`, s.Last+1))
	report := v.expect(t, exitDamaged, "check").stdout
	requireFaults(t, report, "batch of events 2 to 2: checksum", "event 4 of journal", fmt.Sprintf("to %d: checksum", s.Snapshots[0]),
		fmt.Sprint("snapshot ", s.Snapshots[0]), "its history has reached")
	assert.Contains(t, report, "ok: an Engine opens it")

	v.sql(t, `UPDATE crossbook.chunks SET data = set_byte(data, 9, get_byte(data, 9) # 1) WHERE blob IN (SELECT blob FROM crossbook.snapshots WHERE journal = $1)`)
	assert.Contains(t, v.expect(t, exitDamaged, "check").stdout, "an Engine cannot open it")
	v.expect(t, exitDamaged, "prune", "--through", fmt.Sprint(s.Last))
}

// Batches that each pass their checksum can still add up to books that do not balance.
func TestCheckRunsTheAudit(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	journalOf := func(firstDepositor string) (batches []crossbook.Batch) {
		store := crossbook.NewMemoryStore()
		engine, err := crossbook.Open(ctx, crossbook.Options{Store: store})
		require.NoError(t, err)
		defer engine.Close()
		require.NoError(t, engine.CreateAsset(ctx, crossbook.Asset{ID: "USD"}))
		require.NoError(t, engine.Deposit(ctx, crossbook.Transfer{ID: "1", User: firstDepositor, Asset: "USD", Amount: dec("5")}))
		require.NoError(t, engine.Deposit(ctx, crossbook.Transfer{ID: "2", User: "ann", Asset: "USD", Amount: dec("5")}))
		for b, err := range store.Read(ctx, 1) {
			require.NoError(t, err)
			b.Data = slices.Clone(b.Data)
			batches = append(batches, b)
		}
		return batches
	}
	dir := t.TempDir()
	store, err := crossbook.OpenFileStore(dir)
	require.NoError(t, err)
	defer store.Close()
	for _, b := range append(journalOf("bob")[:2], journalOf("ann")[2:]...) {
		require.NoError(t, store.Append(ctx, b))
	}
	report := expect(t, exitDamaged, "check", dir).stdout
	assert.Contains(t, report, "ok: events 1 to")
	requireFaults(t, report, "USD")

	to := filepath.Join(t.TempDir(), "salvaged")
	assert.Contains(t, expect(t, exitStateLost, "salvage", dir, to).stdout, "The state lacks events 4 to 5")
	assert.Equal(t, "user,asset,available,locked,total\nbob,USD,5,0,5\n", expect(t, exitOK, "balances", to).stdout)
}

func TestPruneKeepsWhatTheHistoryLacks(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t).URL()
	v := inDatabase(t, url)
	history, err := postgres.OpenHistory(t.Context(), postgres.Config{URL: url, Journal: v.journal})
	require.NoError(t, err)
	defer history.Close()
	require.NoError(t, history.Publish(t.Context(), eventsOf(t, v.Engine, 0)[:50]))
	last := fmt.Sprint(v.Stats().Seq)
	assert.Contains(t, v.expect(t, exitOK, "prune", "--through", last).stdout, "Keeping the events after 50")
	assert.LessOrEqual(t, v.summary(t).First, uint64(51))
	v.expect(t, exitOK, "prune", "--through", last, "--ignore-history")
	s := v.summary(t)
	assert.Equal(t, s.Snapshots[0]+1, s.First)
}
