package journal

import (
	"encoding/binary"
	"errors"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// A codec either appends fields to buf or takes them off its front. One method lists a record's
// fields for both directions, so the two cannot disagree.
type codec struct {
	buf      []byte
	decoding bool
	format1  bool // the fields that later formats added are absent
	err      error
}

var errMalformed = errors.New("a field is malformed or cut short")

func (c *codec) fail() { c.buf, c.err = nil, errMalformed }

type integer interface {
	~uint8 | ~int32 | ~uint32 | ~int | ~int64 | ~uint64
}

// number is an unsigned varint. A negative number is stored as its two's complement.
func number[N integer](c *codec, n *N) {
	switch {
	case c.decoding:
		decodeNumber(c, n)
	case uint64(*n) < 0x80: // as most are
		c.buf = append(c.buf, byte(*n))
	default:
		c.buf = binary.AppendUvarint(c.buf, uint64(*n))
	}
}

func decodeNumber[N integer](c *codec, n *N) {
	value, size := binary.Uvarint(c.buf)
	if *n = N(value); size <= 0 || uint64(*n) != value {
		c.fail()
		return
	}
	c.buf = c.buf[size:]
}

func (c *codec) flag(b *bool) {
	var n uint8
	if *b {
		n = 1
	}
	number(c, &n)
	if c.decoding {
		*b = n != 0
	}
}

func (c *codec) amount(a *money.Amount) {
	if !c.decoding && a.IsZero() {
		c.buf = append(c.buf, 0, 0)
		return
	}
	number(c, &a.Lo)
	number(c, &a.Hi)
}

// signed is an amount in format 1, which has no negative numbers. Otherwise the lowest bit is the sign.
func (c *codec) signed(s *money.Signed) {
	if c.format1 {
		c.amount((*money.Amount)(s))
		return
	}
	sign := uint64(int64(s.Hi) >> 63)
	folded := money.Amount{Hi: (s.Hi<<1 | s.Lo>>63) ^ sign, Lo: s.Lo<<1 ^ sign}
	if c.amount(&folded); c.decoding {
		sign = -(folded.Lo & 1)
		*s = money.Signed{Hi: folded.Hi>>1 ^ sign, Lo: (folded.Lo>>1 | folded.Hi<<63) ^ sign}
	}
}

// blob is a length and then that many bytes, which stay in the buffer that they are decoded from.
func (c *codec) blob(b *[]byte) {
	size := uint64(len(*b))
	number(c, &size)
	switch {
	case !c.decoding:
		c.buf = append(c.buf, *b...)
	case size > uint64(len(c.buf)):
		c.fail()
	default:
		*b, c.buf = c.buf[:size:size], c.buf[size:]
	}
}

func (c *codec) fees(f *contract.Fees) {
	number(c, &f.Maker)
	number(c, &f.Taker)
	number(c, &f.Curve)
	c.text(&f.Account)
}

func (c *codec) grid(g *money.Grid) {
	number(c, &g.Coefficient)
	number(c, &g.Exponent)
}

// text is a length and then that many bytes.
func (c *codec) text(s *string) {
	size := uint64(len(*s))
	number(c, &size)
	switch {
	case !c.decoding:
		c.buf = append(c.buf, *s...)
	case size > uint64(len(c.buf)):
		c.fail()
	default:
		if *s != string(c.buf[:size]) { // neighbouring records often name the same user
			*s = string(c.buf[:size])
		}
		c.buf = c.buf[size:]
	}
}

// list is a count and then that many items. It grows as items are decoded, never by the count.
func list[T any](c *codec, items *[]T, fields func(*T, *codec)) {
	count := uint64(len(*items))
	number(c, &count)
	if c.decoding {
		*items = (*items)[:0]
	}
	for i := uint64(0); i < count && c.err == nil; i++ {
		if c.decoding {
			*items = append(*items, *new(T))
		}
		fields(&(*items)[i], c)
	}
}
