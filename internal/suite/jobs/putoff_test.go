package jobs_test

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/meter"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// whenWaiting is a context that calls a function when a call begins to wait.
type whenWaiting struct {
	context.Context
	do func()
}

func (c whenWaiting) Done() <-chan struct{} {
	c.do()
	return c.Context.Done()
}

// heldUp has alice take bob's offer in "m", and then keep a market busy with a mass cancel. Bob has an order there too.
func heldUp(t *testing.T, busy string) *world {
	w, delay := newWorld(t, cb.Options{}), takerDelay
	w.ok(w.UpdateMarket(w.ctx, "m", cb.MarketUpdate{TakerDelay: &delay}))
	commands := []cb.Command{buy("m", "bob", cb.No, 10, 50), buy(busy, "bob", cb.No, 1, 1), buy("m", "alice", cb.Yes, 10, 50)}
	for range 5 * manyOrders {
		commands = append(commands, buy(busy, "alice", cb.Yes, 1, 1))
	}
	w.run(commands...)
	w.slow.Store(true)
	w.ok(enginetest.ErrorOf(w.CancelAll(meter.With(w.ctx, &meter.Meter{LeaveJobs: func() {}}), "alice", busy)))
	return w
}

func TestAMassCancelDoesNotKeepAMakersCancelOutUntilTheDelayIsOver(t *testing.T) {
	for _, busy := range []string{"m", "other"} {
		t.Run(busy, func(t *testing.T) {
			w := heldUp(t, busy)
			endDelay := sync.OnceFunc(func() { w.Advance(takerDelay) })
			cancelled, err := w.CancelAll(whenWaiting{w.ctx, endDelay}, "bob", "")
			endDelay() // on a slow machine it may not have had to wait
			require.NoError(t, err)
			assert.Equal(t, 2, cancelled)

			o, err := w.Order(w.ctx, "alice", 3)
			assert.False(t, err == nil && o.Waiting, "the order is woken once the cancel is done")
			assert.Zero(t, w.Stats().Trades)
		})
	}
}

func TestACommandThatGivesUpKeepsNoOrderWaiting(t *testing.T) {
	w := heldUp(t, "other")
	ctx, giveUp := context.WithCancel(w.ctx)
	endDelay := sync.OnceFunc(func() { w.Advance(takerDelay); giveUp() })
	if _, err := w.Place(whenWaiting{ctx, endDelay}, buy("other", "bob", cb.No, 1, 1)); err != nil {
		require.ErrorIs(t, err, context.Canceled)
	}
	endDelay()
	w.ok(enginetest.ErrorOf(w.Depth(w.ctx, "m", 1)))
	assert.EqualValues(t, 1, w.Stats().Trades)
}
