package postgres_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

func TestAppendThroughABadConnection(t *testing.T) {
	t.Parallel()
	server := pgserver.Start(t)
	const marker = "the batch in question"
	// open returns a store behind a proxy, and a rival that is not.
	open := func(t *testing.T, patience time.Duration) (p *proxy, store, rival *postgres.Store) {
		p = startProxy(t, server)
		return p, openStore(t, postgres.Config{URL: p.url, Journal: t.Name(), Logger: quiet, Patience: patience}),
			openStore(t, postgres.Config{URL: server.URL(), Journal: t.Name()})
	}
	// interrupt strikes an Append, and keeps it from trying again until the proxy is released.
	interrupt := func(t *testing.T, p *proxy, store *postgres.Store, f fault) <-chan error {
		faults := make(chan fault, 2)
		faults <- f
		faults <- stall
		close(faults)
		p.inject(func(request []byte) fault {
			if strings.Contains(string(request), marker) {
				return <-faults
			}
			return none
		})
		result := inBackground(func() error { return store.Append(t.Context(), batchAt(1, marker)) })
		await(t, "it tries again", func() bool { return len(faults) == 0 })
		return result
	}

	for name, f := range map[string]fault{"LostRequest": loseRequest, "LostReply": loseReply, "LateRequest": delayRequest, "Silence": stall} {
		t.Run(name, func(t *testing.T) {
			p, store, rival := open(t, 12*time.Second)
			p.injectOnce(marker, f)
			require.NoError(t, store.Append(t.Context(), batchAt(1, marker)))
			receive(t, p.struck)
			p.release()
			require.NoError(t, store.Append(t.Context(), batchAt(2, "next")))
			assert.Equal(t, []string{marker, "next"}, contentsOf(t, rival))
		})
	}
	t.Run("LostReplyInALargeBatch", func(t *testing.T) {
		p, store, rival := open(t, 0)
		large := marker + strings.Repeat("0123456789", 1<<20)
		p.injectOnce(marker, loseReply)
		require.NoError(t, store.Append(t.Context(), batchAt(1, large)))
		receive(t, p.struck)
		assert.True(t, large == contentsOf(t, rival)[0])
	})
	t.Run("RivalStoresTheSameBatch", func(t *testing.T) {
		p, store, rival := open(t, 0)
		result := interrupt(t, p, store, loseRequest)
		require.NoError(t, rival.Append(t.Context(), batchAt(1, marker)))
		p.release()
		assert.ErrorIs(t, receive(t, result), crossbook.ErrFenced)
	})
	t.Run("RivalGoesOnFromIt", func(t *testing.T) {
		p, store, rival := open(t, 0)
		result := interrupt(t, p, store, loseReply)
		require.NoError(t, rival.Append(t.Context(), batchAt(2, "next")))
		p.release()
		assert.NoError(t, receive(t, result))
	})
	t.Run("RivalPrunesIt", func(t *testing.T) {
		p, store, rival := open(t, 0)
		result := interrupt(t, p, store, loseReply)
		require.NoError(t, rival.Append(t.Context(), batchAt(2, "next")))
		require.NoError(t, rival.WriteSnapshot(t.Context(), 2, zeros(1)))
		require.NoError(t, rival.Prune(t.Context(), 2))
		p.release()
		err := receive(t, result)
		assert.ErrorContains(t, err, "pruned")
		assert.NotErrorIs(t, err, crossbook.ErrFenced, "that would promise that nothing was stored")
	})
	t.Run("PausedWriterHoldsNoLock", func(t *testing.T) {
		p, store, rival := open(t, time.Hour)
		p.injectOnce(marker, stallSync)
		result := inBackground(func() error { return store.Append(t.Context(), batchAt(1, marker)) })
		await(t, "the batch is committed", func() bool { return len(contentsOf(t, rival)) == 1 })
		require.NoError(t, rival.Append(t.Context(), batchAt(2, "next")))
		require.Empty(t, result)
		p.release()
		assert.NoError(t, receive(t, result))
	})
	t.Run("GivesUp", func(t *testing.T) {
		p, store, _ := open(t, 4*time.Second)
		p.inject(func([]byte) fault { return loseRequest })
		err := store.Append(t.Context(), batchAt(1, marker))
		assert.ErrorContains(t, err, "gave up")
		assert.NotErrorIs(t, err, crossbook.ErrFenced)
	})
}

// With the standby down, a commit whose wait is interrupted is visible on the primary alone.
func TestNothingIsShownBeforeTheStandbyHasIt(t *testing.T) {
	t.Parallel()
	primary := pgserver.Start(t, "synchronous_commit = off", "client_min_messages = error")
	standby := primary.StartStandby()
	ctx, url := t.Context(), primary.URL(standby)
	c := configOf(url)
	c.Patience = time.Hour
	writer, reader, history := openStore(t, c), openStore(t, c), openHistory(t, c)
	const waiting = `FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND application_name = 'crossbook'`

	for i, interruption := range []string{"pg_cancel_backend", "pg_terminate_backend"} {
		seq := uint64(i + 1)
		standby.Kill()
		results := []<-chan error{
			inBackground(func() error { return writer.Append(ctx, batchAt(seq, interruption)) }),
			inBackground(func() error { return history.Publish(ctx, []crossbook.Event{{Seq: seq}}) }),
		}
		awaitCommits := func(n int) {
			await(t, fmt.Sprint(n, " calls wait for the standby"), func() bool {
				for i, result := range results {
					require.Empty(t, result, "call %d returned without the standby", i)
				}
				return n == query[int](t, url, `SELECT count(*) FROM pg_stat_activity
					WHERE application_name = 'crossbook' AND (wait_event = 'SyncRep' OR wait_event_type = 'Lock')`)
			})
		}
		awaitCommits(3) // the History writes in two transactions
		require.Equal(t, seq-1, query[uint64](t, url, `SELECT crossbook.last_seq('main')`))
		require.Equal(t, 3, query[int](t, url, `SELECT count(`+interruption+`(pid)) `+waiting))
		await(t, "the commits are visible", func() bool {
			return query[bool](t, url, fmt.Sprintf(`
				SELECT count(*) = 1 FROM crossbook.cursors JOIN crossbook.progress USING (journal, seq)
				WHERE seq = %d AND seq = crossbook.last_seq(journal)`, seq))
		})
		awaitCommits(3)

		results = append(results,
			inBackground(func() error { return lastIs(ctx, reader, seq) }),
			inBackground(func() error {
				for _, err := range reader.Read(ctx, seq) {
					return err
				}
				return nil
			}),
			inBackground(func() error {
				_, err := history.PublishFrom(ctx)
				return err
			}))
		awaitCommits(6)
		standby.Restart()
		for _, result := range results {
			require.NoError(t, receive(t, result))
		}
	}

	primary.Kill()
	standby.Promote()
	assert.Equal(t, []string{"pg_cancel_backend", "pg_terminate_backend"}, contentsOf(t, reader))
	assert.NoError(t, writer.Append(ctx, batchAt(3, "after the failover")))
	assert.NoError(t, history.Publish(ctx, []crossbook.Event{{Seq: 3}}))
}

func lastIs(ctx context.Context, store crossbook.Store, want uint64) error {
	last, err := store.Last(ctx)
	if err == nil && last != want {
		return fmt.Errorf("Last is %d, not %d", last, want)
	}
	return err
}
