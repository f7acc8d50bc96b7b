package runner

import (
	"log/slog"
	"time"
)

const (
	// A difference between the two clocks that changes by more than this is a jump.
	jump = time.Second
	// How long a jump must last to be believed.
	doubt = 10 * time.Second
	// How often the wall clock is read. Reading one clock takes half as long as reading both.
	wallEvery = time.Millisecond
)

// steadyClock is the system's clock, held to the monotonic one. A wrong reading that is put right
// within moments then expires no order and closes no market. The Runner's lock guards it.
type steadyClock struct {
	logger    *slog.Logger
	both      func() (wall int64, elapsed time.Duration)
	monotonic func() time.Duration
	compared  time.Duration // when both were last read

	offset   int64 // the wall clock less the monotonic one, as believed
	doubting bool
	doubted  int64         // the offset that is not yet believed,
	since    time.Duration // and when it appeared
}

func newSteadyClock(logger *slog.Logger) *steadyClock {
	start := time.Now()
	return &steadyClock{logger: logger, offset: start.UnixNano(), monotonic: func() time.Duration { return time.Since(start) }, both: func() (int64, time.Duration) {
		t := time.Now()
		return t.UnixNano(), t.Sub(start)
	}}
}

func (c *steadyClock) read() int64 {
	if elapsed := c.monotonic(); elapsed-c.compared < wallEvery {
		return c.offset + int64(elapsed)
	}
	wall, elapsed := c.both()
	c.compared = elapsed
	offset := wall - int64(elapsed)
	near := func(to int64) bool { return time.Duration(offset-to).Abs() <= jump }
	switch {
	case near(c.offset), c.doubting && near(c.doubted) && elapsed-c.since >= doubt:
		c.offset, c.doubting = offset, false
	case !c.doubting || !near(c.doubted):
		c.doubting, c.doubted, c.since = true, offset, elapsed
		c.logger.Warn("crossbook: the system's clock has jumped, and is believed only if that lasts", "by", time.Duration(offset-c.offset), "for", doubt)
	}
	return c.offset + int64(elapsed)
}
