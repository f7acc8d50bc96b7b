package wshub

import (
	"sync"

	"github.com/coder/websocket"
)

// batch is encoded messages, shared by all the clients that are to get them.
type batch struct {
	messages [][]byte
	bytes    int
}

func newBatch(messages ...[]byte) *batch {
	b := &batch{messages: messages}
	for _, m := range messages {
		b.bytes += len(m)
	}
	return b
}

// queue is what waits to be written to one client. Adding to it never blocks.
type queue struct {
	ready chan struct{}

	mu         sync.Mutex
	batches    []*batch
	bytes      int
	closeFrame *websocket.CloseError // once set, nothing more is added
}

// add queues b. If more than limit bytes were waiting, it gives the client up and returns false.
// Neither b nor what the writer has taken counts, so that a burst of any size can get through.
func (q *queue) add(b *batch, limit int) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch {
	case q.closeFrame != nil:
		return true
	case q.bytes > limit:
		q.batches, q.bytes = nil, 0
		q.closeFrame = &websocket.CloseError{Code: websocket.StatusPolicyViolation, Reason: "too slow: messages were not read in time"}
		return false
	}
	q.batches, q.bytes = append(q.batches, b), q.bytes+b.bytes
	signal(q.ready)
	return true
}

// finish has the connection closed after what is queued.
func (q *queue) finish(code websocket.StatusCode, reason string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.closeFrame == nil {
		q.closeFrame = &websocket.CloseError{Code: code, Reason: reason}
	}
	signal(q.ready)
}

// take empties the queue, which goes on in spare's memory.
func (q *queue) take(spare []*batch) ([]*batch, *websocket.CloseError) {
	clear(spare)
	q.mu.Lock()
	defer q.mu.Unlock()
	batches := q.batches
	q.batches, q.bytes = spare[:0], 0
	return batches, q.closeFrame
}
