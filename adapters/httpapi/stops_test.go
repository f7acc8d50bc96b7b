package httpapi_test

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

// yes places an order for YES in the market m.
func (a *api) yes(user, side, terms string) response {
	a.t.Helper()
	return a.call(user, "POST /api/v1/orders", `{"market":"m","outcome":"yes","side":"`+side+`",`+terms+`}`)
}

func TestStopsFromTheirArrivalToTheHistory(t *testing.T) {
	for backend := range backends {
		t.Run(backend, func(t *testing.T) {
			a := openRecorded(t, backend)
			amend := func(order, body string) response { return a.call("alice", "POST /api/v1/orders/"+order+"/amend", body) }
			a.yes("bob", "sell", `"sell_short":true,"price":5,"quantity":9,"display":2`).data(`{"order":{"display":"2"}}`)
			a.yes("alice", "buy", `"price":5,"quantity":9`).is(201)

			a.yes("alice", "sell", `"price":9,"quantity":2,"stop_loss":2`).data(`{"order":{"id":3,"resting":true,"stop_loss":"2"}}`)
			a.yes("alice", "sell", `"type":"market","quantity":1,"trail":4`).data(`{"order":{"id":4,"trail":"4","stop_price":"1"}}`)
			a.yes("alice", "buy", `"type":"market","budget":20,"stop_price":7`).
				data(`{"order":{"id":5,"waiting":true,"waits_until":null,"quantity":"0","stop_price":"7"}}`)
			a.yes("alice", "buy", `"price":9,"quantity":1,"stop_price":5`).is(422).has(`{"error":"would_cross","field":"stop_price"}`)
			a.yes("alice", "sell", `"price":9,"quantity":1,"stop_loss":5`).is(422).has(`{"error":"would_cross","field":"stop_loss"}`)
			a.call("", "POST /api/v1/preview", `{"market":"m","side":"buy","outcome":"yes","price":9,"quantity":1,"stop_price":7}`).
				data(`{"filled":"0","resting":"1"}`)

			amend("3", `{"stop_loss":4}`).data(`{"order":{"stop_loss":"4"}}`)
			amend("4", `{"trail":3}`).data(`{"order":{"stop_price":"2"}}`)
			amend("5", `{"stop_price":8}`).data(`{"order":{"stop_price":"8"}}`)
			amend("5", `{"stop_price":4}`).is(422).has(`{"error":"would_cross","field":"stop_price"}`)
			amend("5", `{"price":4,"display":1}`).is(422).has(`{"field":"display"}`)
			a.call("alice", "PATCH /api/v1/orders/5", `{"stop_price":9}`).is(422).has(`{"field":"stop_price"}`)
			a.call("alice", "DELETE /api/v1/orders/5", "").data(`{"status":"cancelled"}`)

			a.yes("carol", "buy", `"price":4,"quantity":3`).is(201)
			a.yes("bob", "sell", `"sell_short":true,"price":4,"quantity":1`).is(201)
			a.exchange.AwaitPublished()
			a.call("alice", "GET /api/v1/orders/3", "").data(`{"status":"filled","triggered":true,"type":"market","price":"0","stop_loss":"4"}`)
			a.call("alice", "GET /api/v1/history/orders/4", "").data(`{"waiting":true,"trail":"3"}`)
		})
	}
}

func TestOpinixRoutesRefuseStopsAndIcebergs(t *testing.T) {
	a := newAPI(t, openEngine(t, crossbook.Options{}), httpapi.Options{}).stock()
	for _, field := range []string{"stop_price", "stopPrice", "trail", "stop_loss", "display"} {
		for line, body := range map[string]string{
			"POST /order/initiate": `{"event_id":"m","offer_type":"buy","l1_expected_price":5,"l1_order_quantity":1,"`,
			"POST /api/placeorder": `{"market":"m","side":"buy","price":5,"quantity":1,"`,
		} {
			a.call("alice", line, body+field+`":1}`).is(422).has(`{"field":"` + field + `"}`)
		}
	}
}

// Two venues differ only in what should be hidden, so their public replies may differ only in the numbers of events.
func TestNoPublicReplyShowsWhatIsHidden(t *testing.T) {
	eventNumbers := regexp.MustCompile(`"(seq|last|accounted)":\d+`)
	for backend := range backends {
		t.Run(backend, func(t *testing.T) {
			plain, secretive := openRecorded(t, backend), openRecorded(t, backend)
			both := func(do func(recorded)) { do(plain); do(secretive) }
			same := func(line, body string) {
				t.Helper()
				want, got := plain.call("", line, body).Body.String(), secretive.call("", line, body).Body.String()
				require.Equal(t, eventNumbers.ReplaceAllString(want, ""), eventNumbers.ReplaceAllString(got, ""), line)
			}
			compare := func() {
				both(func(a recorded) { a.exchange.AwaitPublished() })
				for _, pattern := range append(plain.handler.Patterns(), plain.handler.HistoryPatterns()...) {
					for _, line := range reads(pattern) {
						same(strings.Replace(line, "{order}", "4", 1), "")
					}
				}
				for _, terms := range []string{`"price":7,"quantity":50`, `"type":"market","quantity":50`, `"type":"market","budget":500`} {
					same("POST /api/v1/preview", `{"market":"m","side":"buy","outcome":"yes",`+terms+`}`)
				}
			}
			both(func(a recorded) {
				a.yes("bob", "sell", `"sell_short":true,"price":5,"quantity":100`).is(201)
				a.yes("alice", "buy", `"price":5,"quantity":100`).is(201)
			})
			plain.yes("alice", "sell", `"price":6,"quantity":2`).is(201)
			plain.yes("alice", "sell", `"price":8,"quantity":1`).is(201)
			secretive.yes("alice", "sell", `"price":6,"quantity":60,"display":2`).is(201)
			secretive.yes("alice", "sell", `"price":8,"quantity":1,"stop_loss":3`).is(201)
			secretive.yes("alice", "sell", `"type":"market","quantity":7,"trail":2`).is(201)
			secretive.yes("carol", "buy", `"price":9,"quantity":7,"stop_price":6`).is(201)
			compare()

			both(func(a recorded) {
				require.NoError(t, a.exchange.Preopen(t.Context(), "m", time.Time{}))
				a.yes("bob", "buy", `"price":6,"quantity":10`).is(201)
				a.call("", "GET /api/v1/markets/m", "").data(`{"best_bid":{"price":"6"},"best_ask":{"price":"6"},"auction":{"price":"6","volume":"2"}}`)
			})
			compare()
		})
	}
}

func TestAnAuctionAndItsTrades(t *testing.T) {
	for backend := range backends {
		t.Run(backend, func(t *testing.T) {
			a := openRecorded(t, backend)
			require.NoError(t, a.exchange.Preopen(t.Context(), "m", time.Time{}))
			a.yes("bob", "sell", `"sell_short":true,"price":4,"quantity":1`).is(201)
			a.yes("alice", "buy", `"price":6,"quantity":1`).data(`{"order":{"resting":true},"fills":[]}`)
			a.call("root", "GET /api/v1/operator/markets/m", "").data(`{"auction":{"price":"5","volume":"1"}}`)
			a.call("root", "POST /api/v1/operator/markets/m/resume", "").is(200)

			a.call("", "GET /api/v1/markets/m", "").is(200).omits("auction")
			a.call("", "GET /api/v1/markets/m/trades", "").data(`[{"price":"5","auction":true}]`)
			a.exchange.AwaitPublished()
			a.call("alice", "GET /api/v1/history/trades", "").data(`{"items":[{"price":"5","maker":false,"auction":true}]}`)
		})
	}
}
