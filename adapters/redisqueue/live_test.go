package redisqueue_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func delayTakers(t *testing.T, engine *crossbook.Engine) {
	require.NoError(t, engine.UpdateMarket(t.Context(), "m", crossbook.MarketUpdate{TakerDelay: new(time.Minute)}))
}

func TestOpinixsRequestsShowAWaitingOrderAndCannotCancelIt(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{Clock: new(streamtest.Clock).Now}, "100")
	delayTakers(t, engine)
	p := newPlain(t, rdb)
	p.push(createOrder("bob", "yes", 5, 1), `{"type":"CREATE_ORDER","market":"m","order_type":"MO","quantity":1,"side":"no","userId":"alice"}`,
		`{"type":"GET_OPEN_ORDERS","userId":"alice"}`, `{"type":"CANCEL_ORDER","orderId":2}`)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	p.next()
	const order = `"orderId":"2","waitsUntil":"2026-01-01T00:01:00Z"`
	p.expect("r2", `{"type":"ORDER_PLACED","payload":{`+order+`,"executedQty":0,"fills":[],"status":"pending"}}`)
	p.expect("r3", `{"type":"OPEN_ORDERS","payload":[{`+order+`,"price":0,"quantity":1,"filled":0,"side":"no","userId":"alice","market":"m","waiting":true}]}`)
	require.Contains(t, p.next().Payload, `"code":"conflict"`)
}

func TestAClientIDIsForItsOwnUserAndNamesNoOrder(t *testing.T) {
	t.Parallel()
	ctx, rdb, engine := t.Context(), connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{}, "100")
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	client, p := newClient(t, rdb, redisqueue.ClientOptions{}), newPlain(t, rdb)
	maker, taker := bid("bob"), bid("alice")
	maker.ClientID, taker.ClientID, taker.Outcome = "his", "hers", crossbook.No
	_, err := client.Place(ctx, maker)
	require.NoError(t, err)

	_, err = client.Amend(ctx, crossbook.Amendment{User: "bob", ClientID: "his", Price: dec("4")})
	require.ErrorContains(t, err, "client_id: cannot name an order")
	p.push(`{"type":"CANCEL","args":{"user":"bob","client_id":"his"}}`)
	require.Contains(t, p.next().Payload, `"field":"client_id"`)

	placed, err := client.Place(ctx, taker)
	require.NoError(t, err)
	require.Equal(t, "hers", placed.Fills[0].Maker.ClientID+placed.Fills[0].Taker.ClientID)
	trades, err := client.RecentTrades(ctx, "m", 0)
	require.NoError(t, err)
	require.Empty(t, trades[0].Maker.ClientID+trades[0].Taker.ClientID)
}

func TestCheckOrderRefusesOnlyItsOwnRequestOfABatch(t *testing.T) {
	t.Parallel()
	rdb := connect(t, redistest.Start(t))
	var engine *crossbook.Engine
	engine = openEngine(t, crossbook.Options{CheckOrder: func(ctx context.Context, p crossbook.Proposal) error {
		switch p.Price.String() {
		case "1":
			return crossbook.ErrBacklog
		case "2":
			panic("oops")
		case "3":
			return &crossbook.FieldError{Field: "price", Cause: "is too low"}
		}
		_, err := engine.Execute(ctx, []crossbook.Command{crossbook.Deposit{ID: "gift", User: "carol", Asset: "INR", Amount: dec("1")}})
		return err
	}}, "100")
	_, err := engine.Execute(t.Context(), []crossbook.Command{bid("bob"), bid("bob")})
	require.NoError(t, err)
	p := newPlain(t, rdb)
	p.push(createOrder("bob", "yes", 1, 1), createOrder("bob", "yes", 2, 1), createOrder("bob", "yes", 5, 1),
		`{"type":"AMEND","args":{"user":"bob","order":1,"price":1}}`, `{"type":"AMEND","args":{"user":"bob","order":2,"price":4}}`)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	const rejected = `"code":"rejected"`
	for _, want := range []string{rejected, rejected, "ORDER_PLACED", rejected, `"price":"4"`} {
		require.Contains(t, p.next().Payload, want)
	}

	order := bid("bob")
	order.Price = dec("3")
	_, err = newClient(t, rdb, redisqueue.ClientOptions{}).Place(t.Context(), order)
	require.ErrorIs(t, err, crossbook.ErrRejected)
	require.ErrorAs(t, err, new(*crossbook.FieldError))
}

func TestACancelOfAWaitingOrderDoesNotSucceedAfterACrash(t *testing.T) {
	t.Parallel()
	rdb, memory, clock := connect(t, redistest.Start(t)), crossbook.NewMemoryStore(), new(streamtest.Clock)
	p, store := newPlain(t, rdb), &crashingStore{Store: memory, keeps: true}
	engine := openEngine(t, crossbook.Options{Store: store, Clock: clock.Now}, "100")
	delayTakers(t, engine)
	taker := bid("alice")
	taker.Outcome, taker.Quantity = crossbook.No, dec("2")
	_, err := engine.Execute(t.Context(), []crossbook.Command{bid("bob"), taker})
	require.NoError(t, err)
	store.countdown.Store(1)
	p.push(`{"type":"CANCEL_ORDER","orderId":2}`, createOrder("carol", "yes", 1, 1))
	<-startWorker(t, rdb, engine, redisqueue.WorkerOptions{}).done

	engine = openEngine(t, crossbook.Options{Store: memory, Clock: clock.Now}, "100")
	clock.Move(time.Hour)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	require.Contains(t, p.next().Payload, `"error"`)
	rest, err := engine.Order(t.Context(), "alice", 2)
	require.NoError(t, err)
	require.True(t, rest.Resting)
}
