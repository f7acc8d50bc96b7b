package main

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook/adapters/postgres/pgtest"
)

const (
	tradesShown   = "#trades td:not(:last-child)" // without their times
	cashAndShares = "#cash, #holdings .tag"
)

func TestThePage(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	for name, test := range map[string]func(context.Context, *testing.T){
		"two tabs trade with each other":  twoTabsTrade,
		"markup in a title stays text":    markupStaysText,
		"works by keyboard":               worksByKeyboard,
		"reconnects and catches up":       reconnects,
		"never doubles a resent order":    resendsSafely,
		"shows the payout":                showsThePayout,
		"refuses in plain words":          refusesInPlainWords,
		"keeps every digit":               keepsEveryDigit,
		"signs in and shows past trades":  signsInAndShowsHistory,
		"opens the outcome clicked":       opensTheOutcomeClicked,
		"drops a stale cancellation":      dropsAStaleCancellation,
		"reads or names a comma":          readsOrNamesAComma,
		"works in separate processes":     followsThroughRedis,
		"charts time as time":             chartsTimeAsTime,
		"charts months from candles":      chartsMonths,
		"sells only what was agreed":      sellsOnlyWhatWasAgreed,
		"pages through a long list":       pagesThroughALongList,
		"shows a forgotten market's past": outlastsAForgottenMarket,
		"shows what the host puts right":  showsWhatTheHostPutsRight,
		"shows a preopen and a delay":     showsAPreopenAndAWaitingOrder,
		"keeps traders from operating":    keepsTradersFromOperating,
	} {
		t.Run(name, func(t *testing.T) { test(browser, t) })
	}
	for name, journey := range map[string]func(*testing.T, *process, opener){
		"search": searches, "portfolio": keepsAPortfolio, "question": tradesAQuestion,
		"operating a market": operatesAMarket, "operating a question": operatesAQuestion,
	} {
		for _, size := range []screen{desktop, phone} {
			t.Run(name+" on a "+size.name, func(t *testing.T) {
				p := start(t)
				journey(t, p, func(path string) tab { return openTabOn(browser, t, size, p.url+path, "alice") })
			})
		}
	}
}

// visit opens the market "m" as a demo user.
func visit(browser context.Context, t *testing.T, p *process, user string) tab {
	t.Helper()
	b := openTabOn(browser, t, desktop, p.url+"/events/m", user)
	b.shows("#connection, #cash", "Live ₹10,000.00")
	return b
}

func startWithMarket(t *testing.T) *process {
	t.Helper()
	p := start(t)
	p.createMarket(t, "m", "Will it rain?")
	return p
}

func twoTabsTrade(browser context.Context, t *testing.T) {
	p := startWithMarket(t)
	alice, bob := visit(browser, t, p, "alice"), visit(browser, t, p, "bob")

	alice.fillTicket("buy", "yes", "10", "6.1")
	alice.shows("#put, #get", "₹61.00 ₹100.00")
	alice.click("#submit")
	alice.shows("#answer", "Your order to buy 10 YES at ₹6.1 is in the book.")

	bob.shows("#no-ladder", "₹3.9 10")
	bob.click("#no-ladder button")
	bob.enter("#quantity", "4")
	bob.shows("#on-offer, #put, #get", "10 on offer at this price ₹15.60 ₹40.00")
	bob.click("#submit")
	bob.shows("#answer", "Bought 4 NO for ₹15.60.")
	bob.shows(cashAndShares, "₹9,984.40 4 NO")

	for _, b := range []tab{alice, bob} {
		b.shows("#chance, #no-ladder, "+tradesShown, "61% ₹3.9 6 NO ₹3.9 4")
	}
	alice.shows("#orders tbody", "Buy YES ₹6.1 4 of 10 Cancel")
	alice.shows(cashAndShares, "₹9,939.00 4 YES")

	bob.fillTicket("sell", "no", "4", "3")
	bob.shows("#put, #get", "4 shares ₹12.00")
	alice.shows("#no-quote", "₹3.9")
	bob.click("#submit")
	alice.shows("#no-quote", "₹3.0")
	alice.fillTicket("sell", "yes", "3", "")
	alice.shows("#put, #get", "3 shares ₹21.00")
	alice.click("#submit")
	alice.shows("#answer", "Sold 3 YES for ₹21.00.")
	bob.shows(cashAndShares, "₹9,993.40 1 NO")

	alice.click("#orders button")
	alice.shows("#orders tbody, "+cashAndShares, "₹9,996.60 1 YES")
	bob.shows("#no-ladder", "₹3.0 1")
}

func followsThroughRedis(browser context.Context, t *testing.T) {
	c := startCluster(t)
	c.api.createMarket(t, "m", "")
	alice := visit(browser, t, c.api, "alice")
	alice.order("buy", "yes", "10", "6")
	alice.shows("#no-ladder", "₹4.0 10")
	c.api.as("bob").buy(t, "m", "no", "4", "4")
	alice.shows(cashAndShares, "₹9,940.00 4 YES")
}

func markupStaysText(browser context.Context, t *testing.T) {
	const id, title = `<i>/"?#%&`, `<img src=x onerror="window.ran=1"><script>window.ran=1</script> &amp; <b>bold</b>`
	const inert = `document.querySelectorAll("main :is(img, script, i), :is(h1, .rules, .prose, td a, dialog h2) *").length + " " + window.ran`
	p := start(t)
	p.createMarket(t, id, title)
	p.must(t, "PATCH /api/v1/operator/markets/"+url.PathEscape(id), fmt.Sprintf(`{"description":%q}`, title))
	p.as("<i>me</i>").buy(t, id, "yes", "3", "5")
	p.as("<i>you</i>").buy(t, id, "no", "1", "5")

	b := openTab(browser, t, p.url).signIn("<i>you</i>")
	staysText := func(selector, want string) {
		t.Helper()
		b.shows(selector, want)
		b.evaluates(inert, "0 undefined")
	}
	staysText("#markets > li:last-child :is(h2, .rules)", title+" "+title)
	b.click("#markets > li:last-child h2 a")
	staysText("#title, #no-ladder, #description", title+" ₹5.0 2 "+title)
	b.evaluates("document.title", title+" · crossbook")
	b.evaluates(`performance.getEntriesByType("resource").every(r => r.name.startsWith(location.origin))`, "true")
	b.click("#manage")
	staysText("#manage #title", title)
	b.click(".bar [href='/portfolio']")
	staysText("#positions td a, #history td a", title+" "+title)
	p.must(t, "POST /api/v1/operator/markets/"+url.PathEscape(id)+"/resolve", `{"winner":"yes"}`)
	b.mentions("#leaders", "<i>me</i>")
	assert.Equal(t, contentPolicy, p.must(t, "GET /events/m", "").header.Get("Content-Security-Policy"))
	assert.Equal(t, http.StatusNotFound, p.send(t, "GET /assets/absent.js", "").status)
}

func worksByKeyboard(browser context.Context, t *testing.T) {
	const focus = `document.activeElement.ariaLabel ?? document.activeElement.id`
	p := startWithMarket(t)
	p.as("bob").buy(t, "m", "yes", "5", "6")
	b := visit(browser, t, p, "alice")
	b.shows("#no-ladder", "₹4.0 5")

	b.press(kb.Tab + kb.Enter) // the skip link
	b.evaluates(focus, "Order ticket")
	b.press(kb.Tab + kb.Tab + kb.ArrowRight + kb.ArrowRight + kb.Tab + kb.ArrowRight) // past the side, to Limit and NO
	b.press(kb.Tab + kb.ArrowDown + kb.ArrowDown + kb.Tab + "7" + kb.Enter)
	b.shows("#answer", "Your order to buy 7 NO at ₹3.8 is in the book.")
	b.shows("#yes-ladder", "₹6.2 7")

	b.press(kb.Tab + kb.Tab + kb.Tab + kb.Tab)
	b.evaluates(focus, "Buy NO at ₹4.0, 5 shares on offer")
	p.as("bob").buy(t, "m", "yes", "1", "6.1")
	b.shows("#no-ladder", "₹3.9 1 ₹4.0 5")
	b.evaluates(focus, "Buy NO at ₹4.0, 5 shares on offer")

	b.press(kb.Tab)
	b.evaluates(focus, "Cancel the order to buy 7 NO at ₹3.8")
	b.press(kb.Enter)
	b.shows("#orders tbody, #cancelled", "Order cancelled.")
}

func reconnects(browser context.Context, t *testing.T) {
	p := startWithMarket(t)
	b := visit(browser, t, p, "alice")
	b.order("buy", "yes", "10", "6")
	b.shows("#no-ladder", "₹4.0 10")

	p.kill()
	b.shows("#connection", "Reconnecting")
	b.order("buy", "yes", "1", "2")
	b.shows("#answer", "The exchange cannot be reached. It is safe to send the same order again: it will be placed only once.")

	// The same folder on another port, so that the page hears nothing of the trade.
	elsewhere := start(t, p.args...)
	elsewhere.as("bob").buy(t, "m", "no", "12", "4")
	elsewhere.kill()
	p.restart()
	b.shows("#connection, #yes-ladder, #no-ladder, "+tradesShown, "Live ₹6.0 2 Nothing on offer NO ₹4.0 10")
	b.shows("#orders tbody, "+cashAndShares, "₹9,940.00 10 YES")
	b.shows("#put", "₹2.00")
}

func resendsSafely(browser context.Context, t *testing.T) {
	const loseOneReply = `(deliver => window.fetch = async (url, request) => {
		const reply = await deliver(url, request);
		if (url.pathname !== "/api/v1/orders") return reply;
		window.fetch = deliver;
		throw new TypeError("the reply was lost");
	})(fetch).name`
	p := startWithMarket(t)
	b := visit(browser, t, p, "alice")
	b.evaluates(loseOneReply, "")
	b.order("buy", "yes", "1", "2")
	b.shows("#answer.refused, #cash", "₹9,998.00 The exchange cannot be reached. It is safe to send the same order again: it will be placed only once.")
	for _, want := range []string{"9998+2", "9996+4"} { // the resend, and then a new order on the same terms
		b.enter("#quantity", "1")
		b.click("#submit")
		b.shows("#answer", "Your order to buy 1 YES at ₹2.0 is in the book.")
		assert.Equal(t, want, p.as("alice").cash(t))
	}
}

func showsThePayout(browser context.Context, t *testing.T) {
	const paid = "Resolved NO Each YES share paid ₹0.00, and each NO share ₹10.00. You were paid ₹25.00 for your 2.5 NO."
	p := startWithMarket(t)
	b := visit(browser, t, p, "alice")
	p.as("bob").buy(t, "m", "yes", "2.5", "7")
	p.as("alice").buy(t, "m", "no", "2.5", "3")
	p.must(t, "POST /api/v1/operator/markets/m/resolve", `{"winner":"no"}`)

	b.shows("#result", paid)
	b.shows("#cash, #status, #submit:disabled", "₹10,017.50 Resolved The market is resolved")

	b = openTabOn(browser, t, desktop, p.url+"/markets/m", "alice") // which has heard nothing
	b.shows("#result", paid)
	b.shows("#terms, #last, #volume, "+tradesShown, "2.5 shares traded ₹7.0 2.5 NO ₹3.0 2.5")
	b.evaluates(`document.querySelector("#chart .curve")?.getBoundingClientRect().width > 0`, "true")
	b.do(chromedp.Navigate(p.url))
	b.shows("#markets > li:last-child .verdict", "Resolved NO")
}

func refusesInPlainWords(browser context.Context, t *testing.T) {
	p := startWithMarket(t)
	b := visit(browser, t, p, "alice")
	for _, order := range [][4]string{
		{"buy", "9000", "5", "You do not have enough money available for this order."},
		{"sell", "1", "5", "You do not have that many YES shares available to sell."},
		{"buy", "1", "5.55", "The price 5.55 is not a multiple of 0.1."},
		{"buy", "1", "10", "The price 10 is not below the payout of 10."},
		{"buy", "ten", "5", "Enter a number of shares above zero, in digits."},
		{"buy", "1", "", "1 YES did not trade: there was no more on offer."},
	} {
		b.order(order[0], "yes", order[1], order[2])
		b.shows("#answer", order[3])
	}
	p.must(t, "POST /api/v1/operator/markets/m/halt", "")
	b.shows("#submit:disabled", "The market is halted")
	b.do(chromedp.Navigate(p.url + "/events/absent"))
	b.shows("#problem", "There is no such market.")
}

func keepsEveryDigit(browser context.Context, t *testing.T) {
	const quantity = "90071992547409931.3" // more digits than a float has
	p := startWithMarket(t)
	b := visit(browser, t, p, "alice")
	p.must(t, "POST /api/v1/operator/deposits", `{"id":"d","userId":"alice","asset":"INR","amount":100000000000000000.01}`)
	b.shows("#cash", "₹100,000,000,000,010,000.01")
	b.order("buy", "yes", quantity, "0.3")
	b.shows("#put", "₹27,021,597,764,222,979.39")
	b.shows("#no-ladder", "₹9.7 90,071,992,547,409,931.3")
	assert.Equal(t, book{"bid 0.3": quantity}, p.book(t, "m"))
}

func signsInAndShowsHistory(browser context.Context, t *testing.T) {
	p := startWithTokens(t, "-postgres", pgtest.Start(t).URL()).ready()
	p.openForBusiness(t).must(t, "POST /api/v1/operator/deposits", `{"id":"d2","userId":"bob","asset":"INR","amount":100}`)
	p.bearing(tokenFor(t, "bob", false)).buy(t, "m", "no", "5", "4")

	b := openTab(browser, t, p.url+"/events/m")
	b.shows("#yes-ladder", "₹6.0 5")
	b.order("buy", "yes", "2", "6")
	b.shows("#answer", "Sign in with a valid token first.")
	b.signIn("stale").shows("#problem", "Your token is not valid, or has expired. Sign in again to trade.")

	b.signIn(tokenFor(t, "alice", false)).shows("#cash", "₹100.00")
	b.order("buy", "yes", "2", "6")
	b.shows("#history td:not(:last-child)", "Buy YES ₹6.0 2")
	eventually(t, func(c *assert.CollectT) {
		assert.Contains(c, p.bearing(tokenFor(t, "bob", false)).must(c, "GET /api/v1/history/trades", "").body, `"maker":true`)
	})
	b.signIn(tokenFor(t, "bob", false)).shows("#history td:not(:last-child)", "Buy NO ₹4.0 2")
}
