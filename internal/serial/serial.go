// Package serial indexes things by IDs that are given out in sequence.
package serial

const (
	minSlots = 1 << 8
	maxSlots = 1 << 16

	evictedParts = 32 // the ring is cleared one such part at a time
)

// Index maps IDs to pointers. Most orders end young, so recent IDs sit in a ring that needs no
// hashing, and only those that outlive a turn of it move to pages. The zero Index is empty.
type Index[T any] struct {
	ring  []slot[T]
	older pages[T]
	count int
}

type slot[T any] struct {
	id    uint64
	value *T
}

// Len returns the number of IDs.
func (x *Index[T]) Len() int { return x.count }

// Get returns the value of id, or nil.
func (x *Index[T]) Get(id uint64) *T {
	if x.count == 0 {
		return nil
	}
	if s := x.slot(id); s.id == id && s.value != nil {
		return s.value
	}
	return x.older.get(id)
}

// Put adds id, which must not be in the index.
func (x *Index[T]) Put(id uint64, value *T) {
	if x.count++; 4*x.count > len(x.ring) && len(x.ring) < maxSlots {
		x.grow()
	}
	s := x.slot(id)
	if s.value != nil {
		x.evict(id)
	}
	*s = slot[T]{id, value}
}

// evict clears the slot of id, and those of the IDs to come while their pages are in the processor's cache.
func (x *Index[T]) evict(id uint64) {
	for i := range uint64(len(x.ring) / evictedParts) {
		if s := x.slot(id + i); s.value != nil && (i == 0 || s.id < id) {
			x.older.put(s.id, s.value)
			s.value = nil
		}
	}
}

// Delete removes id, which must be in the index.
func (x *Index[T]) Delete(id uint64) {
	x.count--
	if s := x.slot(id); s.id == id && s.value != nil {
		s.value = nil
		return
	}
	x.older.delete(id)
}

func (x *Index[T]) slot(id uint64) *slot[T] { return &x.ring[id&uint64(len(x.ring)-1)] }

func (x *Index[T]) grow() {
	before := x.ring
	x.ring = make([]slot[T], max(minSlots, 2*len(before)))
	for _, s := range before {
		if s.value != nil {
			*x.slot(s.id) = s
		}
	}
}
