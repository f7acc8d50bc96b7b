package runner

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestAJumpOfTheWallClockIsBelievedOnlyOnceItHasLasted(t *testing.T) {
	const start, year = int64(1e18), 365 * 24 * time.Hour
	var elapsed, wrong time.Duration
	var log strings.Builder
	c := &steadyClock{
		logger: slog.New(slog.NewTextHandler(&log, nil)), offset: start,
		monotonic: func() time.Duration { return elapsed },
		both:      func() (int64, time.Duration) { return start + int64(elapsed+wrong), elapsed },
	}
	for i, step := range []struct {
		after, wrong, believed time.Duration
		warnings               int
	}{
		{time.Second, time.Millisecond, time.Millisecond, 0}, // an ordinary correction
		{time.Second, year, time.Millisecond, 1},
		{9 * time.Second, year, time.Millisecond, 1},
		{time.Second / 2, 0, 0, 1}, // put right in time
		{time.Second, year, 0, 2},
		{9 * time.Second, -year, 0, 3}, // another jump starts the wait again
		{9 * time.Second, -year, 0, 3},
		{time.Second, -year, -year, 3},
	} {
		elapsed, wrong = elapsed+step.after, step.wrong
		assert.Equal(t, step.believed, time.Duration(c.read()-start)-elapsed, "step %d", i)
		assert.Equal(t, step.warnings, strings.Count(log.String(), "has jumped"), "step %d", i)
	}
}
