package redisqueue_test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestMemosAndForceReachTheEngine(t *testing.T) {
	t.Parallel()
	ctx, rdb := t.Context(), connect(t, redistest.Start(t, "--appendonly", "no"))
	engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}, "100")
	require.NoError(t, engine.Freeze(ctx, "bob"))
	p, mark := newPlain(t, rdb), engine.Stats().Seq
	const pay = `{"type":"PAY","args":{"id":"p","from":"bob","to":"alice","asset":"INR","amount":1,"memo":"fine"%s}}`
	p.push(`{"type":"ON_RAMP","amount":5,"userId":"bob","txnId":"t","memo":"card"}`, fmt.Sprintf(pay, ""), fmt.Sprintf(pay, `,"forced":true`))
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{OnRampAsset: "INR"})
	require.Contains(t, p.next().Payload, `"code":"frozen"`)
	p.expect("r3", `{"type":"RESULT","payload":{}}`)

	var memos []string
	for e, err := range engine.Events(ctx, mark) {
		require.NoError(t, err)
		if e.Transfer != nil {
			memos = append(memos, e.Transfer.Memo)
		} else if e.Payment != nil {
			memos = append(memos, e.Payment.Memo)
		}
	}
	require.Equal(t, []string{"card", "fine"}, memos)
}

func TestTheQueueOutlastsAHostsLongJob(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		job  func(context.Context, *crossbook.Engine) error
		want error // of an order in the question
	}{
		"Refund": {func(ctx context.Context, e *crossbook.Engine) error { return e.Refund(ctx, "a") }, crossbook.ErrMarketNotOpen},
		"AddOutcome": {func(ctx context.Context, e *crossbook.Engine) error {
			return e.AddOutcome(ctx, crossbook.NewOutcome{Question: "q", From: "a", Market: streamtest.Binary("d")})
		}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, rdb := t.Context(), connect(t, redistest.Start(t, "--appendonly", "no"))
			var publishing sync.Mutex
			x := openCrowded(t, &publishing)
			startWorker(t, rdb, x.Engine, redisqueue.WorkerOptions{Work: 1}) // so that nobody could pay for the job's events
			client := newClient(t, rdb, redisqueue.ClientOptions{})

			publishing.Lock()
			resume := sync.OnceFunc(publishing.Unlock)
			defer resume()
			before, done := x.Stats().Seq, make(chan error, 1)
			go func() { done <- c.job(ctx, x.Engine) }()
			eventually(t, func() bool { return x.Stats().Seq > before })
			_, err := client.Place(ctx, bid("alice"))
			require.NoError(t, err)
			require.Empty(t, done, "the job was not long")

			resume()
			order := bid("alice")
			order.Market = "b"
			for range 2 {
				_, err = client.Place(ctx, order)
				require.ErrorIs(t, err, c.want)
			}
			require.NoError(t, <-done)
			require.NoError(t, x.Check(ctx))
		})
	}
}
