package jobs_test

import (
	"cmp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/meter"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

// whole runs a scenario, and returns the events that there are when its call returns.
func (w *world) whole(s scenario) []cb.Event {
	start := s.build(w)
	before := w.Stats().Seq
	w.ok(start())
	return enginetest.StoredEvents(w.t, w.Engine, before)
}

func triggered(events []cb.Event) (stops []*cb.Order) {
	for _, e := range events {
		if e.Kind == cb.EventOrderTriggered {
			stops = append(stops, e.Order)
		}
	}
	return stops
}

// fillsByPrice counts the fills in the wide market.
func fillsByPrice(events []cb.Event) map[string]int {
	counts := map[string]int{}
	for _, e := range events {
		if e.Fill != nil && e.Fill.Market == wide {
			counts[e.Fill.Price.String()]++
		}
	}
	return counts
}

func TestChainOfStopsRunsToItsEnd(t *testing.T) {
	stops := triggered(newWorld(t, cb.Options{}).whole(chain))
	require.Equal(t, manyStops, len(stops))
	for i, o := range stops {
		require.Equal(t, cents(chainStart+i).String(), o.StopPrice.String())
	}
}

func TestStopsOfOneTradeRunFurthestFirstAndBeforeThoseOfTheNext(t *testing.T) {
	w := newWorld(t, cb.Options{})
	stops := triggered(w.whole(sweep))
	require.Equal(t, manyStops+1, len(stops))
	for i, o := range stops[1:manyStops] {
		require.Negative(t, cmp.Or(stops[i].StopPrice.Cmp(o.StopPrice), cmp.Compare(stops[i].ID, o.ID)), "order %d", o.ID)
	}
	assert.Equal(t, user(0), stops[manyStops].User)

	left, err := w.OpenOrders(w.ctx, user(0), wide)
	w.ok(err)
	require.Len(t, left, 2)
	assert.Equal(t, []string{"25", "47"}, []string{left[0].StopPrice.String(), left[1].StopPrice.String()})
}

func TestLargeAuctionHasOnePrice(t *testing.T) {
	assert.Equal(t, map[string]int{"30": auctionFills}, fillsByPrice(newWorld(t, cb.Options{}).whole(largeAuction)))
}

func TestOtherMarketsTradeDuringCascadesAndAuctions(t *testing.T) {
	for _, s := range rushes {
		t.Run(s.name, func(t *testing.T) {
			w := newWorld(t, cb.Options{})
			wait, before := w.beginRush(s)
			w.place(buy("other", "alice", cb.Yes, 1, 50), buy("other", "bob", cb.No, 1, 50))
			w.slow.Store(false)
			w.ok(wait())

			events := enginetest.StoredEvents(t, w.Engine, before)
			trade := slices.IndexFunc(events, func(e cb.Event) bool { return e.Fill != nil && e.Fill.Market == "other" })
			assert.NotEmpty(t, fillsByPrice(events[trade:]), "the other market has waited for it all")
		})
	}
}

func TestNoOrderOvertakesACascade(t *testing.T) {
	next := bidAt("alice", 1, wideCents-1)
	for name, send := range map[string]func(*world) cb.Result{
		"in the same batch": func(w *world) cb.Result {
			chain.build(w)
			replies, err := w.Execute(w.ctx, []cb.Command{firstLink, next})
			w.ok(cmp.Or(err, replies[0].Err, replies[1].Err))
			assert.Len(w.t, replies[0].Fills, 1, "the stops' fills are not its own")
			return replies[1].Result
		},
		"in another call": func(w *world) cb.Result {
			wait, _ := w.begin(chain)
			defer func() { w.ok(wait()) }()
			return enginetest.Place(w.t, w.Engine, next)
		},
	} {
		t.Run(name, func(t *testing.T) {
			fills := send(newWorld(t, cb.Options{})).Fills
			require.Len(t, fills, 1)
			assert.Equal(t, cents(chainStart+manyStops+1).String(), fills[0].Price.String())
		})
	}
}

func TestNobodyWithdrawsAStopThatACascadeHasYetToReach(t *testing.T) {
	for name, withdraw := range map[string]func(*world, cb.OrderID){
		"Cancel": func(w *world, id cb.OrderID) {
			assert.ErrorIs(w.t, enginetest.ErrorOf(w.Cancel(w.ctx, user(4), id)), cb.ErrOrderNotFound)
		},
		"CancelAll": func(w *world, _ cb.OrderID) { w.ok(enginetest.ErrorOf(w.CancelAll(w.ctx, user(4), ""))) },
	} {
		t.Run(name, func(t *testing.T) {
			const lastLink = manyStops + 6 // the second of the stops to be placed
			w := newWorld(t, cb.Options{})
			wait, before := w.begin(chain)
			withdraw(w, lastLink)
			w.ok(wait())
			stops := triggered(enginetest.StoredEvents(t, w.Engine, before))
			require.Equal(t, manyStops, len(stops))
			assert.EqualValues(t, lastLink, stops[manyStops-1].ID)
		})
	}
}

// charged returns the events that a batch is charged for, in all and command by command.
func (w *world) charged(commands ...cb.Command) (total uint64, each []uint64) {
	m := meter.Meter{Itemise: func(c meter.Cost) bool { each = append(each, c.Events); return true }}
	w.ok(enginetest.ErrorOf(w.Execute(meter.With(w.ctx, &m), commands)))
	return m.Total().Events, each
}

func TestWhoeverSetsOffStopsIsNotChargedForThem(t *testing.T) {
	const ownEvents = 30 // is more than one order with one fill makes
	for name, batch := range map[string][]cb.Command{"alone": {firstLink}, "with an order behind it": {firstLink, bidAt("alice", 1, 1)}} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, cb.Options{})
			chain.build(w)
			total, each := w.charged(batch...)
			require.Greater(t, w.Stats().Trades, uint64(manyStops))
			assert.Less(t, total, uint64(ownEvents))
			assert.Less(t, slices.Max(each), uint64(ownEvents))
		})
	}
}

func TestStopsAreChargedOnceToTheirUserWithTheirNextStop(t *testing.T) {
	w := newWorld(t, cb.Options{})
	events := len(w.whole(chain))
	next := func(user string) int {
		total, _ := w.charged(stopBuy(user, cb.Yes, wideCents-1, 0))
		return int(total)
	}
	assert.InEpsilon(t, events, next(user(3))+next(user(4)), 0.1)
	assert.Equal(t, next("alice"), next(user(3)))
}

func TestAnIcebergPaysAheadForItsParts(t *testing.T) {
	w := newWorld(t, cb.Options{})
	iceberg := buy("m", "alice", cb.Yes, 100, 50)
	iceberg.Display = d("1")
	total, _ := w.charged(iceberg)
	assert.Greater(t, total, uint64(100))
}
