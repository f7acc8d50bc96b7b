package redisqueue_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func (p *plain) pushBids(n int) {
	orders := make([]string, n)
	for i := range orders {
		orders[i] = createOrder("bob", "buy", 1, 1)
	}
	p.push(orders...)
}

// expectBids requires that request n became order n.
func (p *plain) expectBids(first, last int) {
	p.t.Helper()
	for n := first; n <= last; n++ {
		p.expect(fmt.Sprint("r", n), fmt.Sprintf(`{"type":"ORDER_PLACED","payload":{"orderId":"%d","executedQty":0,"fills":[],"status":"pending"}}`, n))
	}
}

// stallingStore holds up one Append, before or after storing its batch.
type stallingStore struct {
	crossbook.Store
	armed           atomic.Bool
	afterStoring    bool
	stalled, resume chan struct{}
}

func (s *stallingStore) Append(ctx context.Context, b crossbook.Batch) error {
	if s.armed.Swap(false) {
		stall := func() { close(s.stalled); <-s.resume }
		if s.afterStoring {
			defer stall()
		} else {
			stall()
		}
	}
	return s.Store.Append(ctx, b)
}

func TestADeposedWorkerLosesAndReordersNothing(t *testing.T) {
	t.Parallel()
	for _, afterStoring := range []bool{false, true} {
		t.Run(fmt.Sprint("stalled after storing: ", afterStoring), func(t *testing.T) {
			rdb, memory := connect(t, redistest.Start(t)), crossbook.NewMemoryStore()
			store := &stallingStore{Store: memory, afterStoring: afterStoring, stalled: make(chan struct{}), resume: make(chan struct{})}
			p, options := newPlain(t, rdb), redisqueue.WorkerOptions{Batch: 10}
			old := startWorker(t, rdb, openEngine(t, crossbook.Options{Store: store}, "1000"), options)
			follower := openEngine(t, crossbook.Options{Store: memory, Follow: true}, "")
			startWorker(t, rdb, follower, options)
			p.pushBids(20)
			p.expectBids(1, 20)

			store.armed.Store(true)
			p.pushBids(30)
			<-store.stalled
			require.NoError(t, follower.Promote(t.Context()))
			p.expectBids(21, 50)
			close(store.resume)
			p.pushBids(30)
			p.expectBids(51, 80)
			<-old.done
			require.ErrorIs(t, old.err, crossbook.ErrFenced)
		})
	}
}

func TestABacklogHoldsTheQueueInOrder(t *testing.T) {
	t.Parallel()
	rdb, store := connect(t, redistest.Start(t)), crossbook.NewMemoryStore()
	require.NoError(t, openEngine(t, crossbook.Options{Store: store}, "100").Close())
	published := make(chan struct{})
	release := sync.OnceFunc(func() { close(published) })
	defer release()
	engine := openEngine(t, crossbook.Options{
		Store: store, Limits: crossbook.Limits{Backlog: 1},
		Publisher: crossbook.PublisherFunc(func(context.Context, []crossbook.Event) error { <-published; return nil }),
	}, "100")
	_, err := engine.Place(t.Context(), bid("bob"))
	require.NoError(t, err)

	p := newPlain(t, rdb)
	p.push(createOrder("alice", "no", 5, 1), `{"type":"CANCEL_ORDER","orderId":1}`, createOrder("alice", "no", 7, 1),
		`{"type":"HEARTBEAT","args":{"user":"alice","timeout":3600000000000}}`)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	held := func() bool { return rdb.LLen(t.Context(), queue+":processing").Val() == 4 }
	eventually(t, held)
	require.Never(t, func() bool { return engine.Stats().OpenOrders == 0 }, 500*time.Millisecond, time.Millisecond, "the cancel overtook")
	require.True(t, held())

	release()
	for _, want := range []string{`"executedQty":1`, "order not found", "ORDER_PLACED", "RESULT"} {
		require.Contains(t, p.next().Payload, want)
	}
}

func TestWaitingRequestsShareAWrite(t *testing.T) {
	t.Parallel()
	for limit, writes := range map[int]uint64{0: 1, 25: 4} {
		rdb := connect(t, redistest.Start(t))
		engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore(), Limits: crossbook.Limits{Commands: limit}}, "100")
		p, before := newPlain(t, rdb), engine.Stats().Batches
		p.pushBids(100)
		worker := startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
		p.expectBids(1, 100)
		require.Equal(t, writes, engine.Stats().Batches-before)

		require.NoError(t, engine.Close())
		<-worker.done
		require.ErrorIs(t, worker.err, crossbook.ErrClosed)
	}
}

func TestAFullRedisIsStillDrained(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t))
	p := newPlain(t, rdb)
	p.pushBids(50)
	require.NoError(t, rdb.ConfigSet(t.Context(), "maxmemory", "1").Err())
	startWorker(t, rdb, openEngine(t, crossbook.Options{}, "100"), redisqueue.WorkerOptions{Batch: 10})
	p.expectBids(1, 50)
}
