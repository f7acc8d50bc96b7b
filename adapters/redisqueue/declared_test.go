package redisqueue_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/redisqueue"
)

func TestEveryDeclaredCallIsOfferedAndDocumented(t *testing.T) {
	manual, err := os.ReadFile("../../docs/redis.md")
	require.NoError(t, err)
	for call := range calls.All() {
		assert.True(t, call.OfferedBy(new(crossbook.Engine)), "the Engine has no method for %s", call.Name())
		assert.True(t, call.OfferedBy(new(redisqueue.Client)), "the Client has no method for %s", call.Name())
		assert.True(t, strings.Contains(string(manual), "`"+call.Name()+"`"), "docs/redis.md lacks %s", call.Name())
	}
}
