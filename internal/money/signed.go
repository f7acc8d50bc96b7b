package money

import "math/bits"

// Signed is a 128-bit count that may be negative, in two's complement: a profit, or a change. Its
// sums wrap around, so a running total is right whenever the true one is in range.
type Signed struct{ Hi, Lo uint64 }

// Plus returns +a.
func (a Amount) Plus() Signed { return Signed(a) }

// Minus returns −a.
func (a Amount) Minus() Signed { return Signed(a).Neg() }

// IsZero reports whether s is 0.
func (s Signed) IsZero() bool { return s.Hi|s.Lo == 0 }

// Negative reports whether s is below 0.
func (s Signed) Negative() bool { return int64(s.Hi) < 0 }

// Less reports whether s < t.
func (s Signed) Less(t Signed) bool { return s.Sub(t).Negative() }

// Add returns s + t.
func (s Signed) Add(t Signed) Signed {
	lo, carry := bits.Add64(s.Lo, t.Lo, 0)
	return Signed{s.Hi + t.Hi + carry, lo}
}

// Sub returns s − t.
func (s Signed) Sub(t Signed) Signed {
	lo, borrow := bits.Sub64(s.Lo, t.Lo, 0)
	return Signed{s.Hi - t.Hi - borrow, lo}
}

// Neg returns −s.
func (s Signed) Neg() Signed { return Signed{}.Sub(s) }

// Times returns s × n.
func (s Signed) Times(n uint64) Signed {
	carry, lo := bits.Mul64(s.Lo, n)
	return Signed{s.Hi*n + carry, lo}
}

// Gain returns s if it is above 0, and otherwise 0.
func (s Signed) Gain() Amount {
	if s.Negative() {
		return Amount{}
	}
	return Amount(s)
}

// Loss returns −s if s is below 0, and otherwise 0.
func (s Signed) Loss() Amount { return s.Neg().Gain() }

// Abs returns the size of s.
func (s Signed) Abs() Amount { return s.Gain().Add(s.Loss()) }

// Max returns the larger of s and t.
func (s Signed) Max(t Signed) Signed {
	if s.Less(t) {
		return t
	}
	return s
}
