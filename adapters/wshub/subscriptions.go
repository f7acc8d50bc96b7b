package wshub

import (
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/adapters/internal/stream"
)

// subscribe adds c to a topic, which it starts if c is the first to want it. Subscribing again
// brings a new snapshot.
func (h *Hub) subscribe(c *client, name stream.Channel, id requestID) *problem {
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
	if c.topics[name] == nil && len(c.topics) >= h.options.MaxSubscriptions {
		return &problem{Code: tooMany, Message: fmt.Sprintf("a connection may have %d subscriptions", h.options.MaxSubscriptions)}
	}
	t := h.topics[name]
	if t == nil {
		t = newTopic(h, name)
		h.topics[name], h.readers[t.input] = t, append(h.readers[t.input], t)
		t.inputs = []stream.Channel{t.input}
		h.runningTopics.Go(t.run)
	}
	c.topics[name] = t
	t.join(c, id)
	return nil
}

func (h *Hub) unsubscribe(c *client, name stream.Channel) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if t := c.topics[name]; t != nil {
		h.leave(c, t)
	}
}

// leave takes c out of a topic, which it stops if c was the last. The caller holds h.mu.
func (h *Hub) leave(c *client, t *topic) {
	delete(c.topics, t.name)
	if t.leave(c) > 0 {
		return
	}
	t.stop()
	delete(h.topics, t.name)
	for _, input := range t.inputs {
		h.readers[input] = slices.DeleteFunc(h.readers[input], func(other *topic) bool { return other == t })
		if len(h.readers[input]) == 0 {
			delete(h.readers, input)
		}
	}
}

// addInput makes a running topic a reader of a channel, and reports whether it was none before.
func (h *Hub) addInput(t *topic, input stream.Channel) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if t.stopped.Err() != nil || slices.Contains(t.inputs, input) {
		return false
	}
	t.inputs, h.readers[input] = append(t.inputs, input), append(h.readers[input], t)
	return true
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
}
