package httpapi_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

func TestAnAmendmentsPriceIsInYesUnlessItSaysOtherwise(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		amend := func(body string) response { return a.call("alice", "PATCH /api/v1/orders/1", body) }
		a.call("alice", "POST /api/placeorder", `{"market":"m","side":"sell","price":7,"quantity":1}`).data(`{"order":{"outcome":"no","price":"3"}}`)
		a.call("bob", "POST /api/placeorder", `{"market":"m","side":"buy","price":3,"quantity":1}`).is(201)

		amend(`{"price":"7.5"}`).data(`{"order":{"outcome":"no","price":"2.5"},"fills":[]}`)
		amend(`{"price":8,"outcome":"yes"}`).data(`{"order":{"price":"2"}}`)
		amend(`{"price":4,"outcome":"no"}`).data(`{"order":{"price":"4"}}`)
		amend(`{"quantity":2}`).data(`{"order":{"price":"4","quantity":"2"}}`)
		amend(`{"price":10,"quantity":1}`).is(422).has(`{"message":"price: 10 is not below the payout of 10"}`)
		amend(`{"price":7.55}`).is(422).has(`{"message":"price: 7.55 is not a multiple of 0.1"}`)
		a.call("bob", "PATCH /api/v1/orders/2", `{"price":8,"outcome":"no"}`).data(`{"order":{"outcome":"yes","price":"2"}}`)

		a.call("bob", "POST /api/placeorder", `{"market":"gold","side":"buy","price":3,"quantity":1}`).is(201)
		a.call("bob", "PATCH /api/v1/orders/3", `{"price":4}`).data(`{"order":{"price":"4"}}`)
		a.call("bob", "PATCH /api/v1/orders/3", `{"price":4,"outcome":"no"}`).is(422).has(`{"field":"outcome"}`)
		a.call("bob", "PATCH /api/v1/orders/3", `{"price":99999}`).is(422).has(`{"error":"insufficient_funds","field":"price"}`)
	})
}

func TestTheStrictRouteTakesAnOrderRequest(t *testing.T) {
	onEachBackend(t, func(t *testing.T, a *api) {
		place := func(body string) response { return a.call("alice", "POST /api/v1/orders", body) }
		body, err := json.Marshal(crossbook.OrderRequest{
			Market: "m", User: "alice", ClientID: "k", Side: crossbook.Sell, Outcome: crossbook.Yes, SellShort: true,
			SelfTrade: crossbook.CancelBoth, PostOnly: true, Price: decimal.NewFromInt(7), Quantity: decimal.NewFromInt(2),
			ExpiresAt: time.Date(2200, 1, 1, 0, 0, 0, 0, time.UTC),
		})
		require.NoError(t, err)
		place(string(body)).is(201).data(`{"order":{"client_id":"k","side":"buy","outcome":"no","price":"3","quantity":"2",
			"post_only":true,"self_trade":"cancel_both","expires_at":"2200-01-01T00:00:00Z"}}`)
		a.call("bob", "POST /api/v1/orders", string(body)).is(403)
		a.call("bob", "POST /api/v1/orders", `{"market":"m","side":"buy","outcome":"yes","type":"market","budget":7.07}`).
			is(201).data(`{"order":{"filled":"1"}}`).omits("alice")
		place(`{"market":"gold","side":"buy","price":5,"quantity":1}`).is(201)

		const valid = `{"market":"m","side":"buy","outcome":"yes","price":5,"quantity":1,`
		place(valid + `"note":1}`).is(422).has(`{"field":"note"}`)
		place(valid + `"outcome":null}`).is(422).has(`{"field":"outcome"}`)
		place(valid + `"type":"market"}`).is(422).has(`{"field":"price"}`)
		place(valid + `"side":"sell"}`).is(422).has(`{"error":"insufficient_funds"}`)
		place(valid + `"market":"x"}`).is(404)
		place(valid + `"client_id":"k"}`).is(409).has(`{"field":"client_id"}`)
	})
}
