package crossbook

import (
	"context"
	"errors"

	"github.com/shopspring/decimal"
)

// Preview is what an order would do if it were placed now.
type Preview struct {
	Filled decimal.Decimal `json:"filled"` // the quantity that would trade at once
	Value  decimal.Decimal `json:"value"`  // its price × quantity
	Fee    decimal.Decimal `json:"fee"`
	// Cash is what a buyer would pay for those fills or a seller receive, after the fee.
	Cash decimal.Decimal `json:"cash"`

	Resting decimal.Decimal `json:"resting"` // the quantity that would rest
	Locked  decimal.Decimal `json:"locked"`  // the cash that a buy would lock for it

	// Payout is what the filled and resting shares pay if the order's outcome wins. Binary only.
	Payout decimal.Decimal `json:"payout"`
	// Affordable says whether the user has the funds that Place requires.
	Affordable bool `json:"affordable"`
}

// Preview tells what an order would fill, cost and pay out, and changes nothing. It refuses what
// [Engine.Place] would, except that it reports missing funds in Affordable, takes an empty User
// as one who has nothing, and does not look the ClientID up.
func (e *Engine) Preview(ctx context.Context, r OrderRequest) (Preview, error) {
	return call(ctx, e, reading, func(s *state) (Preview, error) { return s.preview(&r) })
}

func (s *state) preview(r *OrderRequest) (Preview, error) {
	m, err := s.market(r.Market)
	if err != nil {
		return Preview{}, err
	}
	var o order
	if r.User == "" {
		o.seat = m.seat(new(account))
	} else if o.seat, err = s.seat(m, r.User); err != nil {
		return Preview{}, err
	}
	if err := s.validate(r, &o); err != nil {
		return Preview{}, err
	}
	if err := s.admitOrder(&o); err != nil {
		return Preview{}, err
	}
	var p plan
	if err := s.match(&o, &p); err != nil {
		return Preview{}, err
	}
	means := s.checkMeans(&o, &p, nil)
	if means != nil && !errors.Is(means, ErrInsufficientFunds) {
		return Preview{}, means
	}

	v := s.view(m)
	shown := Preview{
		Filled: v.quantity(p.filled), Value: v.cash(p.bill.value), Fee: v.cash(p.bill.fee), Cash: v.cash(p.bill.value.Sub(p.bill.fee)),
		Resting: v.quantity(p.rests), Payout: v.cash(m.value(m.Payout, p.filled+p.rests)), Affordable: means == nil,
	}
	if o.side == Buy {
		o.quantity, o.filled, o.bill = p.filled+p.rests, p.filled, p.bill
		_, locked := o.funds()
		shown.Cash, shown.Locked = v.cash(p.bill.cost()), v.cash(locked)
	}
	return shown, nil
}
