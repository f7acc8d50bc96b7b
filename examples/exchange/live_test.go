package main

import (
	"context"
	"testing"

	"github.com/chromedp/chromedp"
)

func showsAPreopenAndAWaitingOrder(browser context.Context, t *testing.T) {
	p := start(t)
	p.must(t, "POST /api/v1/operator/markets",
		`{"id":"m","kind":"binary","quote":"INR","payout":10,"tick":1,"lot":1,"opens_at":"2200-01-01T12:00:00Z","taker_delay_ms":60000}`)
	p.as("bob").buy(t, "m", "no", "2", "5")
	b := openTabOn(browser, t, phone, p.url, "alice")
	b.mentions("#markets", "Taking orders, but not trading yet Preopen No trades yet Opens")

	b.do(chromedp.Navigate(p.url + "/markets/m"))
	b.shows("#status", "Preopen")
	b.order("buy", "yes", "1", "5")
	b.mentions("#answer", "is in the book")
	b.shows("#spread", "Opens with an auction")
	b.shows("#chance", "–")

	p.must(t, "POST /api/v1/operator/markets/m/resume", "")
	b.shows("#status", "Open")
	p.as("alice").must(t, "POST /api/v1/orders", `{"market":"m","side":"buy","outcome":"yes","type":"market","budget":20,"stop_price":8}`)
	b.shows("#orders tbody", "Buy YES Market, stop ₹8 0 of ₹20.00 Cancel")
	b.fits("a stop")
	b.click("#orders tbody button")
	b.shows("#orders tbody", "")

	b.fillTicket("buy", "yes", "1", "")
	b.mentions("#outlook", "It first waits 60 s")
	b.click("#submit")
	b.mentions("#answer", "Your order is waiting until")
	b.shows("#orders tbody", "Buy YES Market 0 of 1 Waiting")
	b.fits("waiting")

	p.must(t, "POST /api/v1/operator/markets/m/halt", "")
	b.shows("#orders tbody", "")
}
