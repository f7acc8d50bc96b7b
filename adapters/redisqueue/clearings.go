package redisqueue

import (
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook/adapters/internal/calls"
)

// To cancel many orders is a long job, which holds up only their markets. As with a payout, a Worker
// may answer once it has begun, and leave it to the sender to wait for its end.

// scopeCleared returns whose orders a call with these arguments would cancel, or nil.
func scopeCleared(name string, args any) *calls.Scope {
	switch name {
	case calls.CancelAll.Name(), calls.CancelMarketOrders.Name():
		return new(args.(calls.Scope))
	case calls.Freeze.Name():
		return &calls.Scope{User: args.(calls.Scope).User}
	case calls.CloseMarket.Name():
		return &calls.Scope{Market: args.(calls.Scope).Market}
	}
	return nil
}

// awaitCleared makes a read that the Engine puts off until the orders in s have been cancelled.
func awaitCleared(ctx context.Context, b calls.Backend, s calls.Scope) (err error) {
	if s.Market != "" {
		_, err = calls.Ticker.Run(ctx, b, calls.Scope{Market: s.Market})
	} else {
		_, err = calls.Balances.Run(ctx, b, s)
	}
	return err
}

// awaitClearing ends a call that was answered early, as the Engine's method would.
func (c *Client) awaitClearing(ctx context.Context, deadline time.Time, s calls.Scope) error {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	if s.User != "" {
		c.clearing.Store(s.User, ctx)
		defer c.clearing.CompareAndDelete(s.User, ctx)
	}
	if err := awaitCleared(ctx, c, s); err != nil {
		return fmt.Errorf("%w: the orders no longer trade, and have yet to be cancelled: %s", ErrQueued, err.Error())
	}
	return nil
}

// holdBack waits while a user's orders are being cancelled. In the queue, their next write would wait
// for that too, and everybody's behind it.
func (c *Client) holdBack(ctx context.Context, user string) {
	if life, ok := c.clearing.Load(user); ok {
		select {
		case <-life.(context.Context).Done():
		case <-ctx.Done():
		}
	}
}

// clearing is a job that a Worker has left running.
type clearing struct {
	user string          // or "" for everybody
	life context.Context // which ends with it
}

func (w *Worker) watchClearing(ctx context.Context, s calls.Scope) {
	life, end := context.WithCancel(ctx)
	w.clearings = append(w.clearings, clearing{s.User, life})
	go func() {
		defer end()
		_ = awaitCleared(life, w.engine, s) // the next command meets what is wrong with the Engine
	}()
}

// awaitFunds lets the commands of s use what the cancels that were pushed before them release.
func (w *Worker) awaitFunds(ctx context.Context, s step) error {
	w.clearings = slices.DeleteFunc(w.clearings, func(c clearing) bool { return c.life.Err() != nil })
	if len(w.clearings) == 0 {
		return nil
	}
	var group errgroup.Group
	asked := map[string]bool{"": true}
	for _, r := range s {
		user := payerOf(r.command)
		if asked[user] || !slices.ContainsFunc(w.clearings, func(c clearing) bool { return c.user == "" || c.user == user }) {
			continue
		}
		asked[user] = true
		group.Go(func() error {
			if err := awaitCleared(ctx, w.engine, calls.Scope{User: user}); !isAnswer(err) {
				return err
			}
			return nil
		})
	}
	return group.Wait()
}
