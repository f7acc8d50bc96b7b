package fairness_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// twin returns another Engine with the same history.
func (w *world) twin() *cb.Engine {
	store := cb.NewMemoryStore()
	for b, err := range w.store.Read(w.t.Context(), 1) {
		w.must(err)
		w.must(store.Append(w.t.Context(), b))
	}
	return enginetest.Open(w.t, cb.Options{Store: store, Clock: w.Now})
}

// strip cancels the stops of a twin, and cuts its icebergs down to their current parts.
func (w *world) strip(e *cb.Engine) {
	for _, user := range traders {
		for _, o := range w.portfolio(user).Orders {
			switch filled, part := o.Filled.IntPart(), o.Display.IntPart(); {
			case o.Waiting:
				w.tally["stop"]++
				w.must(enginetest.ErrorOf(e.Cancel(w.t.Context(), user, o.ID)))
			case part > 0 && filled-filled%part+part < o.Quantity.IntPart():
				w.tally["hidden quantity"]++
				w.must(enginetest.ErrorOf(e.Amend(w.t.Context(), cb.Amendment{User: user, Order: o.ID, Quantity: number(filled - filled%part + part)})))
			}
		}
	}
}

// public returns what anybody can learn from an Engine without a penny.
func (w *world) public(e *cb.Engine, probes []cb.OrderRequest) (lines []string) {
	ctx := w.t.Context()
	add := func(what string, answer any, err error) {
		text, failure := json.Marshal(answer)
		w.must(failure)
		lines = append(lines, fmt.Sprintf("%s: %s, %v", what, text, err))
	}
	for _, market := range w.markets {
		depth, err := e.Depth(ctx, market, 0)
		add("Depth", [][]cb.Level{depth.Bids, depth.Asks}, err)
		depth, err = e.ImpliedDepth(ctx, market, 0)
		add("ImpliedDepth", [][]cb.Level{depth.Bids, depth.Asks}, err)
		m, err := e.Market(ctx, market)
		add("Auction", m.Auction, err)
		resting, _, err := e.RestingOrders(ctx, market)
		w.must(err)
		for _, o := range resting {
			position, err := e.QueuePosition(ctx, o.User, o.ID)
			add(fmt.Sprint("QueuePosition of ", o.ID), position, err)
		}
	}
	for _, r := range probes {
		preview, err := e.Preview(ctx, r)
		add(fmt.Sprint("Preview of ", r), preview, err)
		result, err := e.Place(ctx, r)
		add(fmt.Sprint("Place of ", r), result, err)
	}
	return lines
}

// drawProbe returns an order that counts what is hidden: an FOK, a market order or one by budget.
func (w *world) drawProbe() cb.OrderRequest {
	r := w.drawTaker(stranger)
	if r.Type == cb.LimitOrder && r.Budget.IsZero() {
		r.TimeInForce = cb.FOK
	}
	return r
}

// compareRefusals has users who can pay for no more than the book shows try orders, until one is taken.
func (w *world) compareRefusals(whole, stripped *cb.Engine) {
	ctx := w.t.Context()
	for range 10 {
		r := w.drawProbe()
		r.User, r.Quantity = "poor"+w.newID(), r.Quantity.Mul(number(20))
		preview, _ := stripped.Preview(ctx, r)
		deposit := cb.Transfer{ID: r.User, User: r.User, Asset: cash, Amount: number(1 + preview.Cash.IntPart()/pick[int64](w, 1, 1, 2))}
		w.must(errors.Join(whole.Deposit(ctx, deposit), stripped.Deposit(ctx, deposit)))
		refusal := enginetest.ErrorOf(whole.Place(ctx, r))
		if refusal == nil {
			return
		}
		without := enginetest.ErrorOf(stripped.Place(ctx, r))
		if without == nil {
			w.tally["refusal for what is hidden"]++
			require.NotRegexp(w.t, `\d`, refusal.Error(), "%v", r)
			return
		}
		require.EqualError(w.t, refusal, without.Error(), "%v", r)
	}
}

func TestNothingPublicShowsAStopOrHiddenQuantity(t *testing.T) {
	eachSeed(t, func(w *world) {
		w.openForStops()
		w.playWithStops(80, func() {
			if !w.oneIn(10) {
				return
			}
			whole, stripped := w.twin(), w.twin()
			w.strip(stripped)
			for _, e := range enginetest.StoredEvents(w.t, stripped, whole.Stats().Seq) {
				require.Nil(w.t, e.Depth, "a stream of depth would show that something was hidden")
			}
			var probes []cb.OrderRequest
			for range 10 {
				probes = append(probes, w.drawProbe())
			}
			require.Equal(w.t, w.public(stripped, probes), w.public(whole, probes))
			w.compareRefusals(whole, stripped)
			if w.state(w.markets[0]).Auction.Volume.IsPositive() {
				w.tally["crossed book"]++
			}
		})
	}).require(t, "stop", "hidden quantity", "crossed book", "refusal for what is hidden")
}
