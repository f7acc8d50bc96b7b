package crossbook

import "errors"

// Stats is counters for monitoring. Unlike every other read, it does not wait for the Store, and
// so may count commands that are not yet durable.
type Stats struct {
	Follower bool   `json:"follower"`
	Seq      uint64 `json:"seq"`     // the last event
	Durable  uint64 `json:"durable"` // the last event that the Store has
	Backlog  uint64 `json:"backlog"` // events that the Publisher has yet to accept
	// BacklogFull says that new orders are being refused with ErrBacklog.
	BacklogFull bool `json:"backlog_full"`

	Markets    int    `json:"markets"`
	Users      int    `json:"users"`
	OpenOrders int    `json:"open_orders"`
	Orders     uint64 `json:"orders"` // ever accepted
	Trades     uint64 `json:"trades"` // ever made

	// These count from Open.
	Commands        uint64 `json:"commands"`
	Refusals        uint64 `json:"refusals"` // among the commands
	Batches         uint64 `json:"batches"`  // appended to the Store, or followed
	Snapshots       uint64 `json:"snapshots"`
	PublishFailures uint64 `json:"publish_failures"`
}

// Stats returns the Engine's counters, also after it has stopped or closed.
func (e *Engine) Stats() Stats {
	e.mu.Lock()
	defer e.mu.Unlock()
	s := e.state
	stats := Stats{
		Follower: errors.Is(e.refusal, ErrFollower), Seq: s.seq, Durable: e.durable.Load(), Backlog: e.unpublished(), BacklogFull: e.backlog() != nil,
		Markets: len(s.markets), Users: len(s.accounts), OpenOrders: s.orders.Len(), Orders: s.last.Order, Trades: s.last.Trade,
		Commands: s.commands, Refusals: s.refusals, Batches: e.batches.Load(), Snapshots: e.snaps.written.Load(),
	}
	if e.outbox != nil {
		stats.PublishFailures = e.outbox.Failures()
	}
	return stats
}
