package crossbook

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Quotes is all the orders that a user's group is to have in some markets.
type Quotes struct {
	User    string   `json:"user"`
	Group   string   `json:"group"`
	Markets []string `json:"markets"`
	// Orders are GTC limit orders by quantity, without stops, in those markets. They can leave out User, Group and PostOnly.
	Orders []OrderRequest `json:"orders"`
}

// complete fills in what one of the Orders has left out, and returns why it cannot be in a quote.
func (q *Quotes) complete(r *OrderRequest) error {
	r.User, r.Group, r.PostOnly = cmp.Or(r.User, q.User), cmp.Or(r.Group, q.Group), true
	switch {
	case r.User != q.User:
		return invalid("user", "differs from that of the quote")
	case r.Group != q.Group:
		return invalid("group", "differs from that of the quote")
	case r.Type != LimitOrder:
		return invalid("type", "must be limit in a quote")
	case r.TimeInForce != GTC:
		return invalid("time_in_force", "must be gtc in a quote")
	case !r.Budget.IsZero():
		return invalid("budget", "must not be set in a quote")
	case r.stopField() != "":
		return invalid(r.stopField(), "must not be set in a quote")
	}
	return nil
}

// Quote makes a group's orders in some markets become q.Orders, all post-only, at one instant. It has a Reply for
// each of those. An order that is asked for again keeps its ID and its place: one with the same terms and just that
// quantity left, or a retry under its ClientID. The other old orders are cancelled first, even if a new one is then
// refused, so their funds count for the new. Repeating a Quote changes nothing, unless orders without a ClientID
// have filled meanwhile.
//
// If Quote itself returns an error there are no replies, and unless that is [ErrOutcomeUnknown], it has changed
// nothing. It returns [ErrMarketNotFound], or [ErrLimit] if the group has over 10,000 orders more in those markets than
// it gives. It costs what [Engine.Execute] does. With no Orders it has no such limit, and costs what [Engine.CancelAll] does.
func (e *Engine) Quote(ctx context.Context, q Quotes) ([]Reply, error) {
	if err := cmp.Or(e.checkCount("markets", len(q.Markets)), e.checkCount("orders", len(q.Orders))); err != nil {
		return nil, err
	}
	replies := make([]Reply, len(q.Orders))
	for i := 0; i < len(replies) && e.checkOrder != nil; i++ {
		if p := (Proposal{OrderRequest: q.Orders[i]}); q.complete(&p.OrderRequest) == nil {
			replies[i].Err = e.judge(ctx, &p)
		}
	}
	return call(ctx, e, runner.Command, func(v *venue.Venue) ([]Reply, error) {
		if err := v.Books.Quoting.Begin(q.User, q.Group, q.Markets, len(q.Orders)); err != nil {
			return nil, err
		}
		e.quoted = slices.Grow(e.quoted, len(replies))[:len(replies)]
		for i := range replies {
			e.quoted[i].asked = q.Orders[i]
			replies[i].Err = exported(e.sortQuote(v, &q, &e.quoted[i], &replies[i]))
		}
		v.Books.Quoting.Clear()
		for i := range replies {
			if o := &e.quoted[i]; o.placeIn != nil {
				replies[i].Err = exported(e.placeIn(v, o.placeIn, &o.asked, &o.counted, &replies[i].Result))
			}
		}
		shrink.Empty(&e.quoted)
		return replies, nil
	})
}

// quotedOrder is one of the Orders of the Quote in hand.
type quotedOrder struct {
	asked   OrderRequest
	counted orders.Request
	placeIn *state.Market // nil if it has been answered
}

// sortQuote answers an order if that is refused, unchanged or a retry, and otherwise sets its placeIn.
func (e *Engine) sortQuote(v *venue.Venue, q *Quotes, o *quotedOrder, reply *Reply) (err error) {
	m, retry := v.Books.Quoting.In(o.asked.Market), v.Books.IsRetry(q.User, o.asked.ClientID)
	switch err := q.complete(&o.asked); {
	case err != nil:
		return err
	case m.Market == nil:
		return invalid("market", "is not among the markets of the quote")
	case reply.Err != nil && !retry: // CheckOrder has rejected it
		return reply.Err
	}

	o.counted.Quoted = true
	o.asked.convert(&o.counted)
	o.asked.count(m.Spec, &o.counted)
	switch kept := v.Books.Quoting.Keep(m, &o.counted); {
	case kept != nil:
		e.echoes.answer(e.view(m.Spec), &reply.Order, kept.Record(new(journal.Order)))
	case retry:
		err = e.placeIn(v, m.Market, &o.asked, &o.counted, &reply.Result)
		reply.Order.Resting = false
	default:
		o.placeIn = m.Market
	}
	return err
}

// Protection is how much a user's group of orders may fill, as makers and over all markets.
type Protection struct {
	User     string          `json:"user"`
	Group    string          `json:"group"`
	Quantity decimal.Decimal `json:"quantity"` // zero removes the protection
	Window   time.Duration   `json:"window_nanos"`
}

// ProtectionState is a Protection, and whether its group has filled that much.
type ProtectionState struct {
	Protection
	Tripped bool `json:"tripped,omitzero"`
}

// Protect has a group's orders cancelled once they have filled p.Quantity within p.Window. That happens when the
// incoming order that reaches it has been carried out, and before any other is matched. New orders of the group are
// then [ErrTripped], until Protect is called again.
//
// It starts the count afresh, unless the group has these terms and has not tripped. It returns [ErrBacklog], or
// [ErrLimit] if the user protects 10,000 groups already.
func (e *Engine) Protect(ctx context.Context, p Protection) error {
	quantity := money.Finest.Steps(p.Quantity)
	return e.command(ctx, func(v *venue.Venue) error { return v.Books.Protections.Set(p.User, p.Group, quantity, p.Window) })
}

// Protections returns a user's protections, in order of group. Its cost follows their number.
func (e *Engine) Protections(ctx context.Context, user string) ([]ProtectionState, error) {
	records, err := call(ctx, e, runner.Read, func(v *venue.Venue) ([]journal.Protection, error) {
		_, err := v.Books.UpToDate("user", user)
		return v.Books.Protections.Of(user), err
	})
	if err != nil {
		return nil, err
	}
	return mapSlice(records, showProtection), nil
}

func showProtection(r journal.Protection) ProtectionState {
	return ProtectionState{Protection{r.User, r.Group, money.Finest.Decimal(r.Quantity), time.Duration(r.WindowNanos)}, r.Tripped}
}
