package postgres_test

import (
	"context"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/pgserver"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

func TestElection(t *testing.T) {
	t.Parallel()
	server := pgserver.Start(t)
	config := func(t *testing.T, url string, lease time.Duration) postgres.Config {
		return postgres.Config{URL: url, Journal: t.Name(), Logger: quiet, Lease: lease}
	}
	lead := func(t *testing.T, c postgres.Config) *postgres.Node {
		node := join(t, c)
		receive(t, node.Elected())
		require.NoError(t, setUp(t.Context(), node.Engine))
		return node
	}
	expiry := func(t *testing.T) time.Time {
		return query[time.Time](t, server.URL(), `SELECT expires_at FROM crossbook.leases WHERE journal = '`+t.Name()+`'`)
	}

	t.Run("OneAtATime", func(t *testing.T) {
		c := config(t, server.URL(), time.Hour)
		elected := make(chan *postgres.Node, 3)
		for range cap(elected) {
			node := join(t, c)
			go func() {
				select {
				case <-node.Elected():
					elected <- node
				case <-node.Done():
				}
			}()
		}
		for n := range cap(elected) {
			leader := receive(t, elected)
			require.NoError(t, setUp(t.Context(), leader.Engine))
			placeAll(t, leader.Engine, nthOrder, n, n+1)
			assert.EqualValues(t, n+1, leader.Stats().Orders)
			assert.Empty(t, elected)
			require.NoError(t, leader.Close())
		}
	})
	t.Run("LeaderRenewsItsLease", func(t *testing.T) {
		c := config(t, server.URL(), 10*time.Second)
		leader, follower := lead(t, c), join(t, c)
		first := expiry(t)
		await(t, "the lease is renewed", func() bool { return expiry(t).After(first) })
		assert.ErrorIs(t, setUp(t.Context(), follower.Engine), crossbook.ErrFollower)
		assert.NoError(t, leader.Err())
	})
	t.Run("IdleLeaderIsCutOff", func(t *testing.T) {
		p := startProxy(t, server)
		leader := lead(t, config(t, p.url, time.Second))
		p.inject(func([]byte) fault { return stall })
		follower := lead(t, config(t, server.URL(), time.Hour))
		p.release()
		receive(t, leader.Done())
		assert.ErrorIs(t, leader.Err(), crossbook.ErrFenced)
		assert.NoError(t, follower.Check(t.Context()))
	})
	t.Run("CancelledCallDelaysNoTakeover", func(t *testing.T) {
		p := startProxy(t, server)
		lead(t, config(t, p.url, time.Second))
		follower := join(t, config(t, server.URL(), time.Hour)) // how long it would hold back after a lost connection
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		require.ErrorIs(t, follower.Prune(cancelled, 1), context.Canceled)
		p.inject(func([]byte) fault { return stall })
		receive(t, follower.Elected())
	})
	t.Run("LeaderWithoutTheLeaseCannotWrite", func(t *testing.T) {
		leader := lead(t, config(t, server.URL(), time.Hour))
		rival, err := pgx.Connect(t.Context(), server.URL())
		require.NoError(t, err)
		defer rival.Close(t.Context())
		_, err = rival.Exec(t.Context(), `SELECT pg_advisory_lock_shared(1);
			UPDATE crossbook.leases SET holder = 1 WHERE journal = '`+t.Name()+`'`)
		require.NoError(t, err)
		_, err = leader.Place(t.Context(), nthOrder(0))
		assert.ErrorIs(t, err, crossbook.ErrFenced)
	})
	t.Run("LeaderOutlastsARestart", func(t *testing.T) {
		c := config(t, server.URL(), time.Hour)
		leader, follower := lead(t, c), join(t, c)
		server.Restart()
		placeAll(t, leader.Engine, nthOrder, 0, 10)
		await(t, "the follower has caught up", func() bool { return follower.Stats().Orders == 10 })
		assert.True(t, follower.Stats().Follower)
	})
}
