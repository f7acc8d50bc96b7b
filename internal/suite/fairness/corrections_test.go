package fairness_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
)

func TestRefundLeavesEverybodyWithWhatTheyBrought(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.open()
		w.playOperated(60, func() {})
		w.refundAll()
	}).require(t, "refund", "retraction", "new outcome")
}

// refund deposits what each refusal asks for, until there is none.
func (w *world) refund() {
	for {
		w.note("refund")
		err := w.Refund(w.t.Context(), pick(w, w.markets...))
		if w.terms.HoldProfit || !w.provideAfter(err) {
			w.must(err)
			return
		}
		w.tally["debtor without cash"]++
	}
}

func (w *world) refundAll() {
	w.refund()
	w.awaitPayment()
	w.tally["refund"]++
	has := map[string]int64{}
	for _, a := range w.allAccounts() {
		has[a.User] = a.Balances[cash].Available.IntPart()
	}
	for _, user := range slices.Concat(slices.Sorted(maps.Keys(has)), slices.Sorted(maps.Keys(w.brought))) {
		require.Equal(w.t, w.brought[user], has[user], "the cash of %s", user)
	}
}

// gainsIf returns what each user would have made if a market won.
func (w *world) gainsIf(winner string) map[string]int64 {
	gains := map[string]int64{}
	for _, a := range w.allAccounts() {
		if gain := w.gain(winner, a.User); gain != 0 {
			gains[a.User] = gain
		}
	}
	return gains
}

// falseAlarm announces a result, a drop or a refund, and retracts it.
func (w *world) falseAlarm() {
	if w.terms.SettlementDelay == 0 {
		return
	}
	ctx, market := w.t.Context(), pick(w, w.markets...)
	w.Advance(settlementDelay) // or a drop that is right would be retracted too
	if winner := pick(w, cb.Yes, cb.No, 0); winner == 0 {
		w.refund()
	} else {
		w.note("announce %s in %s", winner, market)
		w.must(w.Resolve(ctx, market, winner))
	}
	w.place(w.drawOrder(pick(w, traders...)))
	_ = w.execute(w.drawSwap(pick(w, traders...)))
	pick(w, w.treatHouse, w.RestartFromJournal)()
	w.must(w.Check(ctx))

	w.note("retract and resume")
	before := w.gainsIf(market)
	w.must(w.Retract(ctx, market))
	require.Equal(w.t, before, w.gainsIf(market))
	require.Zero(w.t, w.Stats().OpenOrders)
	w.must(w.Resume(ctx, market))
	w.tally["retraction"]++
}

// addOutcome splits a market in two. The new one gets a house when the operator next changes its terms.
func (w *world) addOutcome(from string) {
	if len(w.markets) == 1 {
		return
	}
	w.Advance(settlementDelay) // for a drop that is announced
	m := w.state(from).Market
	m.ID = fmt.Sprint(from, w.Stats().Seq)
	w.note("add %s from %s", m.ID, from)
	before, trades := map[string]map[string]int64{m.ID: w.gainsIf(from)}, w.Stats().Trades
	for _, winner := range w.markets {
		before[winner] = w.gainsIf(winner)
	}
	w.must(w.AddOutcome(w.t.Context(), cb.NewOutcome{Question: question, From: from, Market: m}))
	w.markets = append(slices.Clip(w.markets), m.ID)
	w.liquidity[m.ID] = w.drawLiquidity("house-"+m.ID, 0)
	if w.Stats().Trades == trades { // or a house has taken an order with the cash that was freed
		for _, winner := range w.markets {
			require.Equal(w.t, before[winner], w.gainsIf(winner), "if %s wins", winner)
		}
	}
	w.transfer("house-"+m.ID, w.funds)
	w.tally["new outcome"]++
}
