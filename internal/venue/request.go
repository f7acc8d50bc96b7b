package venue

import (
	"cmp"
	"fmt"
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// OrderRequest asks for an order.
type OrderRequest struct {
	User, ClientID string
	contract.Instructions
	SellShort               bool
	Price, Quantity, Budget money.Steps
	ExpiresAt               int64
}

// validateOrder fills in o, which has its seat, from r. An order by budget gets no quantity yet.
func (l *Limits) validateOrder(r *OrderRequest, o *order) (err error) {
	m := o.seat.market
	o.Instructions = r.Instructions
	if err := checkInstructions(m, &r.Instructions); err != nil {
		return err
	}

	if r.Type == contract.LimitOrder {
		o.price, err = l.price(m, "price", r.Price)
	} else if !r.Price.IsZero() {
		err = fault.Invalid("price", "must not be set on a market order")
	}
	if err != nil {
		return err
	}

	var budget money.Amount
	switch {
	case r.ReduceOnly && !r.Budget.IsZero():
		err = fault.Invalid("budget", "must not be set on a reduce-only order")
	case r.ReduceOnly && r.Quantity.IsZero():
	case r.Budget.IsZero():
		o.quantity, err = l.quantity(m, r.Quantity)
	case r.Side == contract.Sell:
		err = fault.Invalid("budget", "is for buy orders only")
	case !r.Quantity.IsZero():
		err = fault.Invalid("budget", "must not be set together with quantity")
	default:
		budget, err = optional("budget", r.Budget)
	}
	if err != nil {
		return err
	}

	if r.ExpiresAt != 0 && !o.MayRest() {
		return fault.Invalid("expires_at", "is for GTC limit orders only")
	}
	if r.ReduceOnly && r.Side == contract.Buy {
		if !m.HasShares {
			return fault.Invalid("reduce_only", "is for sell orders only, in a market without shares")
		}
		o.mirror() // buying one outcome closes a position in the other, by selling that
	}
	if r.SellShort {
		if r.Side != contract.Sell || !m.HasShares {
			return fault.Invalid("sell_short", "is for sell orders in binary markets only")
		}
		if !r.ReduceOnly && o.seat.traded(o.Outcome).Available().Less(money.Of(o.quantity)) {
			o.mirror()
		}
	}
	if r.ClientID != "" {
		err = l.checkID("client_id", r.ClientID)
	}
	o.clientID, o.fees, o.extras = r.ClientID, o.seat.fees(), newExtras(budget, r.ExpiresAt)
	return err
}

// reduceToHolding cuts a reduce-only order down to what its user has available.
func (v *Venue) reduceToHolding(o *order) error {
	st, m := o.seat, o.seat.market
	if err := st.require(o.source(), m.LotSize, money.Amount{}); err != nil {
		return err
	}
	held := book.Lots(min(o.sellable().Int64(), v.config.Lots))
	o.quantity = min(cmp.Or(o.quantity, held), held)
	return nil
}

// sellable returns how many lots are available to o, which sells.
func (o *order) sellable() money.Amount {
	return o.source().Available().Part(money.Amount{Lo: 1}, o.seat.market.LotSize)
}

// checkPrice refuses a price that is off the market's steps.
func (o *order) checkPrice() error {
	m := o.seat.market
	if m.terms.Step == 0 || m.prices().Allow(o.price) {
		return nil
	}
	return fault.Invalid("price", "%s is not a multiple of %s, which is the step at that price", m.FormatPrice(o.price), m.FormatPrice(m.terms.Step))
}

// checkMinimum refuses an order that is too small, unless it sells all that its user has left.
func (o *order) checkMinimum() error {
	m := o.seat.market
	switch least := m.terms.MinQuantity; {
	case o.quantity >= least || o.quantity == 0 || o.Side == contract.Sell && o.ref == 0 && o.sellable() == money.Of(o.quantity):
		return nil
	case o.ref == 0 && !o.extras.budget.IsZero():
		return fault.Invalid("budget", "buys %s, and the least quantity in %s is %s", m.FormatLots(o.quantity), m.ID, m.FormatLots(least))
	default:
		return fault.Invalid("quantity", "is %s, and the least in %s is %s", m.FormatLots(o.quantity), m.ID, m.FormatLots(least))
	}
}

// mirror turns o into the other order that has the same place in the book.
func (o *order) mirror() {
	o.Side, o.Outcome = o.Side.Opposite(), o.Outcome.Opposite()
	if o.Type == contract.LimitOrder {
		o.price = o.seat.market.Payout - o.price
	}
}

func checkInstructions(m *Market, i *contract.Instructions) error {
	const oneOf = "must be one of %s"
	switch {
	case !contract.Sides.Valid(i.Side):
		return fault.Invalid("side", oneOf, contract.Sides.Choices())
	case m.HasShares && !contract.Outcomes.Valid(i.Outcome):
		return fault.Invalid("outcome", oneOf, contract.Outcomes.Choices())
	case !m.HasShares && i.Outcome != 0:
		return fault.Invalid("outcome", sharesOnly)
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
var noLimits = Limits{IDLength: math.MaxInt, Ticks: math.MaxInt64, Lots: math.MaxInt64}

// checkRetry makes sure that r is the request that first was the answer to.
func checkRetry(r *OrderRequest, o *order, first *journal.Receipt) error {
	if err := noLimits.validateOrder(r, o); err != nil {
		return err
	}
	was := &first.Order
	if r.SellShort && o.Side != was.Side {
		o.mirror() // the user's shares have changed since, perhaps through this very order
	}
	same := was.Market == o.seat.market.Index && was.Instructions == o.Instructions && was.Price == o.price &&
		was.Budget == o.extras.budget && was.ExpiresAt == o.extras.expiresAt &&
		(was.Quantity == o.quantity && !was.ReduceOnly || was.ReduceOnly && first.Asked == o.quantity || !was.Budget.IsZero())
	if !same {
		return fmt.Errorf("%w: client ID %s was used for order %d, which differs", fault.ErrConflict, was.ClientID, was.ID)
	}
	return nil
}
