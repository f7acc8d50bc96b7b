package contract

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Rate is a fee rate, in billionths. A negative one is a rebate.
type Rate int32

// WholeRate is 100%.
const WholeRate Rate = 1e9

// Rates is the grid of fee rates.
var Rates = money.Places(9)

// FeeCurve says what a fee rate is applied to.
type FeeCurve uint8

// The fee curves.
const (
	Notional FeeCurve = iota
	Variance
)

// Fees is what an order is charged, and who receives it.
type Fees struct {
	Maker, Taker Rate
	Curve        FeeCurve
	Account      string
}

// share returns the part of a trade's value that a rate takes, at the party's own price. For
// Variance that is rate × (1 − p), since the value is quantity × payout × p.
func (s *Spec) share(curve FeeCurve, rate Rate, price book.Ticks) money.Rate {
	if curve == Variance {
		return money.Rate{Numerator: uint64(rate) * uint64(s.Payout-price), Denominator: uint64(WholeRate) * uint64(s.Payout)}
	}
	return money.Rate{Numerator: uint64(rate), Denominator: uint64(WholeRate)}
}

// TakerFee returns the part of a trade's value that a taker pays at its own price.
func (s *Spec) TakerFee(f *Fees, price book.Ticks) money.Rate {
	return s.share(f.Curve, f.Taker, price)
}

// MakerFee returns the part of a trade's value that a maker pays at its own price, or with a
// negative rate is paid.
func (s *Spec) MakerFee(f *Fees, price book.Ticks) money.Rate {
	return s.share(f.Curve, max(f.Maker, -f.Maker), price)
}

// WorstFee is what a buy locks for. Price plus fee rises with the price on both curves, so what
// covers the order's own price covers every better one.
func (s *Spec) WorstFee(f *Fees, price book.Ticks) money.Rate {
	return s.share(f.Curve, max(f.Maker, f.Taker), price)
}

// Totals is what an order has traded and been charged so far.
type Totals struct {
	Value  money.Amount
	Fee    money.Signed // less rebates
	Credit uint64       // by how much Fee has been rounded up
}

// AddFill charges a fill, and returns its fee.
func (t *Totals) AddFill(value money.Amount, rate money.Rate) (fee money.Amount) {
	fee, t.Credit = rate.Charge(value, t.Credit)
	t.Value, t.Fee = t.Value.Add(value), t.Fee.Add(fee.Plus())
	return fee
}

// AddRebatedFill is AddFill for a maker who is paid, at most limit. It returns the rebate.
func (t *Totals) AddRebatedFill(value money.Amount, rate money.Rate, limit money.Amount) (rebate money.Amount) {
	rebate, t.Credit = rate.Refund(value, t.Credit)
	rebate = rebate.Min(limit)
	t.Value, t.Fee = t.Value.Add(value), t.Fee.Sub(rebate.Plus())
	return rebate
}

// Cost returns what a buyer has paid.
func (t *Totals) Cost() money.Amount { return t.Value.Plus().Add(t.Fee).Gain() }

// Proceeds returns what a seller has received.
func (t *Totals) Proceeds() money.Amount { return t.Value.Plus().Sub(t.Fee).Gain() }

// Affordable returns the most lots, up to limit, that can be bought at price without taking the
// cost of t past budget.
func (s *Spec) Affordable(t Totals, budget money.Amount, price book.Ticks, rate money.Rate, limit book.Lots) book.Lots {
	return MostLots(limit, func(n book.Lots) bool {
		value, ok := s.TryValue(price, n)
		if !ok {
			return false
		}
		after := t
		after.AddFill(value, rate)
		return !budget.Less(after.Cost())
	})
}

// MostLots returns the largest quantity up to limit that fits, given that all smaller ones do.
func MostLots(limit book.Lots, fits func(book.Lots) bool) book.Lots {
	if fits(limit) {
		return limit
	}
	if limit <= 1 || !fits(1) {
		return 0
	}
	low, high := book.Lots(0), limit // low fits, and high does not
	for high-low > 1 {
		if middle := low + (high-low)/2; fits(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
