package book

import "math"

// slab keeps values in one slice and names them by index, from 1. Links between them are half the
// size of pointers, and the garbage collector has nothing to scan.
type slab[R ~uint32, T any] struct {
	items []T
	free  []R
}

// take returns an unused slot, which may still hold an old value. It can move the items, so
// pointers to them do not outlive it.
func (s *slab[R, T]) take() (r R) {
	if last := len(s.free) - 1; last >= 0 {
		r, s.free = s.free[last], s.free[:last]
		return r
	}
	for r == 0 {
		if uint64(len(s.items)) > math.MaxUint32 {
			panic("book: out of memory: more than 2^32 resting orders")
		}
		var zero T
		r, s.items = R(len(s.items)), append(s.items, zero)
	}
	return r
}

func (s *slab[R, T]) release(r R) { s.free = append(s.free, r) }

// used returns the number of slots taken and not released.
func (s *slab[R, T]) used() int { return max(len(s.items)-1, 0) - len(s.free) }
