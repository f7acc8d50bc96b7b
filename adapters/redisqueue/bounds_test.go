package redisqueue_test

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

// tightLimits are the lowest that Redis allows, so that a test need not send 512 MB.
var tightLimits = []string{"--appendonly", "no", "--proto-max-bulk-len", "1mb", "--client-query-buffer-limit", "2mb"}

func restBids(t *testing.T, engine *crossbook.Engine, user string, n int) {
	_, err := engine.Execute(t.Context(), slices.Repeat([]crossbook.Command{bid(user)}, n))
	require.NoError(t, err)
}

// restLevels makes the market deep, in which a user has one bid at each of n prices.
func restLevels(t testing.TB, engine *crossbook.Engine, user string, n int) {
	require.NoError(t, engine.CreateMarket(t.Context(), crossbook.Market{
		ID: "deep", Kind: crossbook.Binary, Quote: "INR", Payout: dec("10000"), Tick: dec("0.01"), Lot: dec("1"),
	}))
	bids := make([]crossbook.Command, n)
	for i := range bids {
		order := bid(user)
		order.Market, order.Price, order.ClientID = "deep", decimal.New(int64(i+1), -2), rand.Text()
		bids[i] = order
	}
	replies, err := engine.Execute(t.Context(), bids)
	require.NoError(t, err)
	require.NoError(t, replies[n-1].Err)
}

// pileUpReads has n reads of a user's orders waiting in the queue, and returns how to await them.
func pileUpReads(t *testing.T, rdb *redis.Client, client *redisqueue.Client, user string, n int) func(orders int) (answered int) {
	lengths, errs := make([]int, n), make([]error, n)
	var reads errgroup.Group
	for i := range n {
		reads.Go(func() error {
			orders, err := client.OpenOrders(t.Context(), user, "m")
			lengths[i], errs[i] = len(orders), err
			return nil
		})
	}
	eventually(t, func() bool { return rdb.LLen(t.Context(), queue).Val() == int64(n) })
	return func(orders int) (answered int) {
		require.NoError(t, reads.Wait())
		for i, err := range errs {
			if err == nil {
				require.Equal(t, orders, lengths[i])
				answered++
				continue
			}
			require.ErrorIs(t, err, redisqueue.ErrUnavailable)
			require.NotContains(t, err.Error(), "no reply within")
		}
		return answered
	}
}

func TestReadsThatPileUpAreSentInPieces(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t, tightLimits...)), openEngine(t, crossbook.Options{}, plenty)
	restBids(t, engine, "alice", 100)
	await := pileUpReads(t, rdb, newClient(t, rdb, redisqueue.ClientOptions{}), "alice", 200)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	answered := await(100)
	require.EqualValues(t, 200, answered)
}

func TestAReplyThatRedisRefusesBlocksNothing(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t, tightLimits...)), openEngine(t, crossbook.Options{}, plenty)
	const orders = 20_000
	restBids(t, engine, "alice", orders)
	p, client := newPlain(t, rdb), newClient(t, rdb, redisqueue.ClientOptions{})
	p.push(slices.Repeat([]string{`{"type":"OPEN_ORDERS","args":{"user":"alice"}}`}, 200)...)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{Work: math.Inf(1)})
	var refusals strings.Builder
	for range 200 {
		reply := p.next().Payload
		require.Contains(t, reply, `"code":"unavailable"`)
		refusals.WriteString(reply)
	}
	require.Contains(t, refusals.String(), "proto-max-bulk-len")
	compressed, err := client.OpenOrders(t.Context(), "alice", "m")
	require.NoError(t, err)
	require.Len(t, compressed, orders)
	_, err = client.Cancel(t.Context(), "alice", 1)
	require.NoError(t, err)

	p.push(`{"type":"PLACE","args":{"market":"m","user":"bob","side":"buy","outcome":"no","price":5,"quantity":4000}}`)
	require.Regexp(t, `"code":"outcome_unknown".*took effect`, p.next().Payload, "an order that traded must not look refused")
	p.push(createOrder("bob", "sell", 5, orders-4001), createOrder("bob", "buy", 1, 1))
	require.Contains(t, p.next().Payload, `"executedQty":15999,"fills":[],"status":"filled"},"error":"fills: `)
	require.Contains(t, p.next().Payload, "ORDER_PLACED")
	require.EqualValues(t, orders-1, engine.Stats().Trades)
}

func TestOneUsersRepeatedReadsAreTurnedBackAlone(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t, "--appendonly", "no")), openEngine(t, crossbook.Options{}, plenty)
	restBids(t, engine, "alice", 15_000)
	restBids(t, engine, "bob", 100)
	for i := range 200 {
		message := fmt.Sprintf(`{"type":"%d","client":"c","data":{"type":"OPEN_ORDERS","args":{"user":%q}}}`, i, users[i/199])
		require.NoError(t, rdb.LPush(t.Context(), queue, message).Err())
	}
	worker := startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	eventually(t, func() bool { return rdb.Exists(t.Context(), queue, queue+":processing").Val() == 0 })
	worker.stop()

	var replies strings.Builder
	for _, entry := range rdb.XRange(t.Context(), queue+":replies:c", "-", "+").Val() {
		replies.WriteString(entry.Values["replies"].(string))
	}
	count := func(text string) int { return strings.Count(replies.String(), text) }
	assert.Less(t, replies.Len(), 33<<20)
	assert.Equal(t, 1, count(`{"id":"0","type":"RESULT"`))
	assert.Equal(t, 1, count(`{"id":"199","type":"RESULT"`), "bob's read")
	assert.Equal(t, 200, count(`"type":"RESULT"`)+count("ask less often"))
}

func TestRepliesThatWereReadLeaveRedis(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t, "--appendonly", "no", "--maxmemory", "8mb", "--maxmemory-policy", "noeviction"))
	engine, client := openEngine(t, crossbook.Options{}, plenty), newClient(t, rdb, redisqueue.ClientOptions{})
	restBids(t, engine, "alice", 500)
	await := pileUpReads(t, rdb, client, "alice", 100)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	answered := await(500) // a starved reader may have the rest turned back
	require.Greater(t, answered, 10)

	_, err := client.Cancel(t.Context(), "alice", 1)
	require.NoError(t, err)
	streams := rdb.Keys(t.Context(), queue+":replies:*").Val()
	require.Len(t, streams, 1)
	eventually(t, func() bool { return rdb.XLen(t.Context(), streams[0]).Val() == 0 })
}

func TestAClientThatReadsNothingDoesNotFillRedis(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t, "--appendonly", "no", "--maxmemory", "16mb", "--maxmemory-policy", "noeviction"))
	engine, client := openEngine(t, crossbook.Options{}, plenty), newClient(t, rdb, redisqueue.ClientOptions{})
	restBids(t, engine, "alice", 500)
	const read = `{"type":"id","client":"gone","data":{"type":"OPEN_ORDERS","args":{"user":"alice"}}}`
	require.NoError(t, rdb.LPush(t.Context(), queue, slices.Repeat([]any{read}, 400)...).Err())
	worker := startWorker(t, rdb, engine, redisqueue.WorkerOptions{Batch: 200})
	worker.log.await(t, "too many replies are unread in ORDER_QUEUE:replies:gone")

	require.Less(t, rdb.MemoryUsage(t.Context(), queue+":replies:gone", 0).Val(), int64(6<<20))
	_, err := client.Cancel(t.Context(), "alice", 1)
	require.NoError(t, err)
	orders, err := client.OpenOrders(t.Context(), "alice", "m")
	require.NoError(t, err)
	require.Len(t, orders, 499)
}

// shortConn breaks once it has carried 100 KB from Redis.
type shortConn struct {
	net.Conn
	carried atomic.Int64
}

func (c *shortConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if c.carried.Add(int64(n)) > 100<<10 {
		return 0, errors.Join(errors.New("the link is down"), c.Close())
	}
	return n, err
}

func TestAReplyThatNeverArrivesWholeIsLeftBehind(t *testing.T) {
	t.Parallel()
	server, engine := redistest.Start(t, "--appendonly", "no"), openEngine(t, crossbook.Options{}, plenty)
	restLevels(t, engine, "alice", 5000)
	startWorker(t, connect(t, server), engine, redisqueue.WorkerOptions{})
	rdb := redis.NewClient(&redis.Options{Addr: server.Addr(), Dialer: func(ctx context.Context, network, addr string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, network, addr)
		return &shortConn{Conn: conn}, err
	}})
	defer rdb.Close()
	log := new(logBook)
	client := newClient(t, rdb, redisqueue.ClientOptions{Wait: 300 * time.Millisecond, Logger: log.logger()})

	eventually(t, func() bool {
		_, err := client.OpenOrders(t.Context(), "alice", "deep")
		return err != nil && strings.Contains(log.String(), "could not be read in time")
	})
	eventually(t, func() bool {
		_, err := client.Assets(t.Context())
		return err == nil
	})
}

func TestLongTermsGetThroughWholeAndInTheirTurn(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t, "--appendonly", "no"))
	engine, p := openEngine(t, crossbook.Options{}, "1000"), newPlain(t, rdb)
	update := func(title string, megabytes int) string {
		return `{"type":"UPDATE_MARKET",` + strings.Repeat(" ", megabytes<<20) + `"args":{"market":"m","title":"` + title + `"}}`
	}
	p.push(update("a", 5), update("b", 5), update("c", 0), update("too long", 8), update("d", 1), createOrder("bob", "buy", 5, 1))
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	for _, id := range []string{"r1", "r2", "r3", "r5"} {
		p.expect(id, `{"type":"RESULT","payload":{}}`)
	}
	require.Contains(t, p.next().Payload, "ORDER_PLACED")
	m, err := engine.Market(t.Context(), "m")
	require.NoError(t, err)
	require.Equal(t, "d", m.Title)
	require.Contains(t, rdb.LIndex(t.Context(), queue+":rejected", 0).Val(), "is longer than 8388608 bytes")
}
