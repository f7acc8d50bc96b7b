package fair

import (
	"fmt"
	"math"
	"strconv"
	"time"
)

// Limit names what a sender has run into.
type Limit string

// The limits, as clients see them.
const (
	LimitRate    Limit = "rate"
	LimitCancels Limit = "cancels"
	LimitWork    Limit = "work"
	LimitBusy    Limit = "busy"
)

// Refusal is the error of a request that has had no effect, because its sender has had their share.
type Refusal struct {
	Limit     Limit         `json:"limit"`
	After     time.Duration `json:"after_nanos"`         // when to come back: whole milliseconds, and at least one
	PerSecond float64       `json:"per_second,omitzero"` // what the Limit allows
}

func refuse(limit Limit, perSecond, seconds float64) *Refusal {
	const longest = 1e9 // a Duration holds no more than a few times this many seconds
	millis := max(math.Ceil(min(seconds, longest)*1000), 1)
	return &Refusal{limit, time.Duration(millis) * time.Millisecond, perSecond}
}

func (r *Refusal) Error() string {
	cause, n := "the server is busy, and your requests are among the heaviest", strconv.FormatFloat(r.PerSecond, 'f', -1, 64)
	switch r.Limit {
	case LimitRate:
		cause = "too many requests: the limit is " + n + " a second"
	case LimitCancels:
		cause = "too many cancels, heartbeats or halts: the limit is " + n + " a second"
	case LimitWork:
		cause = fmt.Sprintf("too much work: the limit is %s events a second, and %d bytes read count as one", n, bytesPerEvent)
	}
	return fmt.Sprintf("%s: try again in %v", cause, r.After)
}
