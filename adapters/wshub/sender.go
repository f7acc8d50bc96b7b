package wshub

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/fair"
)

// A sender who is allowed more connections or a higher Rate than these gets more of everything, in proportion.
const (
	ordinaryConnections = 1000
	ordinaryRate        = 100
)

// limitsOf fills in the Rate and the Burst of connecting, and the Connections. Work follows from the Rate.
func (h *Hub) limitsOf(who access.Identity) access.Limits {
	l := who.Limits
	if l.Connections <= 0 {
		l.Connections = h.options.MaxConnectionsPerSender
	}
	if !(l.Rate > 0) { // NaN too
		l.Rate = ordinaryRate * max(float64(l.Connections)/ordinaryConnections, 1)
	}
	if l.Burst <= 0 {
		l.Burst = max(l.Connections, whole(2*l.Rate)) // after a restart, all come back at once
	}
	return l
}

func whole(n float64) int { return int(min(n, math.MaxInt32)) }

// sender is what the connections of one user, or of one anonymous address, have in common.
type sender struct {
	key                        fair.Sender
	maxSubscriptions, maxBytes int
	connections, subscriptions int // under hub.mu

	requests, upkeep line
	errands          atomic.Int32 // topics that are waiting for it to pay for their upkeep
	writing          *writing
	held             holdings
}

func newSender(h *Hub, key fair.Sender, l access.Limits) *sender {
	const fullConnections = ordinaryConnections / 5 // how many may have all of MaxSubscriptions
	o, scale := &h.options, max(float64(l.Connections)/ordinaryConnections, l.Rate/ordinaryRate, 1)
	s := &sender{
		key: key, maxSubscriptions: whole(float64(o.MaxSubscriptions) * fullConnections * scale), maxBytes: o.MaxQueuedBytes,
		requests: newLine(&h.count.slowed), upkeep: newLine(&h.count.slowed),
		writing: newWriting(scale), held: holdings{total: &h.queued},
	}
	if scale < 2 {
		s.maxBytes /= 2
	}
	return s
}

// line makes work wait where a Share would refuse it. Only the first of each kind keeps asking.
type line struct {
	first  map[fair.Kind]fair.Gate
	slowed *atomic.Uint64
}

func newLine(slowed *atomic.Uint64) line {
	return line{map[fair.Kind]fair.Gate{fair.Read: make(fair.Gate, 1), fair.List: make(fair.Gate, 1)}, slowed}
}

// await fails only when ctx ends.
func (l line) await(ctx context.Context, share *fair.Share, k fair.Kind) (turn, error) {
	if err := l.first[k].Enter(ctx); err != nil {
		return turn{}, err
	}
	defer l.first[k].Leave()
	for refusals := 0; ; refusals++ {
		leave, err := share.Enter(ctx, k)
		refusal, refused := errors.AsType[*fair.Refusal](err)
		if !refused {
			return turn{share, leave}, err
		}
		if refusals == 0 {
			l.slowed.Add(1)
		}
		if err := sleep(ctx, refusal.After); err != nil {
			return turn{}, err
		}
	}
}

// turn is leave to work at a sender's expense.
type turn struct {
	share *fair.Share
	leave func()
}

func (t turn) end(cost time.Duration) {
	charge(t.share, cost, 0)
	t.leave()
}

func charge(share *fair.Share, cost time.Duration, bytes int) {
	share.Charge(fair.Read, fair.Busy(cost), bytes)
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
