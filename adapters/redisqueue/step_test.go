package redisqueue

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
)

// Without a trace, a Worker could not tell after a crash whether the command had taken effect.
func TestEveryDeclaredCommandLeavesATrace(t *testing.T) {
	for call := range calls.All() {
		if call.Kind() == calls.Command {
			invocation, err := call.Decode([]byte(`{}`))
			require.NoError(t, err)
			assert.NotZero(t, traceOf(invocation.Args.(crossbook.Command)), "traceOf lacks %s", call.Name())
		}
	}
}

// paying is a backend whose every market is paying out a result.
type paying crossbook.Announcement

func (p paying) Market(context.Context, string) (crossbook.MarketState, error) {
	return crossbook.MarketState{Announced: crossbook.Announcement(p)}, nil
}

func TestAClientDoesNotTakeARefundForItsOwnPayout(t *testing.T) {
	for _, refund := range []bool{false, true} {
		waits, err := isPaying(t.Context(), paying{PaysAt: time.Now(), Void: true, Refund: refund}, "m")
		require.NoError(t, err)
		assert.Equal(t, !refund, waits)
	}
}
