package venue

import (
	"math"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// maxStepBack is how far the clock may step back and be waited for. Past it, the earlier time was wrong.
const maxStepBack = int64(time.Minute)

type clock struct {
	time      int64 // of the latest call or record that has one
	previous  int64 // of the one before
	now       int64
	clockRead bool // in this call

	formerTime, setBackAt int64 // of the last step back
}

// Now returns the instant of the current call. Many commands never ask, and a clock costs as much
// as matching does.
func (v *Venue) Now() int64 {
	if !v.clockRead {
		v.readClock()
	}
	return v.now
}

func (v *Venue) readClock() {
	reading := v.config.Clock()
	v.now, v.clockRead = max(v.time, reading), true
	switch from := v.time; {
	case !v.leading: // its time is the leader's
	case reading < from-maxStepBack:
		v.setTime(reading)
		v.applyAndRecord(journal.ClockSetBack, &journal.SetBack{From: from})
		v.config.SetBack(from, reading)
	default:
		v.setTime(v.now)
	}
}

func (c *clock) setTime(t int64) { c.previous, c.time, c.now, c.clockRead = min(c.time, t), t, t, true }

// Sure returns a time that has passed even if the latest reading of the clock was wrong. What cannot
// be undone, and can wait, goes by this.
func (v *Venue) Sure() int64 { return v.previous }

// dateOfKey returns the time from which a key that is used now counts. Just after a step back it is
// the former time, in case it is the step that proves wrong.
func (v *Venue) dateOfKey() int64 {
	const doubt = int64(10 * time.Minute)
	if v.Now()-v.setBackAt < doubt {
		return max(v.Now(), v.formerTime)
	}
	return v.Now()
}

// setBack moves whatever was to wait for a while, so that it keeps the time that it had left.
func (v *Venue) setBack(from int64) {
	shifted := func(t int64) int64 { return max(t-(from-v.now), 1) }
	for _, user := range slices.Sorted(v.heartbeats.Keys()) {
		v.setHeartbeat(user, shifted(v.heartbeats.Get(user).At))
	}
	for m := range v.unsettled {
		if m.status.Stage == journal.Announced && v.now < m.announcedAt() {
			m.status.At = shifted(m.status.At)
			v.setAlarm(m)
		}
		if h := m.house; h != nil && h.sweep.Set() {
			v.scheduleSweep(m, shifted(h.sweep.At))
		}
		m.tape.SetBack(v.now)
	}
	v.formerTime, v.setBackAt = from, v.now
	v.timers.Remove(v.keyExpiry)
	v.watchKeys()
}

// after returns the time d from now, or the last that can be stored.
func (v *Venue) after(d time.Duration) int64 { return later(v.Now(), d) }

func later(t int64, d time.Duration) int64 { return t + min(int64(d), math.MaxInt64-t) }

// checkFuture refuses a time that is set and has passed.
func (v *Venue) checkFuture(field string, t int64) error {
	if t != 0 && t <= v.Now() {
		return fault.Invalid(field, "has passed: it is now %s", time.Unix(0, v.Now()).UTC().Format(time.RFC3339Nano))
	}
	return nil
}
