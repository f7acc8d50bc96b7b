package httpapi_test

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
	"github.com/crossbook-go/crossbook/adapters/internal/stream/streamtest"
	"github.com/crossbook-go/crossbook/adapters/sqlite"
)

// recorded is an Exchange that keeps a History, and its routes.
type recorded struct {
	*api
	exchange *streamtest.Exchange
	clock    *streamtest.Clock
}

func openRecorded(t *testing.T, backend string) recorded {
	past, err := sqlite.OpenHistory(t.Context(), filepath.Join(t.TempDir(), "history.db"))
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, past.Close()) })
	r := recorded{clock: new(streamtest.Clock)}
	o := r.clock.Options()
	o.Store, o.Publisher = crossbook.NewMemoryStore(), past
	r.exchange = streamtest.Open(t, o)
	r.exchange.Ask()
	r.api = newAPI(t, backends[backend](t, r.exchange.Engine), httpapi.Options{History: past, AllowPayments: true})
	return r
}

func TestAHistorysAnswersSayWhatItLacks(t *testing.T) {
	past, err := sqlite.OpenHistory(t.Context(), filepath.Join(t.TempDir(), "history.db")) // which nothing records to
	require.NoError(t, err)
	defer past.Close()
	engine := openEngine(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	newAPI(t, engine, httpapi.Options{}).stock()
	behind := newAPI(t, engine, httpapi.Options{History: past, Timeout: time.Second})
	behind.call("alice", "GET /api/v1/history/transfers", "").has(fmt.Sprintf(`{"data":{"items":[]},"behind":%d}`, engine.Stats().Seq))

	damaged := history.NewFollower(func(context.Context) (history.History, error) { return nil, crossbook.ErrCorrupt })
	defer damaged.Close()
	engine, err = damaged.OpenEngine(t.Context(), crossbook.Options{Store: crossbook.NewMemoryStore(), Logger: quiet})
	require.NoError(t, err)
	defer engine.Close()
	a := newAPI(t, engine, httpapi.Options{History: damaged}).stock()
	a.call("alice", "POST /api/placeorder", bid).is(201)
	a.call("alice", "GET /api/v1/orders/1", "").is(200)
	for _, path := range []string{"history/trades", "orders/2", "markets/m/candles?interval=day"} {
		a.call("alice", "GET /api/v1/"+path, "").is(503).has(`{"message":"the history is unavailable: it is damaged"}`)
	}
}

// reads returns requests for a route that reads, one for each market if it takes one.
func reads(pattern string) (lines []string) {
	if !strings.HasPrefix(pattern, "GET ") || strings.Contains(pattern, "openapi") {
		return nil
	}
	for _, market := range []string{"m", "a", "c", "late", "x"} {
		line := strings.NewReplacer("{market}", market, "{question}", "q", "{user}", "carol", "{asset}", "INR").Replace(pattern)
		switch {
		case strings.HasSuffix(line, "/candles"):
			line += "?interval=hour"
		case strings.HasSuffix(line, "/leaderboard"):
			line += "?asset=INR"
		}
		lines = append(lines, line)
	}
	return slices.Compact(lines)
}

// Every reply is also checked against the OpenAPI file, in each state that a market passes through.
func TestNoReplyNamesAnotherUser(t *testing.T) {
	r := openRecorded(t, "engine")
	patterns := slices.DeleteFunc(append(r.handler.Patterns(), r.handler.HistoryPatterns()...), func(p string) bool { return reads(p) == nil })
	r.exchange.Live(r.clock, func() {
		r.exchange.AwaitPublished()
		order := "1"
		if open, _ := r.exchange.OpenOrders(t.Context(), "bob", ""); len(open) > 0 {
			order = fmt.Sprint(open[0].ID)
		}
		for _, pattern := range patterns {
			users := append([]string{""}, streamtest.Everybody...)
			if strings.Contains(pattern, "/operator/") {
				users = []string{"root"}
			} else if strings.Contains(pattern, "{market}") {
				users = users[:2]
			}
			for _, line := range reads(pattern) {
				for _, user := range users {
					got := r.call(user, strings.Replace(line, "{order}", order, 1), "")
					require.Less(t, got.Code, 500, line)
					if user != "root" {
						streamtest.RequireNamesOnly(t, user, line+" "+got.Body.String())
					}
				}
			}
		}
	})
	require.ElementsMatch(t, patterns, slices.Collect(maps.Keys(r.succeeded)))
}

func TestHistoryRoutesShowAUserTheirOwnPast(t *testing.T) {
	for backend := range backends {
		t.Run(backend, func(t *testing.T) { checkHistoryRoutes(t, openRecorded(t, backend)) })
	}
}

func checkHistoryRoutes(t *testing.T, r recorded) {
	const get = "GET /api/v1/history/"
	r.call("bob", "POST /api/v1/orders", `{"market":"b","side":"buy","outcome":"yes","price":6,"quantity":4}`).is(201)
	r.call("alice", "POST /api/v1/orders", `{"market":"a","side":"buy","outcome":"yes","price":6,"quantity":4}`).
		data(`{"fills":[{"price":"4","implied":1}]}`).omits("bob", "keeper")
	r.call("alice", "GET /api/v1/orders/2", "").data(`{"status":"filled"}`)
	r.call("alice", "POST /api/v1/payments", `{"id":"k","to":"bob","asset":"INR","amount":3}`).is(200)
	r.call("root", "POST /api/v1/operator/questions/q/resolve", `{"winner":"a"}`).is(200)
	r.exchange.AwaitPublished()

	r.call("alice", get+"orders", "").data(`{"items":[{"id":2,"market":"a"}]}`)
	r.call("alice", get+"orders/2", "").data(`{"created_at":"2026-01-01T00:00:00Z"}`)
	r.call("alice", get+"orders/1", "").is(404)
	r.call("alice", get+"trades?market=a", "").data(`{"items":[{"kind":"implied","price":"4","maker":false}]}`)
	r.call("alice", get+"transfers", "").data(`{"items":[{"kind":"paid","from":"alice","to":null},{"kind":"deposited"}]}`)
	r.call("bob", get+"transfers?limit=1", "").data(`{"items":[{"kind":"paid","from":null,"to":"bob"}]}`)
	r.call("alice", get+"payouts", "").data(`{"items":[{"amount":"40","profit":"24"}]}`)
	r.call("alice", get+"statement", "").data(`{"items":[{"amount":"40"},{"amount":"-3"},{"amount":"-16"},{"kind":"deposit"}]}`)
	r.call("bob", get+"profits", "").data(`{"items":[{"market":"b","net":"-24"}]}`)
	r.call("bob", get+"leaderboard?asset=INR&limit=1", "").data(`{"items":[{"rank":1,"name":null,"net":"24"}],"you":{"name":"bob","net":"-24"}}`)
	for _, list := range []string{"orders", "trades", "transfers", "payouts", "statement"} {
		r.call("alice", get+list+"?from=2026-01-01T00:00:01Z", "").data(`{"items":[]}`)
		r.call("alice", get+list+"?to=2026-01-01T00:00:00Z", "").data(`{"items":[]}`)
		r.call("alice", get+list+"?from=2026-01-01T00:00:00Z&to=2026-01-01T00:00:01Z&limit=1", "").data(`{"items":[{}]}`)
	}
	r.call("", get+"coverage", "").data(`{"first":1}`)
	r.call("", "GET /api/v1/markets/a/candles?interval=minute", "").data(`[{"close":"4","volume":"4"}]`)
	r.call("", "GET /api/v1/markets/none/candles?interval=minute", "").is(404)

	for _, pattern := range r.handler.HistoryPatterns() {
		require.True(t, r.succeeded[pattern], pattern)
		if strings.HasSuffix(pattern, "/candles") || strings.HasSuffix(pattern, "/coverage") {
			continue
		}
		line := strings.Replace(pattern, "{order}", "2", 1) + "?asset=INR&userId=alice"
		r.call("", line, "").is(401)
		r.call("bob", line, "").is(403)
		r.call("root", line, "").is(403)
	}
	for line, field := range map[string]string{
		get + "orders?before=x": "before", get + "trades?limit=1001": "limit", get + "leaderboard": "asset",
		get + "trades?to=today": "to", get + "profits?from=2026-01-01T00:00:00Z": "from", get + "leaderboard?asset=INR&settled=1": "settled",
		"GET /api/v1/markets/a/candles?interval=week": "interval", "GET /api/v1/markets/a/candles?interval=day&from=today": "from",
	} {
		r.call("alice", line, "").is(422).has(`{"field":"` + field + `"}`)
	}
}
