package wshub

// ChannelsRead returns how many channels the Hub keeps a list of readers for.
func (h *Hub) ChannelsRead() int {
	h.mu.RLock()
	defer h.mu.RUnlock()
	return len(h.readers) + len(h.questions) + len(h.questionOf)
}
