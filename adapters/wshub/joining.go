package wshub

import (
	"maps"
	"time"

	"github.com/crossbook-go/crossbook/adapters/internal/fair"
)

// join has the topic admit c, and then end the turn.
func (t *topic) join(c *client, id requestID, turn turn) {
	t.mu.Lock()
	t.joining[c], t.turns = id, append(t.turns, turn)
	t.mu.Unlock()
	signal(t.wake)
}

// resuming reports whether somebody is joining a book or an account that nobody has been following.
// It is brought up to date first, and they pay for that.
func (t *topic) resuming() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.loaded && len(t.subscribers) == 0 && len(t.joining) > 0 && kindOf(t.name) == fair.List
}

// admit gives those who are joining their snapshot, after which they get every change.
func (t *topic) admit() {
	if !t.loaded {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.turns) == 0 {
		return
	}
	if len(t.subscribers) > 0 { // what has been spent so far was for them
		defer func(spent time.Duration) { t.spent = spent }(t.spent)
		t.spent = 0
	}
	if len(t.joining) > 0 && t.snapshot == nil {
		t.mu.Unlock() // whoever leaves meanwhile holds hub.mu, for which Publish would wait
		t.encodeSnapshot()
		t.mu.Lock()
	}
	for c, id := range t.joining {
		c.confirm(t.name, "subscribed", id)
		if t.snapshot.bytes > 0 {
			c.send(t.snapshot)
			charge(c.requests, 0, t.snapshot.bytes)
		}
		t.subscribers[c] = struct{}{}
		t.offer(c)
	}
	clear(t.joining)
	t.endTurns()
}

func (t *topic) encodeSnapshot() {
	began := time.Now()
	t.snapshot = newBatch(t.view.snapshot())
	t.noteEncoding(began, t.snapshot)
}

// endTurns charges what has been spent to the first who asked to join. The caller holds t.mu.
func (t *topic) endTurns() {
	for _, turn := range t.turns {
		turn.end(t.spent)
		t.spent = 0
	}
	t.turns = nil
}

// leave removes c, and returns how many others have subscribed or are joining.
func (t *topic) leave(c *client) int {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.joining, c)
	delete(t.subscribers, c)
	return len(t.joining) + len(t.subscribers)
}

// clients returns the subscribers, and those who are joining with their requests' IDs.
func (t *topic) clients() map[*client]requestID {
	t.mu.Lock()
	defer t.mu.Unlock()
	all := maps.Clone(t.joining)
	for c := range t.subscribers {
		all[c] = t.joining[c]
	}
	return all
}
