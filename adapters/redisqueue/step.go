package redisqueue

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// Reads made together share a trip to the Store.
const concurrentReads = 64

// step is requests that are carried out, and then answered, together. At most one step is ever in
// doubt after a crash.
type step []*request

// trace is how the journal names the effect of a command.
type trace struct {
	kind  crossbook.EventKind
	user  string
	key   string
	order crossbook.OrderID
}

func traceOf(c crossbook.Command) trace {
	switch c := c.(type) {
	case crossbook.OrderRequest:
		return trace{kind: crossbook.EventOrderAccepted, user: c.User, key: c.ClientID}
	case crossbook.Amendment:
		return trace{kind: crossbook.EventOrderAmended, order: c.Order}
	case crossbook.Cancellation:
		return trace{kind: crossbook.EventOrderCancelled, order: c.Order}
	case crossbook.Withdrawal:
		return trace{kind: crossbook.EventWithdrawn, key: c.ID}
	case crossbook.Deposit:
		return trace{kind: crossbook.EventDeposited, key: c.ID}
	case onRamp:
		return traceOf(c.Deposit)
	}
	return trace{}
}

// nextStep returns the longest prefix that is any number of commands, or one operation, with reads
// among them. It depends on the messages alone, so the next Worker finds the same step.
//
// No two of its commands leave the same trace, so the journal tells exactly which took effect.
// No write follows a withdrawal, which can therefore always be run again.
func nextStep(requests []*request) step {
	traces := make(map[trace]bool, len(requests))
	sealed := false
	for i, r := range requests {
		switch r.role {
		case orderedRead:
			sealed = true
		case operation:
			if sealed || len(traces) > 0 {
				return requests[:i]
			}
			sealed = true
		case command:
			t := traceOf(r.command)
			if sealed || traces[t] {
				return requests[:i]
			}
			traces[t], sealed = true, t.kind == crossbook.EventWithdrawn
		}
	}
	return requests
}

// open returns the requests in the given roles that have no answer yet.
func (s step) open(roles ...role) step {
	return slices.DeleteFunc(slices.Clone(s), func(r *request) bool { return r.answered || !slices.Contains(roles, r.role) })
}

// carryOut answers every request of s, and waits out a backlog for as long as ctx lasts. The Engine
// is called under work, which outlasts ctx.
func (w *Worker) carryOut(ctx, work context.Context, s step) error {
	if err := w.prepare(work, s.open(command)); err != nil {
		return err
	}
	for {
		err := w.execute(work, s.open(command))
		if err == nil {
			err = w.call(work, s.open(operation))
		}
		if err == nil {
			err = w.call(work, s.open(orderedRead, unordered))
		}
		if !errors.Is(err, crossbook.ErrBacklog) {
			return err
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

// prepare fills in what the senders of commands could not know.
func (w *Worker) prepare(ctx context.Context, commands step) error {
	for _, r := range commands {
		var err error
		switch c := r.command.(type) {
		case crossbook.OrderRequest:
			if r.command, err = w.engine.forMarket(ctx, c); err == nil && w.options.BeforeOrder != nil {
				err = w.options.BeforeOrder(ctx, c)
			}
		case onRamp:
			if c.Asset = w.options.OnRampAsset; c.Asset == "" {
				err = wire.Invalid("asset", "the worker has no OnRampAsset")
			}
			r.command = c.Deposit
		}
		if !isAnswer(err) {
			return err
		} else if err != nil {
			r.answer(crossbook.Result{}, err)
		}
	}
	return nil
}

// execute runs commands with one write. It returns ErrBacklog if some are left to run again.
func (w *Worker) execute(ctx context.Context, s step) error {
	if len(s) == 0 {
		return nil
	}
	if err := w.checkRoom(s); err != nil {
		return err
	}
	commands := make([]crossbook.Command, len(s))
	for i, r := range s {
		commands[i] = r.command
	}
	replies, err := w.engine.Execute(ctx, commands)
	if errors.Is(err, crossbook.ErrInvalid) && len(s) > 1 { // more than the Engine's Limits.Commands
		if err := w.execute(ctx, s[:len(s)/2]); err != nil {
			return err
		}
		return w.execute(ctx, s[len(s)/2:])
	}
	for i, reply := range replies {
		if errors.Is(reply.Err, crossbook.ErrBacklog) {
			err = reply.Err
		} else {
			s[i].answer(reply.Result, reply.Err)
		}
	}
	return err
}

// checkRoom returns ErrBacklog if the Engine would take the cancels of s and turn back the commands
// before them, which would change their order.
func (w *Worker) checkRoom(s step) error {
	isCancel := func(r *request) bool { _, ok := r.command.(crossbook.Cancellation); return ok }
	first := slices.IndexFunc(s, func(r *request) bool { return !isCancel(r) })
	if first >= 0 && slices.ContainsFunc(s[first:], isCancel) && w.engine.Stats().BacklogFull {
		return crossbook.ErrBacklog
	}
	return nil
}

// call answers requests that are not commands, all at once.
func (w *Worker) call(ctx context.Context, s step) error {
	var group errgroup.Group
	group.SetLimit(concurrentReads)
	for _, r := range s {
		group.Go(func() error {
			value, err := r.call(ctx, w.engine)
			if !isAnswer(err) {
				return err
			}
			r.answered, r.value, r.err = true, value, err
			return nil
		})
	}
	return group.Wait()
}
