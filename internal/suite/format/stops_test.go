package format_test

import (
	"io"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

const (
	stops       = "stops" // a market
	crowdsStops = 1100
)

func tradeAt(price string) []crossbook.Command {
	return []crossbook.Command{buy(stops, "alice", crossbook.Yes, "1", price), buy(stops, "bob", crossbook.No, "1", d("1").Sub(d(price)).String())}
}

// leaveStops opens a market by an auction, and leaves it with an iceberg and each kind of stop. One of
// them has been triggered, and rests.
func (h history) leaveStops() {
	ctx := h.t.Context()
	h.ok(h.CreateMarket(ctx, enginetest.Binary(stops)))
	h.ok(h.Preopen(ctx, stops, time.Time{}))
	iceberg, triggered := buy(stops, "mia", crossbook.Yes, "20", "0.4"), buy(stops, "carol", crossbook.Yes, "2", "0.1")
	iceberg.Display, triggered.StopPrice = d("4"), d("0.35")
	execute(h.t, h.Engine, iceberg, triggered, buy(stops, "bob", crossbook.No, "5", "0.7"))
	h.ok(h.Resume(ctx, stops))

	stopLoss := crossbook.OrderRequest{Market: stops, User: "mia", Side: crossbook.Sell, Outcome: crossbook.Yes, Quantity: d("2")}
	trailing := stopLoss
	stopLoss.ClientID, stopLoss.Price, stopLoss.StopLoss = "loss", d("0.9"), d("0.2")
	trailing.ClientID, trailing.Type, trailing.Trail = "trail", crossbook.MarketOrder, d("0.15")
	byBudget := crossbook.OrderRequest{
		Market: stops, User: "carol", Side: crossbook.Buy, Outcome: crossbook.Yes, Type: crossbook.MarketOrder, Budget: d("3"), StopPrice: d("0.8"),
	}
	execute(h.t, h.Engine, stopLoss, trailing, byBudget)
	execute(h.t, h.Engine, tradeAt("0.55")...)
	execute(h.t, h.Engine, tradeAt("0.45")...)

	stop := buy(stops, crowd, crossbook.Yes, "1", "0.01")
	stop.TimeInForce, stop.StopPrice = crossbook.IOC, d("0.5")
	execute(h.t, h.Engine, slices.Repeat([]crossbook.Command{stop}, crowdsStops)...)
	execute(h.t, h.Engine, buy(stops, "alice", crossbook.Yes, "1", "0.5"), buy(stops, "alice", crossbook.Yes, "1", "0.45"))
}

// interruptCascade leaves a closed store with the first slice of the crowd's stops, and a snapshot after
// that. The last trade is below those stops, so only the snapshot's note tells that they have been passed.
func (h history) interruptCascade(dir string) {
	ctx, elsewhere := h.t.Context(), filetest.Open(h.t, filetest.Copy(h.t, dir))
	leader := enginetest.Open(h.t, crossbook.Options{Store: elsewhere, Clock: h.clock.Now})
	before := leader.Stats().Seq
	execute(h.t, leader, buy(stops, "bob", crossbook.No, "2", "0.55"))

	store := filetest.Open(h.t, dir)
	for b, err := range elsewhere.Read(ctx, before+1) {
		h.ok(err)
		calls, err := enginetest.Calls(b)
		h.ok(err)
		h.ok(store.Append(ctx, calls[0]))
		break
	}
	follower := enginetest.Open(h.t, crossbook.Options{Store: store, Clock: h.clock.Now, Follow: true})
	h.ok(follower.Snapshot(ctx))
	h.ok(follower.Close())
}

func TestFormat3KeepsItsStops(t *testing.T) {
	eachSource(t, format3, func(t *testing.T, e *crossbook.Engine, _ *enginetest.Clock) {
		// What no event shows: that the trail has followed the price up to 0.55.
		before := e.Stats().Seq
		execute(t, e, buy(stops, "bob", crossbook.No, "1", "0.6"))
		var clientIDs []string
		for _, event := range enginetest.StoredEvents(t, e, before) {
			if event.Kind == crossbook.EventOrderTriggered {
				clientIDs = append(clientIDs, event.Order.ClientID)
			}
		}
		assert.Equal(t, []string{"trail"}, clientIDs)
	})
}

func TestFormat3FinishesACascadeFromItsSnapshot(t *testing.T) {
	ctx, fixture, store := t.Context(), filetest.Open(t, fixtureCopy(t, format3)), crossbook.NewMemoryStore()
	seqs, err := fixture.Snapshots(ctx)
	require.NoError(t, err)
	seq := slices.Max(seqs)
	for _, b := range fixtureBatches(t, format3) {
		if b.Last <= seq {
			require.NoError(t, store.Append(ctx, b))
		}
	}
	require.NoError(t, fixture.ReadSnapshot(ctx, seq, func(from io.Reader) error {
		return store.WriteSnapshot(ctx, seq, func(to io.Writer) error { return enginetest.ErrorOf(io.Copy(to, from)) })
	}))

	e := enginetest.Open(t, crossbook.Options{Store: store, Clock: fixtureClock(format3).Now, Follow: true})
	left := func() int {
		open, err := e.OpenOrders(ctx, crowd, stops)
		require.NoError(t, err)
		return len(open)
	}
	require.Positive(t, left())
	require.NoError(t, e.Promote(ctx))
	assert.Zero(t, left())
}
