package main

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

const testSecret = "a secret for these tests, and nothing else"

func startWithTokens(t *testing.T, args ...string) *process {
	t.Helper()
	return launch(t, []string{secretVariable + "=" + testSecret}, args...).listening()
}

func sign(t *testing.T, method jwt.SigningMethod, key any, claims jwt.MapClaims) string {
	t.Helper()
	token, err := jwt.NewWithClaims(method, claims).SignedString(key)
	require.NoError(t, err)
	return token
}

func tokenFor(t *testing.T, user string, operator bool) string {
	t.Helper()
	claims := jwt.MapClaims{"sub": user, "operator": operator, "exp": time.Now().Add(time.Hour).Unix()}
	return sign(t, jwt.SigningMethodHS256, []byte(testSecret), claims)
}

func (c client) bearing(token string) client { return c.with("Authorization", "Bearer "+token) }

// openForBusiness creates the market "m", and gives alice 100 rupees.
func (c client) openForBusiness(t *testing.T) (operator client) {
	operator = c.bearing(tokenFor(t, "root", true))
	operator.createMarket(t, "m", "A market")
	operator.must(t, "POST /api/v1/operator/deposits", `{"id":"d1","userId":"alice","asset":"INR","amount":100}`)
	return operator
}

func TestTheDemoRefusesOtherHostsAndOrigins(t *testing.T) {
	t.Parallel()
	p := start(t)
	for _, c := range []client{
		p.with("Host", "rebound.example.test"),
		p.with("Origin", "http://other.example.test"),
		p.with("Origin", "http://127.0.0.1:1"),
		p.with("Origin", "null"),
	} {
		for _, route := range []string{"POST /order/initiate", "GET /", "GET /metrics", "GET /api/v1/balances?userId=u", "GET /ws"} {
			assert.Equal(t, http.StatusForbidden, c.send(t, route, initiateExample).status, "%s with %v", route, c.header)
		}
	}
	crossSite := p.with("Sec-Fetch-Site", "cross-site")
	assert.Equal(t, http.StatusForbidden, crossSite.send(t, "POST /order/initiate", initiateExample).status)
	assert.Equal(t, "10000+0", p.as("user_12345").cash(t))

	p.with("Origin", p.url).must(t, "POST /order/initiate", initiateExample)
}

func TestOnlySoundTokensAreAccepted(t *testing.T) {
	t.Parallel()
	p, key, later := startWithTokens(t), []byte(testSecret), time.Now().Add(time.Hour).Unix()
	sound := jwt.MapClaims{"sub": "alice", "exp": later}
	for name, token := range map[string]string{
		"expired":           sign(t, jwt.SigningMethodHS256, key, jwt.MapClaims{"sub": "alice", "exp": 1}),
		"no expiry":         sign(t, jwt.SigningMethodHS256, key, jwt.MapClaims{"sub": "alice"}),
		"not yet valid":     sign(t, jwt.SigningMethodHS256, key, jwt.MapClaims{"sub": "alice", "exp": later, "nbf": later}),
		"no user":           sign(t, jwt.SigningMethodHS256, key, jwt.MapClaims{"exp": later, "operator": true}),
		"another secret":    sign(t, jwt.SigningMethodHS256, []byte(strings.ToUpper(testSecret)), sound),
		"another algorithm": sign(t, jwt.SigningMethodHS512, key, sound),
		"unsigned":          sign(t, jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, sound),
		"not a token":       "alice",
	} {
		assert.Equal(t, http.StatusUnauthorized, p.bearing(token).send(t, "GET /api/v1/markets", "").status, name)
		_, status := p.dial(t, "/ws?access_token="+token)
		assert.Equal(t, http.StatusUnauthorized, status, name)
	}

	token := sign(t, jwt.SigningMethodHS256, key, sound)
	p.bearing(token).must(t, "GET /api/v1/balances", "")
	p.connect(t, "/ws?access_token="+token, `{"type":"subscribe","channel":"account"}`).await(t, `"user":"alice"`)
	assert.Equal(t, http.StatusUnauthorized, p.send(t, "GET /api/v1/balances?access_token="+token, "").status)
}

func TestNobodyActsForAnotherUser(t *testing.T) {
	t.Parallel()
	p := startWithTokens(t)
	assert.Empty(t, get[[]crossbook.Market](t, p.client, "/api/v1/markets"), "demo markets")
	operator := p.openForBusiness(t)
	alice, bob := p.bearing(tokenFor(t, "alice", false)), p.bearing(tokenFor(t, "bob", false))
	alice.buy(t, "m", "yes", "10", "4")
	assert.Equal(t, "0+0", bob.cash(t), "play money")

	const asAlice = `{"market":"m","side":"buy","price":1,"quantity":1,"userId":"alice"}`
	for _, request := range []struct {
		route, body              string
		anonymous, bob, operator int
	}{
		{"GET /api/v1/markets/m/depth", "", 200, 200, 200},
		{"GET /healthz", "", 200, 200, 200},
		{"POST /api/placeorder", asAlice, 401, 403, 403},
		{"GET /api/v1/portfolio?userId=alice", "", 401, 403, 403},
		{"DELETE /api/v1/orders/1", "", 401, 404, 404},
		{"GET /metrics", "", 401, 403, 200},
		{"POST /api/v1/operator/deposits", `{"id":"d2","userId":"bob","asset":"INR","amount":1}`, 401, 403, 200},
		{"POST /api/v1/operator/markets/m/halt", "", 401, 403, 200},
	} {
		assert.Equal(t, request.anonymous, p.as("alice").send(t, request.route, request.body).status, request.route)
		assert.Equal(t, request.bob, bob.send(t, request.route, request.body).status, request.route)
		assert.Equal(t, request.operator, operator.send(t, request.route, request.body).status, request.route)
	}
	bob.subscribe(t, "account@alice").await(t, `"code":"forbidden"`)
	p.subscribe(t, "account@alice").await(t, `"code":"unauthenticated"`)
	assert.Equal(t, "60+40", alice.cash(t))
}

func TestOnlyListedOriginsMayTrade(t *testing.T) {
	t.Parallel()
	p := startWithTokens(t, "-origin", "https://app.example.test")
	p.openForBusiness(t)
	for origin, want := range map[string][2]int{"https://app.example.test": {201, 101}, "https://other.example.test": {403, 403}} {
		c := p.bearing(tokenFor(t, "alice", false)).with("Origin", origin)
		_, handshake := c.dial(t, "/ws")
		order := c.send(t, "POST /api/placeorder", `{"market":"m","side":"buy","price":1,"quantity":1}`)
		assert.Equal(t, want, [2]int{order.status, handshake}, origin)
	}
}

func TestPlayMoneyAndRealMoneyNeverShareAJournal(t *testing.T) {
	t.Parallel()
	demoFolder, realFolder, server := t.TempDir(), t.TempDir(), redistest.Start(t)
	start(t, "-data", demoFolder).kill()
	engine := startWithTokens(t, "-data", realFolder, "-redis", server.URL(), "-role", "engine")
	assert.Equal(t, "0+0", startRole(t, server, roleAPI).as("alice").cash(t), "through an api with no secret")
	engine.kill()

	for says, p := range map[string]*process{
		"holds the demo's play money": launch(t, engine.env, "-data", demoFolder),
		"is not the demo's":           launch(t, nil, "-data", realFolder),
	} {
		assert.Equal(t, 1, p.exitCode())
		assert.Contains(t, p.log.String(), says)
	}
}

func TestBodiesAndRatesAreLimited(t *testing.T) {
	t.Parallel()
	alice := start(t, "-rate", "0.001").as("alice")
	large := fmt.Sprintf(`{"market":%q}`, strings.Repeat("m", 20_000))
	assert.Equal(t, http.StatusRequestEntityTooLarge, alice.send(t, "POST /api/placeorder", large).status)
	assert.Equal(t, http.StatusTooManyRequests, alice.send(t, "GET /api/v1/balances", "").status)
}
