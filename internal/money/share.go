package money

import (
	"math/big"
	"slices"
)

// Rate is a fraction of at most 1.
type Rate struct{ Numerator, Denominator uint64 }

// Charge returns the fee on value, given what earlier fees were rounded up by, and that credit
// afterwards. Passing the credit along makes the fees add up to their exact total, rounded up once.
// The credit counts 1/Denominator of a unit, so the denominator must not change between calls.
func (r Rate) Charge(value Amount, credit uint64) (fee Amount, left uint64) {
	if r.Numerator == 0 {
		return Amount{}, credit
	}
	fee, fraction := value.Scale(r.Numerator, r.Denominator)
	if fraction <= credit {
		return fee, credit - fraction
	}
	return fee.Add(Amount{Lo: 1}), credit + r.Denominator - fraction
}

// Apportion divides all of total in proportion to weights. Each part is rounded down, and the
// units left over go one each to the parts that lost most by that, the earliest first among equals.
func Apportion(total Amount, weights []*big.Int) []Amount {
	parts := make([]Amount, len(weights))
	sum := new(big.Int)
	for _, weight := range weights {
		sum.Add(sum, weight)
	}
	if sum.Sign() == 0 {
		return parts
	}

	type loss struct {
		part int
		size *big.Int
	}
	var losses []loss
	left, whole := total, total.Big()
	for i, weight := range weights {
		part := new(big.Int).Mul(whole, weight)
		if _, lost := part.QuoRem(part, sum, new(big.Int)); lost.Sign() > 0 {
			losses = append(losses, loss{i, lost})
		}
		parts[i], _ = FromBig(part)
		left = left.Sub(parts[i])
	}
	slices.SortStableFunc(losses, func(a, b loss) int { return b.size.Cmp(a.size) })
	for _, l := range losses[:left.Lo] {
		parts[l.part] = parts[l.part].Add(Amount{Lo: 1})
	}
	return parts
}
