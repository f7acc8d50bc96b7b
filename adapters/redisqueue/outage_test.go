package redisqueue_test

import (
	"context"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

const plenty = "1000000000"

// underLoad has traders place, amend and cancel while disrupt runs, and requires that every call
// succeeds. A redelivered cancel that ran again would fail, and a doubled order would be left over.
func underLoad(t *testing.T, client *redisqueue.Client, disrupt func(awaitProgress func())) {
	var rounds atomic.Int64
	var stopped atomic.Bool
	traders, ctx := errgroup.WithContext(t.Context())
	for range 32 {
		traders.Go(func() error {
			for !stopped.Load() {
				if err := tradeOnce(ctx, client); err != nil {
					return err
				}
				rounds.Add(1)
			}
			return nil
		})
	}
	awaitProgress := func() {
		target := rounds.Load() + 100
		eventually(t, func() bool { return rounds.Load() >= target || ctx.Err() != nil })
	}
	disrupt(awaitProgress)
	awaitProgress()
	stopped.Store(true)
	require.NoError(t, traders.Wait())

	alice, err := client.Portfolio(t.Context(), "alice")
	require.NoError(t, err)
	require.Empty(t, alice.Orders)
	require.Equal(t, decimal.NewFromInt(rounds.Load()).String(), alice.Positions["m"].Yes.Available.String())
	depth, err := client.Depth(t.Context(), "m", 0)
	require.NoError(t, err)
	require.Empty(t, append(depth.Bids, depth.Asks...))
}

// tradeOnce leaves alice one more YES share, and no order.
func tradeOnce(ctx context.Context, client *redisqueue.Client) error {
	yes, no := bid("alice"), bid("bob")
	yes.Price, no.Outcome = dec("1"), crossbook.No
	traded, err := client.Place(ctx, yes)
	if err != nil {
		return err
	}
	if _, err := client.Place(ctx, no); err != nil {
		return err
	}
	if _, err := client.Amend(ctx, crossbook.Amendment{User: "alice", Order: traded.Order.ID, Price: dec("5")}); err != nil {
		return err
	}
	withdrawn, err := client.Place(ctx, yes)
	if err == nil {
		_, err = client.Cancel(ctx, "alice", withdrawn.Order.ID)
	}
	return err
}

// beWorker is the process that is killed.
func beWorker(t *testing.T, addr, dir string) {
	store, err := crossbook.OpenFileStore(dir)
	require.NoError(t, err)
	startWorker(t, redis.NewClient(&redis.Options{Addr: addr}), openEngine(t, crossbook.Options{Store: store}, plenty), redisqueue.WorkerOptions{})
	_, _ = io.Copy(io.Discard, os.Stdin) // until the parent has gone
}

func TestKillsAndRestartsLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	if addr := os.Getenv("WORKER_REDIS"); addr != "" {
		beWorker(t, addr, os.Getenv("WORKER_DATA"))
		return
	}
	server, dir := redistest.Start(t), t.TempDir()
	start := func() (kill func()) {
		cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), "WORKER_REDIS="+server.Addr(), "WORKER_DATA="+dir)
		cmd.Stdout = os.Stderr
		_, err := cmd.StdinPipe()
		require.NoError(t, err)
		require.NoError(t, cmd.Start())
		return func() { _, _ = cmd.Process.Kill(), cmd.Wait() }
	}
	kill := start()
	defer func() { kill() }()

	underLoad(t, newClient(t, connect(t, server), redisqueue.ClientOptions{}), func(awaitProgress func()) {
		for i := range 12 {
			awaitProgress()
			if i%4 != 2 {
				kill()
				kill = start()
			}
			if i%4 >= 2 {
				server.Restart()
			}
		}
	})
}

// lossyConn sometimes breaks, and loses the answer to a command that Redis has carried out.
type lossyConn struct {
	net.Conn
	losses *atomic.Int64
}

func (c lossyConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if err == nil && rand.IntN(20) == 0 {
		c.losses.Add(1)
		_ = c.Close()
		return 0, io.EOF
	}
	return n, err
}

func TestLostAnswersFromRedisLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	for name, retries := range map[string]int{"go-redis retries": 3, "go-redis does not retry": -1} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var losses atomic.Int64
			rdb := redis.NewClient(&redis.Options{
				Addr: redistest.Start(t).Addr(), MaxRetries: retries,
				Dialer: func(ctx context.Context, network, addr string) (net.Conn, error) {
					conn, err := new(net.Dialer).DialContext(ctx, network, addr)
					return lossyConn{conn, &losses}, err
				},
			})
			t.Cleanup(func() { _ = rdb.Close() })
			engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}, plenty)
			startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
			underLoad(t, newClient(t, rdb, redisqueue.ClientOptions{}), func(func()) {
				eventually(t, func() bool { return losses.Load() >= 50 })
			})
			require.Zero(t, engine.Stats().Refusals, "a cancel or an amendment was pushed twice")
		})
	}
}

func TestCloseDoesNotWaitForAFrozenRedis(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t)
	rdb := redis.NewClient(&redis.Options{Addr: server.Addr(), ReadTimeout: -1}) // it would wait for ever
	defer rdb.Close()
	client := newClient(t, rdb, redisqueue.ClientOptions{})
	require.NoError(t, rdb.ClientPause(t.Context(), time.Hour).Err())
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	require.ErrorIs(t, client.Halt(ctx, "m"), context.DeadlineExceeded)

	worker := startWorker(t, rdb, openEngine(t, crossbook.Options{}, "1"), redisqueue.WorkerOptions{})
	var closed atomic.Bool
	go func() {
		_ = client.Close()
		worker.stop()
		closed.Store(true)
	}()
	eventually(t, closed.Load)
}
