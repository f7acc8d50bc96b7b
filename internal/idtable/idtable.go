// Package idtable maps the IDs of resting orders to their handles. It does less than a Go map, and
// so is faster, and it gives memory back as it empties.
package idtable

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
)

const (
	minSlots = 8
	// A table up to this size fits in the processor's cache, where probes cost more than space, so
	// it is kept a quarter full at most. A larger one is filled to three quarters.
	smallSlots = 1 << 17
	keptSlots  = 2 * smallSlots // too few to be worth giving back
)

// Table maps any uint64 to a handle other than 0, by open addressing with linear probing. The zero
// Table is empty and ready. Get and Len may run concurrently with each other.
type Table struct {
	// tags has a byte of each slot's hash, and 0 for an empty slot. Most probes read nothing else, and
	// it is small enough to stay in the processor's cache. Its length is a power of two.
	tags     []uint8
	slots    []slot
	latest   slot // many orders are cancelled before the next one comes, and so never take a slot
	count    int  // in slots
	growAt   int
	shrinkAt int
	seed     uint64 // callers choose the IDs, and must not be able to choose collisions
}

type slot struct {
	id     uint64
	handle uint32
}

// Len returns the number of IDs in the table.
func (t *Table) Len() int { return t.count + int(min(t.latest.handle, 1)) }

// Get returns the handle of id, or 0 if it has none.
func (t *Table) Get(id uint64) uint32 {
	if t.latest.id == id && t.latest.handle != 0 {
		return t.latest.handle
	}
	if t.count == 0 {
		return 0
	}
	// Most IDs that are asked for are new. Eight tags at once tell so with no branch that the processor
	// could not foresee.
	hash := t.hash(id)
	if i := hash & uint(len(t.tags)-1); i+8 <= uint(len(t.tags)) {
		if tags := binary.LittleEndian.Uint64(t.tags[i : i+8 : i+8]); hasByte(tags, 0) && !hasByte(tags, tagOf(hash)) {
			return 0
		}
	}
	if i, _ := t.probe(id); t.tags[i] != 0 {
		return t.slots[i].handle
	}
	return 0
}

// Add is Put for an id that is not in the table.
func (t *Table) Add(id uint64, handle uint32) {
	before := t.latest
	if t.latest = (slot{id, handle}); before.handle != 0 {
		t.Put(before.id, before.handle)
	}
}

// Put sets the handle of id. The handle must not be 0.
func (t *Table) Put(id uint64, handle uint32) {
	if t.latest.id == id && t.latest.handle != 0 {
		t.latest.handle = handle
		return
	}
	if t.count >= t.growAt {
		t.resize(max(2*len(t.tags), minSlots))
	}
	i, tag := t.probe(id)
	if t.tags[i] == 0 {
		t.count++
	}
	t.tags[i], t.slots[i] = tag, slot{id, handle}
}

// Delete removes id, and returns the handle that it had, or 0.
func (t *Table) Delete(id uint64) uint32 {
	if handle := t.latest.handle; t.latest.id == id && handle != 0 {
		t.latest.handle = 0
		return handle
	}
	if t.count == 0 {
		return 0
	}
	hole, _ := t.probe(id)
	if t.tags[hole] == 0 {
		return 0
	}
	handle := t.slots[hole].handle
	// Later entries of the run move back over the hole, so that no tombstones build up.
	mask := uint(len(t.tags) - 1)
	for i := (hole + 1) & mask; t.tags[i] != 0; i = (i + 1) & mask {
		if (i-t.hash(t.slots[i].id))&mask >= (i-hole)&mask {
			t.tags[hole], t.slots[hole] = t.tags[i], t.slots[i]
			hole = i
		}
	}
	t.tags[hole] = 0
	if t.count--; t.count < t.shrinkAt {
		t.resize(len(t.tags) / 2)
	}
	return handle
}

// probe returns the slot that holds id, or else the empty one where it belongs, and the tag of id.
func (t *Table) probe(id uint64) (uint, uint8) {
	i, mask := t.hash(id), uint(len(t.tags)-1)
	tag := tagOf(i)
	for t.tags[i&mask] != 0 && (t.tags[i&mask] != tag || t.slots[i&mask].id != id) {
		i++
	}
	return i & mask, tag
}

func tagOf(hash uint) uint8 { return uint8(hash>>24) | 1 }

// hasByte reports whether one of the eight bytes of a word is b.
func hasByte(word uint64, b uint8) bool {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	word ^= uint64(b) * ones
	return (word-ones)&^word&highBits != 0
}

// hash multiplies twice, since one round leaves evenly spaced IDs in long runs.
func (t *Table) hash(id uint64) uint {
	const odd = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	high, low := bits.Mul64(id^t.seed, odd)
	return uint(bits.RotateLeft64((high^low)*odd, 32))
}

func (t *Table) resize(size int) {
	tags, slots := t.tags, t.slots
	if tags == nil {
		t.seed = rand.Uint64()
	}
	t.tags, t.slots = make([]uint8, size), make([]slot, size)
	t.growAt, t.shrinkAt = size/4, 0
	if size > smallSlots {
		t.growAt = size / 4 * 3
	}
	if size > keptSlots {
		t.shrinkAt = size / 32
	}
	for from, tag := range tags {
		if tag != 0 {
			to, _ := t.probe(slots[from].id)
			t.tags[to], t.slots[to] = tag, slots[from]
		}
	}
}
