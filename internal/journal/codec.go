package journal

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"strings"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// A codec either appends fields to buf or reads them from it. One method lists a record's fields for
// both directions, so the two cannot disagree. Only the most common records spell out each.
type codec struct {
	buf      []byte
	at       int // how far it has decoded
	decoding bool
	format1  bool // the fields that later formats added are absent
	before3  bool // those that format 3 added are absent
	unknown  tag  // of the optional field at which decoding has failed
	err      error
	texts    *strings.Builder // if set, decoded strings share its memory
	lastUser string           // that was decoded
	tail     window           // a copy of the end of buf
}

var errMalformed = errors.New("a field is malformed or cut short")

func (c *codec) fail() { c.at, c.err = len(c.buf), errMalformed }

// put appends an unsigned varint.
func (c *codec) put(n uint64) { c.buf = binary.AppendUvarint(c.buf, n) }

// get reads an unsigned varint.
func (c *codec) get() (n uint64) {
	buf, at := c.buf, c.at
	if at <= len(buf)-8 {
		const highBits = 0x8080808080808080
		n = binary.LittleEndian.Uint64(buf[at : at+8])
		if n&0x80 == 0 {
			c.at++
			return n & 0x7f
		}
		// One of up to 8 bytes is read without a loop, whose end the processor could not foresee.
		if ends := ^n & highBits; ends != 0 {
			c.at += bits.TrailingZeros64(ends)/8 + 1
			n &= ends ^ (ends - 1)
			n = n&0x007f007f007f007f | n&0x7f007f007f007f00>>1
			n = n&0x00003fff00003fff | n&0x3fff00003fff0000>>2
			return n&0x000000000fffffff | n&0x0fffffff00000000>>4
		}
	}
	n, size := binary.Uvarint(buf[at:])
	if c.at += size; size <= 0 {
		c.fail()
	}
	return n
}

// bytes reads so many bytes, which stay in the buffer. It returns nil if there are too few.
func (c *codec) bytes(size uint64) []byte {
	if size > uint64(len(c.buf)-c.at) {
		c.fail()
		return nil
	}
	c.at += int(size)
	return c.buf[c.at-int(size) : c.at : c.at]
}

type integer interface {
	~uint8 | ~int32 | ~uint32 | ~int | ~int64 | ~uint64
}

// number is an unsigned varint. A negative number is stored as its two's complement.
func number[N integer](c *codec, n *N) {
	if !c.decoding {
		c.put(uint64(*n))
		return
	}
	value := c.get()
	if *n = N(value); uint64(*n) != value {
		c.fail()
	}
}

// time is a varint in format 1, and otherwise 8 bytes, which is shorter for any date since 1972.
func (c *codec) time(t *int64) {
	switch {
	case c.format1:
		number(c, t)
	case !c.decoding:
		c.buf = binary.LittleEndian.AppendUint64(c.buf, uint64(*t))
	default:
		if bytes := c.bytes(8); bytes != nil {
			*t = int64(binary.LittleEndian.Uint64(bytes))
		}
	}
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

// wide is the varint that stands before an amount which needs two more.
const wide = math.MaxUint64

// amount is two varints in format 1, the low half first. Otherwise it is one, unless that is wide.
func (c *codec) amount(a *money.Amount) {
	switch {
	case c.decoding:
		*a = c.getAmount()
	case a.Hi != 0 || a.Lo == wide:
		c.put(wide)
		c.put(a.Lo)
		c.put(a.Hi)
	default:
		c.put(a.Lo)
	}
}

func (c *codec) getAmount() (a money.Amount) {
	if a.Lo = c.get(); c.format1 {
		a.Hi = c.get()
	} else if a.Lo == wide {
		a.Lo = c.get()
		a.Hi = c.get()
	}
	return a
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
	if c.decoding {
		*b = c.bytes(c.get())
		return
	}
	c.put(uint64(len(*b)))
	c.buf = append(c.buf, *b...)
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
	if !c.decoding {
		c.buf = appendText(c.buf, *s)
	} else if text := c.bytes(c.get()); *s != string(text) {
		*s = c.newString(text)
	}
}

// user reads a name of so many bytes. The records of one command mostly name the same user.
func (c *codec) user(size uint64) string {
	if text := c.bytes(size); c.lastUser != string(text) {
		c.lastUser = c.newString(text)
	}
	return c.lastUser
}

func appendText(b []byte, s string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

func (c *codec) newString(text []byte) string {
	const sharedBytes = 512 // as much as one string that is kept can hold on to
	b := c.texts
	if b == nil || len(text) > sharedBytes/4 {
		return string(text)
	}
	if b.Cap()-b.Len() < len(text) {
		b.Reset()
		b.Grow(sharedBytes)
	}
	b.Write(text)
	return b.String()[b.Len()-len(text):]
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
