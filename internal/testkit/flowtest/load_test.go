package flowtest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/flow"
	"github.com/crossbook-go/crossbook/internal/testkit/flowtest"
)

func TestLoadCountsInTicksAndLots(t *testing.T) {
	ops := flowtest.Load(t, "bitstamp")
	require.Len(t, ops, 313_765)
	markets := 0
	for _, op := range ops {
		if op.Market {
			markets++
		}
	}
	assert.Equal(t, 7, markets)
	assert.Same(t, &ops[0], &flowtest.Load(t, "bitstamp")[0])
}

func TestGeneratedFlowIsRepeatableAndWellFormed(t *testing.T) {
	ops := flowtest.Load(t, "generated")
	require.Len(t, ops, 1_000_000)
	assert.Equal(t, ops[:1000], flowtest.Generate(1, 1000))
	assert.NotEqual(t, ops[:1000], flowtest.Generate(2, 1000))

	open := map[uint64]crossbook.Side{}
	counts := map[flow.Action]int{}
	for i, op := range ops {
		counts[op.Action]++
		if op.Action == flow.New && op.TimeInForce == crossbook.GTC {
			open[op.ID] = op.Side
		}
		if op.Action != flow.New && open[op.ID] != op.Side || op.Action != flow.Cancel && min(op.Price, op.Quantity) <= 0 {
			require.Failf(t, "malformed message", "%d: %+v", i, op)
		}
		if op.Action == flow.Cancel {
			delete(open, op.ID)
		}
	}
	assert.InDelta(t, 5000, len(open), 1000)
	assert.InDelta(t, 440_000, counts[flow.Cancel], 20_000)
	assert.InDelta(t, 80_000, counts[flow.Replace], 5_000)
}
