package httpapi_test

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

func stocked(t *testing.T, o httpapi.Options) *api {
	engine := openEngine(t, crossbook.Options{})
	newAPI(t, engine, httpapi.Options{}).stock()
	return newAPI(t, engine, o)
}

func TestThereIsNoDefaultAuthenticator(t *testing.T) {
	_, err := httpapi.New(openEngine(t, crossbook.Options{}), httpapi.Options{})
	require.ErrorContains(t, err, "Authenticator: is required")
}

// Routes are private unless they are listed here, so a new one cannot be left open by mistake.
func TestEveryRouteGuardsWhatIsNotPublic(t *testing.T) {
	a := stocked(t, httpapi.Options{AllowPayments: true})
	a.call("alice", "POST /api/placeorder", bid).is(201)
	a.call("root", "POST /api/v1/operator/questions", election).is(200)
	bodies := map[string]string{
		"POST /order/initiate":              `{"event_id":"m","offer_type":"buy","l1_expected_price":5,"l1_order_quantity":1,"userid":"alice"}`,
		"POST /api/placeorder":              `{"market":"m","side":"buy","price":5,"quantity":1,"userId":"alice"}`,
		"POST /api/v1/preview":              `{"market":"m","side":"buy","price":5,"quantity":1,"userId":"alice"}`,
		"POST /api/v1/orders":               `{"market":"m","side":"buy","outcome":"yes","price":5,"quantity":1,"user":"alice"}`,
		"PATCH /api/v1/orders/{order}":      `{"price":4,"userId":"alice"}`,
		"POST /api/v1/heartbeat":            `{"timeout_ms":1,"userId":"alice"}`,
		"POST /api/v1/orders/{order}/amend": `{"price":4,"userId":"alice"}`,
		"POST /api/v1/payments":             `{"id":"k","to":"bob","asset":"INR","amount":1,"userId":"alice"}`,
		"POST /api/v1/splits":               `{"id":"k","market":"m","quantity":1,"userId":"alice"}`,
		"POST /api/v1/merges":               `{"id":"k","market":"m","quantity":1,"userId":"alice"}`,
		"POST /api/v1/conversions":          `{"id":"k","question":"q","markets":["a"],"quantity":1,"userId":"alice"}`,
	}
	for _, pattern := range a.handler.Patterns() {
		line := strings.NewReplacer("{market}", "m", "{order}", "1", "{question}", "q", "{user}", "alice", "{asset}", "INR").Replace(pattern) + "?userId=alice"
		a.serve(request("expired", line, bodies[pattern])).is(401).omits("secret")
		if strings.HasPrefix(line, "GET /api/v1/markets") || strings.HasPrefix(line, "GET /api/v1/assets") ||
			strings.HasPrefix(line, "GET /api/v1/questions") || strings.Contains(line, "openapi") {
			a.call("", line, "").is(200).omits("alice", "feebox", "keeper")
			continue
		}
		a.call("", line, bodies[pattern]).is(401)
		a.call("bob", line, bodies[pattern]).is(403)
		if !strings.Contains(line, "/operator/") {
			a.call("root", line, bodies[pattern]).is(403)
		}
	}
	a.call("bob", "GET /api/v1/orders/1", "").is(404)
	a.call("bob", "PATCH /api/v1/orders/1", `{"price":4}`).is(404)
	a.call("bob", "DELETE /api/v1/orders/1", "").is(404)
	a.call("alice", "GET /api/v1/orders", "").data(`[{"price":"5"}]`)
}

func TestDemoModeTrustsTheUserInTheRequest(t *testing.T) {
	a := stocked(t, httpapi.Options{Authenticator: access.InsecureDemo})
	local := func(line, body string, headers ...string) response {
		r := request("", line, body, headers...)
		r.RemoteAddr, r.Host = "127.0.0.1:9", "localhost"
		return a.serve(r)
	}
	const order = `{"market":"m","side":"buy","price":5,"quantity":1,"userId":"bob"}`
	local("POST /api/placeorder", order).is(201)
	local("POST /api/placeorder", order, "Sec-Fetch-Site", "cross-site").is(403)
	local("POST /api/placeorder", bid).is(422).has(`{"message":"userId: is required"}`)
	local("GET /api/v1/orders?userId=bob", "").data(`[{"user":"bob"}]`)
	a.call("", "POST /api/placeorder", order).is(403)
}

func TestOnlyTrustedOriginsCanWrite(t *testing.T) {
	const trusted, allow = "https://app.example.org", "Access-Control-Allow-Origin"
	a := stocked(t, httpapi.Options{TrustedOrigins: []string{trusted}})
	got := a.call("alice", "POST /api/placeorder", bid, "Origin", "https://other.example.org").is(403)
	require.Empty(t, got.Header().Get(allow))
	a.call("alice", "DELETE /api/v1/orders", "", "Sec-Fetch-Site", "same-site").is(403)
	a.call("alice", "POST /api/placeorder", bid, "Sec-Fetch-Site", "same-origin").is(201)

	got = a.serve(request("", "OPTIONS /api/placeorder", "", "Origin", trusted)).is(204)
	require.Equal(t, trusted, got.Header().Get(allow))
	got = a.call("alice", "POST /api/placeorder", bid, "Origin", trusted, "Sec-Fetch-Site", "cross-site").is(201)
	require.Equal(t, trusted, got.Header().Get(allow))
}

func TestBodiesAndRatesAreLimited(t *testing.T) {
	a := stocked(t, httpapi.Options{Rate: 1e-6, Burst: 2, MaxBodyBytes: 100})
	a.call("alice", "POST /api/placeorder", bid+strings.Repeat(" ", 100)).is(413)
	a.call("alice", "POST /api/placeorder", bid).is(201)
	a.call("alice", "POST /api/placeorder", bid).is(429)
	a.call("bob", "POST /api/placeorder", bid).is(201)

	from := func(user, addr string) response {
		r := request(user, "GET /api/v1/assets", "")
		r.RemoteAddr = addr
		return a.serve(r)
	}
	from("", "[2001:db8::1]:1").is(200)
	from("expired", "[2001:db8::2]:2").is(401)
	from("", "2001:db8::3").is(429)
	from("", "[2001:db8:1::1]:1").is(200)

	for i := range 1 << 16 {
		from(fmt.Sprint("user", i), "")
	}
	from("alice", "").is(200) // forgotten, to bound the memory
}

func TestHostRoutesFollowTheSameRules(t *testing.T) {
	var log bytes.Buffer
	a := stocked(t, httpapi.Options{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	a.handler.Handle("POST /api/v1/history", func(r *http.Request, who access.Identity) (any, error) {
		return who.ActAs(r.URL.Query().Get("userId"))
	})
	a.handler.Handle("GET /api/v1/broken", func(*http.Request, access.Identity) (any, error) {
		return nil, errors.New("secret detail")
	})
	a.serve(request("alice", "POST /api/v1/history", "")).data(`"alice"`)
	a.serve(request("alice", "POST /api/v1/history?userId=bob", "")).is(403)
	a.serve(request("alice", "POST /api/v1/history", "", "Sec-Fetch-Site", "cross-site")).is(403)
	a.serve(request("", "POST /api/v1/history", "")).is(401)
	a.serve(request("", "GET /api/v1/broken", "")).is(500).omits("secret")
	require.Contains(t, log.String(), "secret detail")
}
