package httpapi_test

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
)

func TestALiveMarketFromItsPreopenToATrip(t *testing.T) {
	for backend := range backends {
		t.Run(backend, func(t *testing.T) {
			a := openRecorded(t, backend)
			const terms = `"opens_at":"2026-01-01T01:00:00Z","taker_delay_ms":5000`
			a.call("root", "POST /api/v1/operator/markets", `{"id":"live","kind":"binary","quote":"INR","payout":10,"tick":1,"lot":1,`+terms+`}`).is(200)
			a.call("", "GET /api/v1/markets?status=preopen", "").data(`[{"status":"preopen",` + terms + `}]`)
			a.call("root", "GET /api/v1/operator/markets/live", "").data(`{` + terms + `}`)
			a.call("root", "PATCH /api/v1/operator/markets/live", `{"taker_delay_nanos":1}`).is(422).has(`{"field":"taker_delay_nanos"}`)
			a.call("root", "PATCH /api/v1/operator/markets/live", `{"taker_delay_ms":2000}`).is(200)

			const offer = `{"market":"live","side":"no","price":5,"quantity":2,"group":"mine"`
			const take = `{"market":"live","side":"buy","outcome":"yes","price":5,"quantity":1,"group":"hers","client_id":`
			a.call("bob", "POST /api/placeorder", offer+`,"client_id":"bobs-key"}`).data(`{"order":{"group":"mine"}}`)
			a.call("alice", "POST /api/v1/orders", take+`"k0","post_only":true}`).is(422).has(`{"error":"would_cross"}`)

			a.clock.Move(time.Hour)
			const waiting = `{"id":2,"group":"hers","resting":false,"waiting":true,"waits_until":"2026-01-01T01:00:02Z"}`
			a.call("alice", "POST /api/v1/orders", take+`"k1"}`).is(201).data(`{"order":` + waiting + `,"fills":[]}`)
			a.call("alice", "GET /api/v1/orders", "").data(`[` + waiting + `]`)
			a.call("alice", "GET /api/v1/history/orders/2", "").data(waiting)
			a.call("", "GET /api/v1/markets/live/depth", "").data(`{"bids":[]}`)
			const conflict = `{"code":409,"error":"conflict","field":"order"}`
			a.call("alice", "DELETE /api/v1/orders/2", "").has(conflict)
			a.call("alice", "POST /api/v1/orders/2/amend", `{"price":4}`).has(conflict)
			a.call("alice", "PATCH /api/v1/orders/2", `{"quantity":4}`).has(conflict)
			a.call("alice", "POST /api/v1/orders/2/amend", `{"price":4,"client_id":"k1"}`).is(422).has(`{"field":"client_id"}`)

			a.clock.Move(time.Minute)
			a.call("root", "PATCH /api/v1/operator/markets/live", `{"taker_delay_ms":null}`).is(200)
			require.NoError(t, a.exchange.Protect(t.Context(), crossbook.Protection{User: "bob", Group: "mine", Quantity: decimal.New(1, 0), Window: time.Hour}))
			a.call("alice", "POST /api/v1/orders", take+`"k2"}`).data(`{"fills":[{"client_id":"k2"}]}`).omits("bob", "mine")
			a.call("bob", "POST /api/placeorder", offer+`}`).is(422).has(`{"error":"tripped","field":"group"}`)

			a.exchange.AwaitPublished()
			a.call("alice", "GET /api/v1/history/trades", "").data(`{"items":[{"client_id":"k2"},{"client_id":"k1"}]}`).omits("bob")
			a.call("", "GET /api/v1/markets/live/trades", "").data(`[{},{}]`).omits("client_id", "group")
		})
	}
}

func TestWhateverCheckOrderReturnsIsARefusal(t *testing.T) {
	for backend, connect := range backends {
		t.Run(backend, func(t *testing.T) {
			var verdict atomic.Pointer[error]
			var checks atomic.Int64
			verdict.Store(new(error))
			engine := openEngine(t, crossbook.Options{CheckOrder: func(_ context.Context, p crossbook.Proposal) error {
				assert.True(t, p.Price.Shift(1).IsInteger(), "a float's noise in %s", p.Price)
				checks.Add(1)
				return *verdict.Load()
			}})
			a := newAPI(t, connect(t, engine), httpapi.Options{}).stock()
			a.call("alice", "POST /api/placeorder", bid, "Idempotency-Key", "k").is(201)
			for _, err := range []error{
				crossbook.ErrStopped, crossbook.ErrOutcomeUnknown, crossbook.ErrBacklog, crossbook.ErrConflict, crossbook.ErrOrderNotFound,
				context.Canceled, redisqueue.ErrQueued, access.ErrForbidden, &crossbook.FieldError{Field: "outcome", Cause: "is not for you"},
			} {
				verdict.Store(&err)
				for line, body := range map[string]string{
					"POST /order/initiate":        `{"event_id":"m","offer_type":"buy","l1_expected_price":3.5999999999999996,"l1_order_quantity":1}`,
					"POST /api/placeorder":        bid,
					"POST /api/v1/orders":         `{"market":"m","side":"buy","outcome":"yes","price":5,"quantity":1}`,
					"POST /api/v1/orders/1/amend": `{"price":4}`,
					"PATCH /api/v1/orders/1":      `{"quantity":2}`,
				} {
					checks.Store(0)
					got := a.call("alice", line, body).is(422).has(`{"error":"rejected"}`)
					require.Contains(t, got.Body.String(), strings.TrimPrefix(err.Error(), "outcome: "))
					require.EqualValues(t, 1, checks.Load(), "%s: %v", line, err)
				}
				a.call("alice", "POST /api/placeorder", bid, "Idempotency-Key", `"k"`).is(201).data(`{"order":{"id":1}}`)
			}
		})
	}
}
