// Package timers orders deadlines. It has no clock: its caller says what time it is.
package timers

import (
	"container/heap"
	"slices"
)

// Timer is a T that falls due at a time.
type Timer[T any] struct {
	At    int64
	Value T
	added uint64
	index int // in the heap; negative once out of it
}

// Set reports whether t is still waiting in its Queue.
func (t *Timer[T]) Set() bool { return t.index >= 0 }

// Queue holds timers, earliest first and then in the order added. The zero Queue is empty.
type Queue[T any] struct {
	heap  byTime[T]
	added uint64
}

// Len returns how many timers are set.
func (q *Queue[T]) Len() int { return len(q.heap) }

// Add sets a timer.
func (q *Queue[T]) Add(at int64, value T) *Timer[T] {
	q.added++
	t := &Timer[T]{At: at, Value: value, added: q.added}
	heap.Push(&q.heap, t)
	return t
}

// Remove unsets t, which may be nil or no longer set.
func (q *Queue[T]) Remove(t *Timer[T]) {
	if t != nil && t.Set() {
		heap.Remove(&q.heap, t.index)
	}
}

// AnyDue reports whether a timer is due at now.
func (q *Queue[T]) AnyDue(now int64) bool { return len(q.heap) > 0 && q.heap[0].At <= now }

// Due removes and returns the first timer that is due at now, or nil.
func (q *Queue[T]) Due(now int64) *Timer[T] {
	if !q.AnyDue(now) {
		return nil
	}
	return heap.Pop(&q.heap).(*Timer[T])
}

type byTime[T any] []*Timer[T]

func (h byTime[T]) Len() int { return len(h) }

func (h byTime[T]) Less(i, j int) bool {
	return h[i].At < h[j].At || h[i].At == h[j].At && h[i].added < h[j].added
}

func (h byTime[T]) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = i, j
}

func (h *byTime[T]) Push(x any) {
	t := x.(*Timer[T])
	t.index, *h = len(*h), append(*h, t)
}

func (h *byTime[T]) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	t.index, (*h)[last], *h = -1, nil, (*h)[:last]
	if cap(*h) > 4096 && last < cap(*h)/8 {
		*h = slices.Clone(*h)
	}
	return t
}
