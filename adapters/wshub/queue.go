package wshub

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
)

// maxAnswerBytes is how much of a client's confirmations and errors may wait, before its requests do.
const maxAnswerBytes = 16 << 10

// batch is encoded messages, shared by all the clients that are to get them.
type batch struct {
	messages [][]byte
	bytes    int
	answer   bool         // to one client's request
	senders  atomic.Int32 // that have it in a queue
}

func newBatch(messages ...[]byte) *batch {
	b := &batch{messages: messages}
	for _, m := range messages {
		b.bytes += len(m)
	}
	return b
}

// queue is what has yet to be written to one client. Adding to it never blocks.
type queue struct {
	held            *holdings
	ready, answered chan struct{}

	mu         sync.Mutex
	entries    []entry
	bytes      int
	answers    int                   // of those bytes
	taken      int                   // of those bytes, the ones that the writer found when it last began
	closeFrame *websocket.CloseError // once set, nothing more is added
}

type entry struct {
	*batch
	since time.Time
}

// add queues b. If more than limit bytes were waiting, it gives the client up and returns false.
// Neither b nor what the writer has taken counts, so that a burst of any size can get through.
func (q *queue) add(b *batch, limit int) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch {
	case q.closeFrame != nil:
		return true
	case q.bytes-q.taken > limit:
		q.giveUp(1) // the writer may be in the middle of the first
		return false
	}
	q.entries = append(q.entries, entry{b, time.Now()})
	q.count(b, +1)
	signal(q.ready)
	return true
}

func (q *queue) count(b *batch, by int) {
	q.bytes += by * b.bytes
	if b.answer {
		q.answers += by * b.bytes
		signal(q.answered)
	}
	q.held.change(b, by)
}

// giveUp drops all but so many batches, and has the connection closed after those.
func (q *queue) giveUp(keep int) {
	for _, e := range q.entries[keep:] {
		q.count(e.batch, -1)
	}
	q.entries = append([]entry(nil), q.entries[:keep]...)
	q.closeFrame = &websocket.CloseError{Code: websocket.StatusPolicyViolation, Reason: "too slow: messages were not read in time"}
}

// discard empties the queue for good.
func (q *queue) discard() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.giveUp(0)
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

// first returns the batch to write next, which stays queued until written is called. If there is
// none, it returns what to close the connection with, if anything.
func (q *queue) first() (*batch, *websocket.CloseError) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.entries) == 0 {
		return nil, q.closeFrame
	}
	if q.taken == 0 {
		q.taken = q.bytes
	}
	return q.entries[0].batch, nil
}

func (q *queue) written() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.entries) == 0 { // discarded
		return
	}
	q.taken -= q.entries[0].bytes
	q.count(q.entries[0].batch, -1)
	q.entries[0] = entry{}
	if q.entries = q.entries[1:]; len(q.entries) == 0 {
		q.entries = nil
	}
}

// waiting returns how much is queued, and since when the oldest has been.
func (q *queue) waiting() (bytes int, since time.Time) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.entries) > 0 {
		since = q.entries[0].since
	}
	return q.bytes, since
}

// awaitAnswers returns once few answers are waiting, or with ctx's error.
func (q *queue) awaitAnswers(ctx context.Context) error {
	for {
		q.mu.Lock()
		answers := q.answers
		q.mu.Unlock()
		if answers <= maxAnswerBytes {
			return nil
		}
		select {
		case <-q.answered:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
