package wshub

import (
	"fmt"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

const (
	// linger is how long a topic outlives its last client, so that coming back needs no new read.
	linger    = time.Second
	topicCost = 200 * time.Microsecond // of starting and ending one, with a Feed's and a queue's part
)

// subscribe adds c to a topic, which it starts if c is the first to want it. Subscribing again
// brings a new snapshot. Unless there is a problem, the turn lasts until c has that.
func (h *Hub) subscribe(c *client, name stream.Channel, id requestID, turn turn) *problem {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.closed {
		return nil
	}
	if name.Kind == kindOrderbook {
		// Opinix's clients cannot tell two markets' orderBook messages apart.
		for other, t := range c.topics {
			if other.Kind == kindOrderbook && other != name {
				h.leave(c, t)
			}
		}
	}
	if c.topics[name] == nil {
		if p := c.checkRoom(); p != nil {
			return p
		}
		c.sender.subscriptions++
	}
	t := h.topics[name]
	if t == nil {
		t = newTopic(h, name)
		h.topics[name], h.readers[t.input] = t, append(h.readers[t.input], t)
		charge(turn.share, topicCost, 0)
		defer h.runningTopics.Go(t.run) // once c has joined, to pay for the load
	}
	if t.idle != nil {
		t.idle.Stop()
		t.idle = nil
	}
	c.topics[name] = t
	t.join(c, id, turn)
	return nil
}

// checkRoom says why c may not have one more subscription, if so. The caller holds hub.mu.
func (c *client) checkRoom() *problem {
	switch own, all := c.hub.options.MaxSubscriptions, c.sender.maxSubscriptions; {
	case len(c.topics) >= own:
		return &problem{Code: tooMany, Message: fmt.Sprintf("a connection may have %d subscriptions", own)}
	case c.sender.subscriptions >= all:
		return &problem{Code: tooMany, Message: fmt.Sprintf("your connections together may have %d subscriptions", all)}
	}
	return nil
}

func (h *Hub) unsubscribe(c *client, name stream.Channel) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if t := c.topics[name]; t != nil {
		h.leave(c, t)
	}
}

// leave takes c out of a topic, which is soon stopped if c was the last. The caller holds h.mu.
func (h *Hub) leave(c *client, t *topic) {
	delete(c.topics, t.name)
	c.sender.subscriptions--
	if t.leave(c) > 0 {
		return
	}
	var idle *time.Timer
	idle = time.AfterFunc(linger, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		if t.idle == idle {
			h.stop(t)
		}
	})
	t.idle = idle
}

// stop ends a topic that has no clients, unless it has ended. The caller holds h.mu.
func (h *Hub) stop(t *topic) {
	if t.stopped.Err() != nil {
		return
	}
	t.stop()
	delete(h.topics, t.name)
	h.readers[t.input] = slices.DeleteFunc(h.readers[t.input], func(other *topic) bool { return other == t })
	if len(h.readers[t.input]) == 0 {
		delete(h.readers, t.input)
	}
	h.setQuestion(t, nil)
}

// endWithError ends a topic that cannot be served, and tells those who asked for it why.
func (h *Hub) endWithError(t *topic, p problem) {
	h.mu.Lock()
	defer h.mu.Unlock()
	p.Channel = t.name.String()
	for c, id := range t.clients() {
		h.leave(c, t)
		c.sendError(p, id)
	}
	h.stop(t)
}
