package schedule

import (
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/fault"
)

// maxStepBack is how far the clock may step back and be waited for. Past it, the earlier time was wrong.
const maxStepBack = int64(time.Minute)

// Clock is the state machine's time, in Unix nanoseconds. All of one call happens at one instant.
type Clock struct {
	Read    func() int64
	SetBack func(from, to int64) // hears that the time has proved wrong
	Leading bool                 // the time is its own, and not that of the records that it replays

	calls                 uint64
	time                  int64 // of the latest call or record that has one
	previous              int64 // of the one before
	now                   int64
	known                 bool  // now is this call's
	formerTime, setBackAt int64 // of the last step back
}

// Now returns the instant of the current call. Many commands never ask, and a clock costs as much
// as matching does.
func (c *Clock) Now() int64 {
	if !c.known {
		c.look()
	}
	return c.now
}

func (c *Clock) look() {
	reading := c.Read()
	c.now, c.known = max(c.time, reading), true
	switch from := c.time; {
	case !c.Leading:
	case reading < from-maxStepBack:
		c.set(reading)
		c.SetBack(from, reading)
	default:
		c.set(c.now)
	}
}

func (c *Clock) set(t int64) { c.previous, c.time, c.now, c.known = min(c.time, t), t, t, true }

// Recall is for each record that is replayed. The first of a call has the time at which that was made.
func (c *Clock) Recall(t int64, first bool) {
	if first {
		c.set(t)
		c.calls++
	}
	c.now, c.known = c.time, true
}

// Calls counts the calls so far, the current one included.
func (c *Clock) Calls() uint64 { return c.calls }

// Time returns the time of the latest call that has one.
func (c *Clock) Time() int64 { return c.time }

// Sure returns a time that has passed even if the latest reading of the clock was wrong. What cannot
// be undone, and can wait, goes by this.
func (c *Clock) Sure() int64 { return c.previous }

// StepBack notes that the time was from until this call. It returns a function that moves a deadline
// so that it keeps the time that it had left.
func (c *Clock) StepBack(from int64) (shift func(int64) int64) {
	c.formerTime, c.setBackAt = from, c.now
	return func(t int64) int64 { return max(t-(from-c.now), 1) }
}

// DateOfKey returns the time from which a key that is used now counts. Just after a step back it is
// the former time, in case it is the step that proves wrong.
func (c *Clock) DateOfKey() int64 {
	const doubt = int64(10 * time.Minute)
	if c.Now()-c.setBackAt < doubt {
		return max(c.Now(), c.formerTime)
	}
	return c.Now()
}

// After returns the time d from now, or the last that can be stored.
func (c *Clock) After(d time.Duration) int64 { return Later(c.Now(), d) }

// Later is After for any time.
func Later(t int64, d time.Duration) int64 { return t + min(int64(d), math.MaxInt64-t) }

// CheckFuture refuses a time that is set and has passed.
func (c *Clock) CheckFuture(field string, t int64) error {
	if t != 0 && t <= c.Now() {
		return fault.Invalid(field, "has passed: it is now %s", FormatTime(c.Now()))
	}
	return nil
}

// FormatTime returns a time for a message.
func FormatTime(t int64) string { return time.Unix(0, t).UTC().Format(time.RFC3339Nano) }
