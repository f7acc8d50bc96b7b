package money

import (
	"errors"
	"fmt"
	"strings"

	"github.com/shopspring/decimal"
)

// Steps is a number from a request, counted in steps of its grid. One that cannot be counted
// carries the reason, which the rules report when they come to that field.
type Steps struct {
	N   Amount
	Err error
}

// IsZero reports whether the number was 0, or left out.
func (s Steps) IsZero() bool { return s.N.IsZero() && s.Err == nil }

// Steps counts d in steps of g.
func (g Grid) Steps(d decimal.Decimal) Steps {
	if exponent := d.Exponent(); exponent == g.Exponent && g.Coefficient == 1 && d.Sign() > 0 && d.Cmp(largest[exponent+maxExponent]) <= 0 {
		return Steps{N: Amount{Lo: uint64(d.CoefficientInt64())}} // as most are
	}
	n, err := g.Count(d)
	if err != nil && errors.Is(err, ErrOffGrid) {
		err = offGrid{d, g}
	}
	return Steps{n, err}
}

// Guess counts d before its grid is known, by taking its last place for the step. It gives zero unless d
// is positive and of ordinary size. For a huge d it takes about as long as printing d, so it must not be
// called under a lock.
func Guess(d decimal.Decimal) Amount {
	if d.NumDigits() > 18 {
		return Amount{}
	}
	return Amount{Lo: uint64(max(d.CoefficientInt64(), 0))}
}

// Confirms reports whether the [Guess] for d is its number of steps, as it is for most.
func (g Grid) Confirms(guess Amount, d decimal.Decimal) bool {
	return guess.Lo != 0 && d.Exponent() == g.Exponent && g.Coefficient == 1
}

// Recount returns so many steps of another grid in steps of g.
func (g Grid) Recount(from Grid, count Amount) Steps { return g.Steps(from.Decimal(count)) }

// Area returns a × b in steps of g: for a tick and a lot, the value of the smallest trade.
func (g Grid) Area(a, b Grid) (area Steps, text string) {
	product := a.Step().Mul(b.Step())
	return g.Steps(product), digits(product)
}

// Format returns count steps in plain digits, for a message.
func (g Grid) Format(count Amount) string { return digits(g.Decimal(count)) }

// digits writes a number that is not negative. d.String() would do, but a host can change how that
// works for its whole program.
func digits(d decimal.Decimal) string {
	text, places := d.Coefficient().String(), int(-d.Exponent())
	switch {
	case d.IsZero():
	case places <= 0:
		text += strings.Repeat("0", -places)
	default:
		text = strings.Repeat("0", max(places+1-len(text), 0)) + text
		text = strings.TrimSuffix(text[:len(text)-places]+strings.TrimRight("."+text[len(text)-places:], "0"), ".")
	}
	return text
}

type offGrid struct {
	value decimal.Decimal
	grid  Grid
}

func (e offGrid) Error() string {
	return fmt.Sprintf("%s is not a multiple of %s", digits(e.value), digits(e.grid.Step()))
}
func (offGrid) Unwrap() error { return ErrOffGrid }
