package main

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBarsShowEachFlowsMedianRatios(t *testing.T) {
	output := ""
	for f, flow := range flows {
		for p, path := range paths {
			for _, ratio := range []float64{90, float64(1+f) * []float64{0.1, 0.5, 1}[p], 0.01} {
				output += fmt.Sprintf("BenchmarkFlow/%s/%s-2 \t 3\t 0.5 allocs/msg\t 200 baseline-ns/msg\t %.1f ns/msg\t %.4f x-baseline\n",
					flow, path.name, 200/ratio, ratio)
			}
		}
	}
	svg, err := draw(output)
	require.NoError(t, err)
	assert.Regexp(t, `>static<.*\n.*service.*width="10".*>0.10×, 0.5 million.*\n.*funds.*width="50".*\n.*Orderbook.*width="100".*\n.*Plain.*width="100"`, svg)
	assert.Regexp(t, `>flash-crash<.*\n.*service.*width="30".*\n.*\n.*Orderbook.*width="300".*>3.00×, 15.0 million`, svg)

	_, err = draw("PASS\n")
	assert.ErrorContains(t, err, "no result for BenchmarkFlow/static/service")
}
