package main

import (
	"net/http"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
)

func tokenWith(t *testing.T, claims jwt.MapClaims) string {
	t.Helper()
	claims["exp"] = time.Now().Add(time.Hour).Unix()
	return sign(t, jwt.SigningMethodHS256, []byte(testSecret), claims)
}

func TestATokenForAnotherAudienceIsRefused(t *testing.T) {
	t.Parallel()
	unnamed, named := startWithTokens(t), startWithTokens(t, "-audience", "exchange")
	for _, c := range []struct {
		aud            any
		unnamed, named int
	}{
		{nil, 200, 401}, {"billing", 401, 401}, {"exchange", 401, 200}, {"Exchange", 401, 401}, {[]string{"billing", "exchange"}, 401, 200},
	} {
		claims := jwt.MapClaims{"sub": "root", "operator": true}
		if c.aud != nil {
			claims["aud"] = c.aud
		}
		token := tokenWith(t, claims)
		for p, want := range map[*process]int{unnamed: c.unnamed, named: c.named} {
			assert.Equal(t, want, p.bearing(token).send(t, "GET /api/v1/balances", "").status, c.aud)
			assert.Equal(t, want, p.bearing(token).send(t, "GET /metrics", "").status, c.aud)
			_, handshake := p.dial(t, "/ws?access_token="+token)
			assert.Equal(t, want == http.StatusOK, handshake == http.StatusSwitchingProtocols, c.aud)
		}
	}
	eventually(t, func(c *assert.CollectT) { assert.Contains(c, unnamed.log.String(), "set -audience") })
}

func TestATokenGivesItsUserOtherLimits(t *testing.T) {
	t.Parallel()
	limited := startWithTokens(t).bearing(tokenWith(t, jwt.MapClaims{"sub": "bot", "limits": map[string]float64{"rate": 0.001}}))
	limited.must(t, "GET /api/v1/balances", "")
	assert.Equal(t, http.StatusTooManyRequests, limited.send(t, "GET /api/v1/balances", "").status)
}

func TestAMetricsTokenOpensNothingElse(t *testing.T) {
	t.Parallel()
	p := startWithTokens(t)
	p.openForBusiness(t)
	for _, claims := range []jwt.MapClaims{{"metrics": true}, {"metrics": true, "sub": "alice"}} {
		scraper := p.bearing(tokenWith(t, claims))
		assert.Contains(t, scraper.must(t, "GET /metrics", "").body, "crossbook_markets 1")
		for route, body := range map[string]string{
			"GET /api/v1/balances":           "",
			"POST /api/placeorder":           `{"market":"m","side":"buy","price":1,"quantity":1}`,
			"POST /api/v1/operator/deposits": `{"id":"d2","userId":"alice","asset":"INR","amount":1}`,
		} {
			assert.Equal(t, http.StatusUnauthorized, scraper.send(t, route, body).status, route)
		}
		scraper.subscribe(t, "account").await(t, `"code":"unauthenticated"`)
	}
}
