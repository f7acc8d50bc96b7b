package orders

import (
	"cmp"
	"fmt"
	"math"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// Request asks for an order.
type Request struct {
	User, ClientID, Group string
	contract.Instructions
	Price, Quantity money.Steps
	Quoted          bool // it is one of a quote's, which matters only in a preopen
	Options
}

// Options is what a plain order leaves unset. A new field belongs here, which keeps it out of the short cut.
type Options struct {
	SellShort bool
	Budget    *money.Steps // nil for none
	ExpiresAt int64
	Unseen    *Unseen // nil for none
}

// validateOrder fills in o, which has its seat, from r. An order by budget gets no quantity yet.
func validateOrder(l *valid.Limits, r *Request, o *state.Order) (err error) {
	m := o.Seat.Market
	o.Instructions = r.Instructions
	if err := checkInstructions(m, &r.Instructions); err != nil {
		return err
	}

	if r.Type == contract.LimitOrder {
		o.Price, err = l.Price(m.Spec, "price", r.Price)
	} else if !r.Price.IsZero() {
		err = fault.Invalid("price", "must not be set on a market order")
	}
	if err != nil {
		return err
	}

	var budget money.Amount
	switch {
	case r.ReduceOnly && r.Budget != nil:
		err = fault.Invalid("budget", "must not be set on a reduce-only order")
	case r.ReduceOnly && r.Quantity.IsZero():
	case r.Budget == nil:
		o.Quantity, err = l.Quantity(m.Spec, r.Quantity)
	case r.Side == contract.Sell:
		err = fault.Invalid("budget", "is for buy orders only")
	case !r.Quantity.IsZero():
		err = together("budget", "quantity")
	default:
		budget, err = valid.Optional("budget", *r.Budget)
	}
	if err != nil {
		return err
	}

	options := journal.OrderOptions{Group: r.Group}
	if r.Unseen != nil {
		if err := validateUnseen(l, r, o, &options); err != nil {
			return err
		}
	}
	o.ClientID, o.Fees, o.Waiting, o.Extras = r.ClientID, o.Seat.Fees(), options.Stop.Waits(), state.NewExtras(budget, r.ExpiresAt, options)
	if r.ExpiresAt != 0 && !o.MayRest() && !o.Waiting {
		return fault.Invalid("expires_at", "is for GTC limit orders only") // or for stops, but this text is released
	}
	if r.ReduceOnly && r.Side == contract.Buy {
		if !m.HasShares {
			return fault.Invalid("reduce_only", "is for sell orders only, in a market without shares")
		}
		mirror(o) // buying one outcome closes a position in the other, by selling that
	}
	if r.SellShort {
		if r.Side != contract.Sell || !m.HasShares {
			return fault.Invalid("sell_short", "is for sell orders in binary markets only")
		}
		if !r.ReduceOnly && o.Seat.Traded(o.Outcome).Available().Less(money.Of(o.Quantity)) {
			mirror(o)
		}
	}
	return cmp.Or(valid.Line("client_id", r.ClientID, l.IDLength), valid.Line("group", r.Group, l.IDLength))
}

// together refuses a field that cannot go with another.
func together(field, other string) error {
	return fault.Invalid(field, "must not be set together with %s", other)
}

// mirror turns o into the other order that has the same place in the book.
func mirror(o *state.Order) {
	o.Side, o.Outcome = o.Side.Opposite(), o.Outcome.Opposite()
	if o.Type == contract.LimitOrder {
		o.Price = o.Seat.Market.Payout - o.Price
	}
	if stop := &o.Extras.Stop; stop.Kind == contract.FixedStop {
		stop.Ticks = o.Seat.Market.Payout - stop.Ticks
	}
}

func checkInstructions(m *state.Market, i *contract.Instructions) error {
	const oneOf = "must be one of %s"
	switch {
	case !contract.Sides.Valid(i.Side):
		return fault.Invalid("side", oneOf, contract.Sides.Choices())
	case m.HasShares && !contract.Outcomes.Valid(i.Outcome):
		return fault.Invalid("outcome", oneOf, contract.Outcomes.Choices())
	case !m.HasShares && i.Outcome != 0:
		return fault.Invalid("outcome", valid.SharesOnly)
	case !contract.OrderTypes.Valid(i.Type):
		return fault.Invalid("type", oneOf, contract.OrderTypes.Choices())
	case !contract.TimesInForce.Valid(i.TimeInForce):
		return fault.Invalid("time_in_force", oneOf, contract.TimesInForce.Choices())
	case !contract.SelfTrades.Valid(i.SelfTrade):
		return fault.Invalid("self_trade", oneOf, contract.SelfTrades.Choices())
	case i.PostOnly && !i.MayRest():
		return fault.Invalid("post_only", "is for GTC limit orders only")
	}
	return nil
}

// noLimits is for a retry. The limits may have been lowered since the order was placed, and a
// refusal would say that it was not.
var noLimits = valid.Limits{IDLength: math.MaxInt, Ticks: math.MaxInt64, Lots: math.MaxInt64}

// checkRetry makes sure that r is the request that first was the answer to.
func checkRetry(r *Request, o *state.Order, first *journal.Receipt) error {
	if err := validateOrder(&noLimits, r, o); err != nil {
		return err
	}
	was := &first.Order
	if r.SellShort && o.Side != was.Side {
		mirror(o) // the user's shares have changed since, perhaps through this very order
	}
	same := was.Market == o.Seat.Market.Index && was.Instructions == o.Instructions && was.Price == o.Price &&
		was.Budget == o.Extras.Budget && was.ExpiresAt == o.Extras.ExpiresAt && was.Group == r.Group &&
		was.Display == o.Extras.Display && was.Stop.Kind == o.Extras.Stop.Kind && was.Stop.Ticks == o.Extras.Stop.Ticks &&
		(was.Quantity == o.Quantity && !was.ReduceOnly || was.ReduceOnly && first.Asked == o.Quantity || !was.Budget.IsZero())
	if !same {
		return fmt.Errorf("%w: client ID %s was used for order %d, which differs", fault.ErrConflict, was.ClientID, was.ID)
	}
	return nil
}
