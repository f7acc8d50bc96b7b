package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSecondRunFindsTheBook(t *testing.T) {
	t.Chdir(t.TempDir())
	var out strings.Builder
	require.NoError(t, run(t.Context(), "data", &out))
	require.NoError(t, run(t.Context(), "data", &out))
	assert.Equal(t, `orders found in data: 0
placed order 1; alice has $9996 available and $4 locked
orders found in data: 1
  order 1: buy 10 yes at 0.4
placed order 2; alice has $9992 available and $8 locked
`, out.String())
}
