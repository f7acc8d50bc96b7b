package journal

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// A group is six numbers: three bytes that give the size of each in four bits, the lowest first, and then
// the numbers, little-endian. The most common records use it. It is about as short as varints, and has no loop
// whose end the processor must guess.
const (
	groupHeader = 3
	groupWindow = 64 + 8 // any offset below 64 leaves room for a whole word
)

type window [groupWindow]byte

func (w *window) put(at uint, n uint64) (size uint) {
	binary.LittleEndian.PutUint64(w[at%64:], n)
	return uint(bits.Len64(n)+7) / 8
}

func (w *window) get(at, size uint) uint64 {
	return binary.LittleEndian.Uint64(w[at%64:]) & lowBytes[size%16]
}

var lowBytes = [16]uint64{0, 1<<8 - 1, 1<<16 - 1, 1<<24 - 1, 1<<32 - 1, 1<<40 - 1, 1<<48 - 1, 1<<56 - 1, 1<<64 - 1}

func (c *codec) putGroup(n0, n1, n2, n3, n4, n5 uint64) {
	start := len(c.buf)
	if cap(c.buf)-start < groupWindow {
		c.buf = slices.Grow(c.buf, groupWindow)
	}
	w, at, sizes := (*window)(c.buf[start:start+groupWindow]), uint(groupHeader), uint(0)
	next := func(n uint64, i uint) {
		size := w.put(at, n)
		at, sizes = at+size, sizes|size<<(4*i)
	}
	next(n0, 0)
	next(n1, 1)
	next(n2, 2)
	next(n3, 3)
	next(n4, 4)
	next(n5, 5)
	w[0], w[1], w[2] = byte(sizes), byte(sizes>>8), byte(sizes>>16)
	c.buf = c.buf[:start+int(at)]
}

func (c *codec) getGroup() (n0, n1, n2, n3, n4, n5 uint64) {
	rest := c.buf[c.at:]
	left := uint(len(rest))
	if left < groupWindow {
		copy(c.tail[:], rest)
		rest = c.tail[:]
	}
	w, at := (*window)(rest), uint(groupHeader)
	sizes := uint(binary.LittleEndian.Uint32(w[:]))
	next := func(i uint) uint64 {
		size := sizes >> (4 * i) % 16
		n := w.get(at, size)
		at += size
		return n
	}
	n0, n1, n2, n3, n4, n5 = next(0), next(1), next(2), next(3), next(4), next(5)
	anyOver8 := sizes&(sizes&0x777777+0x777777)&0x888888 != 0
	if c.at += int(at); at > left || anyOver8 {
		c.fail()
	}
	return n0, n1, n2, n3, n4, n5
}
