package wshub

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// What it takes to keep a message, and a batch's place in one client's queue.
	messageOverhead, entryOverhead = 64, 96

	keepUpLimit   = time.Second // a client keeps up while nothing has waited for it longer than this
	evictInterval = 100 * time.Millisecond
)

// holdings count the memory that the queues of one sender keep alive. A batch counts once for the
// sender and once for the Hub, however many clients are waiting for it.
type holdings struct {
	bytes atomic.Int64
	total *atomic.Int64 // the Hub's

	mu     sync.Mutex
	queues map[*batch]int // how many have it
}

// change counts a batch that one queue has gained (+1) or lost (−1).
func (h *holdings) change(b *batch, by int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.queues == nil {
		h.queues = map[*batch]int{}
	}
	own, total, size := entryOverhead, entryOverhead, b.bytes+len(b.messages)*messageOverhead
	firstOrLast := max(by, 0) // what a count is just after either
	if h.queues[b] += by; h.queues[b] == firstOrLast {
		own += size
		if int(b.senders.Add(int32(by))) == firstOrLast {
			total += size
		}
	}
	h.bytes.Add(int64(by * own))
	h.total.Add(int64(by * total))

	if h.queues[b] == 0 {
		delete(h.queues, b)
	}
	if len(h.queues) == 0 {
		h.queues = nil // a map never shrinks
	}
}

// overfull reports whether too much is queued, for s or in all.
func (h *Hub) overfull(s *sender) bool {
	return s.held.bytes.Load() > int64(s.maxBytes) || h.queued.Load() > int64(h.options.MaxQueuedBytes)
}

func (h *Hub) evictSoon() {
	if h.evicting.CompareAndSwap(false, true) {
		time.AfterFunc(evictInterval, h.evict)
	}
}

// evict cuts off clients that do not keep up, until the queues are within their bounds. Those of the
// sender who holds the most go first, and of theirs the one that holds the most.
func (h *Hub) evict() {
	h.evicting.Store(false)
	type holder struct {
		*client
		ofSender int64
		own      int
	}
	var behind []holder
	now := time.Now()
	h.eachClient(func(c *client) {
		if !h.overfull(c.sender) {
			return
		}
		h.evictSoon() // those who keep up now may not then
		if bytes, since := c.queue.waiting(); bytes > 0 && now.Sub(since) > keepUpLimit {
			behind = append(behind, holder{c, c.sender.held.bytes.Load(), bytes})
		}
	})
	slices.SortFunc(behind, func(a, b holder) int { return cmp.Or(cmp.Compare(b.ofSender, a.ofSender), cmp.Compare(b.own, a.own)) })
	for _, c := range behind {
		if h.overfull(c.sender) {
			h.count.evicted.Add(1)
			c.countSlow()
			c.queue.discard()
			c.disconnect()
		}
	}
}
