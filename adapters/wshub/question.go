package wshub

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/crossbook-go/crossbook/adapters/internal/fair"
	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// question tells the topics of its markets' implied books when any of its books has changed, and
// spaces their reads.
type question struct {
	id      string
	markets []string // under hub.mu
	unwatch []func() // under hub.mu

	mu     sync.Mutex
	topics map[*topic]struct{}

	cost     atomic.Int64 // of the latest read, as a time.Duration
	first    fair.Gate    // guards nextRead
	nextRead time.Time
}

func (q *question) changed() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for t := range q.topics {
		if t.questionChanged.CompareAndSwap(false, true) {
			signal(t.wake)
		}
	}
}

// awaitRest returns when one of the implied books may be read again, or ctx has ended.
func (q *question) awaitRest(ctx context.Context) {
	if q.first.Enter(ctx) != nil {
		return
	}
	defer q.first.Leave()
	if sleep(ctx, time.Until(q.nextRead)) == nil {
		q.nextRead = time.Now().Add((1 + restFactor) * time.Duration(q.cost.Load()))
	}
}

// watchKnown has t hear of its market's question, if the Hub knows that question's markets.
func (h *Hub) watchKnown(t *topic, id string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	q := h.questionOf[t.name.Key]
	if q == nil || q.id != id {
		return false
	}
	h.setQuestion(t, q)
	return true
}

// watch has t hear of a question with these markets, or with no markets of none.
func (h *Hub) watch(t *topic, id string, markets []string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if t.stopped.Err() != nil || markets == nil {
		h.setQuestion(t, nil)
		return
	}
	q := h.questionOf[markets[0]]
	if q == nil || q.id != id {
		q = &question{id: id, topics: map[*topic]struct{}{}, first: make(fair.Gate, 1)}
	}
	h.setQuestion(t, q)
	for _, market := range markets {
		if h.questionOf[market] == q {
			continue
		}
		h.questionOf[market], q.markets = q, append(q.markets, market)
		if feed := h.options.Feed; feed != nil {
			channel := stream.Channel{Kind: stream.KindDepth, Key: market}
			q.unwatch = append(q.unwatch, feed.Subscribe(channel.String(), func([]byte) { q.changed() }))
		}
	}
}

// setQuestion moves t to q, which may be nil, and forgets a question that this leaves without topics.
// The caller holds h.mu.
func (h *Hub) setQuestion(t *topic, q *question) {
	if t.stopped.Err() != nil {
		q = nil
	}
	old := t.question.Swap(q)
	if q != nil {
		q.mu.Lock()
		q.topics[t] = struct{}{}
		q.mu.Unlock()
	}
	if old == nil || old == q {
		return
	}
	old.mu.Lock()
	delete(old.topics, t)
	old.mu.Unlock()
	if len(old.topics) > 0 {
		return
	}
	for _, cancel := range old.unwatch {
		cancel()
	}
	for _, market := range old.markets {
		if h.questionOf[market] == old {
			delete(h.questionOf, market)
		}
	}
}
