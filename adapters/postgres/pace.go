package postgres

import (
	"cmp"
	"sync/atomic"
)

// recordedAtOnce is the most events that go into one transaction: more than an Engine usually
// delivers, and a fraction of a second's work.
const recordedAtOnce = 40_000

// pace learns how many events the database takes in one statement. The number falls fast and rises
// slowly, so that most statements succeed under any timeout. The zero pace is at the most.
type pace struct{ limit atomic.Int64 }

func (p *pace) events() int { return int(cmp.Or(p.limit.Load(), recordedAtOnce)) }

func (p *pace) failed(events int) { p.limit.Store(int64(max(events/4, 1))) }

func (p *pace) succeeded(events int) {
	if events == p.events() {
		p.limit.Store(int64(min(events+events/8+1, recordedAtOnce)))
	}
}
