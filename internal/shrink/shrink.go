// Package shrink has collections that give memory back as they empty, which Go's own never do.
package shrink

import (
	"iter"
	"maps"
	"slices"
)

const (
	small = 1024 // a collection that has never held more is left alone
	slack = 16   // a larger one is copied once it holds this many times less than it has
)

// Map is a map. The zero Map is empty.
type Map[K comparable, V any] struct {
	items map[K]V
	peak  int
}

// Len returns the number of keys.
func (m *Map[K, V]) Len() int { return len(m.items) }

// Get returns the value of a key, or the zero V.
func (m *Map[K, V]) Get(key K) V { return m.items[key] }

// All yields the keys and values in no order. The Map must not change meanwhile.
func (m *Map[K, V]) All() iter.Seq2[K, V] { return maps.All(m.items) }

// Keys yields the keys in no order.
func (m *Map[K, V]) Keys() iter.Seq[K] { return maps.Keys(m.items) }

// Put sets the value of a key.
func (m *Map[K, V]) Put(key K, value V) {
	if m.items == nil {
		m.items = map[K]V{}
	}
	m.items[key] = value
	m.peak = max(m.peak, len(m.items))
}

// Delete removes a key.
func (m *Map[K, V]) Delete(key K) {
	if delete(m.items, key); m.peak > small && len(m.items) < m.peak/slack {
		m.items, m.peak = maps.Collect(m.All()), len(m.items)
	}
}

// Remove takes item i out of a list, and moves the last item to its place.
func Remove[T any](list []T, i int) []T {
	last := len(list) - 1
	list[i] = list[last]
	list[last] = *new(T)
	if cap(list) > small && last < cap(list)/slack {
		return slices.Clone(list[:last])
	}
	return list[:last]
}

// Empty readies a list for reuse. It holds on to nothing that the list referred to, and lets go of
// a list that one unusual use has made long.
func Empty[T any](list []T) []T {
	if cap(list) > 4*small {
		return nil
	}
	clear(list)
	return list[:0]
}
