package httpapi_test

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

const bid = `{"market":"m","side":"buy","price":5,"quantity":1}`

func TestRefusalsNameTheFieldAsTheRouteSpellsIt(t *testing.T) {
	onEachBackend(t, func(t *testing.T, a *api) {
		a.call("bob", "POST /api/placeorder", `{"market":"m","side":"no","price":6,"quantity":1}`).is(201)
		// A later key replaces an earlier one.
		const valid = `{"event_id":"m","l1_expected_price":5,"l1_order_quantity":1,"offer_type":"buy",`
		for change, want := range map[string]string{
			`"event_id":3169798`:                             "event_id: market not found",
			`"event_id":null`:                                "event_id: is required",
			`"l1_expected_price":5.55`:                       "l1_expected_price: ",
			`"l1_expected_price":10`:                         "l1_expected_price: 10 is not below the payout",
			`"l1_expected_price":1e999999999`:                "l1_expected_price: is out of range",
			`"l1_expected_price":6,"post_only":true`:         "l1_expected_price: post-only order would cross",
			`"l1_order_quantity":0`:                          "l1_order_quantity: must be above 0",
			`"l1_order_quantity":"lots"`:                     "l1_order_quantity: must be a number",
			`"l1_order_quantity":99999`:                      "l1_order_quantity: insufficient funds",
			`"time_in_force":"fok"`:                          "l1_order_quantity: fill-or-kill",
			`"l1_order_quantity":null,"budget":99999`:        "budget: insufficient funds",
			`"offer_type":"hold"`:                            "offer_type: must be buy, sell, yes or no",
			`"offer_type":"no","outcome":"no"`:               "offer_type: must be buy or sell when",
			`"offer_type":"sell","outcome":"yes"`:            "l1_order_quantity: insufficient funds",
			`"postOnly":true`:                                "postOnly: is not a known field: write post_only",
			`"Time-In-Force":"ioc"`:                          "Time-In-Force: is not a known field: write time_in_force",
			`"sell_short":false`:                             "sell_short: is not a known field",
			`"order_type":"stop"`:                            "order_type: must be LO or MO",
			`"expires_at":"tomorrow"`:                        "expires_at: must be a time",
			`"userid":{}`:                                    "userid: must be a string or a whole number",
			`"client_id":"` + strings.Repeat("k", 200) + `"`: "client_id: is 200 bytes long",
			`} trailing {`:                                   "body: is not valid JSON at byte",
		} {
			got := a.call("alice", "POST /order/initiate", valid+change+"}").is(422).has(`{"status":false,"code":422,"name":"Unprocessable entity"}`)
			require.Contains(t, got.Body.String(), `"message":"`+want, change)
		}

		for _, c := range []struct {
			line, body string
			status     int
			field      string
		}{
			{"GET /api/v1/markets/x/depth", "", 404, "market"},
			{"GET /api/v1/markets/m/depth?levels=-1", "", 422, "levels"},
			{"GET /api/v1/markets?status=x", "", 422, "status"},
			{"DELETE /api/v1/orders/x", "", 422, "order"},
			{"DELETE /api/v1/orders/9", "", 404, "order"},
			{"DELETE /api/v1/orders?markt=m", "", 422, "markt"},
			{"DELETE /api/v1/orders?user=bob", "", 422, "user"},
			{"PUT /api/v1/operator/markets/m/liquidity", `{"account":"house","sweep":300}`, 422, "sweep"},
			{"POST /api/v1/heartbeat", `{"timeout_ms":1,"user":"root"}`, 422, "user"},
			{"POST /api/v1/operator/markets/m/resolve", `{"winner":"no","id":1}`, 422, "id"},
			{"POST /api/v1/operator/deposits", `{"id":1,"userId":"a","asset":"INR","amount":1,"quantity":1}`, 422, "quantity"},
			{"DELETE /api/v1/orders?market=%zz", "", 422, "query"},
			{"GET /api/v1/orders?market=%ff", "", 0, "market"},
			{"POST /api/v1/orders", `{"market":"m","side":"buy","outcome":"yes","price":1,"quantity":1,"later":1}`, 422, "later"},
			{"PATCH /api/v1/orders/1", `{"quantity":0}`, 422, "quantity"},
			{"PATCH /api/v1/orders/1", `{"price":1,"qty":2}`, 422, "qty"},
			{"POST /api/v1/heartbeat", `{}`, 422, "timeout_ms"},
			{"POST /api/v1/operator/markets/m/settle", `{}`, 422, "yes_value"},
			{"POST /api/v1/operator/assets", `{"id":"INR","decimals":3}`, 409, "id"},
			{"POST /api/v1/operator/deposits", `{"userId":"a","asset":"INR","amount":1}`, 422, "id"},
			{"POST /api/v1/operator/withdrawals", `{"id":"w","userId":"a","asset":"INR","amount":1}`, 422, "amount"},
			{"POST /api/v1/operator/markets", `{"id":"n","kind":"binary","quote":"X","payout":1,"tick":0.1,"lot":1}`, 422, "quote"},
			{"POST /api/v1/operator/markets", `{"id":"n","kind":"spot","quote":"INR","tick":1,"lot":1,"fees":{"takr":1}}`, 422, "fees.takr"},
		} {
			if got := a.call("root", c.line, c.body).has(`{"field":"` + c.field + `"}`); c.status != 0 {
				got.is(c.status)
			}
		}
		a.call("alice", "GET /api/v1/portfolio", "").data(`{"balances":{"INR":{"available":"10000"}},"orders":[]}`)
	})
}

type failingStore struct {
	crossbook.Store
	broken atomic.Bool
}

func (s *failingStore) Append(ctx context.Context, b crossbook.Batch) error {
	if s.broken.Load() {
		return errors.New("/secret/path: disk full")
	}
	return s.Store.Append(ctx, b)
}

func TestTheEnginesConditionIsNotARefusal(t *testing.T) {
	store := &failingStore{Store: crossbook.NewMemoryStore()}
	leader := newAPI(t, openEngine(t, crossbook.Options{Store: store}), httpapi.Options{}).stock()

	follower := newAPI(t, openEngine(t, crossbook.Options{Store: store, Follow: true}), httpapi.Options{})
	got := follower.call("alice", "POST /api/placeorder", bid).is(503).has(`{"error":"follower"}`)
	require.Equal(t, "1", got.Header().Get("Retry-After"))

	behind := newAPI(t, openEngine(t, crossbook.Options{
		Store: store, PublishFrom: 1, Limits: crossbook.Limits{Backlog: 1}, CloseTimeout: time.Millisecond,
		Publisher: crossbook.PublisherFunc(func(context.Context, []crossbook.Event) error { return errors.New("away") }),
	}), httpapi.Options{})
	behind.call("alice", "POST /api/placeorder", bid).is(503).has(`{"error":"backlog"}`)

	store.broken.Store(true)
	leader.call("alice", "POST /api/placeorder", bid).is(504).has(`{"error":"outcome_unknown"}`).omits("secret")
	leader.call("alice", "POST /api/placeorder", bid).is(503).has(`{"error":"stopped"}`).omits("secret")
}

func TestOrdersStayQueuedWhileNoEngineAnswers(t *testing.T) {
	engine := openEngine(t, crossbook.Options{})
	newAPI(t, engine, httpapi.Options{}).stock()
	client, startWorker := queueClient(t, engine, 500*time.Millisecond)
	a := newAPI(t, client, httpapi.Options{})

	// On a slow machine the wait can end before Redis has the request, which is a 503 or a 504.
	eventually := func(status int, user, line, body string) (got response) {
		for range 100 {
			if got = a.call(user, line, body, "Idempotency-Key", "k"); got.Code == status {
				break
			}
		}
		return got.is(status)
	}
	got := eventually(201, "alice", "POST /api/placeorder", `{"market":"gold","side":"buy","price":5,"quantity":1}`)
	require.JSONEq(t, `{"status":true,"code":201,"message":"Order placed successfully"}`, got.Body.String())
	eventually(202, "bob", "POST /api/v1/orders", `{"market":"gold","side":"buy","price":4,"quantity":1}`)
	eventually(202, "root", "POST /api/v1/operator/markets/gold/halt", "")
	a.call("", "GET /api/v1/markets", "").is(503).has(`{"error":"unavailable"}`)
	// Only an Engine can tell whether this key is stored with its quotes.
	a.call("alice", "POST /api/placeorder", bid, "Idempotency-Key", `"quoted"`).is(503)

	startWorker()
	eventually(200, "", "GET /api/v1/markets/gold", "").data(`{"status":"halted","best_bid":{"quantity":"1"}}`)
	eventually(200, "alice", "GET /api/v1/orders?market=m", "").data(`[]`)
}

func FuzzBodies(f *testing.F) {
	lines := []string{
		"POST /order/initiate", "POST /api/placeorder", "POST /api/v1/preview", "PATCH /api/v1/orders/1", "POST /api/v1/heartbeat",
		"POST /api/v1/operator/markets", "POST /api/v1/operator/deposits", "PUT /api/v1/operator/markets/m/liquidity",
		"POST /api/v1/orders", "POST /api/v1/orders/1/amend",
	}
	f.Add(uint8(1), bid)
	f.Add(uint8(5), `{"id":"n","kind":"binary","quote":"INR","payout":1e1,"tick":0.1,"lot":1,"closes_at":"9999-12-31T23:59:59-12:00","fees":{"maker":0}}`)
	f.Add(uint8(6), `{"id":1,"userId":"root","asset":"INR","amount":1e30}`)
	f.Add(uint8(7), `{"account":"house","floor":"20","levels":2,"sweep_ms":1000}`)
	a := newAPI(f, openEngine(f, crossbook.Options{}), httpapi.Options{}).stock()
	f.Fuzz(func(t *testing.T, route uint8, body string) {
		for _, got := range []response{
			a.serve(request("root", lines[int(route)%len(lines)], body)), a.serve(request("", "GET /api/v1/markets", "")),
		} {
			require.Less(t, got.Code, 500, got.Body.String())
			require.True(t, json.Valid(got.Body.Bytes()))
		}
	})
}
