package redisqueue_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
	"github.com/crossbook-go/crossbook/internal/meter"
)

func TestEachCallerIsToldItsOwnCost(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t, "--appendonly", "no"))
	engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}, plenty)
	twin := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}, plenty)
	restBids(t, engine, "alice", 50)
	restBids(t, twin, "alice", 50)
	sweep := bid("bob")
	sweep.Outcome, sweep.Quantity = crossbook.No, dec("40")
	type backend interface {
		Place(context.Context, crossbook.OrderRequest) (crossbook.Result, error)
		CancelAll(context.Context, string, string) (int, error)
	}
	calls := []func(context.Context, backend) error{
		func(ctx context.Context, b backend) error { _, err := b.Place(ctx, sweep); return err },
		func(ctx context.Context, b backend) error { _, err := b.Place(ctx, bid("carol")); return err },
		func(ctx context.Context, b backend) error { _, err := b.CancelAll(ctx, "alice", ""); return err },
	}

	client, meters := newClient(t, rdb, redisqueue.ClientOptions{}), make([]meter.Meter, len(calls))
	var callers errgroup.Group
	for i, call := range calls {
		callers.Go(func() error { return call(meter.With(t.Context(), &meters[i]), client) })
		eventually(t, func() bool { return rdb.LLen(t.Context(), queue).Val() == int64(i+1) })
	}
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	require.NoError(t, callers.Wait())
	for i, call := range calls {
		before := twin.Stats().Seq
		require.NoError(t, call(t.Context(), twin))
		assert.Equal(t, twin.Stats().Seq-before, meters[i].Total().Events, i)
		assert.Positive(t, meters[i].Total().Room, i)
	}
}

// sweeps returns n orders of bob's that each take 100 of alice's bids.
func sweeps(n int) []string { return slices.Repeat([]string{createOrder("bob", "sell", 5, 100)}, n) }

func TestOnlyTheUserWhoseOrdersAreDearIsRefused(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t, "--appendonly", "no")), openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}, plenty)
	restBids(t, engine, "bob", 1)
	restBids(t, engine, "alice", 5000)
	p := newPlain(t, rdb)
	p.push(`{"type":"AMEND","args":{"user":"bob","order":1,"price":1}}`)
	p.push(sweeps(50)...)
	p.push(`{"type":"CANCEL_ORDER","orderId":1,"userId":"bob"}`, `{"type":"HEARTBEAT","args":{"user":"bob","timeout":3600000000000}}`)
	p.push(slices.Repeat([]string{createOrder("carol", "buy", 1, 1)}, 500)...)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{Work: 1})

	require.Contains(t, p.next().Payload, "RESULT")
	first := p.next().Payload
	require.Contains(t, first, `"executedQty":100`)
	refused := 0
	for range 49 {
		if reply := p.next().Payload; !strings.Contains(reply, "ORDER_PLACED") {
			require.Regexp(t, `the limit is 1 events a second.*try again in .*"code":"unavailable"`, reply)
			refused++
		}
	}
	require.GreaterOrEqual(t, refused, 20)
	require.EqualValues(t, 100*(50-refused), engine.Stats().Trades)
	for range 2 + 500 {
		require.NotContains(t, p.next().Payload, "error")
	}

	require.NoError(t, rdb.LPush(t.Context(), queue, `{"type":"r2","data":`+sweeps(1)[0]+`}`).Err())
	require.Equal(t, first, p.next().Payload, "an order that stands must not look refused when it is sent again")

	_, err := newClient(t, rdb, redisqueue.ClientOptions{}).Place(t.Context(), bid("bob"))
	require.ErrorIs(t, err, redisqueue.ErrUnavailable)
	refusal, ok := errors.AsType[*fair.Refusal](err)
	require.True(t, ok)
	require.Equal(t, fair.LimitWork, refusal.Limit)
	require.ErrorContains(t, err, refusal.Error())
}

func TestACrashBetweenDearOrdersDoublesAndLosesNone(t *testing.T) {
	t.Parallel()
	rdb, memory := connect(t, redistest.Start(t, "--appendonly", "no")), crossbook.NewMemoryStore()
	p, store := newPlain(t, rdb), &crashingStore{Store: memory, keeps: true}
	engine, unlimited := openEngine(t, crossbook.Options{Store: store}, plenty), redisqueue.WorkerOptions{Work: math.Inf(1)}
	restBids(t, engine, "alice", 4000)
	store.countdown.Store(1)
	p.push(sweeps(30)...)
	<-startWorker(t, rdb, engine, unlimited).done

	engine = openEngine(t, crossbook.Options{Store: memory}, plenty)
	left, err := engine.OpenOrders(t.Context(), "alice", "m")
	require.NoError(t, err)
	require.Greater(t, len(left), 1000, "they shared one Execute")
	startWorker(t, rdb, engine, unlimited)
	for i := range 30 {
		require.Contains(t, p.next().Payload, fmt.Sprintf(`"orderId":"%d","executedQty":100`, 4001+i))
	}
}

// slowReadStore holds up the Engine's next read, which asks it for its last event.
type slowReadStore struct {
	crossbook.Store
	armed           atomic.Bool
	stalled, resume chan struct{}
}

func (s *slowReadStore) Last(ctx context.Context) (uint64, error) {
	if s.armed.Swap(false) {
		close(s.stalled)
		<-s.resume
	}
	return s.Store.Last(ctx)
}

func TestASlowReadLeavesTheQueueAndIsStillAnswered(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t, "--appendonly", "no"))
	store := &slowReadStore{Store: crossbook.NewMemoryStore(), stalled: make(chan struct{}), resume: make(chan struct{})}
	engine, client := openEngine(t, crossbook.Options{Store: store}, plenty), newClient(t, rdb, redisqueue.ClientOptions{})
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	_, err := client.Place(t.Context(), bid("alice"))
	require.NoError(t, err)

	store.armed.Store(true)
	resume := sync.OnceFunc(func() { close(store.resume) })
	defer resume()
	var reader errgroup.Group
	var orders []crossbook.Order
	reader.Go(func() (err error) {
		orders, err = client.OpenOrders(t.Context(), "alice", "")
		return err
	})
	<-store.stalled
	eventually(t, func() bool { return rdb.Exists(t.Context(), queue+":processing").Val() == 0 })
	resume()
	require.NoError(t, reader.Wait())
	require.Len(t, orders, 1)
}

func TestALongPublishedListSeesNoLaterWriteAndIsRationed(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t, "--appendonly", "no")), openEngine(t, crossbook.Options{}, plenty)
	restBids(t, engine, "alice", 3000)
	p := newPlain(t, rdb)
	const list = `{"type":"GET_OPEN_ORDERS","userId":%q}`
	p.push(fmt.Sprintf(list, "alice"), createOrder("alice", "buy", 5, 1), fmt.Sprintf(list, "alice"), fmt.Sprintf(list, "bob"))
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{Work: 1})

	replies := map[string]string{}
	for range 4 {
		reply := p.next()
		replies[reply.Channel] = reply.Payload
	}
	assert.Equal(t, 3000, strings.Count(replies["r1"], "orderId"))
	assert.Contains(t, replies["r2"], "ORDER_PLACED")
	assert.Contains(t, replies["r3"], "try again in")
	assert.JSONEq(t, `{"type":"OPEN_ORDERS","payload":[]}`, replies["r4"])
}

func TestAClientsLongReadsWaitForTheirShare(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t, "--appendonly", "no")), openEngine(t, crossbook.Options{}, plenty)
	restLevels(t, engine, "alice", 2500)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{Work: 2000})
	client := newClient(t, rdb, redisqueue.ClientOptions{})
	for range 9 { // of about 500 events each
		depth, err := client.Depth(t.Context(), "deep", 0)
		require.NoError(t, err)
		require.Len(t, depth.Bids, 2500)
	}
}

func TestALongCancelIsAnsweredEarlyAndKeepsItsPlace(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t, "--appendonly", "no")), openEngine(t, crossbook.Options{}, "25000")
	require.NoError(t, engine.CreateMarket(t.Context(), crossbook.Market{
		ID: "n", Kind: crossbook.Binary, Quote: "INR", Payout: dec("10"), Tick: dec("1"), Lot: dec("1"),
	}))
	p := newPlain(t, rdb)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	for user, cancel := range map[string]string{
		"alice": `{"type":"CANCEL_ALL","args":{"user":"alice"}}`,
		"bob":   `{"type":"CANCEL_MARKET_ORDERS","args":{"market":"m"}}`,
	} {
		restBids(t, engine, user, 5000)
		require.NoError(t, rdb.LPush(t.Context(), queue, `{"type":"cancel","early":true,"data":`+cancel+`}`,
			fmt.Sprintf(`{"type":"order","data":{"type":"CREATE_ORDER","market":"n","price":5,"quantity":5000,"side":"buy","userId":%q}}`, user)).Err())
		p.expect("cancel", `{"type":"RESULT","payload":5000,"pending":true}`)
		require.Contains(t, p.next().Payload, "ORDER_PLACED", "it needs all that the cancel releases")
	}

	restBids(t, engine, "carol", 5000)
	client := newClient(t, rdb, redisqueue.ClientOptions{})
	cancelled, err := client.CancelAll(t.Context(), "carol", "")
	require.NoError(t, err)
	require.Equal(t, 5000, cancelled)
	require.EqualValues(t, 2, engine.Stats().OpenOrders, "the call returned before they had all gone")
	_, err = client.Place(t.Context(), bid("carol"))
	require.NoError(t, err)
}

func TestAQueueThatOneUserHasFilledTakesOthers(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t, "--appendonly", "no")), openEngine(t, crossbook.Options{}, plenty)
	client := newClient(t, rdb, redisqueue.ClientOptions{MaxQueued: 20})
	var callers errgroup.Group
	for i, user := range append(slices.Repeat([]string{"alice"}, 20), "bob", "carol") {
		if i >= 20 {
			_, err := client.Place(t.Context(), bid("alice"))
			require.ErrorIs(t, err, crossbook.ErrBacklog)
		}
		callers.Go(func() error { _, err := client.Place(t.Context(), bid(user)); return err })
		eventually(t, func() bool { return rdb.LLen(t.Context(), queue).Val() == int64(i+1) })
	}
	_, err := client.Place(t.Context(), bid("dave"))
	require.ErrorIs(t, err, crossbook.ErrBacklog, "the tenth more is full too")
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	require.NoError(t, callers.Wait())
}
