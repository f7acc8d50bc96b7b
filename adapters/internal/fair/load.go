package fair

import (
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/meter"
)

// Work is counted in events. To make one, store it, stream it and record it takes about as long as this
// much of the other things.
const (
	bytesPerEvent = 500
	timePerEvent  = 10 * time.Microsecond
)

const (
	// ordinaryWork is more than an order with a fill or two costs.
	ordinaryWork = 30
	// memory is for how many seconds work counts. A sender may do that many seconds' work at once.
	memory = 2.0
)

// workOf counts the Engine's time, so that a preview or a refusal is not free. The process may have been
// kept waiting for a processor, so a long time is believed only of a sender whose load is high already.
func workOf(c meter.Cost, bytes int, load float64) float64 {
	believed := float64(10*time.Millisecond) + load*float64(time.Second/2)
	return float64(c.Events) + float64(bytes)/bytesPerEvent + min(float64(c.Time), believed)/float64(timePerEvent)
}

// Busy returns the Cost of keeping a processor busy for d. All of it is charged, so the caller must be
// sure that d was not spent waiting.
func Busy(d time.Duration) meter.Cost { return meter.Cost{Events: uint64(d / timePerEvent)} }

// load is recent work, where 1 is all that is allowed. Above 1 it wears off at a steady pace, so that a
// large debt is paid in full. Below, it wears off in proportion, and so tells light senders from heavy ones.
type load struct {
	level float64
	since time.Time
}

func (l *load) at(now time.Time) float64 {
	worn := max(now.Sub(l.since).Seconds(), 0) / memory
	debt := max(l.level-1, 0)
	if worn <= debt {
		return l.level - worn
	}
	return (l.level - debt) * math.Exp(debt-worn)
}

func (l *load) add(now time.Time, work float64) { l.level, l.since = l.at(now)+work, now }

// wearsOff returns the seconds in which a load falls from one level to another.
func wearsOff(from, to float64) float64 {
	return memory * (max(from, 1) - max(to, 1) + math.Log(min(from, 1)/min(to, 1)))
}

// pressure lowers what every sender is allowed, which refuses the heaviest first.
type pressure struct {
	dear float64 // the load of all requests, beyond what ordinary ones cost
	room uint64  // see meter.Cost

	dearAt, roomAt time.Time
}

func (p *pressure) note(now time.Time, dear float64, room uint64) {
	p.dear, p.dearAt = p.dearNow(now)+dear, now
	if room > 0 {
		p.room, p.roomAt = room, now
	}
}

func (p *pressure) dearNow(now time.Time) float64 {
	return p.dear * math.Exp(-max(now.Sub(p.dearAt).Seconds(), 0)/memory)
}

// allowed returns the load that a sender may have, given their own. Heavy senders together get about as
// much as a few would alone. The least is above what a sender of ordinary requests reaches.
func (p *pressure) allowed(now time.Time, own float64) float64 {
	const few, least = 4, 1.0 / 8
	return max(1-max(p.dearNow(now)-own, 0)/few, least)
}

// events returns how many events a sender may have made lately: half of the room in the backlog, so that
// the rest is left to lighter ones. An old reading may be wrong, and only a request brings a new one.
func (p *pressure) events(now time.Time) float64 {
	const least = 1000
	if now.Sub(p.roomAt) > time.Second {
		return math.Inf(1)
	}
	return max(float64(p.room)/2, least)
}
