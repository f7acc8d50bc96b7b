package redisqueue

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// executed is a step's commands that an Engine has run, with their Results and their events.
type executed struct {
	commands []crossbook.Command
	results  []crossbook.Result
	events   []crossbook.Event
}

// executeBesideAPoorHouse runs a step in which alice's bid trades with bob, and rests across the curve
// of a house that has no cash. Her fee goes to that house, which takes more of her bid in the follow-up.
func executeBesideAPoorHouse(t *testing.T) (x executed) {
	ctx, e := t.Context(), enginetest.Open(t, crossbook.Options{Store: crossbook.NewMemoryStore()})
	enginetest.SetUp(t, e, "alice", "bob")
	require.NoError(t, e.UpdateMarket(ctx, "m", crossbook.MarketUpdate{Fees: &crossbook.Fees{Taker: enginetest.D("0.05"), Account: "house"}}))
	require.NoError(t, e.SetLiquidity(ctx, "m", crossbook.Liquidity{Account: "house"}))
	for i, order := range []crossbook.OrderRequest{
		enginetest.Buy("bob", crossbook.No, "100", "0.4"), enginetest.Buy("alice", crossbook.Yes, "500", "0.9"), enginetest.Buy("bob", crossbook.No, "7", "0.1"),
	} {
		order.ClientID = fmt.Sprint("key", i)
		x.commands = append(x.commands, order)
	}
	x.commands = append(x.commands, crossbook.Amendment{User: "alice", Order: 2, Price: enginetest.D("0.2")}, crossbook.Cancellation{User: "alice", Order: 2})

	mark := e.Stats().Seq
	replies, err := e.Execute(ctx, x.commands)
	require.NoError(t, err)
	for _, reply := range replies {
		require.NoError(t, reply.Err)
		x.results = append(x.results, reply.Result)
	}
	x.events = enginetest.StoredEvents(t, e, mark)
	return x
}

func (x executed) requireRecovered(t *testing.T) {
	var s step
	for _, c := range x.commands {
		s = append(s, &request{role: command, command: c})
	}
	q := newRecovery(s)
	for _, e := range x.events {
		q.read(e)
	}
	for i, r := range s {
		want, err := json.Marshal(x.results[i])
		require.NoError(t, err)
		got, err := json.Marshal(r.result)
		require.NoError(t, err)
		assert.JSONEq(t, string(want), string(got), "command %d", i)
	}
}

func TestARecoveredResultLeavesOutTheHousesTake(t *testing.T) {
	x := executeBesideAPoorHouse(t)
	first := func(taker string) crossbook.Event {
		i := slices.IndexFunc(x.events, func(e crossbook.Event) bool { return e.Fill != nil && e.Fill.Taker.User == taker })
		require.NotEqual(t, -1, i, "%s takes nothing", taker)
		return x.events[i]
	}
	require.Equal(t, first("alice").Command, first("house").Command)
	require.Equal(t, first("alice").Fill.Taker.Order, first("house").Fill.Maker.Order)
	x.requireRecovered(t)
}

func TestRecoverySpansAnUpgradeAfterAnyCommand(t *testing.T) {
	x := executeBesideAPoorHouse(t)
	events := x.events
	for i := range len(events) + 1 {
		if i == len(events) || events[i].Command == events[i].Seq {
			x.events = append(enginetest.AsInFormat2(events[:i]), events[i:]...)
			x.requireRecovered(t)
		}
	}
}

// The orders are shown as if they waited outside the book: open, but not Resting.
func TestACommandMayEndWithItsOrderOpenAndNotResting(t *testing.T) {
	x := executeBesideAPoorHouse(t)
	for i := range x.results {
		x.results[i].Order.Resting = false
	}
	for _, e := range x.events {
		if e.Order != nil {
			e.Order.Resting = false
		}
	}
	x.requireRecovered(t)
}

func TestAHostsTransferWithOtherTermsIsNotTakenForTheQueues(t *testing.T) {
	one := enginetest.D("1")
	transfer := crossbook.Transfer{ID: "k", User: "alice", Asset: "INR", Amount: one}
	payment := crossbook.Payment{ID: "k", From: "alice", To: "bob", Asset: "INR", Amount: one}
	made := crossbook.Event{Transfer: new(transfer), Payment: new(payment)}
	require.True(t, explains(payment, made))
	forced := payment
	transfer.Memo, payment.Memo, forced.Forced = "why", "why", true
	for _, c := range []crossbook.Command{crossbook.Deposit(transfer), crossbook.Withdrawal(transfer), payment, forced} {
		assert.False(t, explains(c, made), "%+v", c)
	}
}
