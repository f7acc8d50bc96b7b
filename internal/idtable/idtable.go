// Package idtable maps the IDs of resting orders to their handles. It does less than a Go map, and
// so is faster, and it gives memory back as it empties.
package idtable

import (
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
	handles  []uint32 // 0 marks an empty slot; the length is a power of two
	ids      []uint64 // apart from the handles, so that a probe of an empty slot need not load them
	count    int
	growAt   int
	shrinkAt int
	seed     uint64 // callers choose the IDs, and must not be able to choose collisions
}

// Len returns the number of IDs in the table.
func (t *Table) Len() int { return t.count }

// Get returns the handle of id, or 0 if it has none.
func (t *Table) Get(id uint64) uint32 {
	if t.count == 0 {
		return 0
	}
	return t.handles[t.probe(id)]
}

// Put sets the handle of id. The handle must not be 0.
func (t *Table) Put(id uint64, handle uint32) {
	if t.count >= t.growAt {
		t.resize(max(2*len(t.handles), minSlots))
	}
	i := t.probe(id)
	if t.handles[i] == 0 {
		t.count++
	}
	t.ids[i], t.handles[i] = id, handle
}

// Delete removes id, and returns the handle that it had, or 0.
func (t *Table) Delete(id uint64) uint32 {
	if t.count == 0 {
		return 0
	}
	hole := t.probe(id)
	handle := t.handles[hole]
	if handle == 0 {
		return 0
	}
	// Later entries of the run move back over the hole, so that no tombstones build up.
	mask := uint(len(t.handles) - 1)
	for i := (hole + 1) & mask; t.handles[i] != 0; i = (i + 1) & mask {
		if (i-t.hash(t.ids[i]))&mask >= (i-hole)&mask {
			t.ids[hole], t.handles[hole] = t.ids[i], t.handles[i]
			hole = i
		}
	}
	t.handles[hole] = 0
	if t.count--; t.count < t.shrinkAt {
		t.resize(len(t.handles) / 2)
	}
	return handle
}

// probe returns the slot that holds id, or else the empty one where it belongs.
func (t *Table) probe(id uint64) uint {
	mask := uint(len(t.handles) - 1)
	for i := t.hash(id); ; i++ {
		if t.handles[i&mask] == 0 || t.ids[i&mask] == id {
			return i & mask
		}
	}
}

// hash multiplies twice, since one round leaves evenly spaced IDs in long runs.
func (t *Table) hash(id uint64) uint {
	const odd = 0x9e3779b97f4a7c15 // 2^64 over the golden ratio
	high, low := bits.Mul64(id^t.seed, odd)
	return uint(bits.RotateLeft64((high^low)*odd, 32))
}

func (t *Table) resize(size int) {
	ids, handles := t.ids, t.handles
	if handles == nil {
		t.seed = rand.Uint64()
	}
	t.ids, t.handles = make([]uint64, size), make([]uint32, size)
	t.growAt, t.shrinkAt = size/4, 0
	if size > smallSlots {
		t.growAt = size / 4 * 3
	}
	if size > keptSlots {
		t.shrinkAt = size / 32
	}
	for from, handle := range handles {
		if handle != 0 {
			to := t.probe(ids[from])
			t.ids[to], t.handles[to] = ids[from], handle
		}
	}
}
