package rules_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// causes describes the events after seq, but for those that only give new totals.
func causes(t *testing.T, e *cb.Engine, seq uint64) string {
	var texts []string
	for _, event := range enginetest.StoredEvents(t, e, seq) {
		text := event.Kind.String()
		switch {
		case event.Depth != nil, event.Balance != nil, event.Position != nil, event.Collateral != nil:
			continue
		case event.Kind == cb.EventOrderCancelled:
			text += " " + event.Order.Reason.String()
		case event.Status != nil:
			text += fmt.Sprint(" ", event.Status.Market, " ", event.Status.Status)
		case event.Market != nil:
			text += " " + event.Market.ID
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, ", ")
}

func TestOperatorsCallsHaveTheirEventsAndRepeatsHaveNone(t *testing.T) {
	ctx, e := t.Context(), enginetest.NewRig(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, e.Engine, "ann", "bob")
	enginetest.Place(t, e.Engine, enginetest.Buy("bob", cb.Yes, "1", "0.5"))
	q := enginetest.Question("q", "a", "b")
	q.Markets[0].SettlementDelay, q.Markets[1].SettlementDelay = time.Hour, time.Hour
	title, closesAt := "Will it rain?", enginetest.Epoch.Add(time.Hour)
	sets := func(id, market, question string) cb.Sets {
		return cb.Sets{ID: id, User: "ann", Market: market, Question: question, Quantity: dec("1")}
	}

	for _, step := range []struct {
		call func() error
		want string
	}{
		{func() error { return e.UpdateMarket(ctx, "m", cb.MarketUpdate{Title: &title}) }, "market_updated m"},
		{func() error { return e.SetFeeRates(ctx, "bob", &cb.FeeRates{Taker: dec("0.01")}) }, "standing_changed"},
		{func() error { return e.Freeze(ctx, "bob") }, "standing_changed, order_cancelled frozen"},
		{func() error { return e.Unfreeze(ctx, "bob") }, "standing_changed"},
		{func() error {
			return e.Pay(ctx, cb.Payment{ID: "p", From: "ann", To: "bob", Asset: "USD", Amount: dec("1")})
		}, "paid"},
		{func() error { return e.CreateQuestion(ctx, q) }, "market_created a, market_created b, question_created"},
		{func() error { return e.UpdateMarket(ctx, "b", cb.MarketUpdate{ClosesAt: &closesAt}) }, "market_updated a, market_updated b"},
		{func() error { return e.SplitSets(ctx, sets("1", "a", "")) }, "split"},
		{func() error {
			return e.Convert(ctx, cb.Conversion{ID: "2", User: "ann", Question: "q", Markets: []string{"a"}, Quantity: dec("1")})
		}, "converted"},
		{func() error { return e.MergeSets(ctx, sets("3", "", "q")) }, "merged"},
		{func() error { return e.Halt(ctx, "b") }, "status_changed a halted, status_changed b halted"},
		{func() error { return e.ResolveQuestion(ctx, "q", "a") }, "status_changed a closed, status_changed b closed"},
		{func() error { return e.Void(ctx, "b") }, "status_restated a closed, status_restated b closed"},
		{func() error { return e.SplitSets(ctx, sets("4", "m", "")) }, "split"},
		{func() error { return e.Void(ctx, "m") }, "paid_out, status_changed m settled"},
	} {
		for _, want := range []string{step.want, ""} {
			seq := e.Stats().Seq
			require.NoError(t, step.call(), step.want)
			assert.Equal(t, want, causes(t, e.Engine, seq))
			e.RestartFromJournal()
		}
	}
}

func TestEachLegOfAnImpliedTradeIsAFillInItsOwnMarket(t *testing.T) {
	e := enginetest.Open(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, e, "ann", "bob", "cat")
	require.NoError(t, e.CreateQuestion(t.Context(), enginetest.Question("q", "a", "b", "c", "d")))
	var result cb.Result
	for _, bid := range [][3]string{{"b", "bob", "0.3"}, {"c", "cat", "0.25"}, {"a", "ann", "0.5"}} {
		r := enginetest.Buy(bid[1], cb.Yes, "6", bid[2])
		r.Market = bid[0]
		result = enginetest.Place(t, e, r)
	}
	require.Len(t, result.Fills, 1)

	var legs []string
	for _, event := range enginetest.StoredEvents(t, e, 0) {
		if f := event.Fill; f != nil {
			assert.Equal(t, result.Fills[0].ID, f.Implied)
			assert.True(t, f.Maker == cb.Party{} || f.Taker == cb.Party{}, "both parties of %+v are set", f)
			legs = append(legs, fmt.Sprintf("%s %s %s@%s %s/%s", f.Market, f.Kind, f.Quantity, f.Price, cmp.Or(f.Maker.User, "-"), cmp.Or(f.Taker.User, "-")))
		}
	}
	assert.Equal(t, []string{"a implied 6@0.45 -/ann", "b implied 6@0.3 bob/-", "c implied 6@0.25 cat/-", "d implied 6@0 operator/-"}, legs)
}
