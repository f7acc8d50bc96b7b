// Package money counts money exactly, and converts between counts and decimals.
package money

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
)

// Amount is an unsigned 128-bit count of the smallest unit of something.
//
// Callers bound what they accept by [Max], so that Add, Sub and Times stay in range. If one does
// not, it panics rather than wrap around.
type Amount struct{ Hi, Lo uint64 }

// Max is 10^37, the largest Amount accepted from outside. Thirty-four of them can be added.
var Max = Of(uint64(1e19)).Times(1e18)

const outOfRange = "money: amount out of range"

// Of returns n, which must not be negative, as an Amount.
func Of[N ~int64 | ~uint64](n N) Amount {
	if n < 0 {
		panic(outOfRange)
	}
	return Amount{Lo: uint64(n)}
}

// IsZero reports whether a is 0.
func (a Amount) IsZero() bool { return a.Hi|a.Lo == 0 }

// Less reports whether a < b.
func (a Amount) Less(b Amount) bool { return a.Hi < b.Hi || a.Hi == b.Hi && a.Lo < b.Lo }

// Min returns the smaller of a and b.
func (a Amount) Min(b Amount) Amount {
	if a.Less(b) {
		return a
	}
	return b
}

// Add returns a + b.
func (a Amount) Add(b Amount) Amount {
	lo, carry := bits.Add64(a.Lo, b.Lo, 0)
	hi, carry := bits.Add64(a.Hi, b.Hi, carry)
	if carry != 0 {
		panic(outOfRange)
	}
	return Amount{hi, lo}
}

// AddCapped returns a + b or Max, whichever is less. It is for statistics, not for balances.
func (a Amount) AddCapped(b Amount) Amount { return a.Min(Max).Add(b.Min(Max)).Min(Max) }

// Sub returns a − b.
func (a Amount) Sub(b Amount) Amount {
	lo, borrow := bits.Sub64(a.Lo, b.Lo, 0)
	hi, borrow := bits.Sub64(a.Hi, b.Hi, borrow)
	if borrow != 0 {
		panic(outOfRange)
	}
	return Amount{hi, lo}
}

// Beyond returns by how much a is more than b, or 0.
func (a Amount) Beyond(b Amount) Amount { return a.Sub(a.Min(b)) }

// Mul returns a × n, and whether that fits in 128 bits.
func (a Amount) Mul(n uint64) (Amount, bool) {
	top, product := a.widen(n)
	return product, top == 0
}

// Times returns a × n.
func (a Amount) Times(n uint64) Amount {
	top, product := a.widen(n)
	if top != 0 {
		panic(outOfRange)
	}
	return product
}

// Product returns a × b, one of which must fit in 64 bits.
func (a Amount) Product(b Amount) Amount {
	if a.Less(b) {
		a, b = b, a
	}
	if b.Hi != 0 {
		panic(outOfRange)
	}
	return a.Times(b.Lo)
}

// widen returns the 192 bits of a × n.
func (a Amount) widen(n uint64) (top uint64, rest Amount) {
	carry, lo := bits.Mul64(a.Lo, n)
	top, hi := bits.Mul64(a.Hi, n)
	hi, carry = bits.Add64(hi, carry, 0)
	return top + carry, Amount{hi, lo}
}

// Scale returns a × numerator ÷ denominator and the remainder. The fraction must be at most 1.
func (a Amount) Scale(numerator, denominator uint64) (quotient Amount, remainder uint64) {
	remainder, product := a.widen(numerator)
	if remainder|product.Hi != 0 {
		quotient.Hi, remainder = bits.Div64(remainder, product.Hi, denominator)
	}
	quotient.Lo, remainder = bits.Div64(remainder, product.Lo, denominator)
	return quotient, remainder
}

// Part returns a × part ÷ whole, rounded down. The fraction must be at most 1.
func (a Amount) Part(part, whole Amount) Amount {
	if whole.Hi == 0 {
		quotient, _ := a.Scale(part.Lo, whole.Lo)
		return quotient
	}
	n := a.Big()
	quotient, _ := FromBig(n.Quo(n.Mul(n, part.Big()), whole.Big()))
	return quotient
}

// Int64 returns a, or the largest int64 if a is larger.
func (a Amount) Int64() int64 {
	if a.Hi != 0 || a.Lo > math.MaxInt64 {
		return math.MaxInt64
	}
	return int64(a.Lo)
}

// Big returns a as a new big.Int.
func (a Amount) Big() *big.Int { return a.Into(new(big.Int)) }

// Into sets n to a, and returns it.
func (a Amount) Into(n *big.Int) *big.Int {
	var bytes [16]byte
	binary.BigEndian.PutUint64(bytes[:8], a.Hi)
	binary.BigEndian.PutUint64(bytes[8:], a.Lo)
	return n.SetBytes(bytes[:])
}

// FromBig returns n as an Amount, and whether it lies between 0 and Max.
func FromBig(n *big.Int) (Amount, bool) {
	if n.Sign() < 0 || n.BitLen() > 128 {
		return Amount{}, false
	}
	var bytes [16]byte
	n.FillBytes(bytes[:])
	a := Amount{binary.BigEndian.Uint64(bytes[:8]), binary.BigEndian.Uint64(bytes[8:])}
	return a, !Max.Less(a)
}
