package main

import (
	"context"
	"net/http"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/redistest"
)

// Requests as clients of Opinix Trade send them.
const (
	initiateExample = `{"event_id":"3169798","l1_expected_price":5.5,"l1_order_quantity":100,"offer_type":"buy","order_type":"LO","userid":"user_12345"}`
	queueExample    = `{"type":"<uuid>","data":{"type":"CREATE_ORDER","market":"m","price":5.5,"quantity":100,"side":"buy","userId":"1"}}`
)

// cluster is an exchange in separate processes.
type cluster struct {
	redis           *redistest.Server
	engine, api, ws *process
}

func startCluster(t *testing.T, args ...string) cluster {
	t.Helper()
	server := redistest.Start(t)
	return cluster{server, startRole(t, server, roleEngine, args...).ready(), startRole(t, server, roleAPI), startRole(t, server, roleWS)}
}

func startRole(t *testing.T, server *redistest.Server, r role, args ...string) *process {
	t.Helper()
	return start(t, append([]string{"-redis", server.URL(), "-role", string(r)}, args...)...)
}

func TestOpinixRequestsOverHTTPAndWebSocket(t *testing.T) {
	t.Parallel()
	t.Run("one process", func(t *testing.T) {
		p := start(t)
		checkOpinixClients(t, p, p)
	})
	t.Run("separate processes", func(t *testing.T) {
		c := startCluster(t)
		checkOpinixClients(t, c.api, c.ws)
		for _, p := range []*process{c.api, c.ws, c.engine} {
			p.stop()
		}
	})
}

func checkOpinixClients(t *testing.T, api, ws *process) {
	placed := api.send(t, "POST /order/initiate", initiateExample)
	assert.Equal(t, http.StatusCreated, placed.status)
	assert.Contains(t, placed.body, `{"status":true,"code":201,"message":"Order placed successfully"`)
	assert.Equal(t, "9450+550", api.as("user_12345").cash(t))

	refused := api.send(t, "POST /order/initiate", strings.Replace(initiateExample, "5.5", "5.55", 1))
	assert.Equal(t, http.StatusUnprocessableEntity, refused.status)
	assert.Contains(t, refused.body, `{"status":false,"code":422,"name":"Unprocessable entity","message":"l1_expected_price: `)

	api.createMarket(t, "m", "")
	byChannel := ws.connect(t, "/", `{"type":"subscribe","channel":"depth@m"}`)
	byMethod := ws.connect(t, "/ws", `{"method":"subscribe_orderbook","events":["depth@m"]}`)
	byEvent := ws.connect(t, "/", `{"eventId":"m"}`)
	allTrades := ws.connect(t, "/api/v1/ws/trades")
	ws.subscribe(t, "ticker@m").await(t, `"e":"ticker"`)
	api.must(t, "POST /api/placeorder", `{"market":"m","price":5.5,"quantity":100,"side":"yes","userId":"1"}`)
	api.must(t, "POST /api/placeorder", `{"market":"m","price":5.5,"quantity":40,"side":"no","userId":2}`)

	byChannel.await(t, `"b":[["5.5","60"]]`)
	byMethod.await(t, `"b":[["5.5","60"]]`)
	byEvent.await(t, `"orderBook":{"yes":[],"no":[{"price":4.5,"quantity":60}]`)
	allTrades.await(t, `"m":true,"p":5.5,"q":"40","s":"m"`)
}

func TestOpinixRequestsThroughRedis(t *testing.T) {
	t.Parallel()
	c := startCluster(t, "-db-processor")
	c.api.createMarket(t, "m", "")
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	rdb := redis.NewClient(&redis.Options{Addr: c.redis.Addr()})
	defer rdb.Close()
	replies := rdb.PSubscribe(ctx, "<*>")
	defer replies.Close()
	_, err := replies.Receive(ctx)
	require.NoError(t, err)
	ask := func(request string) string {
		require.NoError(t, rdb.LPush(ctx, "ORDER_QUEUE", request).Err())
		reply, err := replies.ReceiveMessage(ctx)
		require.NoError(t, err)
		return reply.Payload
	}

	assert.Contains(t, ask(queueExample), `"type":"ORDER_PLACED"`, "a user whom only the queue has seen")
	assert.Contains(t, ask(`{"type":"<a>","data":{"type":"CREATE_ORDER","market":"m","price":5.5,"quantity":40,"side":"sell","userId":"2"}}`),
		`"executedQty":40`)
	assert.Contains(t, ask(`{"type":"<b>","data":{"type":"GET_DEPTH","market":"m"}}`), `"bids":[["5.5","60"]]`)
	require.NoError(t, rdb.LPush(ctx, "ORDER_QUEUE", `{"type":"c","data":{"type":"ON_RAMP","amount":25,"userId":"1","txnId":"t1"}}`).Err())
	assert.Contains(t, ask(`{"type":"<d>","data":{"type":"GET_OPEN_ORDERS","market":"m","userId":"1"}}`), `"filled":40`)

	assert.Equal(t, "9475+330", c.api.as("1").cash(t))
	eventually(t, func(c *assert.CollectT) {
		assert.Contains(c, strings.Join(rdb.LRange(ctx, "db_processor", 0, -1).Val(), "\n"), `"type":"TRADE_ADDED"`)
	})
}
