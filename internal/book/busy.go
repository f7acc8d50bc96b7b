package book

import (
	"math"
	"math/bits"
)

const (
	manyPages = 32 // a ladder with fewer is quick to walk, and has no busyPages
	busyKeys  = 1 << 12
)

// busyPages tells which pages may have queues, so that a search can skip the empty ones that a fast
// market leaves behind. Keys that are busyKeys apart share an entry.
type busyPages struct {
	counts [busyKeys]uint8 // one that has reached its maximum stays there
	marks  [busyKeys / 64]uint64
}

// add notes that a page has got its first queue.
func (b *busyPages) add(key int64) {
	if i := uint(key) % busyKeys; b != nil && b.counts[i] < math.MaxUint8 {
		b.counts[i]++
		b.marks[i/64] |= 1 << (i % 64)
	}
}

// remove notes that a page has lost its last queue.
func (b *busyPages) remove(key int64) {
	if i := uint(key) % busyKeys; b != nil && b.counts[i] < math.MaxUint8 {
		if b.counts[i]--; b.counts[i] == 0 {
			b.marks[i/64] &^= 1 << (i % 64)
		}
	}
}

func (b *busyPages) marked(key int64) bool {
	_, found := b.first(key, key)
	return found
}

// first returns the lowest key from one to another whose page may have queues, or false if none does.
func (b *busyPages) first(from, to int64) (int64, bool) {
	for key, end := from, min(to, from+busyKeys); key <= end; key = (key | 63) + 1 {
		i := uint(key) % busyKeys
		if marks := b.marks[i/64] >> (i % 64); marks != 0 {
			key += int64(bits.TrailingZeros64(marks))
			return key, key <= to
		}
	}
	return 0, false
}
