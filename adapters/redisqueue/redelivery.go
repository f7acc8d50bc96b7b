package redisqueue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

var (
	errSkipped   = fmt.Errorf("%w: the request changed nothing, and a restart lost the reason: send it again", wire.ErrUnavailable)
	errNoJournal = fmt.Errorf("%w: the engine restarted, and its journal no longer tells: read the order", crossbook.ErrOutcomeUnknown)
)

// recovery finds out from the journal what an earlier Worker did with a step.
type recovery struct {
	step      step
	byTrace   map[trace]int
	cancelAll *request // the step's cancel-all, if it is one

	reached    int               // the commands before this one have been run
	firstOrder crossbook.OrderID // the first that the step placed
	cancelled  int               // orders that the cancel-all has cancelled

	waited map[crossbook.OrderID]bool // out a taker delay since the step began, so that a cancel may have been refused

	trading *request // the latest that was found and has a Result
	command uint64   // of its events
}

func newRecovery(s step) *recovery {
	q := &recovery{step: s, byTrace: map[trace]int{}, waited: map[crossbook.OrderID]bool{}}
	for i, r := range s {
		if r.role == command {
			q.byTrace[traceOf(r.command)] = i
		} else if r.cancels != nil {
			q.cancelAll = r
		}
	}
	return q
}

// reconcile answers the requests of a redelivered step that must not run again. mark is the last
// event from before the step.
func (w *Worker) reconcile(ctx context.Context, s step, mark uint64) error {
	q := newRecovery(s)
	if len(q.byTrace) == 0 && q.cancelAll == nil {
		return nil
	}
	for event, err := range w.engine.Events(ctx, mark) {
		switch {
		case errors.Is(err, crossbook.ErrNotStored):
			giveUpAmendments(s)
			return nil
		case errors.Is(err, crossbook.ErrCorrupt): // no retry will read it, and the Engine's state is whole
			w.log.Error("redisqueue: the journal cannot tell what the last worker did", "after", mark, "error", err)
			giveUpAmendments(s)
			return nil
		case err != nil:
			return fmt.Errorf("reading the journal after event %d: %w", mark, err)
		}
		q.read(event)
	}
	if q.cancelled > 0 {
		countAlso(q.cancelAll, q.cancelled)
	}
	return q.skipRefused(ctx, w.engine)
}

func (q *recovery) read(e crossbook.Event) {
	requested := e.Kind == crossbook.EventOrderCancelled && e.Order.Reason == crossbook.ReasonRequested
	if requested && q.cancelAll != nil && covers(q.cancelAll.cancels, e.Order) { // a long one does so as a job
		q.cancelled++
	}
	if e.Kind == crossbook.EventOrderWoken || e.Order != nil && !e.Order.WaitsUntil.IsZero() {
		q.waited[e.Order.ID] = true
	}
	if e.Command == 0 {
		q.readFormat2(e)
		return
	}
	if !e.Direct {
		return
	}
	if e.Command == q.command {
		q.follow(e)
	}
	q.match(e)
}

// match answers the command of which e is the first sign, if there is one.
func (q *recovery) match(e crossbook.Event) {
	t := trace{kind: e.Kind}
	switch e.Kind {
	case crossbook.EventOrderAccepted:
		t.user, t.key = e.Order.User, e.Order.ClientID
	case crossbook.EventOrderAmended, crossbook.EventOrderReduced:
		t.kind, t.order = crossbook.EventOrderAmended, e.Order.ID
	case crossbook.EventOrderCancelled:
		if e.Order.Reason != crossbook.ReasonRequested {
			return
		}
		t.order = e.Order.ID
	case crossbook.EventDeposited, crossbook.EventWithdrawn:
		t.key = e.Transfer.ID
	case crossbook.EventPaid:
		t.key = e.Payment.ID
	case crossbook.EventSplit, crossbook.EventMerged, crossbook.EventConverted:
		t.user, t.key = e.Swap.User, e.Swap.ID
	}
	i, ok := q.byTrace[t]
	if !ok || !explains(q.step[i].command, e) {
		return
	}
	delete(q.byTrace, t)
	q.reached = max(q.reached, i)
	if e.Order == nil {
		q.step[i].answer(crossbook.Result{}, nil) // Retention may have forgotten its key since
		return
	}
	if q.firstOrder == 0 && e.Kind == crossbook.EventOrderAccepted {
		q.firstOrder = e.Order.ID
	}
	q.trading, q.command = q.step[i], e.Command
	q.trading.answer(crossbook.Result{Order: *e.Order}, nil)
}

// follow adds to the latest Result what a further event of its command says.
func (q *recovery) follow(e crossbook.Event) {
	result := &q.trading.result
	switch {
	case e.Fill != nil && e.Fill.Taker.Order == result.Order.ID: // of an implied trade, its own leg
		result.Fills = append(result.Fills, *e.Fill)
	case e.Order != nil && e.Order.ID == result.Order.ID:
		result.Order = *e.Order
	}
}

// explains tells a command's own effect from that of a call made on the Engine directly.
func explains(c crossbook.Command, e crossbook.Event) bool {
	o := e.Order
	met := func(asked, got decimal.Decimal) bool { return asked.IsZero() || asked.Equal(got) }
	sized := func(asked decimal.Decimal) bool { return met(asked, o.Quantity) || o.ReduceOnly }
	switch c := c.(type) {
	case crossbook.OrderRequest:
		return c.Market == o.Market && c.Budget.Equal(o.Budget) && sized(c.Quantity)
	case crossbook.Amendment:
		moved := met(c.StopPrice, o.StopPrice) && met(c.Trail, o.Trail) && met(c.StopLoss, o.StopLoss)
		return c.User == o.User && met(c.Price, o.Price) && sized(c.Quantity) && moved
	case crossbook.Cancellation:
		return (c.AnyUser || c.User == o.User) && (c.Market == "" || c.Market == o.Market)
	case crossbook.Deposit:
		return sameTransfer(crossbook.Transfer(c), e.Transfer)
	case crossbook.Withdrawal:
		return sameTransfer(crossbook.Transfer(c), e.Transfer)
	case crossbook.Payment:
		p := e.Payment
		return c.From == p.From && c.To == p.To && c.Asset == p.Asset && c.Amount.Equal(p.Amount) && c.Memo == p.Memo && c.Forced == p.Forced
	case crossbook.Split:
		return sameSets(crossbook.Sets(c), e.Swap)
	case crossbook.Merge:
		return sameSets(crossbook.Sets(c), e.Swap)
	case crossbook.Conversion:
		var given []string
		for _, leg := range e.Swap.Legs {
			if leg.No.Neg().Equal(c.Quantity) {
				given = append(given, leg.Market)
			}
		}
		slices.Sort(given)
		return slices.Equal(given, slices.Sorted(slices.Values(c.Markets)))
	}
	return false
}

func sameTransfer(t crossbook.Transfer, made *crossbook.Transfer) bool {
	return t.User == made.User && t.Asset == made.Asset && t.Amount.Equal(made.Amount) && t.Memo == made.Memo
}

func sameSets(s crossbook.Sets, made *crossbook.Swap) bool {
	return s.Question == made.Question && slices.ContainsFunc(made.Legs, func(leg crossbook.SwapLeg) bool {
		return (s.Market == "" || s.Market == leg.Market) && leg.Yes.Abs().Equal(s.Quantity)
	})
}

// skipRefused deals with the commands that were run and left no trace. One that was refused could
// succeed now, after those that were pushed behind it, so only the harmless run again.
func (q *recovery) skipRefused(ctx context.Context, e *cachedEngine) error {
	for _, r := range q.step[:q.reached].open(command) {
		switch c := r.command.(type) {
		case crossbook.OrderRequest:
			switch repeated, err := e.keyIsUsed(ctx, c); {
			case !isAnswer(err):
				return err
			case !repeated:
				r.answer(crossbook.Result{}, cmp.Or(err, errSkipped))
			}
		case crossbook.Amendment:
			r.answer(crossbook.Result{}, errSkipped)
		case crossbook.Cancellation:
			if q.waited[c.Order] {
				r.answer(crossbook.Result{}, errSkipped)
			} else if q.firstOrder != 0 && c.Order >= q.firstOrder {
				r.answer(crossbook.Result{}, fmt.Errorf("%w: %d", crossbook.ErrOrderNotFound, c.Order))
			}
		}
	}
	return nil
}

// giveUpAmendments is for a step whose events cannot be read. Every other command has a key or
// can succeed only once.
func giveUpAmendments(s step) {
	for _, r := range s.open(command) {
		if _, ok := r.command.(crossbook.Amendment); ok {
			r.answer(crossbook.Result{}, errNoJournal)
		}
	}
}

func covers(s *calls.Scope, o *crossbook.Order) bool {
	return (s.User == "" || s.User == o.User) && (s.Market == "" || s.Market == o.Market)
}

// countAlso makes a cancel-all report the orders that its first run cancelled.
func countAlso(r *request, cancelled int) {
	again := r.call
	r.call = func(ctx context.Context, e *cachedEngine) (any, error) {
		n, err := again(ctx, e)
		return n.(int) + cancelled, err
	}
}
