package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
)

// Amendment changes an open order. A number that is zero stays as it is, and one is required.
//
// Prices are in the order's own outcome, which is Order.Outcome. For an order that SellShort turned
// into a buy, or ReduceOnly into a sell, that is the opposite of the outcome in its request.
type Amendment struct {
	User     string          `json:"user"`
	Order    OrderID         `json:"order"`
	Price    decimal.Decimal `json:"price,omitzero"`
	Quantity decimal.Decimal `json:"quantity,omitzero"`  // the new total, fills included
	ClientID string          `json:"client_id,omitzero"` // names the order, in place of Order

	// These move the stop that the order was placed with.
	StopPrice decimal.Decimal `json:"stop_price,omitzero"`
	Trail     decimal.Decimal `json:"trail,omitzero"`
	StopLoss  decimal.Decimal `json:"stop_loss,omitzero"`
}

// Amend changes an open order, which keeps its ID and its other terms. A smaller quantity at the
// same price keeps its place in the queue, and is taken whenever a cancel is. Any other change sends
// it to the back, and may trade.
// A larger quantity is charged the fee rates now in force, and not those of when it was placed.
// An order by budget cannot be amended past its budget. Repeating an amendment changes nothing more.
//
// Amend costs what [Engine.Place] does. It returns [ErrOrderNotFound], also for another user's order,
// [ErrConflict] while the order waits out a TakerDelay or for a stop that has been triggered, or what Place would.
// If it is refused, the order, its place and its lock are as before.
func (e *Engine) Amend(ctx context.Context, a Amendment) (result Result, err error) {
	var seen *verdict
	if e.checkOrder != nil {
		known, err := e.readAmended(ctx, a)
		if err != nil {
			return Result{}, err
		}
		seen = e.judgeAmendment(ctx, a, known)
	}
	if err = e.command(ctx, func(v *venue.Venue) error { return e.amend(v, &a, seen, &result) }); err != nil {
		return Result{}, err
	}
	return result, nil
}

// amend takes a verdict if there is a CheckOrder.
func (e *Engine) amend(v *venue.Venue, a *Amendment, seen *verdict, to *Result) error {
	o, err := v.Books.FindNamed(a.User, uint64(a.Order), a.ClientID)
	if err == nil && seen != nil {
		err = seen.on(e.proposalOf(o).with(a))
	}
	if err != nil {
		return err
	}
	spec := o.Seat.Market.Spec
	receipt, err := v.Books.Desk.Amend(o, &orders.Amendment{
		Price: spec.Tick.Steps(a.Price), Quantity: spec.Lot.Steps(a.Quantity), Stops: countStops(spec, a.StopPrice, a.Trail, a.StopLoss),
	})
	if err == nil {
		e.view(spec).order(&to.Order, &receipt.Order)
		to.Fills = e.view(spec).fillsIfAny(receipt.Trades)
	}
	return err
}
