package redisqueue

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
	"github.com/crossbook-go/crossbook/internal/meter"
)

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
	case crossbook.Payment:
		return trace{kind: crossbook.EventPaid, key: c.ID}
	case crossbook.Split:
		return trace{kind: crossbook.EventSplit, user: c.User, key: c.ID}
	case crossbook.Merge:
		return trace{kind: crossbook.EventMerged, user: c.User, key: c.ID}
	case crossbook.Conversion:
		return trace{kind: crossbook.EventConverted, user: c.User, key: c.ID}
	}
	return trace{}
}

// spends reports whether the command is no order, and yet can be refused for a lack of funds.
func (t trace) spends() bool {
	switch t.kind {
	case crossbook.EventWithdrawn, crossbook.EventPaid, crossbook.EventSplit, crossbook.EventMerged, crossbook.EventConverted:
		return true
	}
	return false
}

// nextStep returns the longest prefix that is any number of commands, or one operation, with reads
// among them. It depends on the messages alone, so the next Worker finds the same step.
//
// No two of its commands leave the same trace, so the journal tells exactly which took effect.
// No write follows a command that spends, which can therefore be run again if it was refused.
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
			if sealed || traces[t] && !r.lacksKey() {
				return requests[:i]
			}
			traces[t], sealed = true, t.spends()
		}
	}
	return requests
}

// keyBareOrders gives each order that came without an ID a key, by which the journal will know it.
func (s step) keyBareOrders(stepID string) {
	for i, r := range s {
		if r.lacksKey() {
			order := r.command.(crossbook.OrderRequest)
			order.ClientID = stepID + "-" + strconv.Itoa(i)
			r.command = order
		}
	}
}

// open returns the requests in the given roles that have no answer yet.
func (s step) open(roles ...role) step {
	return slices.DeleteFunc(slices.Clone(s), func(r *request) bool { return r.answered || !slices.Contains(roles, r.role) })
}

// carryOut answers every request of s, and encodes the replies. The Engine is called under work,
// which outlasts ctx.
func (w *Worker) carryOut(ctx, work context.Context, s step) error {
	if err := w.prepareOrders(ctx, work, s); err != nil {
		return err
	}
	for {
		err := w.write(work, s)
		if err == nil {
			break
		} else if !errors.Is(err, crossbook.ErrBacklog) {
			return err
		}
		w.log.willRetry(err)
		if err := pause(ctx); err != nil {
			return err
		}
	}
	for _, r := range s {
		if r.answered {
			r.encodeReply()
		}
	}
	if err := w.reader.answer(work, s); err != nil {
		return err
	}
	return w.courier.sendAhead(work, s)
}

// write runs a step's commands, or its one operation.
func (w *Worker) write(ctx context.Context, s step) error {
	operations := s.open(operation)
	if len(operations) == 0 {
		return w.execute(ctx, s)
	}
	r := operations[0]
	err := w.engine.call(ctx, r)
	if err == nil && r.pending && r.scope != nil {
		w.watchClearing(ctx, *r.scope)
	}
	return err
}

// call answers a request that is not a command. An error without a name is most likely the Store's,
// and worth waiting out. If it keeps coming while the Store answers, it is this request's own.
func (e *cachedEngine) call(ctx context.Context, r *request) error {
	const attempts = 3
	m := new(meter.Meter)
	if r.Early && (r.scope != nil || r.paysOut) {
		m.LeaveJobs = func() { r.pending = true }
	}
	for attempt := 1; ; attempt++ {
		value, err := r.call(meter.With(ctx, m), e)
		if !isAnswer(err) && (wire.KindOf(err).Err != nil || e.confirmLead(ctx) != nil) {
			return err
		}
		if isAnswer(err) || attempt == attempts {
			r.answered, r.value, r.err, r.cost = true, value, err, m.Total()
			return nil
		}
	}
}

// lasting marks an error that is no refusal, but that the queue has given up waiting out.
type lasting struct{ error }

func (l lasting) Unwrap() error { return l.error }

// isAnswer reports whether err is the last word on a request.
func isAnswer(err error) bool {
	return err == nil || wire.KindOf(err).Field != "" || errors.As(err, new(lasting))
}
