package main

import (
	"context"
	"net/http"
	"net/url"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"

	"github.com/crossbook-go/crossbook/adapters/postgres/pgtest"
)

// tradesShown is the recent trades without their times.
const tradesShown = "#trades td:not(:last-child)"

func TestThePage(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	for name, test := range map[string]func(context.Context, *testing.T){
		"two tabs trade with each other": twoTabsTrade,
		"markup in a title stays text":   markupStaysText,
		"works by keyboard":              worksByKeyboard,
		"fits a phone":                   fitsAPhone,
		"reconnects and catches up":      reconnects,
		"never doubles a resent order":   resendsSafely,
		"shows the payout":               showsThePayout,
		"refuses in plain words":         refusesInPlainWords,
		"keeps every digit":              keepsEveryDigit,
		"signs in and shows past trades": signsInAndShowsHistory,
		"opens the outcome clicked":      opensTheOutcomeClicked,
		"drops a stale cancellation":     dropsAStaleCancellation,
		"reads or names a comma":         readsOrNamesAComma,
		"works in separate processes":    followsThroughRedis,
	} {
		t.Run(name, func(t *testing.T) { test(browser, t) })
	}
}

// visit opens the market "m" as a demo user.
func visit(browser context.Context, t *testing.T, p *process, user string) tab {
	t.Helper()
	b := openTab(browser, t, p.url+"/events/m").signIn(user)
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
	bob.shows("#holdings dd", "₹9,984.40 ₹0.00 4 NO")

	for _, b := range []tab{alice, bob} {
		b.shows("#chance, #no-ladder, "+tradesShown, "61% ₹3.9 6 NO ₹3.9 4")
		b.evaluates(`document.querySelector("#chart .curve")?.getBoundingClientRect().width > 100`, "true")
	}
	alice.shows("#orders tbody", "Buy YES ₹6.1 4 of 10 Cancel")
	alice.shows("#holdings dd", "₹9,939.00 ₹36.60 4 YES")

	bob.fillTicket("sell", "no", "4", "3")
	bob.shows("#put, #get", "4 shares ₹12.00")
	alice.shows("#no-quote", "₹3.9")
	bob.click("#submit")
	alice.shows("#no-quote", "₹3.0")
	alice.fillTicket("sell", "yes", "3", "")
	alice.shows("#put, #get", "3 shares ₹21.00")
	alice.click("#submit")
	alice.shows("#answer", "Sold 3 YES for ₹21.00.")
	bob.shows("#holdings dd", "₹9,993.40 ₹0.00 1 NO")

	alice.click("#orders button")
	alice.shows("#orders tbody, #holdings dd", "₹9,996.60 ₹0.00 1 YES")
	bob.shows("#no-ladder", "₹3.0 1")
}

func followsThroughRedis(browser context.Context, t *testing.T) {
	c := startCluster(t)
	c.api.createMarket(t, "m", "")
	alice := visit(browser, t, c.api, "alice")
	alice.order("buy", "yes", "10", "6")
	alice.shows("#no-ladder", "₹4.0 10")
	c.api.as("bob").buy(t, "m", "no", "4", "4")
	alice.shows("#holdings dd", "₹9,940.00 ₹36.00 4 YES")
}

func markupStaysText(browser context.Context, t *testing.T) {
	const id, title = `<i>/"?#%`, `<img src=x onerror="window.ran=1"><script>window.ran=1</script> &amp; <b>bold</b>`
	const inert = `document.querySelectorAll("main :is(img, script, i), h1 *, h2 :not(a)").length + " " + window.ran`
	p := start(t)
	p.createMarket(t, id, title)
	p.as("<i>me</i>").buy(t, id, "yes", "1", "5")

	b := openTab(browser, t, p.url).signIn("<i>me</i>")
	b.shows("#markets li:last-child h2", title)
	b.evaluates(inert, "0 undefined")
	b.do(chromedp.Navigate(p.url + "/events/" + url.PathEscape(id)))
	b.shows("#title, #no-ladder, #orders .tag", title+" ₹5.0 1 Buy YES")
	b.evaluates("document.title", title+" · crossbook")
	b.evaluates(inert, "0 undefined")
	b.evaluates(`performance.getEntriesByType("resource").every(r => r.name.startsWith(location.origin))`, "true")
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
	b.press(kb.Tab + kb.Tab + kb.Tab + kb.ArrowRight) // past side and type, to NO
	b.press(kb.Tab + kb.ArrowDown + kb.ArrowDown + kb.Tab + "7" + kb.Enter)
	b.shows("#answer", "Your order to buy 7 NO at ₹3.8 is in the book.")
	b.shows("#yes-ladder", "₹6.2 7")

	b.press(kb.Tab + kb.Tab + kb.Tab)
	b.evaluates(focus, "Buy NO at ₹4.0, 5 shares on offer")
	p.as("bob").buy(t, "m", "yes", "1", "6.1")
	b.shows("#no-ladder", "₹3.9 1 ₹4.0 5")
	b.evaluates(focus, "Buy NO at ₹4.0, 5 shares on offer")

	b.press(kb.Tab)
	b.evaluates(focus, "Cancel the order to buy 7 NO at ₹3.8")
	b.press(kb.Enter)
	b.shows("#orders tbody, #cancelled", "Order cancelled.")
}

func fitsAPhone(browser context.Context, t *testing.T) {
	const fits = `document.documentElement.scrollWidth <= document.documentElement.clientWidth`
	b := openTab(browser, t, start(t).url)
	b.do(chromedp.EmulateViewport(340, 700))
	b.shows("#markets li:first-child strong", "55%")
	b.evaluates(fits, "true")
	b.click("#markets a")
	b.shows("#yes-quote", "₹5.6")
	b.order("buy", "yes", "1", "")
	b.shows(tradesShown, "YES ₹5.6 1")
	b.evaluates(fits, "true")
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
	b.shows("#orders tbody, #holdings dd", "₹9,940.00 ₹0.00 10 YES")
	b.shows("#put", "₹2.00")
}

func resendsSafely(browser context.Context, t *testing.T) {
	const loseOneReply = `(deliver => window.fetch = async (url, request) => {
		const reply = await deliver(url, request);
		if (url.pathname !== "/api/placeorder") return reply;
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
	b.shows("#cash, #status, #submit:disabled", "₹10,017.50 Settled The market is settled")
	b.do(chromedp.Reload())
	b.shows("#result", paid)
	b.do(chromedp.Navigate(p.url))
	b.shows("#markets li:last-child strong", "Resolved NO")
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
