package history

import (
	"cmp"
	"context"
	"fmt"
	"time"
)

// A History is far behind if it lacks more events than it records in about a second, or if one has
// waited so long.
const (
	farEvents = 100_000
	farLag    = 2 * time.Second
)

// Status is how a [Follower] is doing.
type Status struct {
	Recorded uint64 // the last event that the History has
	Journal  uint64 // the last event in the journal
	// Lag is how long the oldest event that is not recorded has waited, since start-up at most.
	Lag time.Duration
	// Rebuilding says that the History has yet to reach where the journal ended when it was opened.
	Rebuilding bool
	// Err is nil unless recording fails, or a read has found damage. It matches [ErrUnavailable]. Its
	// text says what to do, and is safe to show to anybody. The Logger gets the details.
	Err error
}

// Status returns at once, whatever state the History is in.
func (f *Follower) Status() Status {
	f.mu.Lock()
	defer f.mu.Unlock()
	s := Status{Recorded: f.recorded, Journal: max(f.journal, f.recorded), Lag: f.lag(), Rebuilding: f.failure == nil && f.rebuilding()}
	if cause := cmp.Or(f.failure, f.damage); cause != nil {
		s.Err = fmt.Errorf("%w: %s", unavailable(cause), f.adviceOn(cause))
	}
	return s
}

// Await returns nil once event seq has been recorded. Rather than wait in vain, it returns
// [ErrUnavailable] if recording fails, and [ErrRebuilding] or [ErrBehind] if the History is more than
// a second or two away.
func (f *Follower) Await(ctx context.Context, seq uint64) error {
	var futile error
	err := f.until(ctx, func() bool {
		switch {
		case f.failure != nil:
			futile = unavailable(f.failure)
		case f.recorded >= seq:
		case !f.far(seq):
			return false
		case f.rebuilding():
			futile = ErrRebuilding
		default:
			futile = fmt.Errorf("%w: it has reached event %d of %d", ErrBehind, f.recorded, seq)
		}
		return true
	})
	return cmp.Or(err, futile)
}

func (f *Follower) rebuilding() bool { return f.history == nil || f.recorded < f.goal || f.uninformed }

// whole reports whether every query can be put to the History.
func (f *Follower) whole() bool { return !f.rebuilding() }

// hasLists reports that of orders, trades and transfers, which need no rebuild after an upgrade.
func (f *Follower) hasLists() bool { return f.whole() || f.history != nil && f.recorded < f.listed }

// reached notes that the journal holds event seq.
func (f *Follower) reached(seq uint64) {
	f.mu.Lock()
	grown := f.extend(seq)
	f.mu.Unlock()
	if grown {
		f.wake()
	}
}

// position is how far a History and its journal have got.
type position struct {
	recorded, journal uint64
	goal              uint64    // the journal's end when the History was opened
	listed            uint64    // where its orders, trades and transfers ended then, which an upgrade leaves ahead
	uninformed        bool      // it is an older release's, and waits for what only the Engine knows
	waiting           []arrival // of the events that are not recorded
}

// arrival says when event seq reached the journal. It stands for those up to the next arrival too.
type arrival struct {
	seq  uint64
	time time.Time
}

// extend moves the journal's end forward. Arrivals are noted ever less often as the lag grows, so
// they stay few.
func (p *position) extend(seq uint64) bool {
	if seq <= p.journal {
		return false
	}
	if n := len(p.waiting); n == 0 || time.Since(p.waiting[n-1].time) > max(p.lag()/32, 10*time.Millisecond) {
		p.waiting = append(p.waiting, arrival{p.journal + 1, time.Now()})
	}
	p.journal = seq
	p.advance(p.recorded) // another process may have recorded it already
	return true
}

func (p *position) advance(recorded uint64) {
	p.recorded = recorded
	for len(p.waiting) > 1 && p.waiting[1].seq <= recorded+1 {
		p.waiting = p.waiting[1:]
	}
	switch {
	case recorded >= p.journal:
		p.waiting = p.waiting[:0]
	case len(p.waiting) == 0: // the History has lost events
		p.waiting = append(p.waiting, arrival{recorded + 1, time.Now()})
	}
}

func (p *position) lag() time.Duration {
	if len(p.waiting) == 0 {
		return 0
	}
	return time.Since(p.waiting[0].time)
}

func (p *position) far(seq uint64) bool { return seq > p.recorded+farEvents || p.lag() > farLag }
