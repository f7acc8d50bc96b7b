package main

import (
	"context"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// asHost makes calls that have no route on the process's journal, while the process is down.
func (p *process) asHost(calls func(*crossbook.Engine)) {
	p.t.Helper()
	p.kill()
	store, err := crossbook.OpenFileStore(p.args[slices.Index(p.args, "-data")+1])
	require.NoError(p.t, err)
	engine, err := crossbook.Open(p.t.Context(), crossbook.Options{Store: store})
	require.NoError(p.t, err)
	calls(engine)
	require.NoError(p.t, engine.Close())
	p.restart()
}

func showsWhatTheHostPutsRight(browser context.Context, t *testing.T) {
	const terms, memo = `"kind":"binary","quote":"INR","payout":10,"tick":1,"lot":1`, "<b>Thanks</b>"
	ctx, p := t.Context(), start(t)
	p.must(t, "POST /api/v1/operator/questions", `{"id":"q","account":"k","markets":[{"id":"a",`+terms+`},{"id":"other",`+terms+`}]}`)
	p.as("bob").buy(t, "other", "no", "2", "6")
	p.as("alice").buy(t, "other", "yes", "3", "4")
	b := openTabOn(browser, t, phone, p.url+"/questions/q", "alice")
	b.shows("#holdings .tag", "2 YES")

	p.asHost(func(e *crossbook.Engine) {
		from, err := e.Market(ctx, "other")
		require.NoError(t, err)
		from.ID = "new"
		require.NoError(t, e.AddOutcome(ctx, crossbook.NewOutcome{Question: "q", From: "other", Market: from.Market}))
		require.NoError(t, e.UpdateQuestion(ctx, "q", crossbook.QuestionUpdate{Title: new("Who else?")}))
	})
	b.shows("#title, #holdings .tag", "Who else? 2 YES 2 YES")
	b.click("#outcomes li:nth-child(3) .yes")
	b.shows("#subject, #chance-of", "chance of new new")

	p.asHost(func(e *crossbook.Engine) { require.NoError(t, e.Refund(ctx, "a")) })
	b.shows("#cash, #status, #verdict, #holdings", "₹10,000.00 Refunded Refunded You hold no shares here.")
	b.mentions("#payout", "Every trade here was undone")
	b.fits("refunded")

	p.must(t, "POST /api/v1/operator/deposits", `{"id":"d","userId":"alice","asset":"INR","amount":1,"memo":"`+memo+`"}`)
	b.do(chromedp.Navigate(p.url + "/portfolio"))
	b.click("[name=table][value=orders]")
	b.mentions(historyShown, "Cancelled: its outcome was split in two")
	b.fits("orders")
	b.click("[name=table][value=statement]")
	b.mentions(historyShown, "Deposit "+memo+" +₹1.00 ₹10,001.00 Refund q +₹8.00")
}
