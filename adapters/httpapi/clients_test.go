package httpapi_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/internal/wire/wiretest"
)

func TestOpinixRoutesForgiveAFloatsNoise(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		const noisy = `{"market":"m","side":"buy","outcome":"yes","price":3.5999999999999996,"quantity":0.30000000000000004}`
		for range 2 {
			a.call("alice", "POST /api/placeorder", noisy, "Idempotency-Key", "k").data(`{"order":{"id":1,"price":"3.6","quantity":"0.3"}}`)
		}
		a.call("alice", "POST /order/initiate", `{"event_id":"m","offer_type":"sell","l1_expected_price":5.6000000000000005,"l1_order_quantity":1}`).
			data(`{"order":{"outcome":"no","price":"4.4"}}`)
		a.call("bob", "POST /api/placeorder", `{"market":"m","side":"buy","order_type":"MO","budget":3.3000000000000003}`).data(`{"order":{"budget":"3.3"}}`)
		a.call("bob", "POST /api/placeorder", `{"market":"gold","side":"buy","price":110.00000000000001,"quantity":1}`).data(`{"order":{"price":"110"}}`)

		a.call("alice", "POST /api/v1/orders", noisy).is(422)
		for _, price := range []string{`"3.5999999999999996"`, `3.600000001`} {
			a.call("alice", "POST /api/placeorder", `{"market":"m","side":"buy","quantity":1,"price":`+price+`}`).is(422).has(`{"field":"price"}`)
		}
	})
}

func TestAFieldThatContradictsTheOrderIsRefused(t *testing.T) {
	a := newAPI(t, openEngine(t, crossbook.Options{}), httpapi.Options{}).stock()
	place := func(terms string) response {
		return a.call("alice", "POST /api/placeorder", `{"market":"m","price":5,"quantity":1,`+terms+`}`)
	}
	for terms, field := range map[string]string{
		`"side":"buy","type":"market"`: "type", `"side":"buy","order_type":"MO","Type":"limit"`: "Type",
		`"side":"buy","type":"FOK"`: "type", `"side":"buy","type":"stop_limit"`: "type",
		`"side":"yes","action":"sell"`: "action", `"side":"no","action":"sell"`: "action", `"side":"no","action":"buy"`: "action",
		`"side":"buy","offer_type":"sell"`: "offer_type", `"side":"buy","type":"no"`: "type",
	} {
		place(terms).is(422).has(`{"field":"` + field + `"}`)
	}
	a.call("alice", "POST /order/initiate", `{"event_id":"m","offer_type":"buy","side":"no","l1_expected_price":5,"l1_order_quantity":1}`).
		is(422).has(`{"field":"side"}`)
	a.call("alice", "GET /api/v1/orders", "").data(`[]`)

	for _, terms := range []string{
		`"side":"buy","type":"limit"`, `"side":"yes","action":"buy"`, `"side":"sell","action":"SELL"`,
		`"side":"buy","type":"CREATE_ORDER"`, `"side":"buy","kind":7`,
	} {
		place(terms).is(201)
	}
}

func TestBrokenJSONIsRefusedWithItsPosition(t *testing.T) {
	a := newAPI(t, openEngine(t, crossbook.Options{}), httpapi.Options{}).stock()
	a.serve(request("alice", "POST /api/placeorder", "\uFEFF"+bid)).is(201)
	for body, want := range map[string]string{
		`{"price":5,}`: "is not valid JSON at byte 12", `{"price":NaN}`: "is not valid JSON at byte 10",
		"\uFEFF{,": "is not valid JSON at byte 5", `[]`: "must be a JSON object", ``: "must be a JSON object",
	} {
		require.Contains(t, a.call("alice", "POST /api/v1/orders", body).is(422).Body.String(), "body: "+want)
	}
}

func TestAmendTakesThePriceOfTheOrdersOwnOutcome(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		const amend = "POST /api/v1/orders/1/amend"
		a.call("alice", "POST /api/v1/orders", `{"market":"m","side":"buy","outcome":"no","price":2,"quantity":1}`).is(201)
		a.call("bob", "POST /api/v1/orders", `{"market":"m","side":"buy","outcome":"yes","price":5,"quantity":1}`).is(201)
		a.call("alice", amend, `{"price":2.1}`).data(`{"order":{"outcome":"no","price":"2.1"},"fills":[]}`)
		a.call("alice", amend, `{"price":2.1,"outcome":"yes"}`).is(422).has(`{"field":"outcome"}`)
		a.call("bob", amend, `{"price":1}`).is(404)
		a.call("alice", amend, `{"price":5}`).data(`{"fills":[{"price":"5"}]}`).omits("bob")
	})
}

func TestPreviewTakesTheBodyOfEitherRoute(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		preview := func(terms string) response { return a.call("bob", "POST /api/v1/preview", `{"market":"m",`+terms+`}`) }
		a.call("alice", "POST /api/placeorder", `{"market":"m","side":"buy","price":6,"quantity":10}`).is(201)
		for _, terms := range []string{
			`"side":"buy","outcome":"no","type":"market","quantity":5`,
			`"side":"buy","outcome":"no","price":4,"quantity":5,"user":"bob"`,
			`"side":"sell","outcome":"yes","sell_short":true,"price":6,"quantity":5`,
			`"side":"no","order_type":"MO","quantity":5,"userId":"bob"`,
		} {
			preview(terms).data(`{"filled":"5","cash":"20.2"}`)
		}
		preview(`"side":"buy","outcome":"no","price":4,"quantity":5,"user":"alice"`).is(403)
		preview(`"side":"buy","type":"market","quantity":5`).is(422).has(`{"field":"outcome"}`)
	})
}

func TestAHostsRouteCanHideCounterparties(t *testing.T) {
	engine := openEngine(t, crossbook.Options{})
	a := newAPI(t, engine, httpapi.Options{}).stock()
	a.handler.Handle("POST /api/buy-no", func(r *http.Request, who access.Identity) (any, error) {
		result, err := engine.Place(r.Context(), crossbook.OrderRequest{
			Market: "m", User: who.User, Side: crossbook.Buy, Outcome: crossbook.No, Type: crossbook.MarketOrder, Quantity: decimal.New(1, 0),
		})
		return httpapi.HideCounterparties(result), err
	})
	a.call("alice", "POST /api/placeorder", `{"market":"m","side":"buy","price":6,"quantity":1}`).is(201)
	a.serve(request("bob", "POST /api/buy-no", "")).data(`{"fills":[{"price":"4","fee":"0.04"}]}`).omits("alice", `"maker"`)
}

func TestTheQuotesOfAnIdempotencyKeyAreNotPartOfIt(t *testing.T) {
	onEachBackend(t, func(t *testing.T, a *api) {
		deposit := func(id, header string) response {
			body, err := json.Marshal(map[string]string{"id": id, "userId": "carol", "asset": "INR", "amount": "1"})
			require.NoError(t, err)
			return a.call("root", "POST /api/v1/operator/deposits", string(body), "Idempotency-Key", header)
		}
		for key, header := range map[string]string{`k1`: `"k1"`, `a"b\`: `"a\"b\\"`} {
			deposit("", header).is(200)
			deposit(key, "").is(200)
			deposit("", key).is(200)
			deposit(key, header).is(200)
		}
		deposit("", `""`).is(422).has(`{"field":"Idempotency-Key"}`)
		a.call("carol", "GET /api/v1/balances", "").data(`{"INR":{"available":"2"}}`)

		deposit(`"stored with its quotes"`, "").is(200)
		deposit("", `"stored with its quotes"`).is(200)
		a.call("carol", "GET /api/v1/balances", "").data(`{"INR":{"available":"3"}}`)

		a.call("alice", "POST /api/placeorder", bid, "Idempotency-Key", `"k"`).data(`{"order":{"id":1,"client_id":"k"}}`)
		a.call("alice", "POST /api/placeorder", bid, "Idempotency-Key", `k`).data(`{"order":{"id":1}}`)

		for i, terms := range []string{`"market":"m","quantity":1`, `"market":"m","budget":5`, `"market":"gold","quantity":1`} {
			body, header := `{"side":"buy","price":1,`+terms, fmt.Sprintf(`"stored %d"`, i)
			same := fmt.Sprintf(`{"order":{"id":%d,"client_id":%q}}`, i+2, header)
			a.call("alice", "POST /api/placeorder", fmt.Sprintf(`%s,"client_id":%q}`, body, header)).data(same)
			a.call("alice", "POST /api/placeorder", body+"}", "Idempotency-Key", header).data(same)
		}
	})
}

func TestOpinixsCatalogueRoutesNameOurs(t *testing.T) {
	a := newAPI(t, openEngine(t, crossbook.Options{}), httpapi.Options{})
	for line, ours := range map[string]string{
		"GET /events/tradeSummary?eventId=m": "GET /api/v1/markets/{market}/depth",
		"POST /events/create":                "POST /api/v1/operator/markets",
	} {
		a.serve(request("", line, "")).is(404).has(`{"status":false,"message":"this route is not served: use ` + ours + `"}`)
	}
	a.handler.Handle("/events/", func(*http.Request, access.Identity) (any, error) { return "the host's", nil })
	a.serve(request("", "POST /events/create", "")).data(`"the host's"`)
}

func TestARefusalThatNobodyHeardIsLogged(t *testing.T) {
	var log bytes.Buffer
	a := newAPI(t, openEngine(t, crossbook.Options{}), httpapi.Options{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	a.call("alice", "POST /api/placeorder", `{}`).is(422)
	require.Empty(t, log.String())

	gone, cancel := context.WithCancel(t.Context())
	cancel()
	a.serve(request("alice", "POST /api/placeorder", `{}`).WithContext(gone))
	require.Contains(t, log.String(), "market: is required")
}

func TestRepliesIgnoreTheHostsDecimalSettings(t *testing.T) {
	wiretest.ChangeDecimalSettings(t)
	a := newAPI(t, openEngine(t, crossbook.Options{}), httpapi.Options{}).stock()
	a.call("alice", "POST /api/placeorder", `{"market":"m","side":"buy","price":5,"quantity":1e2}`).data(`{"order":{"price":"5","quantity":"100"}}`)
	a.call("bob", "POST /api/placeorder", `{"market":"m","side":"no","price":5,"quantity":10}`).data(`{"fills":[{"fee":"0.5"}]}`)
	a.call("root", "PUT /api/v1/operator/markets/m/liquidity", `{"account":"house","floor":1e2}`).is(200)
	a.call("root", "GET /api/v1/operator/markets/m", "").data(`{"payout":"10","liquidity":{"floor":"100"}}`)
	a.call("", "GET /api/v1/markets", "").data(`[{"ticker":{"volume":"10"}},{"tick":"1"}]`)

	server := httptest.NewServer(a.handler)
	defer server.Close()
	got, err := server.Client().Get(server.URL + "/api/v1/markets/m")
	require.NoError(t, err)
	defer got.Body.Close()
	var reply struct{ Data struct{ Payout string } }
	require.NoError(t, json.NewDecoder(got.Body).Decode(&reply))
	require.Equal(t, "10", reply.Data.Payout)
}

// A code generator takes an integer without a format to have 32 bits.
func TestOpenAPIGivesEveryIntegerItsWidth(t *testing.T) {
	spec, err := os.ReadFile("openapi.yaml")
	require.NoError(t, err)
	wide := regexp.MustCompile(`(?i)^\s*(id|seq|order|trades):`)
	for line := range strings.Lines(string(spec)) {
		if strings.Contains(line, "type: integer") {
			require.Contains(t, line, "format: int")
			require.True(t, !wide.MatchString(line) || strings.Contains(line, "int64"), line)
		}
	}
}
