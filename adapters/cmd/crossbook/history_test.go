package main

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

func TestAHistoryInTheDirectory(t *testing.T) {
	t.Parallel()
	ctx, v := t.Context(), inDirectory(t)
	open := func(dir string) *sqlite.History {
		h, err := sqlite.OpenHistory(ctx, filepath.Join(dir, historyFile))
		require.NoError(t, err)
		t.Cleanup(func() { h.Close() })
		return h
	}
	events, live := eventsOf(t, v.Engine, 0), open(v.dir)
	require.NoError(t, live.Publish(ctx, events[:200]))
	require.NoError(t, v.Close())

	assert.Contains(t, v.expect(t, exitOK, "prune", "--through", fmt.Sprint(len(events))).stdout, "Keeping the events after 200")
	require.Greater(t, v.summary(t).First, uint64(1))
	backup := filepath.Join(t.TempDir(), "backup")
	v.expect(t, exitOK, "backup", "--to", backup)
	restored := open(backup)
	engine, err := history.OpenEngine(ctx, restored, crossbook.Options{Store: filetest.Open(t, backup), Logger: quiet})
	require.NoError(t, err)
	require.NoError(t, engine.Close())
	historytest.RequireLists(t, restored, events)
	historytest.RequireStatements(t, restored, events)

	v.expect(t, exitOK, "prune", "--through", fmt.Sprint(len(events)), "--ignore-history")
	assert.Contains(t, v.expect(t, exitOK, "backup", "--to", backup+"1").stderr, "pruned past the end of its History")

	require.NoError(t, live.Close())
	require.NoError(t, os.WriteFile(filepath.Join(v.dir, historyFile), make([]byte, 8192), 0o600))
	assert.Contains(t, v.expect(t, exitDamaged, "backup", "--to", backup+"2").stderr, historyFile)
	assert.Contains(t, v.expect(t, exitDamaged, "prune", "--through", "300").stderr, "nothing was pruned")
	v.expect(t, exitOK, "prune", "--through", "300", "--ignore-history")
}
