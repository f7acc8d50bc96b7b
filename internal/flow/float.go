package flow

import (
	"errors"
	"fmt"
	"strings"

	"github.com/shopspring/decimal"
)

// floatDigits is the fewest significant digits with which programs print an inexact float64.
// Nobody writes so many on purpose to miss the grid by a trillionth.
const floatDigits = 15

var (
	trillionth = decimal.New(1, -12) // leaves room for the errors of some thousand sums
	millionth  = decimal.New(1, -6)  // covers a float32 too
	thousandth = decimal.New(1, -3)
)

// countWritten is count for a number from a file, where a program that computes in floating point
// may have written 5.6 as 5.6000000000000005. If that is beyond doubt, it counts the number that was
// meant. If it is only likely, the error says so.
func (s step) countWritten(value decimal.Decimal) (int64, error) {
	count, err := s.count(value)
	if !errors.Is(err, errOffGrid) {
		return count, err
	}
	nearest := value.DivRound(s.size, 0).Mul(s.size)
	within := func(share, of decimal.Decimal) bool { return value.Sub(nearest).Abs().LessThanOrEqual(share.Mul(of)) }
	long := len(strings.TrimRight(value.Coefficient().String(), "0")) >= floatDigits
	switch {
	case long && within(trillionth, value) && within(thousandth, s.size):
		return s.count(nearest)
	case within(millionth, value) && (long || within(thousandth, s.size)), long && within(millionth, s.size):
		return 0, fmt.Errorf("%s may be a floating-point error for %s: round the column to the %s, %s, or set -%[3]s to the flow's own",
			value, nearest, s.name, s.size)
	}
	return 0, err
}
