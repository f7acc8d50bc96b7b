package orders

import (
	"cmp"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Amendment is the new terms of an open order. One that is zero stays as it is.
type Amendment struct {
	Price, Quantity money.Steps
	Stops           Stops
}

// Amend changes an open order.
func (d *Desk) Amend(old *state.Order, a *Amendment) (*journal.Receipt, error) {
	t, result := d.ticketToChange(old), &d.books.result
	if err := d.validateAmendment(&t.Order, a); err != nil {
		return nil, err
	}
	moved := t.Price != old.Price || t.Extras.Stop.Ticks != old.Extras.Stop.Ticks
	if old.Delayed() && (moved || t.Quantity != old.Quantity) {
		return nil, stillDelayed(old)
	}
	if !moved && t.Quantity <= old.Quantity { // this is part of a cancel, and is taken whenever that is
		if err := checkTrader(t.Seat); err != nil {
			return nil, err
		}
		d.books.Reduce(old, t.Quantity)
		result.Trades = result.Trades[:0]
		old.Record(&result.Order)
		return result, nil
	}

	if t.Quantity > old.Quantity { // or one small order could keep an old rate for any volume
		t.Fees = t.Seat.Fees()
	}
	if t.Fees.Curve != old.Fees.Curve {
		t.Totals.Credit = 0 // it is counted in the old curve's fractions
	}
	if stop := &t.Extras.Stop; stop.Stage == contract.Triggered {
		stop.Stage = contract.Outlived
	}
	if err := d.Admit(&t); err != nil {
		return nil, err
	}
	d.Execute(&t, journal.OrderAmended)
	t.Record(&result.Order)
	return result, nil
}

// ticketFor brings an open order back to the Desk. It stays as it is until Execute.
func (d *Desk) ticketFor(open *state.Order) Ticket {
	t := Ticket{Order: *open, Replaces: append(d.replaced[:0], open)}
	t.Ref, t.Locked = 0, money.Amount{}
	return t
}

// ticketToChange is ticketFor, with its own copy of the order's stop, if that has one.
func (d *Desk) ticketToChange(open *state.Order) Ticket {
	t := d.ticketFor(open)
	if open.Extras.Stop.Kind != 0 {
		extras := *open.Extras
		extras.Stop, t.Extras = open.Stop(), &extras
	}
	return t
}

func (d *Desk) validateAmendment(o *state.Order, a *Amendment) (err error) {
	m, before := o.Seat.Market, o.Quantity
	if *a == (Amendment{}) {
		return fault.Invalid("quantity", "or price is required: to remove an order, use Cancel")
	}
	if !a.Price.IsZero() {
		if o.Price, err = d.Limits.Price(m.Spec, "price", a.Price); err != nil {
			return err
		}
	}
	if !a.Quantity.IsZero() {
		if o.Quantity, err = d.Limits.Quantity(m.Spec, a.Quantity); err != nil {
			return err
		}
	}
	if err := cmp.Or(moveStop(&d.Limits, o, &a.Stops), checkUnseen(o, &o.Extras.OrderOptions)); err != nil {
		return err
	}
	switch {
	case o.Type == contract.MarketOrder && o.Price != 0:
		return fault.Invalid("price", "must not be set on a market order")
	case before == 0 && o.Quantity != 0:
		return together("quantity", "the budget of a stop")
	case before != 0 && o.Quantity <= o.Filled:
		return fault.Invalid("quantity", "must be above the %s already filled", m.FormatLots(o.Filled))
	case money.Max.Less(o.Totals.Value):
		return valueTooLarge(m)
	case o.Quantity != before:
		return checkMinimum(o)
	}
	return nil
}
