package main

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// steps is an expression for where the chart's price changes, each to the nearest tenth of its width.
const steps = `[...new Set([...document.querySelector("#chart .curve").getAttribute("d").matchAll(/H([\d.]+)V/g)].map(m => Math.round(m[1] / 10)))]`

// past is a demo's folder in the making, on a clock that a test sets.
type past struct {
	t      *testing.T
	folder string
	engine *crossbook.Engine
	now    chan time.Time // holds the time, which the Engine also reads on goroutines of its own
}

func beginAt(t *testing.T, start time.Time) past {
	t.Helper()
	p := past{t: t, folder: t.TempDir(), now: make(chan time.Time, 1)}
	p.now <- start
	store, err := crossbook.OpenFileStore(p.folder)
	require.NoError(t, err)
	p.engine, err = crossbook.Open(t.Context(), crossbook.Options{Store: store, Clock: func() time.Time {
		now := <-p.now
		p.now <- now
		return now
	}})
	require.NoError(t, err)
	for _, asset := range []crossbook.Asset{{ID: demoMark}, {ID: currency, Decimals: 2}} {
		require.NoError(t, p.engine.CreateAsset(t.Context(), asset))
	}
	require.NoError(t, p.engine.CreateMarket(t.Context(), demoMarket{id: "m"}.terms(time.Time{})))
	for _, user := range []string{"yes", "no"} {
		require.NoError(t, p.engine.Deposit(t.Context(), crossbook.Transfer{ID: user, User: user, Asset: currency, Amount: playMoneyGrant}))
	}
	return p
}

// trade makes one trade of a share in the market "m" at each price, once some time has passed.
func (p past) trade(after time.Duration, prices ...string) {
	p.t.Helper()
	p.now <- (<-p.now).Add(after)
	var orders []crossbook.Command
	for _, price := range prices {
		yes := crossbook.OrderRequest{
			Market: "m", User: "yes", Side: crossbook.Buy, Outcome: crossbook.Yes, Price: decimal.RequireFromString(price), Quantity: decimal.NewFromInt(1),
		}
		no := yes
		no.User, no.Outcome, no.Price = "no", crossbook.No, decimal.NewFromInt(10).Sub(yes.Price)
		orders = append(orders, yes, no)
	}
	_, err := p.engine.Execute(p.t.Context(), orders)
	require.NoError(p.t, err)
}

func (p past) serve() *process {
	p.t.Helper()
	require.NoError(p.t, p.engine.Close())
	return start(p.t, "-data", p.folder)
}

func chartsTimeAsTime(browser context.Context, t *testing.T) {
	// Resolving ends the axis at the last trade, however long ago that is by the time the page loads.
	before := beginAt(t, time.Now().Add(-time.Hour))
	before.trade(0, "5")
	before.trade(30*time.Second, "5.1")
	for _, price := range strings.Fields("5.2 5.3 5.4 5.5 5.6 5.7 5.8 5.9") {
		before.trade(100*time.Millisecond, price)
	}
	require.NoError(t, before.engine.Resolve(t.Context(), "m", crossbook.Yes))
	p := before.serve()
	b := openTab(browser, t, p.url+"/markets/m")
	b.evaluates(steps, "0,9,10")

	// A trade is drawn before the ticker has counted it. The figures must agree at every moment.
	const watchFigures = `new MutationObserver(() => {
		const [l, h, lo] = ["last", "high", "low"].map(id => parseFloat(document.getElementById(id).textContent.slice(1)));
		window.disagreed ||= !isNaN(l) && !(lo <= l && l <= h);
	}).observe(document.querySelector("#chart-card dl"), {subtree: true, childList: true})`
	b = openTab(browser, t, p.url+"/markets/monsoon")
	b.shows("#connection, #last", "Live –")
	b.evaluates(watchFigures, "undefined")
	for _, price := range []string{"4.1", "4.2", "4.3"} {
		p.must(t, "POST /api/v1/orders?userId=bob",
			`{"market":"monsoon","side":"buy","outcome":"yes","price":`+price+`,"quantity":500,"time_in_force":"ioc"}`)
		b.shows("#last, #high, #low", "₹"+price+" ₹"+price+" ₹4.1")
	}
	b.evaluates("window.disagreed", "false")
}

func chartsMonths(browser context.Context, t *testing.T) {
	before := beginAt(t, time.Now().Add(-100*day))
	before.trade(0, "1")
	before.trade(79*day, "3")
	before.trade(18*day, "6")
	before.trade(3*day-12*time.Hour, strings.Fields(strings.Repeat("8 ", 120))...) // more than the page reads one by one
	b := openTab(browser, t, before.serve().url+"/markets/m")
	for _, r := range []struct{ hours, steps, first string }{
		{"0", "0,8,10", "₹1.0"}, {"720", "0,3,9,10", "₹1.0"}, {"168", "0,6,9", "₹3.0"}, {"24", "0,5", "₹6.0"}, {"1", "0", "₹8.0"},
	} {
		b.click("[name=range][value='" + r.hours + "']")
		b.evaluates(steps, r.steps)
		b.evaluates(`(box => chart.dispatchEvent(new PointerEvent("pointermove", {clientX: box.x + 1})))(chart.getBoundingClientRect())`, "true")
		b.shows("#readout .key", "YES "+r.first)
	}
}
