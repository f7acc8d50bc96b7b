package postgres_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/storetest"
)

// The checks share a database, so they also show that its journals are independent.
func TestConformance(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t, "default_transaction_isolation = serializable").URL()
	storetest.Run(t, func(t *testing.T) storetest.Opener {
		return func() (crossbook.Store, error) {
			return postgres.OpenStore(t.Context(), postgres.Config{URL: url, Journal: t.Name() + `'; "é" --`})
		}
	})
}

func TestBadConfig(t *testing.T) {
	const url = "postgres://127.0.0.1:0/never" // no connection can be made to port 0
	for _, c := range []struct {
		field  string
		config postgres.Config
	}{
		{"URL", postgres.Config{URL: "postgres://user:secret@127.0.0.1:port"}},
		{"Journal", postgres.Config{URL: url, Journal: "a\x00"}},
		{"Journal", postgres.Config{URL: url, Journal: strings.Repeat("a", 129)}},
		{"Patience", postgres.Config{URL: url, Patience: 60}},
		{"Lease", postgres.Config{URL: url, Lease: 5}},
	} {
		_, err := postgres.OpenStore(t.Context(), c.config)
		requireInvalid(t, c.field, err)
		assert.NotContains(t, err.Error(), "secret")
	}
	_, err := postgres.Join(t.Context(), postgres.Config{URL: url}, crossbook.Options{Store: crossbook.NewMemoryStore()})
	requireInvalid(t, "Store", err)
}

func requireInvalid(t *testing.T, field string, err error) {
	t.Helper()
	var invalid *crossbook.FieldError
	require.ErrorAs(t, err, &invalid)
	require.Equal(t, field, invalid.Field, err)
}

func TestOpening(t *testing.T) {
	t.Parallel()
	server := pgserver.Start(t)
	url := server.URL()
	open := func(c postgres.Config) error {
		store, err := postgres.OpenStore(t.Context(), c)
		if err != nil {
			return err
		}
		return store.Close()
	}

	t.Run("AllAtOnce", func(t *testing.T) {
		for range 3 {
			execute(t, url, `DROP SCHEMA IF EXISTS crossbook CASCADE`)
			var results []<-chan error
			for i := range 8 {
				results = append(results, inBackground(func() error { return open(postgres.Config{URL: url, Journal: fmt.Sprint(i % 2)}) }))
			}
			for _, result := range results {
				require.NoError(t, receive(t, result))
			}
			assert.Equal(t, 2, query[int](t, url, `SELECT count(*) FROM crossbook.journals`))
		}
	})
	t.Run("PastASilentHost", func(t *testing.T) {
		silent, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		defer silent.Close()
		c := configOf(strings.Replace(url, "@", "@"+silent.Addr().String()+",", 1) + "&connect_timeout=0") // 0 is the default
		await(t, "the second host answers in time", func() bool { return open(c) == nil })
	})
	t.Run("NewerSchema", func(t *testing.T) {
		require.NoError(t, open(configOf(url)))
		execute(t, url, `INSERT INTO crossbook.versions VALUES (1000)`)
		assert.ErrorIs(t, open(configOf(url)), crossbook.ErrNewerFormat)
	})
	t.Run("AsAnOrdinaryUserWhoOwnsTheSchema", func(t *testing.T) {
		execute(t, url, `DROP SCHEMA IF EXISTS crossbook CASCADE; CREATE USER app PASSWORD 'app'; CREATE SCHEMA crossbook AUTHORIZATION app`)
		node := join(t, configOf(url+"&user=app&password=app"))
		receive(t, node.Elected())
		assert.NoError(t, setUp(t.Context(), node.Engine))
		assert.NoError(t, node.Close())
	})
	t.Run("WrongPassword", func(t *testing.T) {
		assert.ErrorContains(t, open(configOf(url+"&password=wrong")), "authentication failed")
	})
	t.Run("HistoryInAnotherEncoding", func(t *testing.T) {
		execute(t, url, `CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0`)
		_, err := postgres.OpenHistory(t.Context(), configOf(strings.Replace(url, "/postgres?", "/latin?", 1)))
		requireInvalid(t, "URL", err)
	})
	t.Run("UnsafeSettings", func(t *testing.T) {
		store := openStore(t, configOf(url))
		execute(t, url, `ALTER SYSTEM SET fsync = off`)
		execute(t, url, `ALTER SYSTEM SET full_page_writes = off`)
		server.Restart()
		_, err := store.Last(t.Context())
		assert.ErrorIs(t, err, postgres.ErrUnsafe, "on a new connection")
		assert.ErrorContains(t, open(configOf(url)), "fsync and full_page_writes")

		var log bytes.Buffer
		assert.NoError(t, open(postgres.Config{URL: url, AllowUnsafe: true, Logger: slog.New(slog.NewTextHandler(&log, nil))}))
		assert.Contains(t, log.String(), "fsync")
	})
}

func zeros(size int) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(make([]byte, size))
		return err
	}
}

func TestStorage(t *testing.T) {
	t.Parallel()
	url := pgserver.Start(t).URL()
	config := func(t *testing.T) postgres.Config {
		return postgres.Config{URL: url, Journal: t.Name(), Logger: quiet, Patience: time.Hour}
	}

	t.Run("IsFreed", func(t *testing.T) {
		ctx, store := t.Context(), openStore(t, config(t))
		large := batchAt(1, strings.Repeat("x", 5<<20))
		require.NoError(t, store.Append(ctx, large))
		require.ErrorIs(t, store.Append(ctx, large), crossbook.ErrFenced)
		require.Error(t, store.WriteSnapshot(ctx, 1, func(w io.Writer) error { return errors.Join(zeros(5<<20)(w), io.ErrClosedPipe) }))
		execute(t, url, `INSERT INTO crossbook.blobs VALUES (gen_random_uuid(), '`+t.Name()+`', false, now() - interval '1 day')`)
		for seq := uint64(2); seq <= 600; seq++ {
			require.NoError(t, store.Append(ctx, batchAt(seq, "small")))
		}
		for _, seq := range []uint64{1, 2, 600, 600} {
			require.NoError(t, store.WriteSnapshot(ctx, seq, zeros(10)))
		}
		require.NoError(t, store.Prune(ctx, 600))
		for _, table := range []string{"batches", "snapshots", "blobs", "chunks"} {
			assert.Equal(t, 1, query[int](t, url, `SELECT count(*) FROM crossbook.`+table), table)
		}
	})
	t.Run("SnapshotDiscardedWhileRead", func(t *testing.T) {
		ctx, store := t.Context(), openStore(t, config(t))
		require.NoError(t, store.Append(ctx, batchAt(1, "one")))
		require.NoError(t, store.WriteSnapshot(ctx, 1, zeros(10)))
		assert.ErrorIs(t, store.ReadSnapshot(ctx, 1, func(r io.Reader) error {
			require.NoError(t, store.WriteSnapshot(ctx, 1, zeros(20)))
			_, err := io.ReadAll(r)
			return err
		}), crossbook.ErrNotStored)
	})
	t.Run("LostBatchesStopEveryEngine", func(t *testing.T) {
		leader := join(t, config(t))
		receive(t, leader.Elected())
		require.NoError(t, setUp(t.Context(), leader.Engine))
		follower := join(t, config(t))
		execute(t, url, `DELETE FROM crossbook.batches WHERE last_seq > 1 AND journal = '`+t.Name()+`'`)
		for _, node := range []*postgres.Node{leader, follower} {
			receive(t, node.Done())
			assert.ErrorIs(t, node.Err(), crossbook.ErrCorrupt)
		}
	})
	t.Run("LostIsNotPruned", func(t *testing.T) {
		store := openStore(t, config(t))
		for seq := uint64(1); seq <= 4; seq++ {
			require.NoError(t, store.Append(t.Context(), batchAt(seq, "some")))
		}
		execute(t, url, `DELETE FROM crossbook.batches WHERE last_seq IN (1, 3) AND journal = '`+t.Name()+`'`)
		for from, want := range map[uint64]error{1: crossbook.ErrNotStored, 2: crossbook.ErrCorrupt, 3: crossbook.ErrCorrupt} {
			var failure error
			for _, failure = range store.Read(t.Context(), from) {
				continue
			}
			assert.ErrorIs(t, failure, want, from)
		}
	})
	t.Run("Closed", func(t *testing.T) {
		store := openStore(t, config(t))
		require.NoError(t, store.Close())
		assert.ErrorIs(t, store.Append(t.Context(), batchAt(1, "one")), crossbook.ErrClosed)
	})
}
