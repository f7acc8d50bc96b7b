package httpapi_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOpenAPIListsExactlyTheRoutes(t *testing.T) {
	spec, err := loadSpec()
	require.NoError(t, err)
	var described []string
	for path, item := range spec.Paths.Map() {
		for method, operation := range item.Operations() {
			if !slices.Contains(operation.Tags, "exchange") {
				described = append(described, method+" "+path)
			}
		}
	}
	a := openRecorded(t, "engine")
	require.ElementsMatch(t, append(a.handler.Patterns(), a.handler.HistoryPatterns()...), described)
}

func TestAMarketsLifeThroughEveryRoute(t *testing.T) {
	onEachBackend(t, func(t *testing.T, a *api) {
		const operate = " /api/v1/operator/markets/m"
		require.Contains(t, a.call("", "GET /api/v1/openapi.yaml", "").is(200).Body.String(), "openapi: 3")
		a.call("", "GET /api/v1/assets", "").data(`[{"id":"INR","decimals":2},{"id":"AU"}]`)
		a.call("", "GET /api/v1/markets/m/depth", "").data(`{"bids":[],"asks":[]}`)

		a.call("alice", "POST /order/initiate", `{"event_id":"m","l1_expected_price":5.5,"l1_order_quantity":100,
			"offer_type":"buy","order_type":"LO","userid":"alice","their_own":1}`).is(201).
			has(`{"code":201,"message":"Order placed successfully"}`).data(`{"order":{"id":1,"status":"pending"},"fills":[]}`)
		a.call("", "POST /api/v1/preview", `{"market":"m","side":"no","price":5,"quantity":40}`).
			data(`{"filled":"40","cash":"181.8","payout":"400","affordable":false}`)
		a.call("bob", "POST /api/v1/preview", `{"market":"m","side":"no","price":5,"quantity":40}`).data(`{"affordable":true}`)
		a.call("bob", "POST /api/placeorder", `{"market":"m","side":"sell","price":"5","quantity":"40"}`).is(201).omits("alice").
			data(`{"order":{"side":"buy","outcome":"no","status":"filled"},"fills":[{"price":"4.5","quantity":"40","fee":"1.8"}]}`)

		a.call("", "GET /api/v1/markets/m/trades", "").data(`[{"id":1,"side":"sell","price":"5.5","quantity":"40"}]`).omits("alice", "bob")
		a.call("", "GET /api/v1/markets/m/ticker", "").data(`{"last":"5.5","volume":"40"}`)
		a.call("", "GET /api/v1/markets", "").data(`[{"title":"<b>Rain?</b>","status":"open","payout":"10",
			"ticker":{"last":"5.5"},"best_bid":{"price":"5.5","quantity":"60"},"best_ask":null},{"id":"gold"}]`).omits("<b>")
		a.call("", "GET /api/v1/markets?offset=1&limit=1", "").data(`[{"id":"gold"}]`)
		a.call("alice", "GET /api/v1/balances", "").data(`{"INR":{"available":"9446.7","locked":"333.3"}}`)
		a.call("bob", "GET /api/v1/positions", "").data(`{"m":{"no":{"available":"40"}}}`)
		a.call("nobody", "GET /api/v1/holdings", "").data(`{"balances":{},"positions":{},"open_orders":0}`)
		a.call("nobody", "GET /api/v1/portfolio", "").data(`{"balances":{},"positions":{},"orders":[]}`)

		a.call("bob", "POST /api/v1/orders", `{"market":"m","side":"buy","outcome":"yes","price":5.5,"quantity":1}`).is(201)
		a.call("bob", "GET /api/v1/orders/3/queue", "").data(`{"orders":1,"quantity":"60"}`)
		a.call("alice", "PATCH /api/v1/orders/1", `{"price":5}`).data(`{"order":{"price":"5","filled":"40"}}`)
		a.call("alice", "POST /api/v1/orders/1/amend", `{"quantity":90}`).data(`{"order":{"price":"5","quantity":"90"}}`)
		a.call("alice", "GET /api/v1/orders?market=m", "").data(`[{"id":1}]`)
		a.call("alice", "GET /api/v1/orders/1", "").data(`{"price":"5"}`)
		a.call("alice", "DELETE /api/v1/orders/1", "").data(`{"status":"cancelled","filled":"40"}`)
		a.call("bob", "POST /api/v1/heartbeat", `{"timeout_ms":3600000}`).is(200)
		a.call("bob", "DELETE /api/v1/orders?market=gold", "").data(`{"cancelled":0}`)
		a.call("bob", "DELETE /api/v1/orders", "").data(`{"cancelled":1}`)

		a.call("root", "PUT"+operate+"/liquidity", `{"account":"house","levels":1,"sweep_ms":60000}`).is(200)
		a.call("root", "GET"+operate, "").data(`{"collateral":"400","fees":{"account":"feebox"},"liquidity":{"account":"house","sweep_ms":60000}}`)
		a.call("", "GET /api/v1/markets/m", "").data(`{"fees":{"taker":"0.01"},"best_ask":{"orders":1}}`).omits("house", "feebox")
		a.call("root", "DELETE"+operate+"/liquidity", "").is(200)
		a.call("bob", "POST /api/placeorder", `{"market":"m","side":"yes","price":1,"quantity":1}`).is(201)
		a.call("root", "DELETE"+operate+"/orders", "").data(`{"cancelled":1}`)

		a.call("root", "POST"+operate+"/halt", "").is(200)
		a.call("", "GET /api/v1/markets?status=halted", "").data(`[{"id":"m"}]`)
		a.call("root", "POST"+operate+"/resume", "").is(200)
		a.call("root", "POST"+operate+"/close", "").is(200)
		a.call("root", "POST"+operate+"/resolve", `{"winner":"no"}`).is(200)
		a.call("root", "POST"+operate+"/settle", `{"yes_value":0}`).is(200)
		a.call("root", "POST"+operate+"/resolve", `{"winner":"yes"}`).is(409).has(`{"field":"winner"}`)
		a.call("", "GET /api/v1/markets/m", "").data(`{"status":"settled","yes_value":"0"}`)
		a.call("root", "POST /api/v1/operator/withdrawals", `{"id":"out","userId":"bob","asset":"INR","amount":"10218.2"}`).is(200)
		a.call("bob", "GET /api/v1/balances", "").omits("INR")

		runAQuestion(a)
		changeTermsAndCorrectAResult(a)
		manageAccounts(a)
		require.ElementsMatch(t, a.handler.Patterns(), slices.Collect(maps.Keys(a.succeeded)))
	})
}

func TestOrderTermsReachTheEngine(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		place := func(user, terms string) response {
			return a.call(user, "POST /api/placeorder", `{"market":"m",`+terms+`}`).is(201)
		}
		place("alice", `"side":"buy","outcome":"no","price":4,"quantity":50,"post_only":true,"expires_at":"2200-01-01T00:00:00Z","self_trade":"cancel_both"`).
			data(`{"order":{"post_only":true,"expires_at":"2200-01-01T00:00:00Z","self_trade":"cancel_both"}}`)
		place("bob", `"side":"buy","price":1,"quantity":1,"time_in_force":"ioc"`).data(`{"order":{"status":"cancelled","reason":"unfilled"}}`)
		place("bob", `"side":"buy","order_type":"MO","price":0.1,"quantity":2`).data(`{"fills":[{"price":"6"}]}`)
		place("bob", `"side":"buy","order_type":"MO","budget":60.6`).data(`{"order":{"filled":"10"}}`)
		place("bob", `"side":"sell","price":9,"quantity":12`).data(`{"order":{"side":"sell","outcome":"yes"}}`)
	})
}

func TestSpotMarketsTakePlainBuysAndSells(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		const sell = `{"market":"gold","side":"sell","price":70,"quantity":2}`
		a.call("bob", "POST /api/placeorder", sell).is(422).has(`{"error":"insufficient_funds"}`)
		a.call("root", "POST /api/v1/operator/deposits", `{"id":1,"userId":"bob","asset":"AU","amount":2}`).is(200)
		a.call("bob", "POST /api/placeorder", sell).is(201)
		a.call("alice", "POST /api/v1/preview", `{"market":"gold","side":"buy","price":80,"quantity":1}`).data(`{"cash":"70"}`)
		a.call("alice", "POST /api/placeorder", `{"market":"gold","side":"buy","outcome":"no","price":80,"quantity":1}`).is(422).has(`{"field":"outcome"}`)
	})
}

func TestAKeyMakesARetrySafe(t *testing.T) {
	onEachBackend(t, func(t *testing.T, a *api) {
		const order = `{"market":"m","side":"buy","price":5,"quantity":1`
		first := a.call("alice", "POST /api/placeorder", order+`}`, "Idempotency-Key", "k").is(201)
		again := a.call("alice", "POST /api/placeorder", order+`,"client_id":"k"}`)
		require.Equal(t, first.Body.String(), again.Body.String())
		a.call("alice", "POST /api/placeorder", order+`0}`, "Idempotency-Key", "k").is(422).has(`{"error":"conflict","field":"client_id"}`)
		a.call("alice", "POST /api/placeorder", order+`,"client_id":"j"}`, "Idempotency-Key", "k").is(422).has(`{"error":"invalid"}`)
		a.call("alice", "GET /api/v1/orders", "").data(`[{"client_id":"k"}]`)
	})
}
