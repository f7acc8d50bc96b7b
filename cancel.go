package crossbook

import (
	"context"

	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
)

// Cancel removes a user's open order and releases its funds, whatever the market's status. It
// returns [ErrOrderNotFound] if the order is not open or is another user's, and [ErrConflict] while it waits out a TakerDelay.
func (e *Engine) Cancel(ctx context.Context, user string, id OrderID) (cancelled Order, err error) {
	c := orders.Cancellation{User: user, Order: uint64(id)}
	if err = e.runner.Do(ctx, runner.Command, func(v *venue.Venue) error { return e.cancel(v, &c, &cancelled) }); err != nil {
		return Order{}, exported(err)
	}
	return cancelled, nil
}

// CancelByClientID is [Engine.Cancel] for the order that has a ClientID.
func (e *Engine) CancelByClientID(ctx context.Context, user, clientID string) (Order, error) {
	if clientID == "" {
		return Order{}, invalid("client_id", "is required")
	}
	return call(ctx, e, runner.Command, func(v *venue.Venue) (cancelled Order, err error) {
		err = e.cancel(v, &orders.Cancellation{User: user, ClientID: clientID}, &cancelled)
		return cancelled, err
	})
}

func (e *Engine) cancel(v *venue.Venue, c *orders.Cancellation, to *Order) error {
	spec, r, err := v.Books.Cancel(c)
	if err == nil {
		e.echoes.answer(e.view(spec), to, r)
	}
	return err
}

// Cancellation is [Engine.Cancel] as a Command.
type Cancellation struct {
	User  string  `json:"user"`
	Order OrderID `json:"order"`
	// Market, if set, makes an order in any other market ErrOrderNotFound.
	Market string `json:"market,omitzero"`
	// AnyUser cancels the order whoever owns it, and ignores User. It is for operators, and so is
	// never read from JSON.
	AnyUser bool `json:"-"`
	// ClientID names one of the User's orders, in place of Order.
	ClientID string `json:"client_id,omitzero"`
}

// CancelAll cancels a user's open orders in a market, or in every market if that is empty, and
// returns how many there were. The user is required. It returns [ErrMarketNotFound].
// Orders that wait out a TakerDelay are not cancelled or counted, but become IOC.
//
// Its cost follows the orders. If they are many, their own markets wait for it, and others do not.
func (e *Engine) CancelAll(ctx context.Context, user, market string) (int, error) {
	return call(ctx, e, runner.Command, func(v *venue.Venue) (int, error) { return v.Books.Clearings.CancelAll(user, market) })
}

// CancelMarketOrders cancels everybody's open orders in a market, and returns how many there were.
// It is for the operator, and leaves the market's status as it is. Automatic liquidity stays on offer.
// It costs what [Engine.CancelAll] does, and returns [ErrMarketNotFound].
func (e *Engine) CancelMarketOrders(ctx context.Context, market string) (int, error) {
	return call(ctx, e, runner.Command, func(v *venue.Venue) (int, error) {
		m, err := v.Markets.Find(market)
		if err != nil {
			return 0, err
		}
		return v.Books.Clearings.CancelMarketOrders(m), nil
	})
}
