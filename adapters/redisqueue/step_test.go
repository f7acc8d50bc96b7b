package redisqueue

import (
	"testing"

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
