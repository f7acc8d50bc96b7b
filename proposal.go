package crossbook

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/guard"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/meter"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Proposal is an order that Options.CheckOrder is asked about. The Engine has yet to validate it, but its numbers
// are of a size that is safe to work with.
type Proposal struct {
	// OrderRequest is the order as it was sent, or for an amendment all of it as it would then be.
	OrderRequest
	Amendment bool
	// Order is the one that is amended, unless the same batch has yet to place it.
	Order OrderID
}

// judge asks CheckOrder, and returns the refusal if there is one.
func (e *Engine) judge(ctx context.Context, p Proposal) (err error) {
	fields := [...]string{"price", "quantity", "budget"}
	for i, n := range [...]*decimal.Decimal{&p.Price, &p.Quantity, &p.Budget} {
		if *n, err = money.Tame(*n); err != nil {
			return invalid(fields[i], "%v", err)
		}
	}
	if nanos(p.ExpiresAt) == 1 { // adapters send such an order to learn whether its client ID is taken
		return invalid("expires_at", "has passed")
	}
	ctx = meter.With(ctx, nil) // the host's own calls are no part of this one
	if err := guard.Call(func() error { return e.checkOrder(ctx, p) }); err != nil {
		return fmt.Errorf("%w: %w", ErrRejected, err)
	}
	return nil
}

// judgeAll returns the commands of a batch with what CheckOrder has said of them.
func (e *Engine) judgeAll(ctx context.Context, commands []Command) ([]Command, error) {
	if e.checkOrder == nil {
		return commands, nil
	}
	commands = slices.Clone(commands)
	var amendments []Amendment
	for i, c := range commands {
		if !missing(c) {
			commands[i] = c.itself()
		}
		if a, ok := commands[i].(Amendment); ok {
			amendments = append(amendments, a)
		}
	}
	known, err := e.readAmended(ctx, amendments...)
	if err != nil {
		return nil, err
	}
	for i, c := range commands {
		switch c := c.(type) {
		case Amendment:
			commands[i] = judgedAmendment{c, e.judgeAmendment(ctx, c, known)}
		case OrderRequest:
			name := orders.Subject{User: c.User, ClientID: c.ClientID}
			if err := e.judge(ctx, Proposal{OrderRequest: c}); err != nil {
				commands[i] = rejectedOrder{c, err}
			} else if known[name] == nil {
				known[name] = &Proposal{OrderRequest: c, Amendment: true}
			}
		}
	}
	return commands, nil
}

type rejectedOrder struct {
	OrderRequest
	err error
}

func (r rejectedOrder) execute(e *Engine, v *venue.Venue, to *Result) error {
	if v.Books.IsRetry(r.User, r.ClientID) {
		return r.OrderRequest.execute(e, v, to)
	}
	return r.err
}

type judgedAmendment struct {
	Amendment
	verdict *verdict
}

func (a judgedAmendment) execute(e *Engine, v *venue.Venue, to *Result) error {
	return e.amend(v, &a.Amendment, a.verdict, to)
}

// amended is the orders that a call amends, under each of their names, as its commands so far would leave them.
type amended map[orders.Subject]*Proposal

func (e *Engine) readAmended(ctx context.Context, amendments ...Amendment) (amended, error) {
	if len(amendments) == 0 {
		return amended{}, nil
	}
	return call(ctx, e, runner.Read, func(v *venue.Venue) (amended, error) {
		known := amended{}
		for _, a := range amendments {
			switch o, err := v.Books.FindNamed(a.User, uint64(a.Order), a.ClientID); {
			case errors.Is(err, schedule.ErrBusy):
				return nil, err
			case err == nil:
				p := pointer(e.proposalOf(o))
				known[orders.Subject{User: a.User, Order: o.ID}], known[orders.Subject{User: a.User, ClientID: o.ClientID}] = p, p
			}
		}
		return known, nil
	})
}

func (e *Engine) proposalOf(open *state.Order) Proposal {
	var o Order
	e.view(open.Seat.Market.Spec).order(&o, open.Record(new(journal.Order)))
	return Proposal{Amendment: true, Order: o.ID, OrderRequest: OrderRequest{
		Market: o.Market, User: o.User, ClientID: o.ClientID, Group: o.Group, Side: o.Side, Outcome: o.Outcome, Type: o.Type,
		TimeInForce: o.TimeInForce, SelfTrade: o.SelfTrade, PostOnly: o.PostOnly, ReduceOnly: o.ReduceOnly,
		Price: o.Price, Quantity: o.Quantity, Budget: o.Budget, ExpiresAt: o.ExpiresAt,
	}}
}

// verdict is what CheckOrder has seen of an amendment, and said. It is zero if the order was not open.
type verdict struct {
	seen Proposal
	err  error
}

func (e *Engine) judgeAmendment(ctx context.Context, a Amendment, known amended) *verdict {
	before := known[a.subject()]
	if before == nil || !a.subject().NamesOrder() {
		return new(verdict)
	}
	after := *before
	if !a.Price.IsZero() {
		after.Price = a.Price
	}
	if !a.Quantity.IsZero() {
		after.Quantity = a.Quantity
	}
	err := e.judge(ctx, after)
	if err == nil {
		*before = after
	}
	return &verdict{after, err}
}

// on returns the verdict on a, given the order as it is now. One on another order, or a smaller one, does not count.
func (v *verdict) on(now Proposal, a *Amendment) error {
	switch seen := &v.seen; {
	case v.err != nil:
		return v.err
	case now.Market != seen.Market, now.Side != seen.Side, now.Outcome != seen.Outcome,
		a.Price.IsZero() && !now.Price.Equal(seen.Price), a.Quantity.IsZero() && now.Quantity.GreaterThan(seen.Quantity):
		return fmt.Errorf("%w: order %d has changed while its amendment was being checked: send that again", ErrConflict, now.Order)
	}
	return nil
}
