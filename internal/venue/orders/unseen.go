package orders

import (
	"cmp"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// Unseen is the fields of a request that the public does not see. Those that are not set are zero.
type Unseen struct {
	Stops   Stops
	Display money.Steps
}

// Stops is the number in the field of each kind of stop.
type Stops [contract.StopLoss + 1]money.Steps

// maxParts is how many parts an iceberg can have.
const maxParts = 100

// stop returns the one stop that is asked for, if any is.
func (s *Stops) stop(l *valid.Limits, m *state.Market) (stop contract.Stop, err error) {
	for kind := contract.FixedStop; kind <= contract.StopLoss && err == nil; kind++ {
		switch field := contract.StopFields.String(kind); {
		case s[kind].IsZero():
		case stop.Kind != 0:
			err = together(field, contract.StopFields.String(stop.Kind))
		default:
			stop.Kind = kind
			stop.Ticks, err = l.Price(m.Spec, field, s[kind])
		}
	}
	return stop, err
}

// validateUnseen fills in x from a request whose other fields are valid, and are in o.
func validateUnseen(l *valid.Limits, r *Request, o *state.Order, x *journal.OrderOptions) (err error) {
	m := o.Seat.Market
	if x.Stop, err = r.Unseen.Stops.stop(l, m); err != nil {
		return err
	}
	if !r.Unseen.Display.IsZero() {
		if x.Display, err = l.LotsIn(m.Spec, "display", r.Unseen.Display); err != nil {
			return err
		}
	}
	return cmp.Or(refuseStop(r, m, x), refuseDisplay(r, o, x.Display), checkUnseen(o, x))
}

// refuseStop refuses the fields that cannot go with a stop.
func refuseStop(r *Request, m *state.Market, x *journal.OrderOptions) error {
	switch field := contract.StopFields.String(x.Stop.Kind); {
	case x.Stop.Waits() && r.PostOnly:
		return together(field, "post_only")
	case x.Stop.Waits() && r.Type == contract.MarketOrder && r.Side == contract.Buy && !m.HasShares && r.Budget == nil:
		return fault.Invalid("budget", "is required, in place of quantity, for a market buy with %s: nothing else bounds what it must lock", field)
	case x.Stop.Kind != contract.StopLoss:
		return nil
	case r.Side != contract.Sell:
		return together(field, "side buy")
	case r.SellShort:
		return together(field, "sell_short")
	case x.Display != 0:
		return together(field, "display")
	default:
		return mustMayRest(field, r)
	}
}

func refuseDisplay(r *Request, o *state.Order, display book.Lots) error {
	switch m := o.Seat.Market; {
	case display == 0:
		return nil
	case r.Budget != nil:
		return together("display", "budget")
	case r.ReduceOnly:
		return together("display", "reduce_only")
	case m.Question != nil:
		return fault.Invalid("display", "must not be set in market %s, which is part of a question", m.ID)
	case display > o.Quantity:
		return fault.Invalid("display", "must not be above the quantity of %s", m.FormatLots(o.Quantity))
	}
	return mustMayRest("display", r)
}

// mustMayRest refuses a field unless its order is a GTC limit order.
func mustMayRest(field string, r *Request) error {
	switch {
	case r.Type != contract.LimitOrder:
		return together(field, "type market")
	case r.TimeInForce != contract.GTC:
		return together(field, "time_in_force "+contract.TimesInForce.String(r.TimeInForce))
	}
	return nil
}

// checkUnseen holds x to the price and the quantity of an order, whether that is new or amended.
func checkUnseen(o *state.Order, x *journal.OrderOptions) error {
	switch m := o.Seat.Market; {
	case x.Stop.Kind == contract.StopLoss && x.Stop.Armed() && x.Stop.Ticks >= o.Price:
		return fault.Invalid("stop_loss", "is %s, and must be below the price of %s", m.FormatPrice(x.Stop.Ticks), m.FormatPrice(o.Price))
	case x.Display != 0 && x.Display <= (o.Quantity-1)/maxParts:
		return fault.Invalid("display", "is %s, and must be at least a hundredth of the quantity of %s", m.FormatLots(x.Display), m.FormatLots(o.Quantity))
	}
	return nil
}

// moveStop gives an order, whose Extras are its own if it has a stop, the one that an amendment asks for.
func moveStop(l *valid.Limits, o *state.Order, asked *Stops) error {
	to, err := asked.stop(l, o.Seat.Market)
	switch stop := &o.Extras.Stop; {
	case err != nil || to.Kind == 0:
		return err
	case to.Kind != stop.Kind:
		return fault.Invalid(contract.StopFields.String(to.Kind), "cannot be given to an order that was placed without one")
	case to.Ticks != stop.Ticks && !stop.Armed():
		return fmt.Errorf("%w: the stop of order %d has been triggered", fault.ErrConflict, o.ID)
	default:
		stop.Ticks = to.Ticks
		return nil
	}
}
