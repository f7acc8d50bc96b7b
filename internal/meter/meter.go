// Package meter tells a caller what its calls have cost the Engine. The adapters charge that to
// whoever sent the request.
package meter

import (
	"cmp"
	"context"
	"sync"
	"time"
)

// Cost is the work of one or more calls.
type Cost struct {
	Events uint64        `json:"events,omitzero"`
	Time   time.Duration `json:"nanos,omitzero"` // for which other calls had to wait

	// Seq is the last event afterwards, or 0 if that is unknown or the Engine makes none.
	Seq uint64 `json:"seq,omitzero"`
	// Room is one more than the events that the backlog could still take afterwards, or 0 if unknown.
	Room uint64 `json:"room,omitzero"`
}

// Meter adds up the Cost of the calls that are made with its context. It is safe for concurrent use.
type Meter struct {
	// Itemise, if set, is also given the Cost of each command of an Execute, in order. It is called
	// under the Engine's lock. Once it returns false, or a command has started a long job, the rest are
	// skipped, and cost nothing.
	Itemise func(Cost) (more bool)
	// LeaveJobs, if set, is called by a call that would wait for long jobs. That then returns as soon as
	// they are durable, and they go on without it.
	LeaveJobs func()

	mu    sync.Mutex
	total Cost
}

type key struct{}

// With returns a context whose calls count on m.
func With(ctx context.Context, m *Meter) context.Context { return context.WithValue(ctx, key{}, m) }

// From returns the Meter of ctx, or nil.
func From(ctx context.Context) *Meter {
	m, _ := ctx.Value(key{}).(*Meter)
	return m
}

// Add counts c. It does nothing to a nil Meter.
func (m *Meter) Add(c Cost) {
	if m == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.total = Cost{m.total.Events + c.Events, m.total.Time + c.Time, max(c.Seq, m.total.Seq), cmp.Or(c.Room, m.total.Room)}
}

// Total returns all that has been counted.
func (m *Meter) Total() Cost {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.total
}

// Watch times work that begins after an event.
type Watch struct {
	seq   uint64
	began time.Time
}

// Start returns a running Watch.
func Start(seq uint64) Watch { return Watch{seq, time.Now()} }

// Lap returns the Cost of the work up to event seq, and starts again.
func (w *Watch) Lap(seq uint64) Cost {
	before := *w
	*w = Start(seq)
	return Cost{Events: seq - before.seq, Time: w.began.Sub(before.began)}
}
