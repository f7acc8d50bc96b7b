package journal

import "fmt"

// From format 3 on, some records end with optional fields: each that is not zero as its tag and its value,
// in order of their tags, and then endTag. A field can be added there without a new format. It takes the
// record's next tag, and a call of optional before that of endOptional.
type tag uint8

const endTag tag = 0

// optional is a field that is stored only if it is not zero.
func optional[T comparable](c *codec, t tag, value *T, field func(*codec, *T)) {
	var zero T
	switch {
	case !c.decoding && *value != zero:
		c.buf = append(c.buf, byte(t))
		field(c, value)
	case !c.decoding:
	case c.at < len(c.buf) && tag(c.buf[c.at]) == t:
		c.at++
		field(c, value)
	default:
		*value = zero
	}
}

// endOptional follows the optional fields that this build knows. It refuses any other, since the record
// would mean something else without it.
func (c *codec) endOptional() {
	if !c.decoding {
		c.buf = append(c.buf, byte(endTag))
	} else if next := c.bytes(1); next != nil && tag(next[0]) != endTag {
		c.unknown = tag(next[0])
		c.fail()
	}
}

// failure returns why decoding has failed.
func (c *codec) failure() error {
	if c.unknown != endTag {
		return fmt.Errorf("%w: it has optional field %d, which this build does not know", ErrNewer, c.unknown)
	}
	return c.err
}
