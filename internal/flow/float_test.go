package flow

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func countText(t *testing.T, size, text string) (int64, error) {
	t.Helper()
	s, err := parseStep("tick", size)
	require.NoError(t, err)
	return (&Reader{notation: notation{usual: '.'}}).count(text, s)
}

func TestFloatErrorIsReadAsTheNumberThatWasMeant(t *testing.T) {
	for _, c := range []struct {
		step, text string
		want       int64
	}{
		{"0.01", "5.6000000000000005", 560},
		{"0.01", "3,5999999999999996", 360},
		{"0.01", "5.60000000000001", 560},
		{"0.01", "5.599999999999999645e+00", 560},
		{"0.25", "100.74999999999999", 403},
		{"1", "28.999999999999996", 29},
		{"0.00000001", "0.09999999999999432", 10_000_000},
		{"0.00000001", "1234.5600000000002", 123_456_000_000},
		{"0.0000000000000001", "5.6000000000000005", 56_000_000_000_000_005},
	} {
		got, err := countText(t, c.step, c.text)
		require.NoError(t, err, "%+v", c)
		assert.Equal(t, c.want, got, "%+v", c)
	}
}

func TestNumberThatMayBeMeantIsNeverRounded(t *testing.T) {
	for _, c := range [][3]string{
		{"0.01", "5.599999904632568", "may be a floating-point error for 5.6: round the column to the tick, 0.01"},
		{"0.01", "5.6000004", "may be a floating-point error for 5.6:"},
		{"0.01", "60000.1015625", "is not a multiple"},
		{"0.01", "5.551115123125783e-17", "may be a floating-point error for 0:"},
		{"1", "100000.00000001", "or set -tick to the flow's own"},
		{"1", "1000000000000000.25", "or set -tick to the flow's own"},
		{"1", "0.00000001", "is not a multiple of the tick, 1: set -tick"},
		{"0.01", "5.6050000000000004", "is not a multiple of the tick, 0.01: set -tick"},
		{"0.01", "-5.6000000000000005", "is not positive"},
	} {
		_, err := countText(t, c[0], c[1])
		assert.ErrorContains(t, err, c[2], c[1])
	}
}

func TestComputedFloatsAreReadHoweverTheyArePrinted(t *testing.T) {
	const seed = 1
	random := rand.New(rand.NewPCG(seed, 0))
	for range 2000 {
		size := decimal.New([]int64{1, 5, 25}[random.IntN(3)], -random.Int32N(9))
		a, b := 1+random.Int64N(1<<random.IntN(32)), random.Int64N(100)
		value := float64(a+b)*size.InexactFloat64() - float64(b)*size.InexactFloat64()
		for _, text := range []string{strconv.FormatFloat(value, 'e', -1, 64), fmt.Sprintf("%.18e", value), fmt.Sprintf("%.30f", value)} {
			got, err := countText(t, size.String(), text)
			require.NoError(t, err, "seed %d, step %s", seed, size)
			require.Equal(t, a, got, "seed %d, step %s: %s", seed, size, text)
		}
	}
}

// FuzzCountWritten checks that whatever is accepted has hardly moved.
func FuzzCountWritten(f *testing.F) {
	f.Add("0.01", "5.6000000000000005")
	f.Add("1e-8", "1234.5600000000002")
	f.Fuzz(func(t *testing.T, size, text string) {
		s, stepErr := parseStep("tick", size)
		value, err := (&notation{usual: '.'}).parse(text)
		if stepErr != nil || err != nil {
			return
		}
		if count, err := s.countWritten(value); err == nil {
			moved := s.size.Mul(decimal.NewFromInt(count)).Sub(value).Abs()
			require.Positive(t, count)
			require.True(t, moved.Shift(12).LessThanOrEqual(value) && moved.Shift(3).LessThanOrEqual(s.size), "moved by %s", moved)
		}
	})
}
