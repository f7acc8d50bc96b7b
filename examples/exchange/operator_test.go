package main

import (
	"context"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
)

// create sends the form, and returns the market whose screen follows.
func (b tab) create(p *process, title string) crossbook.MarketState {
	b.t.Helper()
	b.click("#create .primary")
	b.shows("#manage :is(#title, #status)", title+" Open")
	id, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](`new URLSearchParams(location.search).get("market")`))
	require.NoError(b.t, err)
	return get[crossbook.MarketState](b.t, p.client, "/api/v1/operator/markets/"+id)
}

func (b tab) giveResult(choice string) {
	b.t.Helper()
	b.set("[name=result]", choice)
	b.click("#resolve")
	b.click("#confirm-yes")
	b.shows("#settle .notice", "The result is recorded.")
}

func operatesAMarket(t *testing.T, p *process, open opener) {
	b := open("/operator")
	b.mentions("#list", electionTitle)
	b.enter("#deposit [name=userId]", "alice")
	b.enter("#deposit [name=amount]", "5\r")
	b.click("#confirm-yes")
	b.shows("#cash, #deposit .notice", "₹10,005.00 Deposited ₹5.00 for alice.")
	b.fits("overview")

	b.click("#new-market")
	b.click("#create .primary")
	b.shows("#create .notice", "Fill in “Question”.")
	b.enter("#create [name=title]", "Snow?")
	b.enter("#create [name=description]", "At noon.")
	b.enter("#create [name=start_price]", "2")
	b.set("#create [name=closes_at]", "2001-01-01T12:00")
	b.click("#create .primary")
	b.mentions("#create .notice", "“Closes, in your time zone”: ")
	b.fits("create")
	b.set("#create [name=closes_at]", "2200-01-01T12:00")
	m := b.create(p, "Snow?")
	assert.Equal(t, []string{"At noon.", "2", "5000"}, []string{m.Description, m.Liquidity.StartPrice.String(), m.Liquidity.Funding.String()})

	b.enter("#change [name=title]", "Hail?")
	b.enter("#change [name=taker]", "1.5\r")
	b.shows("#manage #title", "Hail?")
	changed := get[crossbook.MarketState](t, p.client, "/api/v1/operator/markets/"+m.ID)
	assert.Equal(t, "0.015", changed.Fees.Taker.String())
	assert.Equal(t, m.ClosesAt, changed.ClosesAt)
	b.click("#halt")
	b.shows("#status, #halt", "Halted Resume")
	b.fits("manage")
	b.click("#halt")
	b.shows("#status, #halt", "Open Halt")

	b.giveResult("yes")
	b.mentions("#standing", "Announced: YES. Payment begins at ")
	b.giveResult("no")
	b.click("#view")
	b.shows("#verdict", "Announced: NO")

	p.as("alice").buy(t, "monsoon", "yes", "10", "5")
	b.do(chromedp.Navigate(p.url + "/operator?market=monsoon"))
	b.shows("#cash", "₹9,964.00")
	b.enter("#liquidity [name=funding]", "90000\r")
	b.shows("#liquidity .notice", "The liquidity is set.")
	l := get[crossbook.MarketState](t, p.client, "/api/v1/operator/markets/monsoon").Liquidity
	assert.Equal(t, []string{"90000", "2000"}, []string{l.Funding.String(), l.Floor.String()})
	b.click("#close")
	b.click("#confirm-yes")
	b.shows("#status, #trading", "Closed")
	b.giveResult("void")
	b.shows("#cash, #status", "₹10,005.00 Void")
}

func operatesAQuestion(t *testing.T, p *process, open opener) {
	b := open("/operator?create=question")
	b.enter("#create [name=title]", "Who?")
	b.enter("#create [name=settlement_delay_ms]", "0")
	b.click("#add-outcome")
	for n, name := range map[string]string{"1": "A", "2": "B", "3": "C", "4": "D"} {
		b.enter("[aria-label='Outcome "+n+"']", name)
		b.enter("[aria-label='Starting price "+n+"']", "2")
	}
	b.click("#create .primary")
	b.shows("#create .notice", "The starting prices add up to 8. Make that the payout of 10, or leave them all empty.")
	b.fits("create")
	b.enter("[aria-label='Starting price 1']", "4")
	m := b.create(p, "Who?")

	b.enter("#change [name=description]", "By the count.")
	b.click("#change .primary")
	b.mentions("#change .notice", "Saved.")
	b.giveResult("loses " + m.ID)
	b.shows("#status", "Open")
	b.set("[name=result]", "tie")
	for _, n := range []string{"1", "2", "3"} {
		b.click("#tie-field label:nth-child(" + n + ") input")
	}
	b.fits("tie")
	b.giveResult("tie")
	b.shows("#standing", "B, C and D tied. Everybody has been paid.")

	var paid []string
	for _, each := range get[crossbook.QuestionState](t, p.client, "/api/v1/operator/questions/"+m.Question).Markets {
		assert.Equal(t, "By the count.", each.Description)
		paid = append(paid, each.YesValue.String())
	}
	assert.Equal(t, []string{"0", "3.333334", "3.333333", "3.333333"}, paid)
}

func keepsTradersFromOperating(browser context.Context, t *testing.T) {
	p := startWithTokens(t).ready()
	p.openForBusiness(t)
	b := openTab(browser, t, p.url+"/portfolio")
	b.shows("#signed-out, #operator-link", "Sign in to see your portfolio.")
	b.do(chromedp.Navigate(p.url + "/operator?market=m"))
	b.signIn(tokenFor(t, "alice", false)).shows("#cash, #operator-link, #manage", "₹100.00")
	b.mentions("#locked", "This screen is for operators.")
	b.signIn(tokenFor(t, "olga", true)).click("#halt")
	b.shows("#operator-link, #status", "Operator Halted")
}
