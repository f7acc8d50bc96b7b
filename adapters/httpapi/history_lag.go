package httpapi

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/history"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
)

// historyPatience is how long a list waits for the History, before it is served as it is.
const historyPatience = time.Second

// order finds an order in the Engine, or once it has ended in the History.
func (h *Handler) order(r *http.Request, who access.Identity) (any, error) {
	args, err := orderInPath(r, who)
	if err != nil {
		return nil, err
	}
	open, err := calls.Order.Run(r.Context(), h.backend, args)
	if h.options.History == nil || !errors.Is(err, crossbook.ErrOrderNotFound) {
		return open, err
	}
	ended, unrecorded := h.recordedOrder(r.Context(), args)
	if errors.Is(unrecorded, crossbook.ErrOrderNotFound) {
		return nil, err // in the same words with or without a History
	}
	return ended.Order, unrecorded
}

func (h *Handler) pastOrder(r *http.Request, who access.Identity) (any, error) {
	args, err := orderInPath(r, who)
	if err != nil {
		return nil, err
	}
	return h.recordedOrder(r.Context(), args)
}

// recordedOrder returns an order as it was no earlier than the call. One that has ended cannot
// change. Of any other, the History may not have heard the last.
func (h *Handler) recordedOrder(ctx context.Context, args calls.OrderArgs) (history.Order, error) {
	o, err := h.options.History.Order(ctx, args.User, args.Order)
	if o.Status == crossbook.Filled || o.Status == crossbook.Cancelled || err != nil && !errors.Is(err, crossbook.ErrOrderNotFound) {
		return o, err
	}
	seq, known := lastEvent(h.backend)
	if !known {
		p, err := h.backend.Portfolio(ctx, args.User)
		if err != nil {
			return history.Order{}, err
		}
		seq = p.Seq
	}
	if err := h.awaitHistory(ctx, seq); err != nil {
		return history.Order{}, err
	}
	return h.options.History.Order(ctx, args.User, args.Order)
}

// letHistoryCatchUp lets a sender see what they have just done, if the Engine is in this process. A list
// that is behind is still of use, so it returns how many events the History lacks after that.
func (h *Handler) letHistoryCatchUp(ctx context.Context) (behind uint64) {
	seq, known := lastEvent(h.backend)
	patience, cancel := context.WithTimeout(ctx, min(historyPatience, h.options.Timeout/2))
	defer cancel()
	if known && h.awaitHistory(patience, seq) == nil {
		return 0
	}
	c, _ := h.options.History.Coverage(ctx) // the read that follows fails likewise
	return max(c.Last+c.Behind, seq) - c.Last
}

// lastEvent returns the number of the last event, if that takes no call to another process.
func lastEvent(b Backend) (seq uint64, known bool) {
	switch b := b.(type) {
	case interface{ Stats() crossbook.Stats }:
		return b.Stats().Seq, true
	case interface{ Unwrap() Backend }:
		return lastEvent(b.Unwrap())
	}
	return 0, false
}

func (h *Handler) awaitHistory(ctx context.Context, seq uint64) error {
	if follower, ok := h.options.History.(*history.Follower); ok {
		return follower.Await(ctx, seq)
	}
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		c, err := h.options.History.Coverage(ctx)
		if err != nil || c.Last >= seq {
			return err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return fmt.Errorf("the history has reached event %d of %d: %w", c.Last, seq, ctx.Err())
		}
	}
}
