package jobs_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/meter"
)

func TestACallIsChargedForItsOwnEventsOnly(t *testing.T) {
	w := newWorld(t, crossbook.Options{})
	w.place(bids("m", manyOrders, 1)...)

	var m meter.Meter
	_, err := w.CancelAll(meter.With(w.ctx, &m), user(0), "")
	w.ok(err)
	require.GreaterOrEqual(t, m.Total().Events, uint64(manyOrders), "those of its job count too")

	var items []meter.Cost
	batch := meter.Meter{Itemise: func(c meter.Cost) bool { items = append(items, c); return true }}
	w.place(expiring(w.Now().Add(time.Second), bids("other", 10, 1))...)
	w.once.Store(int64(time.Minute))
	_, err = w.Execute(meter.With(w.ctx, &batch), []crossbook.Command{buy("m", "alice", crossbook.Yes, 1, 50), buy("m", "nobody", crossbook.Yes, 1, 50)})
	w.ok(err)
	const accepted, depth, balance = 1, 1, 1
	require.Len(t, items, 2)
	require.EqualValues(t, accepted+depth+balance, items[0].Events)
	require.Zero(t, items[1].Events)
	require.Equal(t, items[0].Events, batch.Total().Events, "orders that expired just then are not its doing")
}
