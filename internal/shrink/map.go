package shrink

import (
	"iter"
	"reflect"
)

// Map is a map. The zero Map is empty.
//
// Once it is mostly empty, its keys move to a new map a few at a time, with each change. Copying them
// all at once would take tens of milliseconds for a map that had held a million.
type Map[K comparable, V any] struct {
	items map[K]V
	peak  int

	old    map[K]V          // the keys that have yet to move, or nil
	cursor *reflect.MapIter // in old; unlike a range loop, it can be left and taken up again
}

// Len returns the number of keys.
func (m *Map[K, V]) Len() int { return len(m.items) + len(m.old) }

// Get returns the value of a key, or the zero V.
func (m *Map[K, V]) Get(key K) V {
	value, found := m.items[key]
	if !found && m.old != nil {
		return m.old[key]
	}
	return value
}

// All yields the keys and values in no order. The Map must not change meanwhile.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for _, part := range [...]map[K]V{m.items, m.old} {
			for key, value := range part {
				if !yield(key, value) {
					return
				}
			}
		}
	}
}

// Keys yields the keys in no order.
func (m *Map[K, V]) Keys() iter.Seq[K] {
	return func(yield func(K) bool) { m.All()(func(key K, _ V) bool { return yield(key) }) }
}

// Put sets the value of a key.
func (m *Map[K, V]) Put(key K, value V) {
	if m.items == nil {
		m.items = map[K]V{}
	}
	if m.old != nil {
		m.moveSomeWithout(key)
	}
	m.items[key] = value
	m.peak = max(m.peak, len(m.items))
}

// Delete removes a key.
func (m *Map[K, V]) Delete(key K) {
	switch delete(m.items, key); {
	case m.old != nil:
		m.moveSomeWithout(key)
	case m.peak > small && len(m.items) < m.peak/slack:
		m.items, m.peak, m.old, m.cursor = map[K]V{}, 0, m.items, reflect.ValueOf(m.items).MapRange()
	}
}

// moveSomeWithout takes a key out of the old map, and moves some of the others to the new one.
func (m *Map[K, V]) moveSomeWithout(key K) {
	const atOnce = 16
	delete(m.old, key)
	for i := 0; i < atOnce && len(m.old) > 0 && m.cursor.Next(); i++ {
		next := m.cursor.Key().Interface().(K)
		m.items[next] = m.old[next]
		delete(m.old, next)
	}
	if m.peak = max(m.peak, len(m.items)); len(m.old) == 0 {
		m.old, m.cursor = nil, nil
	}
}
