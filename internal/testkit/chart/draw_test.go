package main

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBarsAreInProportionToTheMedianRates(t *testing.T) {
	output := ""
	for _, flow := range flows {
		for i, path := range paths {
			for _, nanos := range []int{9000, 10 << i, 1} {
				output += fmt.Sprintf("BenchmarkFlow/%s/%s-2 \t 5\t 99 ns/op\t %d ns/msg\t 0 B/op\n", flow, path.name, nanos)
			}
		}
	}
	svg, err := draw(output)
	require.NoError(t, err)
	assert.Regexp(t, `width="420".*Orderbook.*\n.*width="210".*baseline.*\n.*width="105"`, svg)

	_, err = draw("PASS\n")
	assert.ErrorContains(t, err, "no result for BenchmarkFlow/static/orderbook")
}
