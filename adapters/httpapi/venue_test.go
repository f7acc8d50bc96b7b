package httpapi_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

const (
	outcome  = `"kind":"binary","quote":"INR","payout":10,"tick":1,"lot":1`
	election = `{"id":"q","title":"Who?","account":"keeper","markets":[{"id":"a",` + outcome + `},{"id":"b",` + outcome + `},{"id":"c",` + outcome + `}]}`
)

func (a *api) fund(users ...string) {
	for _, user := range users {
		a.call("root", "POST /api/v1/operator/deposits", `{"id":"`+user+`","userId":"`+user+`","asset":"INR","amount":100}`).is(200)
	}
}

// cursor returns a reply's next, ready for a query.
func (r response) cursor() string {
	var page struct{ Next string }
	require.NoError(r.t, json.Unmarshal(r.Body.Bytes(), &page))
	require.NotEmpty(r.t, page.Next)
	return url.QueryEscape(page.Next)
}

func runAQuestion(a *api) {
	a.fund("cat", "dan")
	a.call("root", "POST /api/v1/operator/questions", election).is(200)
	a.call("cat", "POST /api/v1/orders", `{"market":"b","side":"buy","outcome":"yes","price":6,"quantity":5}`).is(201)
	a.call("", "GET /api/v1/markets/a/depth", "").data(`{"asks":[]}`)
	a.call("", "GET /api/v1/markets/a/implied-depth", "").data(`{"asks":[{"price":"4","quantity":"5"}]}`)
	a.call("", "GET /api/v1/questions", "").data(`[{"id":"q","markets":[{"question":"q","best_ask":{"price":"4"}},{},{}]}]`).omits("keeper")

	a.call("dan", "POST /api/v1/orders", `{"market":"a","side":"buy","outcome":"yes","price":4,"quantity":5}`).
		data(`{"fills":[{"price":"4","quantity":"5"}]}`).omits("cat", "keeper")
	require.Contains(a.t, a.call("", "GET /api/v1/markets/b/trades", "").data(`[{"price":"6"}]`).omits("cat", "dan").Body.String(), `"implied"`)
	a.call("", "GET /api/v1/markets/c/trades", "").data(`[]`)
	a.call("root", "GET /api/v1/operator/markets/c/holders", "").data(`[{"user":"keeper","yes":{"available":"5"},"yes_cost":"0"}]`)

	for range 2 {
		a.call("dan", "POST /api/v1/splits", `{"id":"sets","question":"q","quantity":3}`).is(200)
		a.call("dan", "POST /api/v1/merges", `{"question":"q","quantity":1}`, "Idempotency-Key", `"back"`).is(200)
		a.call("dan", "POST /api/v1/splits", `{"id":"pairs","market":"b","quantity":2}`).is(200)
		a.call("dan", "POST /api/v1/conversions", `{"id":"swap","question":"q","markets":["b"],"quantity":2}`).is(200)
	}
	a.call("dan", "POST /api/v1/splits", `{"id":"sets","question":"q","quantity":4}`).is(409).has(`{"field":"id"}`)
	a.call("dan", "GET /api/v1/portfolio", "").data(`{"balances":{"INR":{"available":"40"}},
		"positions":{"a":{"yes":{"available":"9"}},"b":{"yes":{"available":"4"},"no":{"available":"0"}}}}`)

	a.call("root", "GET /api/v1/operator/questions", "").data(`[{"account":"keeper","collateral":"90"}]`)
	a.call("root", "POST /api/v1/operator/questions/q/resolve", `{"winner":"a"}`).is(200)
	a.call("root", "POST /api/v1/operator/questions/q/settle", `{"yes_values":{"a":10}}`).is(200)
	a.call("root", "POST /api/v1/operator/questions/q/settle", `{"yes_values":{"a":5,"b":"5"}}`).is(409).has(`{"field":"yes_values"}`)
	a.call("root", "GET /api/v1/operator/questions/q", "").data(`{"status":"settled","collateral":"0"}`)
	a.call("", "GET /api/v1/questions/q", "").data(`{"markets":[{"yes_value":"10"},{"yes_value":"0"},{}]}`).omits("keeper")
	a.call("", "GET /api/v1/markets/a/trades", "").data(`[{"price":"4"}]`)
	a.call("dan", "GET /api/v1/balances", "").data(`{"INR":{"available":"130"}}`)
}

func changeTermsAndCorrectAResult(a *api) {
	const operate, public = " /api/v1/operator/markets/d", "GET /api/v1/markets/d"
	rules := strings.Repeat("<", 16<<10) // six times as long in the queue's JSON
	a.call("root", "POST /api/v1/operator/markets", `{"id":"d",`+outcome+`,"description":"`+rules+`","band":3,"step":2,"taper":2,
		"min_quantity":2,"closes_at":"2200-01-01T00:00:00Z","settlement_delay_ms":2592000000}`).is(200)
	a.call("", "GET /api/v1/markets", "").omits("description")
	a.call("", "GET /api/v1/markets?offset=5&description=true", "").data(`[{"description":"` + rules + `"}]`)
	a.call("root", "PATCH"+operate, `{"title":"D","band":null,"step":0,"taper":null,"closes_at":null}`).is(200)
	a.call("", public, "").data(`{"title":"D","description":"` + rules + `","min_quantity":"2","band":null,"step":null,"closes_at":null,"settlement_delay_ms":2592000000}`)

	const funded = `{"account":"house","funding":500}`
	a.call("root", "POST"+operate+"/liquidity/preview", funded).data(`{"funding":"500","sweep_ms":300000}`)
	a.call("root", "GET"+operate, "").data(`{"liquidity":null}`)
	a.call("root", "PUT"+operate+"/liquidity", funded).is(200)
	a.call("root", "GET"+operate, "").data(`{"liquidity":{"funding":"500"},"settlement_delay_ms":2592000000}`)
	a.call("", public, "").omits("house", "if_yes", "funding")
	a.call("root", "DELETE"+operate+"/liquidity", "").is(200)

	a.call("cat", "POST /api/v1/splits", `{"id":"d","market":"d","quantity":2}`).is(200)
	a.call("dan", "POST /api/placeorder", `{"market":"d","side":"buy","price":7,"quantity":9}`).is(201)
	a.call("cat", "POST /api/placeorder", `{"market":"d","side":"sell","price":7,"reduce_only":true}`).
		data(`{"order":{"reduce_only":true,"side":"sell","quantity":"2"},"fills":[{"profit":"4"}]}`)
	a.call("dan", "GET /api/v1/positions", "").data(`{"d":{"yes_cost":"14"}}`)
	a.call("dan", "POST /api/v1/preview", `{"market":"d","side":"sell","outcome":"yes","price":9,"reduce_only":true}`).data(`{"resting":"2"}`)
	a.call("dan", "POST /api/v1/orders", `{"market":"d","side":"sell","outcome":"yes","price":9,"reduce_only":true}`).data(`{"order":{"quantity":"2"}}`)
	a.call("", public+"/trades", "").omits("profit")

	a.call("root", "POST"+operate+"/resolve", `{"winner":"yes"}`).is(200)
	a.call("", public, "").data(`{"status":"closed","announced":{"yes_value":"10"}}`)
	a.call("root", "POST"+operate+"/void", "").is(200)
	a.call("", public, "").data(`{"status":"closed","announced":{"void":true}}`)

	after := a.call("", "GET /api/v1/markets?status=settled&limit=2", "").data(`[{"id":"m"},{"id":"a"}]`).cursor()
	a.call("", "GET /api/v1/markets?status=settled&after="+after, "").data(`[{"id":"b"},{"id":"c"}]`).omits("next")
	a.call("root", "GET /api/v1/operator/markets?status=closed", "").data(`[{"id":"d","collateral":"20","volume":"2"}]`)
}

func manageAccounts(a *api) {
	const eve, payment = " /api/v1/operator/accounts/eve", `{"id":"p","to":"fay","asset":"INR","amount":30}`
	a.fund("eve")
	a.call("root", "PUT"+eve+"/fees", `{"maker":-0.001,"taker":0}`).is(200)
	a.call("root", "POST"+eve+"/freeze", "").is(200)
	a.call("eve", "GET /api/v1/portfolio", "").data(`{"standing":{"frozen":true,"rates":{"maker":"-0.001","taker":"0"}}}`)
	a.call("root", "GET"+eve, "").data(`{"balances":{"INR":{"available":"100"}},"orders":[],"standing":{"frozen":true}}`)
	a.call("eve", "POST /api/v1/payments", payment).is(422).has(`{"error":"frozen","field":"userId"}`)
	a.call("root", "POST"+eve+"/unfreeze", "").is(200)
	a.call("root", "DELETE"+eve+"/fees", "").is(200)
	a.call("eve", "POST /api/v1/payments", payment).is(200)
	a.call("root", "POST /api/v1/operator/payments", `{"id":"p","from":"fay","to":"eve","asset":"INR","amount":5}`).is(200)

	after := a.call("root", "GET /api/v1/operator/accounts?limit=3", "").data(`[{"user":"alice"},{"user":"cat"},{"user":"dan"}]`).cursor()
	a.call("root", "GET /api/v1/operator/accounts?limit=2&after="+after, "").
		data(`[{"user":"eve","balances":{"INR":{"available":"75"}},"standing":null},{"user":"fay"}]`)
	a.call("root", "GET /api/v1/operator/assets/INR/totals", "").data(`{"supply":"20081.8","collateral":"20"}`)
}

func TestAPaymentsKeyIsItsPayersOwn(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		const payment = `{"id":"k","to":"carol","asset":"INR","amount":1}`
		for range 2 {
			a.call("alice", "POST /api/v1/payments", payment).data(`{"id":"pay:554ea019209a3c031a794c07310738af"}`)
			a.call("bob", "POST /api/v1/payments", payment).is(200)
		}
		a.call("root", "POST /api/v1/operator/deposits", `{"id":"k","userId":"carol","asset":"INR","amount":10}`).is(200)
		a.call("bob", "POST /api/v1/payments", `{"id":"alice","to":"carol","asset":"INR","amount":100}`).is(200) // a deposit's key
		a.call("carol", "GET /api/v1/balances", "").data(`{"INR":{"available":"112"}}`)
		a.call("bob", "POST /api/v1/payments", `{"id":"k","to":"dan","asset":"INR","amount":1}`).is(409)
	})
	a := stocked(t, httpapi.Options{})
	a.call("alice", "POST /api/v1/payments", `{"id":"k","to":"bob","asset":"INR","amount":1}`).is(403)
}

func TestRefusalsOfTheVenuesRoutesNameTheirField(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		a.call("root", "POST /api/v1/operator/questions", election).is(200)
		for _, c := range []struct{ line, body, code, field string }{
			{"GET /questions/none", "", "question_not_found", "question"},
			{"GET /markets?after=junk", "", "invalid", "after"},
			{"POST /payments", `{"to":"bob","asset":"INR","amount":1}`, "invalid", "id"},
			{"POST /payments", `{"id":1,"to":"bob","asset":"INR","amount":1}`, "insufficient_funds", "amount"},
			{"POST /splits", `{"id":1,"quantity":1}`, "invalid", "market"},
			{"POST /conversions", `{"id":1,"question":"q","markets":"a","quantity":1}`, "invalid", "markets"},
			{"POST /conversions", `{"id":1,"question":"q","markets":["a",null],"quantity":1}`, "invalid", "markets[1]"},
			{"POST /operator/questions", `{"id":"r","account":"k","markets":[{"id":"x",` + outcome + `,"bnad":1}]}`, "invalid", "markets[0].bnad"},
			{"POST /operator/questions/q/settle", `{"yes_values":{"a":"x"}}`, "invalid", "yes_values.a"},
			{"PATCH /operator/markets/m", `{"tick":1}`, "invalid", "tick"},
			{"PUT /operator/accounts/bob/fees", `{"maker":0,"taker":2}`, "invalid", "taker"},
		} {
			a.call("root", strings.Replace(c.line, " ", " /api/v1", 1), c.body).has(`{"error":"` + c.code + `","field":"` + c.field + `"}`)
		}
		a.call("alice", "POST /api/placeorder", `{"market":"m","side":"sell","price":5,"quantity":1,"reduceOnly":true}`).is(422)
	})
}

// pagesOnly cannot list every market at once.
type pagesOnly struct{ httpapi.Backend }

func (p pagesOnly) Unwrap() httpapi.Backend { return p.Backend }

func (pagesOnly) Markets(context.Context) ([]crossbook.MarketState, error) {
	return nil, errors.New("asked for every market")
}

func TestAListOfMarketsReadsOnlyItsPageIfTheBackendCan(t *testing.T) {
	engine := openEngine(t, crossbook.Options{})
	newAPI(t, engine, httpapi.Options{}).stock()
	for _, b := range []httpapi.Backend{pagesOnly{engine}, pagesOnly{backends["redis"](t, engine)}, struct{ httpapi.Backend }{engine}} {
		newAPI(t, b, httpapi.Options{}).call("", "GET /api/v1/markets?status=open&offset=1&limit=1", "").data(`[{"id":"gold"}]`)
	}
}

// A quoted key is looked up with the smallest order, which these terms and a freeze would refuse.
func TestAQuotedKeyIsFoundWhateverTheMarketsTerms(t *testing.T) {
	onEachBackend(t, func(t *testing.T, a *api) {
		const order = `{"market":"m","side":"buy","outcome":"yes","price":5,"quantity":10`
		a.call("root", "PATCH /api/v1/operator/markets/m", `{"min_quantity":5,"step":1}`).is(200)
		first := a.call("alice", "POST /api/v1/orders", order+`,"client_id":"\"k\""}`).is(201).Body.String()
		require.Equal(t, first, a.call("alice", "POST /api/v1/orders", order+`}`, "Idempotency-Key", `"k"`).Body.String())
		a.call("root", "POST /api/v1/operator/accounts/alice/freeze", "").is(200)
		require.Equal(t, first, a.call("alice", "POST /api/v1/orders", order+`}`, "Idempotency-Key", `"k"`).Body.String())
	})
}
