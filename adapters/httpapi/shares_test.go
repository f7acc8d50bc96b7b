package httpapi_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

const sweep = `{"market":"m","side":"buy","outcome":"no","type":"market","quantity":200}`

// withBids rests 200 bids of alice's, through a Handler without limits.
func withBids(t *testing.T, backend httpapi.Backend) {
	a := newAPI(t, backend, httpapi.Options{}).stock()
	for range 200 {
		a.serve(request("alice", "POST /api/v1/orders", `{"market":"m","side":"buy","outcome":"yes","price":1,"quantity":1}`)).is(201)
	}
}

func TestASenderPaysForEventsAndBytes(t *testing.T) {
	for name, connect := range backends {
		t.Run(name, func(t *testing.T) {
			backend := connect(t, openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()}))
			withBids(t, backend)
			a := newAPI(t, backend, httpapi.Options{Work: 1})

			a.call("alice", "GET /api/v1/orders", "").is(200)
			a.call("alice", "GET /api/v1/balances", "").is(429).has(`{"error":"rate_limited","limit":"work"}`)

			// Its reply is shorter than 200 × 500 bytes, so only its events can make it wait that long.
			a.call("bob", "POST /api/v1/orders", sweep).is(201)
			wait, err := time.ParseDuration(a.call("bob", "POST /api/v1/orders", sweep).is(429).Header().Get("Retry-After") + "s")
			require.NoError(t, err)
			require.Greater(t, wait, 200*time.Second)

			a.call("bob", "DELETE /api/v1/orders", "").is(200)
			a.call("bob", "GET /api/v1/balances", "").is(200)
			a.call("alice", "POST /api/placeorder", bid).is(201)
			require.Equal(t, httpapi.Stats{OverWork: 2}, a.handler.Stats())
		})
	}
}

func TestAHostsRoutesAreChargedToo(t *testing.T) {
	engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	withBids(t, engine)
	a := newAPI(t, engine, httpapi.Options{Work: 1})
	guarded := a.handler.Guard(func(_ http.ResponseWriter, r *http.Request, who access.Identity) {
		_, err := engine.CancelAll(r.Context(), who.User, "")
		require.NoError(t, err)
	})
	for _, status := range []int{200, 429} {
		w := httptest.NewRecorder()
		guarded.ServeHTTP(w, request("alice", "POST /mine", ""))
		require.Equal(t, status, w.Code)
	}
}

func TestTheWayOutStaysOpenToASenderWhoHasUsedUpTheirRate(t *testing.T) {
	engine := openEngine(t, crossbook.Options{})
	withBids(t, engine)
	a := newAPI(t, engine, httpapi.Options{Rate: 0.01, Burst: 1})
	for _, user := range []string{"alice", "root"} {
		a.call(user, "GET /api/v1/assets", "").is(200)
		refused := a.call(user, "GET /api/v1/assets", "").is(429).has(`{"limit":"rate"}`)
		require.Regexp(t, `^(100|9\d)$`, refused.Header().Get("Retry-After"))
	}
	a.call("alice", "POST /api/v1/heartbeat", `{"timeout_ms":60000}`).is(200)
	a.call("alice", "DELETE /api/v1/orders/1", "").is(200)
	a.call("alice", "DELETE /api/v1/orders", "").data(`{"cancelled":199}`)
	a.call("root", "POST /api/v1/operator/markets/m/halt", "").is(200)
	a.call("root", "POST /api/v1/operator/accounts/bob/freeze", "").is(200)
	a.call("root", "POST /api/v1/operator/markets/m/resume", "").is(429)
}

func TestAnAuthenticatorGivesOneUserOtherLimits(t *testing.T) {
	a := newAPI(t, openEngine(t, crossbook.Options{}), httpapi.Options{Rate: 1e-6, Burst: 1, Authenticator: func(r *http.Request) (access.Identity, error) {
		who, err := byToken(r)
		if who.User == "maker" {
			who.Limits.Burst = 3
		}
		return who, err
	}})
	for user, allowed := range map[string]int{"alice": 1, "maker": 3} {
		for range allowed {
			a.call(user, "GET /api/v1/assets", "").is(200)
		}
		a.call(user, "GET /api/v1/assets", "").is(429)
	}
}

// counting is an Engine that counts the reads of its books.
type counting struct {
	*crossbook.Engine
	depths atomic.Int64
}

func (c *counting) Depth(ctx context.Context, market string, levels int) (crossbook.Depth, error) {
	c.depths.Add(1)
	return c.Engine.Depth(ctx, market, levels)
}

func TestAPublicReadIsWorkedOutOnceForEachChange(t *testing.T) {
	for name, store := range map[string]crossbook.Store{"with events": crossbook.NewMemoryStore(), "without, when it cannot be": nil} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { // in which no reply grows old
				backend := &counting{Engine: openEngine(t, crossbook.Options{Store: store})}
				a := newAPI(t, backend, httpapi.Options{ShareReads: true}).stock()
				for changes := range 3 {
					var readers sync.WaitGroup
					for range 20 {
						readers.Go(func() { a.serve(request("", "GET /api/v1/markets/m/depth", "")) })
					}
					readers.Wait()
					if store != nil {
						require.EqualValues(t, changes+1, backend.depths.Load())
					}
					a.call("alice", "POST /api/placeorder", bid).is(201)
				}
				a.call("", "GET /api/v1/markets/m/depth", "").data(`{"bids":[{"orders":3}]}`)
				for action, status := range map[string]string{"halt": "halted", "resume": "open"} {
					a.call("root", "POST /api/v1/operator/markets/m/"+action, "").is(200)
					a.call("", "GET /api/v1/markets?limit=1", "").data(fmt.Sprintf(`[{"status":%q}]`, status))
				}
			})
		})
	}
}

// private is a Backend that shows a book only to signed-in users.
type private struct{ *crossbook.Engine }

type signedIn struct{}

func (p private) Depth(ctx context.Context, market string, levels int) (crossbook.Depth, error) {
	if ctx.Value(signedIn{}) == nil {
		return crossbook.Depth{}, access.ErrForbidden
	}
	return p.Engine.Depth(ctx, market, levels)
}

func TestAHostsBackendAnswersEachSenderItself(t *testing.T) {
	a := newAPI(t, private{openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()})}, httpapi.Options{}).stock()
	for _, route := range []string{"GET /api/v1/markets/m/depth", "GET /api/v1/markets"} {
		r := request("alice", route, "")
		a.serve(r.WithContext(context.WithValue(r.Context(), signedIn{}, true))).is(200)
		a.call("", route, "").is(403)
	}
}

func TestASharedReplyShowsEveryEarlierWrite(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		for orders := 1; orders < 5; orders++ {
			a.call("alice", "POST /api/placeorder", bid).is(201)
			a.call("", "GET /api/v1/markets/m/depth", "").data(fmt.Sprintf(`{"bids":[{"orders":%d}]}`, orders))
		}
	})
}

func TestAUsersOrdersComeWholeOrInPages(t *testing.T) {
	onEachBackend(t, func(_ *testing.T, a *api) {
		for range 3 {
			a.call("alice", "POST /api/placeorder", bid).is(201)
			a.call("bob", "POST /api/placeorder", bid).is(201)
		}
		a.call("alice", "GET /api/v1/orders", "").data(`[{"id":1},{"id":3},{"id":5}]`).omits("next", "seq")
		a.call("alice", "GET /api/v1/orders?limit=2", "").has(`{"data":[{"id":1},{"id":3}],"next":"3"}`)
		a.call("alice", "DELETE /api/v1/orders/3", "").is(200)
		a.call("alice", "GET /api/v1/orders?after=3", "").has(`{"data":[{"id":5}],"next":null}`)
		a.call("alice", "GET /api/v1/orders?limit=2&market=gold", "").data(`[]`)
		a.call("alice", "GET /api/v1/orders?after=x", "").is(422).has(`{"field":"after"}`)
		a.call("bob", "GET /api/v1/orders?limit=2&userId=alice", "").is(403)
		a.call("alice", "GET /api/v1/holdings", "").data(`{"open_orders":2,"positions":{},"orders":null}`)
	})
}
