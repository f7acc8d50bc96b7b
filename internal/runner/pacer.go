package runner

import (
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/runner/outbox"
)

const (
	// A job makes this many events, and then waits until the Publisher has them. Events go out in
	// order, so whatever a job runs ahead by delays those of every other market.
	burstEvents = 8192
	// It does not wait for a Publisher that has accepted nothing for this long.
	stuck = time.Second
)

// pacer keeps the jobs that can wait in step with the Publisher. The worker is its only user.
type pacer struct {
	delivered uint64
	moved     time.Time // when delivered last changed

	burst, last uint64 // how many events jobs have made since they last waited, and the last of them
}

// mustWait reports whether a burst is complete, and has yet to be delivered.
func (p *pacer) mustWait(o *outbox.Outbox) bool {
	if o == nil {
		return false
	}
	if delivered := o.Delivered(); delivered != p.delivered {
		p.delivered, p.moved = delivered, time.Now()
	}
	if p.delivered >= p.last {
		p.burst = 0
	}
	return p.burst >= burstEvents && time.Since(p.moved) < stuck
}

// made notes the events of a slice, which come after one number and go through another.
func (p *pacer) made(after, through uint64) {
	if through > after {
		p.burst, p.last = p.burst+through-after, through
	}
}

// room returns how many events a job that can wait may make now. It leaves half of each queue to
// trading. The caller holds r.mu.
func (r *Runner) room() int {
	const least = 4 // one holder's, however small the limit
	switch {
	case r.log != nil && r.log.Waiting() > maxWaitingBytes/64: // others' commands wait for the same write
		return 0
	case r.outbox == nil:
		return math.MaxInt
	case r.unpublished() == 0:
		return max(r.config.Backlog/2, least)
	}
	if room := r.config.Backlog/2 - int(r.unpublished()); room >= least {
		return room
	}
	return 0
}
