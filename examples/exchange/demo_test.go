package main

import (
	"net/http"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

func TestTheDemoServesALoopbackOriginThatItIsGiven(t *testing.T) {
	t.Parallel()
	const origin = "http://localhost:3000"
	p := start(t, "-origin", origin)
	page := p.with("Origin", origin).with("Sec-Fetch-Site", "cross-site")
	assert.Equal(t, origin, page.send(t, "OPTIONS /order/initiate", "").header.Get("Access-Control-Allow-Origin"))
	page.must(t, "POST /order/initiate", initiateExample)
	page.connect(t, "/", `{"eventId":"3169798"}`).await(t, `"orderBook"`)
	assert.Equal(t, http.StatusForbidden, p.with("Origin", "http://localhost:3001").send(t, "POST /order/initiate", initiateExample).status)
}

func TestOpinixsCatalogueRoutesGetNoPage(t *testing.T) {
	t.Parallel()
	p := start(t)
	for _, route := range []string{"GET /events/tradeSummary?eventId=3169798", "GET /events/create", "POST /events/create"} {
		got := p.send(t, route, "")
		assert.Equal(t, http.StatusNotFound, got.status, route)
		assert.Equal(t, "application/json", got.header.Get("Content-Type"), route)
		assert.Contains(t, got.body, "/api/v1/", route)
	}
	for _, route := range []string{"GET /events/monsoon", "GET /markets/create"} {
		assert.Contains(t, p.must(t, route, "").header.Get("Content-Type"), "text/html", route)
	}
}

func TestDemoMarketsNetTheirPairs(t *testing.T) {
	t.Parallel()
	alice := start(t).as("alice")
	alice.buy(t, "monsoon", "yes", "10", "9")
	alice.must(t, "POST /api/placeorder", `{"market":"monsoon","side":"sell","price":1,"quantity":11}`)
	held := get[map[string]crossbook.Position](t, alice, "/api/v1/positions")["monsoon"]
	assert.Equal(t, "0 1", held.Yes.Available.String()+" "+held.No.Available.String())
}

func TestTheDemoStartsOnAMarketWithoutNetting(t *testing.T) {
	t.Parallel()
	folder, first, tenth := t.TempDir(), demoMarkets[0], decimal.New(1, -1)
	store, err := crossbook.OpenFileStore(folder)
	require.NoError(t, err)
	engine, err := crossbook.Open(t.Context(), crossbook.Options{Store: store})
	require.NoError(t, err)
	require.NoError(t, engine.CreateAsset(t.Context(), crossbook.Asset{ID: demoMark}))
	require.NoError(t, engine.CreateAsset(t.Context(), crossbook.Asset{ID: currency, Decimals: 2}))
	require.NoError(t, engine.CreateMarket(t.Context(), crossbook.Market{
		ID: first.id, Title: first.title, Kind: crossbook.Binary, Quote: currency, Payout: decimal.New(10, 0), Tick: tenth, Lot: tenth,
	}))
	require.NoError(t, engine.Close())

	markets := get[[]crossbook.Market](t, start(t, "-data", folder).ready().client, "/api/v1/markets")
	require.Len(t, markets, len(demoMarkets)+len(demoParties))
	assert.False(t, markets[0].Netting)
	assert.True(t, markets[1].Netting)
}

func TestDemoMarketsHaveRulesAndAtLeastFourWeeksToRun(t *testing.T) {
	t.Parallel()
	for _, date := range []string{"2027-01-31", "2027-05-31", "2027-12-31", "2030-12-31", "2040-02-29"} {
		now, err := time.Parse(time.DateOnly, date)
		require.NoError(t, err)
		engine, err := crossbook.Open(t.Context(), crossbook.Options{Clock: func() time.Time { return now }})
		require.NoError(t, err)
		defer engine.Close()
		require.NoError(t, setUp(t.Context(), engine, true, now))

		page, err := engine.ListMarkets(t.Context(), crossbook.MarketOpen, crossbook.PageRequest{})
		require.NoError(t, err)
		require.Len(t, page.Items, len(demoMarkets)+len(demoParties))
		for _, m := range page.Items {
			assert.NotEmpty(t, m.Description, m.ID)
			assert.GreaterOrEqual(t, m.ClosesAt.Sub(now), 28*day, "%s on %s", m.ID, date)
			assert.NotEqual(t, crossbook.ShortfallFunds, m.Liquidity.Shortfall, m.ID) // a long shot's curve may hold less than the floor
		}
	}
}
