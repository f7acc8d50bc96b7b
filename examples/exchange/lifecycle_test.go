package main

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestShutdownAndRestartKeepEverything(t *testing.T) {
	t.Parallel()
	p := start(t)
	alice := p.as("alice")
	alice.buy(t, "bitcoin-event", "yes", "10", "1")
	alice.buy(t, "monsoon", "yes", "10", "9")
	p.must(t, "POST /api/v1/operator/markets/monsoon/resolve", `{"winner":"yes"}`)
	p.must(t, "POST /api/v1/operator/markets/repo-rate/halt", "")
	p.must(t, "POST /api/v1/operator/markets/box-office/close", "")
	state := func() []string {
		return []string{alice.cash(t), p.as(house).cash(t), p.must(t, "GET /api/v1/markets", "").body}
	}
	before, depth := state(), p.subscribe(t, "depth@bitcoin-event")
	assert.Equal(t, "10049+10", before[0])

	p.stop()
	eventually(t, func(c *assert.CollectT) {
		_, err := depth.received()
		assert.Equal(c, websocket.StatusGoingAway, websocket.CloseStatus(err))
	})
	p.restart()
	assert.Equal(t, before, state())
	p.kill()
	p.restart()
	assert.Equal(t, before, state())
}

func TestEveryDemoMarketIsQuotedOnBothSides(t *testing.T) {
	t.Parallel()
	p := start(t)
	for _, m := range slices.Concat(demoMarkets, demoParties) {
		depth := get[crossbook.Depth](t, p.client, "/api/v1/markets/"+m.id+"/depth")
		assert.NotEmpty(t, depth.Bids, m.id)
		assert.NotEmpty(t, depth.Asks, m.id)
	}
}

func TestPlayMoneyReachesAnyValidName(t *testing.T) {
	t.Parallel()
	p := start(t)
	assert.Equal(t, "10000+0", p.as(strings.Repeat("n", 128)).cash(t))
	refused := p.as(strings.Repeat("n", 129)).send(t, "POST /api/placeorder", `{"market":"monsoon","side":"buy","price":1,"quantity":1}`)
	assert.Contains(t, refused.body, `"field":"userId"`)
}

func TestAFailedStartSaysWhy(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	first := start(t, "-data", folder)
	for _, failure := range []struct {
		args []string
		code int
		says string
	}{
		{[]string{"-data", folder}, 1, "store is locked"},
		{[]string{"-addr", strings.TrimPrefix(first.url, "http://")}, 1, "-addr: listen"},
		{[]string{"-role", "api"}, 2, "-role: needs -redis"},
	} {
		p := launch(t, nil, failure.args...)
		assert.Equal(t, failure.code, p.exitCode())
		assert.Contains(t, p.log.String(), failure.says)
	}
}

func TestAnEngineWaitsForRedis(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t)
	server.Kill()
	var engines [2]*process
	for i := range engines {
		engines[i] = launch(t, nil, "-redis", server.URL(), "-role", "engine")
	}
	for _, engine := range engines {
		eventually(t, func(c *assert.CollectT) { assert.Contains(c, engine.log.String(), "waiting for Redis") })
	}
	api := start(t, "-redis", server.URL(), "-role", "api")
	assert.Equal(t, http.StatusServiceUnavailable, api.send(t, "GET /readyz", "").status)

	engines[0].stop()
	server.Restart()
	engines[1].listening().ready()
	api.ready()
}

func TestMetricsCountWhatHappens(t *testing.T) {
	t.Parallel()
	p := start(t).ready()
	p.subscribe(t, "trade@bitcoin-event")
	p.as("alice").buy(t, "bitcoin-event", "yes", "1", "9")
	assert.Subset(t, strings.Split(p.must(t, "GET /metrics", "").body, "\n"),
		[]string{"crossbook_leader 1", "crossbook_trades_total 1", "crossbook_ws_connections 1"})
}
