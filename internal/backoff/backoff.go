// Package backoff spaces out retries.
package backoff

import (
	"context"
	"time"
)

const (
	shortest = 10 * time.Millisecond
	longest  = 5 * time.Second
)

// Pause doubles with every failure in a row. The zero Pause starts afresh.
type Pause struct{ last time.Duration }

// Wait sleeps for the next pause, and reports whether ctx is still alive.
func (p *Pause) Wait(ctx context.Context) bool {
	p.last = min(max(2*p.last, shortest), longest)
	select {
	case <-time.After(p.last):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
