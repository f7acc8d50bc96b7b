package jobs_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// begin starts a scenario's job under a slow clock, and returns once it has made its first event.
func (w *world) begin(s scenario) (wait func() error, before uint64) {
	start := s.build(w)
	before = w.Stats().Seq
	w.slow.Store(true)
	wait = inBackground(start)
	for w.Stats().Seq == before {
		w.ok(w.ctx.Err())
	}
	return wait, before
}

// longer has a scenario of cancels last for many more slices.
func longer(s scenario) scenario {
	build := s.build
	s.build = func(w *world) func() error {
		start := build(w)
		resting, _, err := w.RestingOrders(w.ctx, "m")
		w.ok(err)
		var more []crossbook.OrderRequest
		for _, o := range resting {
			r := buy("m", o.User, o.Outcome, 1, 1)
			r.ExpiresAt = o.ExpiresAt
			more = append(more, r)
		}
		w.place(slices.Repeat(more, 7)...)
		return start
	}
	return s
}

func TestOtherMarketsTradeDuringMassCancels(t *testing.T) {
	for _, s := range cancels {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, crossbook.Options{})
			wait, before := w.begin(longer(s))
			w.place(buy("other", "alice", crossbook.Yes, 1, 50), buy("other", "bob", crossbook.No, 1, 50))
			w.slow.Store(false)
			w.ok(wait())

			events := enginetest.StoredEvents(t, w.Engine, before)
			trade := slices.IndexFunc(events, func(e crossbook.Event) bool { return e.Fill != nil })
			require.Positive(t, trade)
			assert.True(t, slices.ContainsFunc(events[trade:], func(e crossbook.Event) bool { return e.Kind == crossbook.EventOrderCancelled }))
		})
	}
}

func TestOrderThatIsAboutToBeCancelledNeverTradesOrShows(t *testing.T) {
	sweep := buy("m", "alice", crossbook.Yes, 1000, 99)
	sweep.TimeInForce = crossbook.IOC
	meetings := map[string]func(*world) (met int, err error){
		"Place": func(w *world) (int, error) {
			result, err := w.Place(w.ctx, sweep)
			return len(result.Fills), err
		},
		"Execute": func(w *world) (int, error) {
			payment := crossbook.Payment{ID: "once", From: "alice", To: "carol", Asset: "USD", Amount: d("1")}
			replies, err := w.Execute(w.ctx, []crossbook.Command{buy("other", "bob", crossbook.Yes, 1, 50), payment, sweep})
			w.ok(err)
			open, err := w.OpenOrders(w.ctx, "bob", "")
			w.ok(err)
			require.Len(w.t, open, 1, "a batch that has to wait runs once")
			return len(replies[2].Fills), errors.Join(replies[0].Err, replies[1].Err, replies[2].Err)
		},
		"Preview": func(w *world) (int, error) {
			preview, err := w.Preview(w.ctx, sweep)
			return int(preview.Filled.IntPart()), err
		},
		"Portfolio": func(w *world) (int, error) {
			p, err := w.Portfolio(w.ctx, user(0))
			return len(p.Orders) + p.Balances["USD"].Locked.Sign(), err
		},
	}
	for _, s := range cancels {
		for name, meet := range meetings {
			t.Run(s.name+"/"+name, func(t *testing.T) {
				t.Parallel()
				w := newWorld(t, crossbook.Options{})
				wait, _ := w.begin(s)
				met, err := meet(w)
				w.ok(errors.Join(err, wait()))
				assert.Zero(t, met)
			})
		}
	}
}

func TestExpiredOrderMakesNoImpliedOffer(t *testing.T) {
	w := newWorld(t, crossbook.Options{})
	w.question(false, 0)
	w.place(expiring(w.Now().Add(time.Minute), bids("m", manyOrders, 5))...) // their timers come first
	w.place(expiring(w.Now().Add(time.Hour), append(bids("b", manyOrders, 5), buy("b", "bob", crossbook.Yes, 5, 60)))...)
	w.Advance(time.Hour)
	assert.Empty(t, enginetest.Place(t, w.Engine, buy("a", "alice", crossbook.Yes, 5, 95)).Fills)
}

func TestOverdueHeartbeatIsNotRenewedAndSparesLaterOrders(t *testing.T) {
	w := newWorld(t, crossbook.Options{})
	w.place(expiring(w.Now().Add(time.Minute), bids("m", 4*manyOrders, 5))...) // their timers come first
	for _, name := range []string{"alice", "bob"} {
		w.place(buy("m", name, crossbook.Yes, 1, 20))
		w.ok(w.Heartbeat(w.ctx, name, time.Hour))
	}
	w.slow.Store(true)
	w.Advance(time.Hour)
	w.ok(w.Heartbeat(w.ctx, "alice", time.Hour))
	later := enginetest.Place(t, w.Engine, buy("other", "bob", crossbook.Yes, 1, 20))
	w.slow.Store(false)
	w.ok(enginetest.ErrorOf(w.Markets(w.ctx)))
	assert.Equal(t, 1, w.Stats().OpenOrders)
	assert.NoError(t, enginetest.ErrorOf(w.Order(w.ctx, "bob", later.Order.ID)))
}

func TestJobOutlivesItsCaller(t *testing.T) {
	var inbox enginetest.Inbox
	w := newWorld(t, crossbook.Options{Publisher: &inbox, Limits: crossbook.Limits{Backlog: 400}})
	patient, caller := w.ctx, *w
	ctx, giveUp := context.WithCancel(patient)
	caller.ctx = ctx
	wait, before := caller.stallPayout(&inbox)
	giveUp()
	require.ErrorIs(t, wait(), crossbook.ErrOutcomeUnknown)

	require.ErrorIs(t, w.Settle(w.ctx, "m", d("0.5")), crossbook.ErrConflict)
	again := inBackground(func() error { return w.Settle(w.ctx, "m", d("0.3333")) })
	inbox.Down.Store(false)
	w.ok(again())
	_, paid, _ := w.effects(w.Engine, before)
	assert.Equal(t, stalledHolders, paid, "a repeated call also returns only when everybody is paid")
}
