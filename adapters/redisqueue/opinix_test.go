package redisqueue_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestOpinixRequestsAreAnsweredInOrder(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t))
	p := newPlain(t, rdb)
	p.push(
		`{"type":"ON_RAMP","amount":"500","userId":7,"txnId":"t1"}`,
		`{"type":"ON_RAMP","amount":500,"userId":"7","txnId":"t1"}`,
		createOrder("7", "sell", 5.5, 100),
		`{"type":"GET_DEPTH","market":"m"}`,
		createOrder("bob", "yes", `"6"`, 40.5),
		`{"type":"GET_OPEN_ORDERS","market":"m","userId":7}`,
		createOrder("7", "buy", 5, 20),
		`{"type":"CANCEL_ORDER","orderId":1,"market":"m","userId":"bob"}`,
		`{"type":"CANCEL_ORDER","orderId":"1","market":"m"}`,
		`{"type":"GET_DEPTH","market":"m"}`,
		createOrder("bob", "buy", "1e999999999", 1),
		`{"type":"GET_OPEN_ORDERS","market":"x","userId":7}`,
	)
	startWorker(t, rdb, openEngine(t, crossbook.Options{}, "1000"), redisqueue.WorkerOptions{OnRampAsset: "INR"})

	refused := func(id, start string) {
		got := p.next()
		require.Equal(t, id, got.Channel)
		require.Contains(t, got.Payload, `{"type":"ORDER_CANCELLED","payload":{"orderId":"","executedQty":0,"remainingQty":0,"error":"`+start)
	}
	p.expect("r3", `{"type":"ORDER_PLACED","payload":{"orderId":"1","executedQty":0,"fills":[],"status":"pending"}}`)
	require.Contains(t, p.next().Payload, `{"type":"DEPTH","payload":{"bids":[],"asks":[["5.5","100"]],`)
	p.expect("r5", `{"type":"ORDER_PLACED","payload":{"orderId":"2","executedQty":40.5,"status":"filled",
		"fills":[{"price":5.5,"qty":40.5,"tradeId":"1","otherUserId":"7","marketOrderId":"1"}]}}`)
	p.expect("r6", `{"type":"OPEN_ORDERS","payload":[{"price":5.5,"quantity":100,"filled":40.5,"orderId":"1","side":"no","userId":"7","market":"m"}]}`)
	refused("r7", "quantity: insufficient funds: 7 needs 100 INR, has 50 available")
	refused("r8", "orderId: order not found")
	p.expect("r9", `{"type":"ORDER_CANCELLED","payload":{"orderId":"1","executedQty":40.5,"remainingQty":59.5}}`)
	require.Contains(t, p.next().Payload, `"bids":[],"asks":[],`)
	refused("r11", "price: is out of range")
	require.Contains(t, p.next().Payload, `{"type":"OPEN_ORDERS","payload":[],"error":"market: market not found`)
	require.Zero(t, rdb.Exists(t.Context(), queue, queue+":processing", queue+":rejected").Val())
}

func TestASlipDoesNotWidenARequest(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t))
	p, engine := newPlain(t, rdb), openEngine(t, crossbook.Options{}, "1000")
	_, err := engine.Place(t.Context(), bid("bob"))
	require.NoError(t, err)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	for request, want := range map[string]string{
		`{"type":"CANCEL_ORDER","orderId":1,"userid":"alice"}`:                                                    "userid: is not a known field",
		`{"type":"CANCEL_ALL","args":{"user":"bob","markt":"x"}}`:                                                 "markt",
		`{"type":"CANCEL_ALL","args":{"market":"m"}}`:                                                             `"field":"user"`,
		`{"type":"CANCEL_MARKET_ORDERS","args":{"market":"m","user":"alice"}}`:                                    `"field":"user"`,
		`{"type":"CREATE_ORDER","market":"m","price":5,"quantity":1,"side":"buy","userId":"bob","postOnly":true}`: "write post_only",

		`{"type":"PLACE","args":{"market":"m","user":"bob","side":"buy","outcome":"yes","price":5,"quantity":1,"later":1}}`: `unknown field \"later\"`,
	} {
		p.push(request)
		assert.Contains(t, p.next().Payload, want)
	}
	require.Equal(t, 1, engine.Stats().OpenOrders)
}

func TestAnOrderPushedTwiceIsPlacedOnce(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t))
	p, engine := newPlain(t, rdb), openEngine(t, crossbook.Options{}, "1000")
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	message := `{"type":"same","data":` + createOrder("bob", "buy", 5, 1) + `}`
	require.NoError(t, rdb.LPush(t.Context(), queue, message, message).Err())
	require.Equal(t, p.next().Payload, p.next().Payload)
	require.EqualValues(t, 1, engine.Stats().Orders)
}

func TestMalformedMessagesBlockNothing(t *testing.T) {
	t.Parallel()
	ctx, rdb := t.Context(), connect(t, redistest.Start(t))
	p := newPlain(t, rdb)
	startWorker(t, rdb, openEngine(t, crossbook.Options{}, "1000"), redisqueue.WorkerOptions{})

	junk := []any{strings.Repeat("x", 1<<20), "", "\xff", "[]", `{"data":{}}`}
	require.NoError(t, rdb.LPush(ctx, queue, junk...).Err())
	require.NoError(t, rdb.Set(ctx, queue+":replies:taken", "not a stream", 0).Err())
	require.NoError(t, rdb.LPush(ctx, queue, `{"type":"x","client":"taken","data":{"type":"ASSETS","args":{}}}`).Err())
	p.push(`{"type":"DANCE"}`, `{"type":"PLACE","args":{"price":"1e9999"}}`,
		`{"type":"ON_RAMP","amount":5,"userId":"bob","txnId":"t"}`, createOrder("bob", "buy", 5, 1))
	for _, want := range []string{`\"DANCE\" is not a type of request`, "price: is out of range", "no OnRampAsset", "ORDER_PLACED"} {
		require.Contains(t, p.next().Payload, want)
	}
	rejected := rdb.LRange(ctx, queue+":rejected", 0, -1).Val()
	require.Len(t, rejected, len(junk)+2)
	require.Contains(t, rejected[0], "ON_RAMP")
	require.Less(t, len(rejected[len(rejected)-1]), 5000)

	flood := make([]any, 3000)
	for i := range flood {
		flood[i] = i
	}
	require.NoError(t, rdb.LPush(ctx, queue, flood...).Err())
	p.push(`{"type":"GET_DEPTH","market":"m"}`)
	require.Contains(t, p.next().Payload, `"bids":[["5","1"]]`)
	require.EqualValues(t, 1000, rdb.LLen(ctx, queue+":rejected").Val())
}
