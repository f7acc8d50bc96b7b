package redisqueue_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestOpinixsRequestsPlaceNoStopAndShowOneOnlyToItsUser(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{}, "100")
	p := newPlain(t, rdb)
	const terms = `"market":"m","side":"buy","outcome":"yes","price":5,"quantity":9`
	p.push(`{"type":"CREATE_ORDER","userId":"bob",`+terms+`,"stop_price":6}`,
		`{"type":"PLACE","args":{"user":"bob",`+terms+`,"stop_price":6}}`, `{"type":"PLACE","args":{"user":"alice",`+terms+`,"display":2}}`,
		`{"type":"GET_DEPTH","market":"m"}`, `{"type":"GET_OPEN_ORDERS","userId":"bob"}`, `{"type":"GET_OPEN_ORDERS","market":"m"}`)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	for _, want := range []string{
		`"error":"stop_price: `, `"stop_price":"6"`, `"display":"2"`, `"bids":[["5","2"]],"asks":[]`, `"waiting":true}]`, `"payload":[]`,
	} {
		require.Contains(t, p.next().Payload, want)
	}
}

func TestAnAmendmentOfAStopIsNotMistakenForAnotherAfterACrash(t *testing.T) {
	t.Parallel()
	rdb, memory := connect(t, redistest.Start(t)), crossbook.NewMemoryStore()
	p, store := newPlain(t, rdb), &crashingStore{Store: memory}
	engine, stop := openEngine(t, crossbook.Options{Store: store}, "100"), bid("bob")
	stop.StopPrice = dec("6")
	_, err := engine.Place(t.Context(), stop)
	require.NoError(t, err)
	store.countdown.Store(1)
	p.push(`{"type":"AMEND","args":{"user":"bob","order":1,"stop_price":7}}`)
	<-startWorker(t, rdb, engine, redisqueue.WorkerOptions{}).done

	engine = openEngine(t, crossbook.Options{Store: memory}, "100")
	_, err = engine.Amend(t.Context(), crossbook.Amendment{User: "bob", Order: 1, Quantity: dec("0.5")})
	require.NoError(t, err)
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	require.Contains(t, p.next().Payload, `"stop_price":"7"`)
}

func TestTheRestOfABatchFollowsALongCascade(t *testing.T) {
	t.Parallel()
	rdb, engine := connect(t, redistest.Start(t)), openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}, "100000")
	offer, stop := bid("alice"), bid("bob")
	offer.Outcome, offer.Quantity, stop.StopPrice = crossbook.No, dec("1002"), stop.Price
	_, err := engine.Execute(t.Context(), append(slices.Repeat([]crossbook.Command{stop}, 1000), offer))
	require.NoError(t, err)
	p := newPlain(t, rdb)
	p.push(createOrder("carol", "yes", 5, 1), createOrder("carol", "yes", 5, 9))
	startWorker(t, rdb, engine, redisqueue.WorkerOptions{})
	require.Contains(t, p.next().Payload, `"tradeId":"1"`)
	require.Contains(t, p.next().Payload, `"qty":1,"tradeId":"1002"`)
}
