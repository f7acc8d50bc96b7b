package main

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/postgres"
	"github.com/crossbook-go/crossbook/adapters/postgres/pgtest"
	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestNoOrderIsLostOrDoubledWhenTheEngineAndRedisAreKilled(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	c := startCluster(t, "-data", folder)
	c.api.createMarket(t, "m", "")
	depth := c.ws.subscribe(t, "depth@m")
	load := startLoad(t, c.api.client, startRole(t, c.redis, roleAPI).client)

	load.goesOn()
	c.engine.kill()
	c.engine.restart()
	load.goesOn()
	c.redis.Restart()
	load.goesOn()
	c.engine.kill()
	c.redis.Restart()
	c.engine.restart()
	load.goesOn()

	load.audit(c.api.client)
	follows(t, depth, c.api.client)
	c.engine.stop()
	store, err := crossbook.OpenFileStore(folder)
	require.NoError(t, err)
	engine, err := crossbook.Open(t.Context(), crossbook.Options{Store: store})
	require.NoError(t, err)
	defer engine.Close()
	assert.NoError(t, engine.Check(t.Context()))
}

func TestAnOrderQueuedWithNoEngineIsPlacedLater(t *testing.T) {
	t.Parallel()
	c := startCluster(t)
	c.engine.kill()
	noisy := strings.Replace(initiateExample, "5.5", "5.500000000000001", 1) // which only the engine can put on the grid
	queued := c.api.send(t, "POST /order/initiate", noisy)
	assert.JSONEq(t, `{"status":true,"code":201,"message":"Order placed successfully"}`, queued.body)

	c.redis.Restart()
	c.engine.restart()
	eventually(t, func(t *assert.CollectT) { assert.Equal(t, "9450+550", c.api.as("user_12345").cash(t)) })
}

func TestAStandbyTakesOver(t *testing.T) {
	t.Parallel()
	url := pgtest.Start(t).URL()
	leader := start(t, "-postgres", url).ready()
	standby := start(t, "-postgres", url)
	leader.createMarket(t, "m", "")
	eventually(t, func(c *assert.CollectT) { standby.must(c, "GET /api/v1/markets/m", "") })
	assert.Equal(t, http.StatusServiceUnavailable, standby.send(t, "GET /readyz", "").status)
	assert.Contains(t, standby.send(t, "POST /order/initiate", initiateExample).body, `"error":"follower"`)
	depth := standby.subscribe(t, "depth@m")
	load := startLoad(t, leader.client, standby.client)

	load.goesOn()
	leader.kill()
	load.goesOn()

	checkHistory(t, load, standby.ready().client)
	follows(t, depth, standby.client)
	leader.restart()
	standby.stop()
	leader.ready().must(t, "POST /order/initiate", initiateExample)
}

func TestAStandbyTakesOverTheQueue(t *testing.T) {
	t.Parallel()
	url, server := pgtest.Start(t).URL(), redistest.Start(t)
	leader := startRole(t, server, roleEngine, "-postgres", url).ready()
	startRole(t, server, roleEngine, "-postgres", url)
	api := startRole(t, server, roleAPI, "-postgres", url)
	api.createMarket(t, "m", "")
	depth := api.subscribe(t, "depth@m")
	load := startLoad(t, api.client)

	load.goesOn()
	leader.kill()
	load.goesOn()

	checkHistory(t, load, api.client)
	follows(t, depth, api.client)
}

// checkHistory audits the load, and finds each of its orders and trades in the history once.
func checkHistory(t *testing.T, l *load, server client) {
	t.Helper()
	for i, portfolio := range l.audit(server) {
		name, _ := trader(i)
		eventually(t, func(c *assert.CollectT) {
			assert.Len(c, allPages[postgres.Order](c, server.as(name), "orders"), int(l.acked[i]))
			assert.Len(c, allPages[postgres.Trade](c, server.as(name), "trades"), int(l.acked[i])-len(portfolio.Orders))
		})
	}
}

func allPages[T any](t require.TestingT, c client, table string) (items []T) {
	for before := uint64(0); ; {
		page := get[postgres.Page[T]](t, c, fmt.Sprintf("/api/v1/history/%s?market=m&limit=25&before=%d", table, before))
		if items, before = append(items, page.Items...), page.Next; before == 0 {
			return items
		}
	}
}

func TestHistoryIsPrivate(t *testing.T) {
	t.Parallel()
	p := startWithTokens(t, "-postgres", pgtest.Start(t).URL()).ready()
	p.openForBusiness(t)
	alice, bob := p.bearing(tokenFor(t, "alice", false)), p.bearing(tokenFor(t, "bob", false))
	alice.buy(t, "m", "yes", "1", "4")
	for _, table := range []string{"orders", "transfers"} {
		route := "GET /api/v1/history/" + table
		eventually(t, func(c *assert.CollectT) { assert.Contains(c, alice.must(c, route, "").body, `"user":"alice"`) })
		assert.NotContains(t, bob.must(t, route, "").body, "alice")
		assert.Equal(t, http.StatusForbidden, bob.send(t, route+"?userId=alice", "").status)
		assert.Equal(t, http.StatusUnauthorized, p.send(t, route, "").status)
	}
	for query, field := range map[string]string{"limit=-1": "limit", "limit=1001": "limit", "before=x": "before"} {
		assert.Contains(t, alice.send(t, "GET /api/v1/history/trades?"+query, "").body, `"field":"`+field+`"`)
	}
}

func TestTheProcessFailsWhenItsEngineStops(t *testing.T) {
	t.Parallel()
	url := pgtest.Start(t).URL()
	p := start(t, "-postgres", url).ready()
	store, err := postgres.OpenStore(t.Context(), postgres.Config{URL: url})
	require.NoError(t, err)
	usurper, err := crossbook.Open(t.Context(), crossbook.Options{Store: store, Follow: true})
	require.NoError(t, err)
	defer usurper.Close()
	require.NoError(t, usurper.Promote(t.Context()))

	assert.Equal(t, 1, p.exitCode())
	assert.Contains(t, p.log.String(), "engine stopped")
}
