package money

import (
	"errors"
	"math"
	"math/big"

	"github.com/shopspring/decimal"
)

// Why a decimal has no count. None of them prints the number, which may have a billion digits.
var (
	ErrNegative = errors.New("must not be negative")
	ErrOffGrid  = errors.New("is off the grid")
	ErrTooLarge = errors.New("is too large")
	ErrTooLong  = errors.New("has too many digits")
)

// Decimals past these bounds are refused before any arithmetic, whose cost grows with them.
const (
	maxExponent = 100
	maxBits     = 512
)

// Grid is the multiples of a step, Coefficient × 10^Exponent. Equal steps have equal Grids.
type Grid struct {
	Coefficient uint64
	Exponent    int32
}

// Places returns the Grid of numbers with at most n decimal places.
func Places(n int) Grid { return Grid{1, int32(-n)} }

// Finest is the grid on which the step of any other lies.
var Finest = Places(18)

// NewGrid returns the Grid of step, which must be above zero and have at most 18 decimal places.
func NewGrid(step decimal.Decimal) (Grid, error) { return GridOf(Finest.Steps(step)) }

// GridOf is NewGrid for a step that has been counted on the Finest grid.
func GridOf(step Steps) (Grid, error) {
	count, err := step.N, step.Err
	switch {
	case errors.Is(err, ErrOffGrid):
		return Grid{}, errors.New("must have at most 18 decimal places")
	case err != nil:
		return Grid{}, err
	case count.IsZero():
		return Grid{}, errors.New("is required")
	}
	exponent := Finest.Exponent
	for tenth, rest := count.Scale(1, 10); rest == 0; tenth, rest = count.Scale(1, 10) {
		count, exponent = tenth, exponent+1
	}
	if count.Hi != 0 {
		return Grid{}, ErrTooLong
	}
	return Grid{count.Lo, exponent}, nil
}

// Valid reports whether g could have come from NewGrid.
func (g Grid) Valid() bool { return g.Coefficient > 0 && -18 <= g.Exponent && g.Exponent <= 19 }

// Step returns the distance between neighbours on g.
func (g Grid) Step() decimal.Decimal { return g.Decimal(Amount{Lo: 1}) }

// Decimal returns count steps.
func (g Grid) Decimal(count Amount) decimal.Decimal {
	if count.IsZero() {
		return decimal.Decimal{}
	}
	if n, ok := count.Mul(g.Coefficient); ok && n.Hi == 0 && n.Lo <= math.MaxInt64 {
		return decimal.New(int64(n.Lo), g.Exponent)
	}
	n := count.Big()
	return decimal.NewFromBigInt(n.Mul(n, new(big.Int).SetUint64(g.Coefficient)), g.Exponent)
}

// largest holds the largest int64 at each exponent. Comparing with it is the one way that decimal
// offers to learn, without allocating, whether a coefficient fits in an int64.
var largest = func() (table [2*maxExponent + 1]decimal.Decimal) {
	for i := range table {
		table[i] = decimal.New(math.MaxInt64, int32(i-maxExponent))
	}
	return table
}()

var powersOfTen = [...]uint64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
}

// Tame returns d for code that has no guard of its own against a number with a billion digits, or why no Grid counts it.
func Tame(d decimal.Decimal) (decimal.Decimal, error) {
	switch exponent := d.Exponent(); {
	case d.IsZero():
		return decimal.Decimal{}, nil
	case exponent > maxExponent:
		return d, ErrTooLarge
	case exponent < -maxExponent, d.Coefficient().BitLen() > maxBits:
		return d, ErrTooLong
	}
	return d, nil
}

// Count returns how many steps make d, which is at most Max. It never rounds.
func (g Grid) Count(d decimal.Decimal) (Amount, error) {
	sign, exponent := d.Sign(), d.Exponent()
	switch {
	case sign == 0:
		return Amount{}, nil
	case sign < 0:
		return Amount{}, ErrNegative
	case exponent > maxExponent:
		return Amount{}, ErrTooLarge
	case exponent < -maxExponent:
		return Amount{}, ErrTooLong
	}
	shift := int(exponent - g.Exponent)
	if max(shift, -shift) >= len(powersOfTen) || d.Cmp(largest[exponent+maxExponent]) > 0 {
		return g.countBig(d.Coefficient(), shift)
	}

	count := Amount{Lo: uint64(d.CoefficientInt64())}
	var fraction, rest uint64
	if shift >= 0 {
		count = count.Times(powersOfTen[shift])
	} else {
		count.Lo, fraction = count.Lo/powersOfTen[-shift], count.Lo%powersOfTen[-shift]
	}
	if g.Coefficient != 1 {
		count, rest = count.Scale(1, g.Coefficient)
	}
	if fraction|rest != 0 {
		return Amount{}, ErrOffGrid
	}
	return count, nil
}

// countBig returns n × 10^shift ÷ g.Coefficient.
func (g Grid) countBig(n *big.Int, shift int) (Amount, error) {
	if n.BitLen() > maxBits {
		return Amount{}, ErrTooLong
	}
	step := new(big.Int).SetUint64(g.Coefficient)
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(shift, -shift))), nil)
	if shift >= 0 {
		n.Mul(n, power)
	} else {
		step.Mul(step, power)
	}
	_, rest := n.QuoRem(n, step, new(big.Int))
	count, ok := FromBig(n)
	switch {
	case !ok:
		return Amount{}, ErrTooLarge
	case rest.Sign() != 0:
		return Amount{}, ErrOffGrid
	}
	return count, nil
}
