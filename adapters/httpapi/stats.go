package httpapi

import (
	"sync"

	"github.com/crossbook-go/crossbook/adapters/internal/fair"
)

// Stats is counters for monitoring. They count from New.
type Stats struct {
	// Requests that got a 429, by the limit that they met.
	OverRate    uint64 `json:"over_rate"`
	OverCancels uint64 `json:"over_cancels"`
	OverWork    uint64 `json:"over_work"`
	Busy        uint64 `json:"busy"`
}

// Stats returns the Handler's counters.
func (h *Handler) Stats() Stats {
	h.refused.mu.Lock()
	defer h.refused.mu.Unlock()
	return h.refused.Stats
}

type refusals struct {
	mu sync.Mutex
	Stats
}

func (r *refusals) count(limit fair.Limit) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch limit {
	case fair.LimitRate:
		r.OverRate++
	case fair.LimitCancels:
		r.OverCancels++
	case fair.LimitWork:
		r.OverWork++
	default:
		r.Busy++
	}
}
