package main

import (
	"context"
	"fmt"
	"net/http"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
)

const (
	cardTitles   = "#markets h2"
	historyShown = "#history td:not(:last-child)" // without the times
)

// opener opens a path as alice, on the screen that the test is for.
type opener func(path string) tab

func searches(t *testing.T, p *process, open opener) {
	p.must(t, "POST /api/v1/operator/markets/bitcoin-event/resolve", `{"winner":"yes"}`)
	p.must(t, "POST /api/v1/operator/markets/3169798/halt", "")
	p.must(t, "POST /api/v1/operator/markets/election-other/resolve", `{"winner":"no"}`)
	b := open("/")
	b.shows("#markets > li:is(:first-child, :nth-child(n+5)) h2", demoMarkets[2].title+" "+electionTitle+" "+demoMarkets[1].title+" "+demoMarkets[0].title)
	b.shows("#markets > li:first-child :is(.odds strong, .rules, .quotes)", "40% "+demoMarkets[2].rules+" YES ₹4.1 NO ₹6.1")
	b.mentions("#markets > li:first-child footer", "Closes ")
	b.fits("list")

	for _, search := range [][2]string{
		{"INDIA win", demoMarkets[1].title},
		{"meteorological", demoMarkets[2].title}, // in its rules
		{"farmers", electionTitle},
		{"zebra", ""},
	} {
		b.enter("#search", search[0])
		b.shows(cardTitles, search[1])
	}
	b.shows("#found", "No market matches “zebra”.")
	b.enter("#search", "will")
	b.shows("#found", "7 markets")
	b.click("[name=show][value=settled]")
	b.shows(cardTitles, demoMarkets[0].title)
}

func pagesThroughALongList(browser context.Context, t *testing.T) {
	p := start(t)
	for i := range 200 {
		p.createMarket(t, fmt.Sprint("m", i), fmt.Sprintf("Match %03d", i))
	}
	b := openTab(browser, t, p.url)
	b.shows("#found", "The first 48 markets")
	b.click("#more")
	b.shows("#found", "The first 96 markets")
	b.enter("#search", "match 199")
	b.shows(cardTitles+", #found, #more", "Match 199 1 market")
}

func keepsAPortfolio(t *testing.T, p *process, open opener) {
	const position = "#positions tbody tr:has([href$='/m'])"
	p.createMarket(t, "m", "Rain?")
	bob := p.as("bob")
	bob.buy(t, "m", "no", "10", "6")
	bob.buy(t, "m", "no", "100", "5")
	bob.buy(t, "m", "yes", "100", "3")

	b := open("/markets/m")
	b.shows("#spendable", "You have ₹10,000.00")
	b.enter("#amount", "540")
	b.shows("#outlook", "110 shares can trade now, at ₹4.91 on average. That is much worse than the best price, ₹4.0.")
	b.enter("#amount", "80")
	b.click("#top-ups [value='10']")
	b.shows("#put, #get, #outlook", "₹90.00 ₹200.00 20 shares can trade now, at ₹4.50 on average.")
	b.click("#submit")
	b.shows("#answer", "Bought 20 YES for ₹90.00.")
	b.shows("#holdings :is(.tag, dd)", "20 YES ₹4.50 ₹60.00 −₹30.00")
	b.order("sell", "yes", "5", "9")
	b.shows("#orders tbody", "Sell YES ₹9.0 0 of 5 Cancel")
	b.fits("market")

	p.as("alice").buy(t, "monsoon", "yes", "10", "1")
	p.as("alice").buy(t, "moon-landing", "no", "10", "3.1")
	p.must(t, "POST /api/v1/operator/markets/moon-landing/resolve", `{"winner":"no"}`)
	b.click(".bar [href='/portfolio']")
	b.shows(position, "YES Rain? 20 ₹4.50 ₹3.0 ₹90.00 ₹60.00 −₹30.00 Sell all")
	b.shows("#totals dd", "₹10,039.00 ₹9,969.00 ₹10.00 ₹60.00 −₹30.00 +₹69.00")
	b.shows("#orders td:first-child", "Sell YES Rain? Buy YES "+demoMarkets[2].title)
	b.mentions("#leaders tbody", "1. You 1 +₹69.00")
	b.fits("portfolio")

	b.click(position + " button")
	b.shows("#confirm-text", "You get about ₹60.00, at ₹3.00 a share. They cost you ₹90.00. Your open orders to sell them are cancelled first.")
	b.fits("sale")
	b.click("#confirm-yes")
	b.shows("#positions tbody, #sold, #orders td:first-child", "Sold 20 YES for ₹60.00. Buy YES "+demoMarkets[2].title)
	b.shows("#totals dd", "₹10,039.00 ₹10,029.00 ₹10.00 ₹0.00 ₹0.00 +₹39.00")
	b.mentions(historyShown, "Sell YES Rain? 20 ₹3.0 ₹0.00 −₹30.00 Buy NO")
	for table, want := range map[string]string{
		"orders":    "Sell YES Rain? ₹9.0 0 of 5 Cancelled",
		"payouts":   "10 NO " + demoMarkets[4].title + " ₹100.00 +₹69.00",
		"profits":   "Rain? 3 −₹30.00 ₹0.00",
		"statement": "Trade Rain? +₹60.00 ₹10,039.00",
	} {
		b.click("[name=table][value=" + table + "]")
		b.mentions(historyShown, want)
		b.fits(table)
	}

	p.as("alice").buy(t, "m", "yes", "1", "1")
	b.click("#cancel-all")
	b.click("#confirm-yes")
	b.shows("#orders tbody, #cancelled", "2 orders cancelled.")
	assert.Equal(t, "10039+0", p.as("alice").cash(t))
}

func sellsOnlyWhatWasAgreed(browser context.Context, t *testing.T) {
	p := startWithMarket(t)
	bob := p.as("bob")
	bob.buy(t, "m", "no", "10", "5")
	p.as("alice").buy(t, "m", "yes", "10", "5")
	b := openTabOn(browser, t, desktop, p.url+"/markets/m", "alice")
	b.click("#holdings button")
	b.shows("#sold", "Nobody else is bidding for these shares. You can offer them with a limit order.")

	bob.buy(t, "m", "yes", "10", "4.9")
	b.click("#holdings button")
	b.mentions("#confirm-text", "You get about ₹49.00")
	bob.must(t, "DELETE /api/v1/orders", "")
	bob.buy(t, "m", "yes", "4", "0.1")
	b.click("#confirm-yes")
	b.shows("#confirm-text", "The price has moved. Only 4 can be sold now, for about ₹0.40, at ₹0.10 a share. You keep the rest.")
	b.click("#confirm-no")
	b.order("buy", "yes", "1", "1") // a sale would have gone out before this
	b.shows(cashAndShares, "₹9,949.00 10 YES")
}

func tradesAQuestion(t *testing.T, p *process, open opener) {
	const green = "#outcomes li:nth-child(2) "
	b := open("/")
	b.shows(".runners :is(span, strong)", "Progress Party 42% Green Alliance 31% Farmers' Union 19%")
	b.click(".runners li:nth-child(2) .no")
	b.shows("#title, #subject, #submit", electionTitle+" Green Alliance Buy NO")
	b.shows("#outcomes :is(.name, strong)", "Progress Party 42% Green Alliance 31% Farmers' Union 19% Any other party 8%")
	b.shows("#description", electionRules)

	b.click(green + ".yes")
	b.enter("#amount", "8000")
	b.click("#submit")
	b.mentions("#answer.done", "Bought ")
	b.mentions("#holdings", "YES Green Alliance")
	b.evaluates(`parseInt(document.querySelector("#outcomes strong").textContent) < 42`, "true") // it met the others' bids too
	b.fits("question")

	// Without the house, the only offer of YES is the one that the other outcomes' bids imply.
	for _, party := range demoParties {
		p.must(t, "DELETE /api/v1/operator/markets/"+party.id+"/liquidity", "")
	}
	for _, party := range demoParties[:3] {
		p.as("bob").buy(t, party.id, "yes", "5", "3")
	}
	b.click("#outcomes li:last-child .yes")
	b.shows("#subject, #yes-ladder", "Any other party ₹1.0 5")
	b.order("buy", "yes", "2", "")
	b.shows("#answer", "Bought 2 YES for ₹2.00.")

	p.must(t, "POST /api/v1/operator/questions/election/resolve", `{"winner":"election-other"}`)
	b.shows("#verdict, #outcomes .tag", "Any other party won Lost Lost Lost Won")
	b.mentions("#payout", "You were paid ₹20.00 for your ")
	b.do(chromedp.Navigate(p.url + "/questions/election"))
	b.mentions("#payout", "2 YES in Any other party")
	b.fits("won")
}

func outlastsAForgottenMarket(browser context.Context, t *testing.T) {
	p := start(t, "-keep-markets", "1ms")
	for range 16 {
		p.as("alice").buy(t, "monsoon", "yes", "1", "5")
	}
	p.must(t, "POST /api/v1/operator/markets/monsoon/resolve", `{"winner":"yes"}`)
	eventually(t, func(c *assert.CollectT) {
		assert.Equal(c, http.StatusNotFound, p.send(c, "GET /api/v1/markets/monsoon", "").status)
	})
	b := openTabOn(browser, t, desktop, p.url+"/portfolio", "alice")
	b.click("#older")
	b.shows("#problem, "+historyShown+", #history button", "Buy YES monsoon 1 ₹4.1 ₹0.00 – Newer")
	b.shows("#totals dd", "₹10,094.40 ₹10,094.40 ₹0.00 ₹0.00 ₹0.00 +₹94.40")
}
