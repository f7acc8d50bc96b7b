package sqlite

import (
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/historytest"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func someEvents(t *testing.T) []crossbook.Event {
	engine := enginetest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	enginetest.SetUp(t, engine, "ann", "bob")
	return enginetest.StoredEvents(t, engine, 0)
}

func TestManyOpenANewFileAtOnce(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "history.db")
	var openers sync.WaitGroup
	for range 8 {
		openers.Go(func() {
			if h, err := OpenHistory(t.Context(), path); assert.NoError(t, err) {
				assert.NoError(t, h.Close())
			}
		})
	}
	openers.Wait()
}

func TestRecordingNeedsNoReadersConnection(t *testing.T) {
	t.Parallel()
	h, events := openNew(t), someEvents(t)
	for range h.tables.reader.Stats().MaxOpenConnections {
		conn, err := h.tables.reader.Conn(t.Context())
		require.NoError(t, err)
		defer conn.Close()
	}
	require.NoError(t, h.Publish(t.Context(), events))
	historytest.RequireStatements(t, openAt(t, h.tables.path), events)
}

func TestTheLogIsEmptiedAfterALongRead(t *testing.T) {
	t.Parallel()
	ctx, h, events := t.Context(), openNew(t), someEvents(t)
	logSize := func() int64 {
		info, err := os.Stat(h.tables.path + "-wal")
		require.NoError(t, err)
		return info.Size()
	}
	backup, err := h.tables.reader.BeginTx(ctx, nil)
	require.NoError(t, err)
	require.NoError(t, backup.QueryRow(`SELECT last FROM progress`).Scan(new(int)))
	require.NoError(t, h.Publish(ctx, events[:2]))
	h.tables.logLimit = logSize() - 1
	h.tables.trimLog(ctx)
	require.Positive(t, logSize(), "the backup needs it")

	require.NoError(t, backup.Rollback())
	require.NoError(t, h.Publish(ctx, events))
	assert.Zero(t, logSize())
}

func TestPublishFromCommitsSoThatTheLogIsSynced(t *testing.T) {
	t.Parallel()
	h := openNew(t)
	require.NoError(t, enginetest.ErrorOf(h.PublishFrom(t.Context())))
	var frames, synchronous, fullSync int
	require.NoError(t, h.tables.writer.QueryRow(`PRAGMA wal_checkpoint`).Scan(new(int), &frames, new(int)))
	require.NoError(t, h.tables.writer.QueryRow(`PRAGMA synchronous`).Scan(&synchronous))
	require.NoError(t, h.tables.writer.QueryRow(`PRAGMA fullfsync`).Scan(&fullSync))
	assert.Equal(t, []int{1, 1, 1}, []int{frames, synchronous, fullSync})
}
