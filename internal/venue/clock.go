package venue

import (
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

type timer = timers.Timer[func()]

type clock struct {
	read      func() int64
	time      int64 // never steps back
	clockRead bool  // in this call
}

// Now returns the instant of the current call. Many commands never ask, and a clock costs as much
// as matching does.
func (v *Venue) Now() int64 {
	if !v.clockRead {
		v.time, v.clockRead = max(v.time, v.read()), true
	}
	return v.time
}

// after returns the time d from now, or the last that can be stored.
func (v *Venue) after(d time.Duration) int64 { return v.Now() + min(int64(d), math.MaxInt64-v.Now()) }

// checkFuture refuses a time that is set and has passed.
func (v *Venue) checkFuture(field string, t int64) error {
	if t != 0 && t <= v.Now() {
		return fault.Invalid(field, "has passed: it is now %s", time.Unix(0, v.Now()).UTC().Format(time.RFC3339Nano))
	}
	return nil
}

// HasTimers reports whether anything is set to happen by itself.
func (v *Venue) HasTimers() bool { return v.timers.Len() > 0 }

// TimerDue reports whether FireTimers has anything to do.
func (v *Venue) TimerDue() bool { return v.timers.AnyDue(v.Now()) }

// FireTimers runs before every call, so nothing trades or shows after its time, however late.
func (v *Venue) FireTimers() {
	for t := v.timers.Due(v.Now()); t != nil; t = v.timers.Due(v.Now()) {
		t.Value()
	}
	v.followUp()
}
