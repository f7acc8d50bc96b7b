package crossbook

import (
	"context"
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
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Proposal is an order that Options.CheckOrder is asked about. The Engine has yet to validate it, but its numbers
// are of a size that is safe to work with.
type Proposal struct {
	// OrderRequest is the order as it was sent, or for an amendment all of it as it would then be. Its Quantity is
	// zero if it has a Budget, or is ReduceOnly and for the whole position.
	OrderRequest
	Amendment bool
	// Order is the one that is amended, unless the same batch has yet to place it.
	Order OrderID
}

var numberFields = [...]string{"price", "quantity", "budget", "stop_price", "trail", "stop_loss", "display"}

func (r *OrderRequest) numbers() [len(numberFields)]*decimal.Decimal {
	return [...]*decimal.Decimal{&r.Price, &r.Quantity, &r.Budget, &r.StopPrice, &r.Trail, &r.StopLoss, &r.Display}
}

// judge makes p safe to work with, asks CheckOrder, and returns the refusal if there is one.
func (e *Engine) judge(ctx context.Context, p *Proposal) (err error) {
	for i, n := range p.numbers() {
		if *n, err = money.Tame(*n); err != nil {
			return invalid(numberFields[i], "%v", err)
		}
	}
	if !p.ExpiresAt.IsZero() && p.ExpiresAt.Before(earliest) { // it can only show whether its client ID is taken
		return invalid("expires_at", "has passed")
	}
	ctx = meter.With(ctx, nil) // the host's own calls are no part of this one
	if err := guard.Call(func() error { return e.checkOrder(ctx, *p) }); err != nil {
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
			name, p := orders.Subject{User: c.User, ClientID: c.ClientID}, &Proposal{OrderRequest: c}
			if err := e.judge(ctx, p); err != nil {
				commands[i] = rejectedOrder{c, err}
			} else if known[name] == nil {
				known[name] = p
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
			if o := v.Books.Peek(a.subject()); o != nil && o.Seat.Account.User == a.User {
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
	if !o.Trail.IsZero() {
		o.StopPrice = decimal.Decimal{}
	}
	return Proposal{Order: o.ID, OrderRequest: OrderRequest{
		Market: o.Market, User: o.User, ClientID: o.ClientID, Group: o.Group, Side: o.Side, Outcome: o.Outcome, Type: o.Type,
		TimeInForce: o.TimeInForce, SelfTrade: o.SelfTrade, PostOnly: o.PostOnly, ReduceOnly: o.ReduceOnly,
		Price: o.Price, Quantity: o.Quantity, Budget: o.Budget, ExpiresAt: o.ExpiresAt,
		StopPrice: o.StopPrice, Trail: o.Trail, StopLoss: o.StopLoss, Display: o.Display,
	}}
}

// with returns the order as an amendment would leave it.
func (p Proposal) with(a *Amendment) Proposal {
	p.Amendment = true
	asked, numbers := OrderRequest{Price: a.Price, Quantity: a.Quantity, StopPrice: a.StopPrice, Trail: a.Trail, StopLoss: a.StopLoss}, p.numbers()
	for i, n := range asked.numbers() {
		if !n.IsZero() {
			*numbers[i] = *n
		}
	}
	return p
}

// covers reports whether an order is the one that p shows, or that with a smaller quantity.
func (p Proposal) covers(o OrderRequest) bool {
	if o.Quantity.GreaterThan(p.Quantity) || !o.ExpiresAt.Equal(p.ExpiresAt) {
		return false
	}
	o.Quantity, o.ExpiresAt, o.SellShort = p.Quantity, p.ExpiresAt, p.SellShort
	seen := p.numbers()
	for i, n := range o.numbers() {
		if n.Equal(*seen[i]) { // which == does not tell of decimals
			*n = *seen[i]
		}
	}
	return o == p.OrderRequest
}

// verdict is what CheckOrder has seen of an amendment, and said.
type verdict struct {
	seen *Proposal // nil if the order was not open
	err  error
}

func (e *Engine) judgeAmendment(ctx context.Context, a Amendment, known amended) *verdict {
	before := known[a.subject()]
	if before == nil || !a.subject().NamesOrder() {
		return new(verdict)
	}
	after := before.with(&a)
	err := e.judge(ctx, &after)
	if err == nil {
		*before = after
	}
	return &verdict{&after, err}
}

// on returns the verdict on the order that an amendment would now make.
func (v *verdict) on(now Proposal) error {
	if v.err != nil || v.seen != nil && v.seen.covers(now.OrderRequest) {
		return v.err
	}
	return fmt.Errorf("%w: order %d is not as the venue's check saw it, since it has only just been placed or changed: send the amendment again",
		ErrConflict, now.Order)
}
