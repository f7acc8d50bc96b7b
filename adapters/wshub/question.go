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

	unlisted atomic.Bool // it may have markets that are not watched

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

// relist has one of the topics read the question's markets again, and all of them their books.
func (q *question) relist() {
	q.unlisted.Store(true)
	q.changed()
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

// watch has t hear of its market's question, or with "" of none. afresh says that news of it may have been lost.
func (h *Hub) watch(t *topic, id string, afresh bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if t.stopped.Err() != nil || id == "" {
		h.setQuestion(t, nil)
		return
	}
	q := h.questions[id]
	if q == nil {
		q = &question{id: id, topics: map[*topic]struct{}{}, first: make(fair.Gate, 1)}
		h.questions[id] = q
		h.listen(q, stream.Channel{Kind: stream.KindQuestion, Key: id}, q.relist)
	}
	if afresh || h.questionOf[t.name.Key] != q {
		q.unlisted.Store(true)
	}
	h.setQuestion(t, q)
}

// watchMarkets has q hear of the books of its markets.
func (h *Hub) watchMarkets(q *question, markets []string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.questions[q.id] != q { // its last topic has ended
		return
	}
	known := len(q.markets)
	for _, market := range markets {
		if h.questionOf[market] != q {
			h.questionOf[market], q.markets = q, append(q.markets, market)
			h.listen(q, stream.Channel{Kind: stream.KindDepth, Key: market}, q.changed)
		}
	}
	if len(q.markets) > known {
		q.changed() // those books may have changed since another topic read its own
	}
}

// listen calls heard at each message that a Feed brings on a channel, for as long as q has topics.
// The caller holds h.mu.
func (h *Hub) listen(q *question, c stream.Channel, heard func()) {
	if feed := h.options.Feed; feed != nil {
		q.unwatch = append(q.unwatch, feed.Subscribe(c.String(), func([]byte) { heard() }))
	}
}

// setQuestion moves t to q, which may be nil, and forgets a question that this leaves without topics.
// The caller holds h.mu.
func (h *Hub) setQuestion(t *topic, q *question) {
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
	delete(h.questions, old.id)
	for _, cancel := range old.unwatch {
		cancel()
	}
	for _, market := range old.markets {
		if h.questionOf[market] == old {
			delete(h.questionOf, market)
		}
	}
}
