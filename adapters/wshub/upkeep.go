package wshub

import (
	"context"
	"errors"
	"time"

	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
	"github.com/crossbook-go/crossbook/internal/meter"
)

// Passing on a change costs about what making it did, and that has been paid for. Upkeep is the rest of
// a topic's work: reading the Source again, or encoding a whole book. One of the subscribers pays for
// it, so a topic goes at the pace of the subscriber who asks least of the Hub.

const (
	errandCost = 50 * time.Microsecond // beside the reading and the encoding
	errandWait = 10 * time.Millisecond // a guess at how long one holds up its payer's next
	// restFactor is how many times what its upkeep cost a book or a question is left alone, however many would pay.
	restFactor = 4

	// The clock also counts waits for a processor, a Store or Redis, so it is believed only up to this.
	mostPerByte     = 200 * time.Nanosecond // of encoding
	mostPerLockTime = 100                   // a long read, in times for which it held the Engine's lock
)

// renewer is a view that is not brought up to date by apply alone.
type renewer interface {
	stale() bool
	renew(ctx context.Context, s Source) error
}

// errand is a topic's request for a turn. The zero errand is none.
type errand struct {
	payer   *client
	granted chan turn
	cancel  context.CancelFunc
}

// kindOf says whether a stream's snapshot can be long.
func kindOf(name stream.Channel) fair.Kind {
	switch name.Kind {
	case stream.KindDepth, kindImplied, kindOrderbook, stream.KindQuestion, stream.KindAccount:
		return fair.List
	}
	return fair.Read
}

func (t *topic) stale() bool {
	v, ok := t.view.(renewer)
	return ok && v.stale()
}

// keepUp does the upkeep that is due.
func (t *topic) keepUp() {
	if t.overdue {
		t.check()
		t.heard()
	}
	if t.stale() {
		t.read(t.view.(renewer).renew)
		t.heard()
	}
}

// askForTurn starts an errand, if upkeep is due and there is somebody to pay for it.
func (t *topic) askForTurn() {
	stale := t.stale()
	if t.errand.payer != nil || !stale && !t.overdue {
		return
	}
	payer := t.leastBusy()
	if payer == nil {
		return
	}
	payer.sender.errands.Add(1)
	ctx, cancel := context.WithCancel(t.stopped)
	granted, q := make(chan turn), t.question.Load()
	t.errand = errand{payer, granted, cancel}
	go func() {
		turn, err := payer.sender.upkeep.await(ctx, payer.upkeep, kindOf(t.name))
		if err != nil {
			return
		}
		if q != nil && stale {
			q.awaitRest(ctx)
		}
		select {
		case granted <- turn:
		case <-ctx.Done():
			turn.leave()
		}
	}()
}

func (t *topic) takeTurn(turn turn) {
	t.keepUp()
	if q := t.question.Load(); q != nil {
		q.cost.Store(int64(t.spent))
	}
	turn.end(errandCost + t.spent)
	t.endErrand()
}

func (t *topic) endErrand() {
	if e := t.errand; e.payer != nil {
		e.cancel()
		e.payer.sender.errands.Add(-1)
		t.errand = errand{}
	}
}

// offer ends the errand if a new subscriber would get a turn sooner, so that the next is theirs.
func (t *topic) offer(c *client) {
	if payer := t.errand.payer; payer != nil && c.waitForTurn() < payer.waitForTurn()-errandWait {
		t.endErrand()
	}
}

// leastBusy returns the subscriber who would get a turn soonest, or nil. Where many would at once, the
// order of a map spreads the cost among them.
func (t *topic) leastBusy() (best *client) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var shortest time.Duration
	for c := range t.subscribers {
		if best != nil && c.sender == best.sender {
			continue
		}
		if wait := c.waitForTurn(); best == nil || wait < shortest {
			best, shortest = c, wait
		}
		if shortest == 0 {
			break
		}
	}
	return best
}

func (c *client) waitForTurn() time.Duration {
	wait := time.Duration(c.sender.errands.Load()) * errandWait
	if refusal, ok := errors.AsType[*fair.Refusal](c.upkeep.Afford(fair.Read)); ok {
		wait += refusal.After
	}
	return wait
}

// noteRead adds to spent a read that has just ended. A Source that has counted nothing leaves only the clock.
func (t *topic) noteRead(began time.Time, m *meter.Meter) {
	switch locked := m.Total().Time; {
	case kindOf(t.name) != fair.List:
		t.spent += locked
	case locked == 0:
		t.spent += time.Since(began)
	default:
		t.spent += min(time.Since(began), mostPerLockTime*locked)
	}
}

// noteEncoding adds to spent the making of b.
func (t *topic) noteEncoding(began time.Time, b *batch) {
	t.spent += min(time.Since(began), time.Duration(b.bytes)*mostPerByte)
}
