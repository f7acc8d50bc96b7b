// Package serial indexes things by IDs that are given out in sequence.
package serial

import "maps"

const (
	minSlots = 1 << 8
	maxSlots = 1 << 16
)

// Index maps IDs to pointers. Most orders end young, so recent IDs sit in a ring that needs no
// hashing, and only those that outlive a turn of it move to a map. The zero Index is empty.
type Index[T any] struct {
	ring      []slot[T]
	older     map[uint64]*T
	count     int
	mostOlder int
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
	return x.older[id]
}

// Put adds id, which must not be in the index.
func (x *Index[T]) Put(id uint64, value *T) {
	if x.count++; 4*x.count > len(x.ring) && len(x.ring) < maxSlots {
		x.grow()
	}
	s := x.slot(id)
	if s.value != nil {
		x.older[s.id] = s.value
		x.mostOlder = max(x.mostOlder, len(x.older))
	}
	*s = slot[T]{id, value}
}

// Delete removes id, which must be in the index.
func (x *Index[T]) Delete(id uint64) {
	x.count--
	if s := x.slot(id); s.id == id && s.value != nil {
		s.value = nil
		return
	}
	delete(x.older, id)
	if x.mostOlder > maxSlots && len(x.older) < x.mostOlder/8 {
		x.shrink()
	}
}

func (x *Index[T]) slot(id uint64) *slot[T] { return &x.ring[id&uint64(len(x.ring)-1)] }

func (x *Index[T]) grow() {
	before := x.ring
	if before == nil {
		x.older = map[uint64]*T{}
	}
	x.ring = make([]slot[T], max(minSlots, 2*len(before)))
	for _, s := range before {
		if s.value != nil {
			*x.slot(s.id) = s
		}
	}
}

// shrink copies the map, because a Go map never gives memory back.
func (x *Index[T]) shrink() {
	older := make(map[uint64]*T, len(x.older))
	maps.Copy(older, x.older)
	x.older, x.mostOlder = older, len(older)
}
