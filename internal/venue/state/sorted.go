package state

import (
	"iter"

	"github.com/google/btree"
)

// Sorted is a set of things in their order. The zero Sorted is empty, and takes no memory.
type Sorted[T interface{ before(T) bool }] struct{ tree *btree.BTreeG[T] }

// Put adds an item.
func (s *Sorted[T]) Put(item T) {
	const degree = 32
	if s.tree == nil {
		s.tree = btree.NewG(degree, T.before)
	}
	s.tree.ReplaceOrInsert(item)
}

// Delete removes an item that has been put.
func (s *Sorted[T]) Delete(item T) { s.tree.Delete(item) }

// Has reports whether an item has been put.
func (s *Sorted[T]) Has(item T) bool { return s.tree != nil && s.tree.Has(item) }

// Len returns the number of items.
func (s *Sorted[T]) Len() int {
	if s.tree == nil {
		return 0
	}
	return s.tree.Len()
}

// First returns the first item. There must be one.
func (s *Sorted[T]) First() T {
	first, _ := s.tree.Min()
	return first
}

// Last returns the last item. There must be one.
func (s *Sorted[T]) Last() T {
	last, _ := s.tree.Max()
	return last
}

// All yields the items.
func (s *Sorted[T]) All(yield func(T) bool) {
	if s.tree != nil {
		s.tree.Ascend(yield)
	}
}

// From yields the items that do not come before one.
func (s *Sorted[T]) From(first T) iter.Seq[T] {
	return func(yield func(T) bool) {
		if s.tree != nil {
			s.tree.AscendGreaterOrEqual(first, yield)
		}
	}
}

func (a *Account) before(b *Account) bool   { return a.User < b.User }
func (st *Seat) before(other *Seat) bool    { return st.Account.before(other.Account) }
func (m *Market) before(other *Market) bool { return m.Index < other.Index }
func (q *Question) before(r *Question) bool { return q.Index < r.Index }
func (o *Order) before(other *Order) bool   { return o.Queued < other.Queued }

var _ = [...]any{(*Seat).before, (*Market).before, (*Question).before, (*Order).before} // for the linter, which misses their use
