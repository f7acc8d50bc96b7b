package redisqueue_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/adapters/internal/wire/wiretest"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

const bareBid = `{"type":"CREATE_ORDER","data":{"market":"m","price":5,"quantity":1,"side":"buy","userId":"bob"}}`

func TestABareRequestIsCarriedOutWithoutAReply(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{}, "100")
	p := newPlain(t, rdb)
	require.NoError(t, rdb.LPush(t.Context(), queue,
		bareBid, bareBid, `{"type":"GET_DEPTH","data":{"market":"m"}}`, bareBid, bareBid,
		`{"type":"CANCEL_ORDER","data":{"orderId":2,"market":"m"}}`,
		`{"type":"ON_RAMP","data":{"amount":7,"userId":"dave","txnId":"t"}}`,
		`{"type":"CREATE_ORDER","data":{"type":"market","market":"m","price":5,"quantity":1,"side":"buy","userId":"bob"}}`,
	).Err())
	p.push(`{"type":"GET_DEPTH","market":"m"}`, `{"type":"BALANCE","args":{"user":"dave","asset":"INR"}}`)
	worker := startWorker(t, rdb, engine, redisqueue.WorkerOptions{OnRampAsset: "INR"})

	require.Contains(t, p.next().Payload, `"bids":[["5","3"]]`)
	require.Contains(t, p.next().Payload, `"available":"7"`)
	worker.log.await(t, "write order_type")
	require.Zero(t, rdb.Exists(t.Context(), queue+":rejected").Val())

	// An ID may be any text, also the name of a request.
	require.NoError(t, rdb.LPush(t.Context(), queue, `{"type":"CREATE_ORDER","data":{"type":"GET_DEPTH","market":"m"}}`).Err())
	require.Equal(t, "CREATE_ORDER", p.next().Channel)
}

func TestACrashDoublesNoBareOrderAndNoNoisyOne(t *testing.T) {
	t.Parallel()
	rdb, memory := connect(t, redistest.Start(t)), crossbook.NewMemoryStore()
	p, store := newPlain(t, rdb), &crashingStore{Store: memory, keeps: true}
	engine := openEngine(t, crossbook.Options{Store: store}, "100")
	store.countdown.Store(1)
	require.NoError(t, rdb.LPush(t.Context(), queue, bareBid, bareBid).Err())
	p.push(createOrder("dave", "buy", 5, 1), `{"type":"ON_RAMP","amount":50,"userId":"dave","txnId":"t"}`, createOrder("bob", "buy", 5, "0.30000000000000004"))
	options := redisqueue.WorkerOptions{OnRampAsset: "INR"}
	crashed := startWorker(t, rdb, engine, options)
	<-crashed.done
	require.Contains(t, crashed.log.String(), "the first 5 requests of ORDER_QUEUE:processing")

	engine = openEngine(t, crossbook.Options{Store: memory}, "100")
	startWorker(t, rdb, engine, options)
	require.Contains(t, p.next().Payload, "ORDER_CANCELLED", "dave's order came before his money")
	require.Contains(t, p.next().Payload, `"orderId":"3"`)
	require.EqualValues(t, 3, engine.Stats().Orders)
}

func TestAFloatsNoiseIsForgivenInOpinixsNumbersOnly(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{}, "1000")
	p := newPlain(t, rdb)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{OnRampAsset: "INR"})
	for tenths := 1; tenths < 100; tenths++ {
		p.push(createOrder("bob", "buy", 10-float64(tenths)/10, "0.30000000000000004"))
		require.Contains(t, p.next().Payload, "ORDER_PLACED", tenths)
	}
	depth, err := engine.Depth(t.Context(), "m", 0)
	require.NoError(t, err)
	require.Len(t, depth.Bids, 99)

	for _, exact := range []string{
		createOrder("bob", "buy", `"3.5999999999999996"`, 1),
		createOrder("bob", "buy", "3.599999999", 1),
		`{"type":"PLACE","args":{"market":"m","user":"bob","side":"buy","outcome":"yes","price":3.5999999999999996,"quantity":1}}`,
	} {
		p.push(exact)
		assert.Contains(t, p.next().Payload, `"code":"invalid"`, exact)
	}
	p.push(`{"type":"ON_RAMP","amount":0.30000000000000004,"userId":"dave","txnId":"t"}`, `{"type":"BALANCES","args":{"user":"dave"}}`)
	require.Contains(t, p.next().Payload, `"available":"0.3"`)

	noisy := bid("carol") // as an HTTP process sends it on
	noisy.Price = dec("3.5999999999999996")
	placed, err := newClient(t, rdb, redisqueue.ClientOptions{}).Place(wire.WithFloats(t.Context(), wire.Floats{Price: true}), noisy)
	require.NoError(t, err)
	require.Equal(t, "3.6", placed.Order.Price.String())
}

func TestARefusalThatNobodyHeardIsLogged(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{}, "100")
	clientLog := new(logBook)
	client := newClient(t, rdb, redisqueue.ClientOptions{Logger: clientLog.logger()})
	ctx, giveUp := context.WithCancel(t.Context())
	failed := make(chan error)
	go func() {
		_, err := client.Place(ctx, bid("impatient"))
		failed <- err
	}()
	eventually(t, func() bool { return rdb.LLen(t.Context(), queue).Val() == 1 })
	giveUp()
	require.ErrorIs(t, <-failed, crossbook.ErrOutcomeUnknown)

	listener := rdb.Subscribe(t.Context(), "listening")
	defer listener.Close()
	_, err := listener.Receive(t.Context())
	require.NoError(t, err)
	for _, user := range []string{"listening", "bob", "absent"} {
		require.NoError(t, rdb.LPush(t.Context(), queue, fmt.Sprintf(`{"type":%q,"data":%s}`, user, createOrder(user, "buy", 5, 1))).Err())
	}
	worker := startWorker(t, rdb, engine, redisqueue.WorkerOptions{})

	worker.log.await(t, "absent needs 5 INR")
	require.NotContains(t, worker.log.String(), "listening")
	require.NotContains(t, worker.log.String(), "bob")
	clientLog.await(t, "impatient needs 5 INR")
}

func TestRepliesLostToAUserWithoutChannelsAreLogged(t *testing.T) {
	t.Parallel()
	server, engine := redistest.Start(t), openEngine(t, crossbook.Options{}, "100")
	admin := connect(t, server)
	require.NoError(t, admin.Do(t.Context(), "ACL", "SETUSER", "worker", "on", ">word", "~*", "+@all", "resetchannels").Err())
	rdb := redis.NewClient(&redis.Options{Addr: server.Addr(), Username: "worker", Password: "word"})
	t.Cleanup(func() { _ = rdb.Close() })
	newPlain(t, admin).push(createOrder("bob", "buy", 5, 1), createOrder("dave", "buy", 5, 1))
	worker := startWorker(t, rdb, engine, redisqueue.WorkerOptions{})

	worker.log.await(t, `error="PUBLISH: `)
	require.Contains(t, worker.log.String(), "dave needs 5 INR")
	orders, err := newClient(t, rdb, redisqueue.ClientOptions{}).OpenOrders(t.Context(), "bob", "m")
	require.NoError(t, err)
	require.Len(t, orders, 1)
}

func TestDecimalsSettingsDoNotChangeTheWire(t *testing.T) {
	wiretest.ChangeDecimalSettings(t)
	rdb, engine := connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{}, "100000")
	p, client := newPlain(t, rdb), newClient(t, rdb, redisqueue.ClientOptions{})
	order := bid("bob")
	order.Price, order.Quantity = dec("5.50"), dec("1.5e3")
	placed := make(chan error)
	go func() {
		_, err := client.Place(t.Context(), order)
		placed <- err
	}()
	eventually(t, func() bool { return rdb.LLen(t.Context(), queue).Val() == 1 })
	require.Contains(t, rdb.LIndex(t.Context(), queue, 0).Val(), `"price":"5.5","quantity":"1500"`)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	require.NoError(t, <-placed)

	for request, want := range map[string]string{
		`{"type":"GET_DEPTH","market":"m"}`:                 `"bids":[["5.5","1500"]]`,
		`{"type":"GET_OPEN_ORDERS","userId":"bob"}`:         `"price":5.5,"quantity":1500,`,
		`{"type":"DEPTH","args":{"market":"m","levels":1}}`: `"price":"5.5","quantity":"1500"`,
	} {
		p.push(request)
		assert.Contains(t, p.next().Payload, want)
	}
}
