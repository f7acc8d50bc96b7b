package main

import (
	"context"
	"testing"

	"github.com/chromedp/chromedp"
)

func opensTheOutcomeClicked(browser context.Context, t *testing.T) {
	p := start(t)
	b := openTab(browser, t, "about:blank")
	for target, want := range map[string]string{".quotes .no": "Buy NO", ".quotes .yes": "Buy YES", "footer": "Buy YES"} {
		b.do(chromedp.Navigate(p.url))
		b.click("#markets > li:first-child " + target)
		b.shows("#submit", want)
		b.click("[name=type][value=limit]")
		b.evaluates(`"₹" + price.value === document.querySelector("[name=outcome]:checked + span").textContent`, "true")
	}
}

func dropsAStaleCancellation(browser context.Context, t *testing.T) {
	const shown = "#orders tbody, #cancelled"
	p := startWithMarket(t)
	b := visit(browser, t, p, "alice")
	p.as("alice").buy(t, "m", "yes", "1", "3")
	for _, placeAnother := range []func(){
		func() { b.order("buy", "yes", "1", "3") },
		func() { p.as("alice").buy(t, "m", "yes", "1", "3") },
	} {
		b.click("#orders button")
		b.shows(shown, "Order cancelled.")
		placeAnother()
		b.shows(shown, "Buy YES ₹3.0 0 of 1 Cancel")
	}
}

func readsOrNamesAComma(browser context.Context, t *testing.T) {
	b := visit(browser, t, startWithMarket(t), "alice")
	b.setLocale("en-US")
	b.order("buy", "yes", "1", "5,5")
	b.shows("#answer", "Enter a price without a comma, as in 5.5 or 1000.")
	b.order("buy", "yes", "1,000", "5")
	b.shows("#answer", "Enter a number of shares without a comma, as in 5.5 or 1000.")

	b.setLocale("de-DE")
	b.order("buy", "yes", "1.000", "5")
	b.shows("#answer", "Enter a number of shares without a point, as in 5,5 or 1000.")
	b.order("buy", "yes", "1,5", "5,5")
	b.shows("#answer", "Your order to buy 1.5 YES at ₹5.5 is in the book.")
}
