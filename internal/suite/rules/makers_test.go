package rules_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/meter"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

var errTooLarge = errors.New("that is above the largest bet")

// withLargestBet returns an Engine whose host allows no more than 100 unless it is post-only, and all that the host is shown.
func withLargestBet(t *testing.T, limits cb.Limits) (*enginetest.Rig, *[]cb.Proposal) {
	var (
		e    *enginetest.Rig
		seen []cb.Proposal
	)
	e = enginetest.NewRig(t, cb.Options{Limits: limits, CheckOrder: func(ctx context.Context, p cb.Proposal) error {
		seen = append(seen, p)
		switch {
		case p.User == "mallory":
			panic("no such customer")
		case p.Quantity.GreaterThan(enginetest.D("1000")), p.Quantity.GreaterThan(enginetest.D("100")) && !p.PostOnly:
			return errTooLarge
		}
		return enginetest.ErrorOf(e.Balance(ctx, p.User, "USD"))
	}})
	enginetest.SetUp(t, e.Engine, "ann", "bob")
	return e, &seen
}

func keyed(clientID, quantity, price string) cb.OrderRequest {
	r := enginetest.Buy("ann", cb.Yes, quantity, price)
	r.ClientID = clientID
	return r
}

func requireRefusals(t *testing.T, replies []cb.Reply, err error, want ...error) {
	t.Helper()
	require.NoError(t, err)
	require.Len(t, replies, len(want))
	for i := range want {
		require.ErrorIs(t, replies[i].Err, want[i], "reply %d", i)
	}
}

func TestTheHostSeesEveryOrderAmendmentAndQuote(t *testing.T) {
	e, seen := withLargestBet(t, cb.Limits{})
	ctx, large := t.Context(), keyed("", "101", "0.1")
	_, err := e.Place(ctx, large)
	require.ErrorIs(t, err, cb.ErrRejected)
	require.ErrorIs(t, err, errTooLarge)

	placed := enginetest.Place(t, e.Engine, keyed("k", "10", "0.1")).Order
	_, err = e.Amend(ctx, cb.Amendment{User: "ann", Order: placed.ID, Quantity: enginetest.D("101")})
	require.ErrorIs(t, err, errTooLarge)
	shown := (*seen)[2]
	assert.Equal(t, "true 1 m buy 101 0.1", fmt.Sprint(shown.Amendment, " ", shown.Order, " ", shown.Market, " ", shown.Side, " ", shown.Quantity, " ", shown.Price))

	raise := cb.Amendment{User: "ann", ClientID: "k", Quantity: enginetest.D("101")}
	replies, err := e.Execute(ctx, []cb.Command{
		large, &large, struct{ cb.Command }{large}, &raise, nil, enginetest.Buy("mallory", cb.Yes, "1", "0.1"),
		keyed("new", "1", "0.1"), cb.Amendment{User: "ann", ClientID: "new", Price: enginetest.D("0.2")}, cb.Amendment{User: "ann", ClientID: "new", Quantity: enginetest.D("2")},
	})
	requireRefusals(t, replies, err, errTooLarge, errTooLarge, errTooLarge, errTooLarge, cb.ErrInvalid, cb.ErrRejected, nil, nil, nil)

	replies, err = e.Quote(ctx, cb.Quotes{User: "ann", Group: "g", Markets: []string{"m"}, Orders: []cb.OrderRequest{keyed("", "1001", "0.1"), large}})
	requireRefusals(t, replies, err, errTooLarge, nil)
	assert.Equal(t, 3, e.Stats().OpenOrders)
}

func TestTheHostIsNotShownANumberThatWouldStallIt(t *testing.T) {
	e, seen := withLargestBet(t, cb.Limits{})
	r := keyed("", "1", "0.1")
	r.Quantity = decimal.New(1, 2_000_000_000)
	_, err := e.Place(t.Context(), r)
	require.EqualError(t, err, "quantity: is too large")
	assert.Empty(t, *seen)
}

func TestARetryGetsItsFirstAnswerWhateverTheHostNowSays(t *testing.T) {
	var refusal error
	e := enginetest.Open(t, cb.Options{CheckOrder: func(context.Context, cb.Proposal) error { return refusal }})
	enginetest.SetUp(t, e, "ann")
	first := enginetest.Place(t, e, keyed("k", "1", "0.1"))
	refusal = errTooLarge
	assert.Equal(t, first.Order.ID, enginetest.Place(t, e, keyed("k", "1", "0.1")).Order.ID)
	replies, err := e.Execute(t.Context(), []cb.Command{keyed("k", "1", "0.1"), keyed("k", "2", "0.1"), keyed("other", "1", "0.1")})
	requireRefusals(t, replies, err, nil, cb.ErrConflict, cb.ErrRejected)
}

func TestAnAmendmentIsNotJudgedOnTheTermsOfAnotherOrder(t *testing.T) {
	e, _ := withLargestBet(t, cb.Limits{})
	enginetest.Place(t, e.Engine, enginetest.Buy("bob", cb.No, "100", "0.5"))
	decoy := keyed("k", "1", "0.5")
	decoy.PostOnly = true
	replies, err := e.Execute(t.Context(), []cb.Command{
		decoy, keyed("k", "1", "0.01"), cb.Amendment{User: "ann", ClientID: "k", Price: enginetest.D("0.5"), Quantity: enginetest.D("500")},
	})
	requireRefusals(t, replies, err, cb.ErrWouldCross, nil, cb.ErrConflict)
}

func TestAnOrderThatChangesWhileItIsCheckedIsNotAmended(t *testing.T) {
	var e *cb.Engine
	e = enginetest.Open(t, cb.Options{CheckOrder: func(ctx context.Context, p cb.Proposal) error {
		if p.Amendment && p.Price.Equal(enginetest.D("0.9")) {
			return enginetest.ErrorOf(e.Amend(ctx, cb.Amendment{User: "ann", Order: p.Order, Quantity: enginetest.D("100")}))
		}
		return nil
	}})
	enginetest.SetUp(t, e, "ann")
	enginetest.Place(t, e, keyed("k", "1", "0.1"))
	_, err := e.Amend(t.Context(), cb.Amendment{User: "ann", ClientID: "k", Price: enginetest.D("0.9")})
	require.ErrorIs(t, err, cb.ErrConflict)
	o, err := e.OrderByClientID(t.Context(), "ann", "k")
	require.NoError(t, err)
	assert.Equal(t, "100@0.1", fmt.Sprintf("%s@%s", o.Quantity, o.Price))
}

func TestAQuoteDoesNotPlaceARejectedOrderWhoseClientIDItPushesOut(t *testing.T) {
	e, _ := withLargestBet(t, cb.Limits{ClientIDs: 10})
	for i := range 10 {
		r := keyed(fmt.Sprint("k", i), "1", "0.1")
		r.TimeInForce = cb.IOC
		enginetest.Place(t, e.Engine, r)
	}
	e.Advance(2 * time.Minute)
	replies, err := e.Quote(t.Context(), cb.Quotes{User: "ann", Group: "g", Markets: []string{"m"}, Orders: []cb.OrderRequest{keyed("new", "1", "0.1"), keyed("k0", "1001", "0.1")}})
	requireRefusals(t, replies, err, nil, cb.ErrConflict)
}

func TestAQuoteThatMovesNothingMakesNoEvent(t *testing.T) {
	e := enginetest.Open(t, cb.Options{Store: cb.NewMemoryStore()})
	enginetest.SetUp(t, e, "ann")
	q := cb.Quotes{User: "ann", Group: "g", Markets: []string{"m"}, Orders: []cb.OrderRequest{keyed("", "1", "0.1"), keyed("k", "1", "0.2")}}
	first, err := e.Quote(t.Context(), q)
	requireRefusals(t, first, err, nil, nil)
	before := e.Stats().Seq
	again, err := e.Quote(t.Context(), q)
	require.NoError(t, err)
	assert.Equal(t, first, again)
	assert.Equal(t, before, e.Stats().Seq)

	_, err = e.CancelByClientID(t.Context(), "ann", "k")
	require.NoError(t, err)
	again, err = e.Quote(t.Context(), q)
	requireRefusals(t, again, err, nil, nil)
	assert.Equal(t, []bool{true, false}, []bool{again[0].Order.Resting, again[1].Order.Resting})
}

func TestADelayedOrderIsChargedForItsFillsOnArrival(t *testing.T) {
	cost := func(delay time.Duration) uint64 {
		e := enginetest.Open(t, cb.Options{Store: cb.NewMemoryStore()})
		enginetest.SetUp(t, e, "ann", "bob")
		require.NoError(t, e.UpdateMarket(t.Context(), "m", cb.MarketUpdate{TakerDelay: &delay}))
		for cents := 10; cents < 60; cents++ {
			enginetest.Place(t, e, enginetest.Buy("bob", cb.No, "1", fmt.Sprint("0.", cents)))
		}
		var m meter.Meter
		_, err := e.Place(meter.With(t.Context(), &m), keyed("", "50", "0.9"))
		require.NoError(t, err)
		return m.Total().Events
	}
	assert.InEpsilon(t, cost(0), cost(time.Hour), 0.3)
}
