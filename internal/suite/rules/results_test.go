package rules_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// resell has alice buy 100 YES at 0.40, against a taker's NO, and sell them to carol at 0.65.
func resell(t *testing.T, e *crossbook.Engine, market string) {
	sale := enginetest.Buy("alice", crossbook.Yes, "100", "0.65")
	sale.Side = crossbook.Sell
	for _, r := range []crossbook.OrderRequest{
		enginetest.Buy("alice", crossbook.Yes, "100", "0.4"), enginetest.Buy("bob", crossbook.No, "100", "0.6"),
		sale, enginetest.Buy("carol", crossbook.Yes, "100", "0.65"),
	} {
		r.Market = market
		enginetest.Place(t, e, r)
	}
}

func openWithJournal(t *testing.T) *crossbook.Engine {
	e := enginetest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	enginetest.SetUp(t, e, "alice", "bob", "carol")
	return e
}

func TestARefusedRefundNamesTheDebtorAndTheDebt(t *testing.T) {
	ctx, e := t.Context(), openWithJournal(t)
	resell(t, e, "m")
	cash, err := e.Balance(ctx, "alice", "USD")
	require.NoError(t, err)
	require.NoError(t, e.Withdraw(ctx, crossbook.Transfer{ID: "all", User: "alice", Asset: "USD", Amount: cash.Available}))

	before := e.Stats().Seq
	err = e.Refund(ctx, "m")
	assert.ErrorIs(t, err, crossbook.ErrInsufficientFunds)
	assert.ErrorContains(t, err, "alice needs 25 USD, has 0 available, to give back what they have taken out of m")
	assert.Equal(t, before, e.Stats().Seq)
}

func TestEventsExplainHoldsAndRefunds(t *testing.T) {
	ctx, e, m := t.Context(), openWithJournal(t), enginetest.Binary("held")
	m.HoldProfit, m.Fees = true, crossbook.Fees{Taker: enginetest.D("0.02"), Account: "fees"}
	require.NoError(t, e.CreateMarket(ctx, m))
	resell(t, e, m.ID)
	stakes, err := e.Stakes(ctx, "alice")
	require.NoError(t, err)
	text, err := json.Marshal(stakes)
	require.NoError(t, err)
	assert.JSONEq(t, `[{"user":"alice","market":"held","asset":"USD","amount":"-25","held":"25"}]`, string(text))

	require.NoError(t, e.Refund(ctx, m.ID))
	var told []string
	for _, event := range enginetest.StoredEvents(t, e, 0) {
		if s := event.Stake; s != nil {
			told = append(told, fmt.Sprint(event.Kind, " ", s.User, " ", s.Amount, " ", s.Held))
		}
	}
	assert.Equal(t, []string{
		"hold_changed fees -1.2 1.2", "hold_changed alice -25 25", "hold_changed fees -2.5 2.5",
		"refunded alice -25 0", "refunded fees -2.5 0", "refunded bob 61.2 0", "refunded carol 66.3 0",
		"hold_changed alice 0 0", "hold_changed fees 0 0",
	}, told)
	assert.Equal(t, 3, e.Stats().Users, "the fee account is empty again")
}

func TestAQuestionGrowsTo256Markets(t *testing.T) {
	ctx, e := t.Context(), openWithJournal(t)
	require.NoError(t, e.CreateQuestion(ctx, enginetest.Question("q", "a", "other")))
	resell(t, e, "other")
	add := func(n int) error {
		return e.AddOutcome(ctx, crossbook.NewOutcome{Question: "q", From: "other", Market: enginetest.Binary(fmt.Sprint(n))})
	}
	for n := 3; n <= 256; n++ {
		require.NoError(t, add(n))
	}
	assert.ErrorIs(t, add(257), crossbook.ErrLimit)
	assert.NoError(t, add(256), "a retry")
	positions, err := e.Positions(ctx, "carol")
	require.NoError(t, err)
	assert.Len(t, positions, 255)
}

func TestAQuestionsTitleChangesUntilItHasAResult(t *testing.T) {
	ctx, rig, q := t.Context(), enginetest.NewRig(t, crossbook.Options{Store: crossbook.NewMemoryStore()}), enginetest.Question("q", "a", "b")
	enginetest.SetUp(t, rig.Engine)
	require.NoError(t, rig.CreateQuestion(ctx, q))
	retitle := func(title string) error {
		return rig.UpdateQuestion(ctx, q.ID, crossbook.QuestionUpdate{Title: &title})
	}
	require.NoError(t, retitle("Who wins?"))
	assert.ErrorContains(t, retitle("two\nlines"), "title: contains a control character")
	for _, restart := range []func(){rig.RestartFromJournal, rig.RestartFromSnapshot} {
		restart()
		state, err := rig.Question(ctx, q.ID)
		require.NoError(t, err)
		assert.Equal(t, "Who wins?", state.Title)
		assert.NoError(t, rig.CreateQuestion(ctx, q), "start-up code")
	}
	require.NoError(t, rig.ResolveQuestion(ctx, q.ID, "a"))
	assert.ErrorIs(t, retitle("Who won?"), crossbook.ErrMarketNotOpen)
	assert.NoError(t, retitle("Who wins?"), "a retry")
}

func TestAMemoIsOneLineAndReachesItsEvent(t *testing.T) {
	ctx, e := t.Context(), openWithJournal(t)
	p := crossbook.Payment{ID: "p", From: "alice", To: "bob", Asset: "USD", Amount: enginetest.D("1"), Forced: true}
	for _, p.Memo = range []string{"two\nlines", "\xff", strings.Repeat("x", 1025)} {
		assert.ErrorContains(t, e.Pay(ctx, p), "memo: ")
	}
	before := e.Stats().Seq
	p.Memo = "Miete für März"
	require.NoError(t, e.Pay(ctx, p))
	paid := enginetest.StoredEvents(t, e, before)[0].Payment
	assert.Equal(t, p.Memo, paid.Memo)
	assert.True(t, paid.Forced)
}
