package redisqueue_test

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

const (
	patience = time.Minute
	queue    = redisqueue.DefaultQueue
)

var (
	quiet = slog.New(slog.DiscardHandler)
	dec   = decimal.RequireFromString
	users = []string{"alice", "bob", "carol"}
)

func connect(t testing.TB, server *redistest.Server) *redis.Client {
	rdb := redis.NewClient(&redis.Options{Addr: server.Addr()})
	t.Cleanup(func() { _ = rdb.Close() })
	return rdb
}

// openEngine returns an Engine with the binary market m, in which each user was given funds.
func openEngine(t testing.TB, o crossbook.Options, funds string) *crossbook.Engine {
	o.Logger = quiet
	engine, err := crossbook.Open(t.Context(), o)
	require.NoError(t, err)
	t.Cleanup(func() { _ = engine.Close() })
	if o.Follow {
		return engine
	}
	require.NoError(t, engine.CreateAsset(t.Context(), crossbook.Asset{ID: "INR", Decimals: 2}))
	require.NoError(t, engine.CreateMarket(t.Context(), crossbook.Market{
		ID: "m", Kind: crossbook.Binary, Quote: "INR", Payout: dec("10"), Tick: dec("0.1"), Lot: dec("0.1"),
	}))
	for _, user := range users {
		require.NoError(t, engine.Deposit(t.Context(), crossbook.Transfer{ID: user, User: user, Asset: "INR", Amount: dec(funds)}))
	}
	return engine
}

type running struct {
	done chan struct{}
	err  error
	stop func()
	log  *logBook
}

func startWorker(t testing.TB, rdb *redis.Client, engine *crossbook.Engine, o redisqueue.WorkerOptions) *running {
	log := new(logBook)
	o.Logger = log.logger()
	worker, err := redisqueue.NewWorker(rdb, engine, o)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	r := &running{done: make(chan struct{}), log: log}
	go func() {
		defer close(r.done)
		r.err = worker.Run(ctx)
	}()
	r.stop = sync.OnceFunc(func() { cancel(); <-r.done })
	t.Cleanup(r.stop)
	return r
}

func newClient(t testing.TB, rdb *redis.Client, o redisqueue.ClientOptions) *redisqueue.Client {
	if o.Wait == 0 {
		o.Wait = patience
	}
	client, err := redisqueue.NewClient(rdb, o)
	require.NoError(t, err)
	t.Cleanup(func() { _ = client.Close() })
	return client
}

// plain is a client that knows only the wire format: it pushes, and listens on channels.
type plain struct {
	t       testing.TB
	rdb     *redis.Client
	replies *redis.PubSub
	count   int
}

func newPlain(t testing.TB, rdb *redis.Client) *plain {
	replies := rdb.PSubscribe(t.Context(), "*")
	t.Cleanup(func() { _ = replies.Close() })
	_, err := replies.Receive(t.Context())
	require.NoError(t, err)
	return &plain{t: t, rdb: rdb, replies: replies}
}

// push queues requests all at once, under the IDs r1, r2 and so on.
func (p *plain) push(data ...string) {
	messages := make([]any, len(data))
	for i, d := range data {
		p.count++
		messages[i] = fmt.Sprintf(`{"type":"r%d","data":%s}`, p.count, d)
	}
	require.NoError(p.t, p.rdb.LPush(p.t.Context(), queue, messages...).Err())
}

func (p *plain) next() *redis.Message {
	p.t.Helper()
	got, err := p.replies.ReceiveTimeout(p.t.Context(), patience)
	require.NoError(p.t, err)
	return got.(*redis.Message)
}

func (p *plain) expect(id, reply string) {
	p.t.Helper()
	got := p.next()
	require.Equal(p.t, id, got.Channel, got.Payload)
	require.JSONEq(p.t, reply, got.Payload)
}

func createOrder(user, side string, price, quantity any) string {
	return fmt.Sprintf(`{"type":"CREATE_ORDER","market":"m","price":%v,"quantity":%v,"side":%q,"userId":%q}`, price, quantity, side, user)
}

func bid(user string) crossbook.OrderRequest {
	return crossbook.OrderRequest{Market: "m", User: user, Side: crossbook.Buy, Outcome: crossbook.Yes, Price: dec("5"), Quantity: dec("1")}
}

func eventually(t testing.TB, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, patience, time.Millisecond)
}

// logBook keeps what is logged.
type logBook struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *logBook) logger() *slog.Logger { return slog.New(slog.NewTextHandler(l, nil)) }

func (l *logBook) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logBook) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func (l *logBook) await(t testing.TB, text string) {
	t.Helper()
	require.Eventually(t, func() bool { return strings.Contains(l.String(), text) }, patience, time.Millisecond, "%s is not in:\n%s", text, l)
}
