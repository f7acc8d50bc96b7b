// Package timers orders deadlines. It has no clock: its caller says what time it is.
package timers

import (
	"container/heap"

	"github.com/crossbook-go/crossbook/internal/shrink"
)

// Timer is something to do at a time.
type Timer struct {
	At    int64
	Fire  func()
	added uint64
	queue *Queue // nil once it is no longer set
	index int
}

// Set reports whether t, which may be nil, is still waiting.
func (t *Timer) Set() bool { return t != nil && t.queue != nil }

func (t *Timer) before(u *Timer) bool { return t.At < u.At || t.At == u.At && t.added < u.added }
func (t *Timer) moved(to int)         { t.index = to }

// Queue is some of the timers of a Set, which can be fired ahead of the others. The zero Queue is empty.
type Queue struct {
	timers earliest[*Timer]
	index  int
	paused bool
}

// Due reports whether one of the timers is due at now.
func (q *Queue) Due(now int64) bool { return len(q.timers) > 0 && q.timers[0].At <= now && !q.paused }

// Paused reports whether Pause keeps them from that.
func (q *Queue) Paused() bool { return q.paused }

func (q *Queue) before(r *Queue) bool {
	if q.paused != r.paused {
		return r.paused
	}
	return q.timers[0].before(r.timers[0])
}

func (q *Queue) moved(to int) { q.index = to }

// Set holds timers, earliest first and then in the order added. The zero Set is empty.
type Set struct {
	queues earliest[*Queue] // those that are not empty
	added  uint64
}

// Empty reports whether no timer is set.
func (s *Set) Empty() bool { return len(s.queues) == 0 }

// Due returns the Queue of the first timer that is due at now, or nil.
func (s *Set) Due(now int64) *Queue {
	if s.Empty() || !s.queues[0].Due(now) {
		return nil
	}
	return s.queues[0]
}

// Add sets a timer.
func (s *Set) Add(q *Queue, at int64, fire func()) *Timer {
	s.added++
	t := &Timer{At: at, Fire: fire, added: s.added, queue: q}
	heap.Push(&q.timers, t)
	switch {
	case len(q.timers) == 1:
		heap.Push(&s.queues, q)
	case t.index == 0:
		heap.Fix(&s.queues, q.index)
	}
	return t
}

// Remove unsets t, which may be nil or no longer set.
func (s *Set) Remove(t *Timer) {
	if !t.Set() {
		return
	}
	q, first := t.queue, t.index == 0
	t.queue = nil
	if len(q.timers) == 1 {
		heap.Remove(&s.queues, q.index)
	}
	heap.Remove(&q.timers, t.index)
	if first && len(q.timers) > 0 {
		heap.Fix(&s.queues, q.index)
	}
}

// Pause keeps the timers of q from being due, or with false lets them be again.
func (s *Set) Pause(q *Queue, paused bool) {
	q.paused = paused
	if len(q.timers) > 0 {
		heap.Fix(&s.queues, q.index)
	}
}

// FireFirst unsets and fires the first timer of q, which is not empty.
func (s *Set) FireFirst(q *Queue) {
	t := q.timers[0]
	s.Remove(t)
	t.Fire()
}

// item is what knows its place in a heap.
type item[T any] interface {
	before(T) bool
	moved(to int)
}

var (
	_ item[*Timer] = (*Timer)(nil)
	_ item[*Queue] = (*Queue)(nil)
)

// earliest is a heap with the earliest item first.
type earliest[T item[T]] []T

func (h earliest[T]) Len() int           { return len(h) }
func (h earliest[T]) Less(i, j int) bool { return h[i].before(h[j]) }

func (h earliest[T]) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].moved(i)
	h[j].moved(j)
}

func (h *earliest[T]) Push(x any) {
	x.(T).moved(len(*h))
	*h = append(*h, x.(T))
}

func (h *earliest[T]) Pop() any {
	*h = shrink.Remove(*h, len(*h)-1)
	return nil // every caller has the item already
}
