package crossbook

import (
	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// A fee rate counts billionths.
const wholeRate = 1e9

var rateGrid = money.Places(9)

// FeeCurve says what a fee rate is applied to.
type FeeCurve uint8

// The fee curves, written "notional" and "variance".
const (
	Notional FeeCurve = iota // price × quantity, at the party's own price
	Variance                 // quantity × payout × p(1 − p), where p is price ÷ payout; binary only
)

var feeCurveWords = enum.Words[FeeCurve]{Notional: "notional", Variance: "variance"}

// String returns the value's word.
func (c FeeCurve) String() string { return feeCurveWords.String(c) }

// MarshalText returns the value's word.
func (c FeeCurve) MarshalText() ([]byte, error) { return feeCurveWords.Marshal(c) }

// UnmarshalText accepts a value's word, in any letter case.
func (c *FeeCurve) UnmarshalText(text []byte) error { return feeCurveWords.Unmarshal(c, text) }

// Fees is what a market charges. Both sides of a trade pay in cash: a buyer on top of the price,
// a seller out of it. An order's fee is rounded up on its running total, so splitting a trade
// cannot change it.
type Fees struct {
	// Maker and Taker are the rates for the resting and the incoming order: from 0 to 1, with at
	// most nine decimal places. 0.02 is 2%.
	Maker   decimal.Decimal `json:"maker"`
	Taker   decimal.Decimal `json:"taker"`
	Curve   FeeCurve        `json:"curve"`
	Account string          `json:"account"` // the user who receives them; required if a rate is set
}

func (s *state) parseFees(m *Market, r *journal.Market) (err error) {
	if r.MakerFee, err = parseRate("fees.maker", m.Fees.Maker); err != nil {
		return err
	}
	if r.TakerFee, err = parseRate("fees.taker", m.Fees.Taker); err != nil {
		return err
	}
	r.FeeCurve, r.FeeAccount = uint8(m.Fees.Curve), m.Fees.Account
	switch {
	case !feeCurveWords.Valid(m.Fees.Curve):
		return invalid("fees.curve", "must be one of %s", feeCurveWords.Choices())
	case m.Fees.Curve == Variance && m.Kind != Binary:
		return invalid("fees.curve", "variance is for binary markets only")
	case r.MakerFee == 0 && r.TakerFee == 0 && r.FeeAccount == "", s.accounts[r.FeeAccount] != nil:
		return nil
	}
	return s.limits.checkID("fees.account", r.FeeAccount)
}

func parseRate(field string, rate decimal.Decimal) (uint32, error) {
	n, err := count(field, rateGrid, rate)
	if err == nil && n.Int64() > wholeRate {
		return 0, invalid(field, "must be at most 1, which is 100%%")
	}
	return uint32(n.Lo), err
}

func (v view) fees() Fees {
	rate := func(n uint32) decimal.Decimal { return rateGrid.Decimal(money.Of(uint64(n))) }
	return Fees{Maker: rate(v.MakerFee), Taker: rate(v.TakerFee), Curve: FeeCurve(v.FeeCurve), Account: v.FeeAccount}
}

// fee returns the share of a trade's value that a party pays at its own price. For Variance that
// is rate × (1 − p), since the value is quantity × payout × p.
func (l *listing) fee(rate uint32, price book.Ticks) money.Rate {
	if FeeCurve(l.FeeCurve) == Variance {
		return money.Rate{Numerator: uint64(rate) * uint64(l.Payout-price), Denominator: wholeRate * uint64(l.Payout)}
	}
	return money.Rate{Numerator: uint64(rate), Denominator: wholeRate}
}

// worstFee is what a buy locks for. Price plus fee rises with the price on both curves, so what
// covers the order's own price covers every better one.
func (l *listing) worstFee(price book.Ticks) money.Rate {
	return l.fee(max(l.MakerFee, l.TakerFee), price)
}

// bill is what an order has traded and been charged so far.
type bill struct {
	value, fee money.Amount
	credit     uint64 // by how much fee has been rounded up
}

// addFill charges a fill, and returns its fee.
func (b *bill) addFill(value money.Amount, rate money.Rate) (fee money.Amount) {
	fee, b.credit = rate.Charge(value, b.credit)
	b.value, b.fee = b.value.Add(value), b.fee.Add(fee)
	return fee
}

// cost is what a buyer has paid.
func (b *bill) cost() money.Amount { return b.value.Add(b.fee) }

// affordable returns the most lots, up to limit, that can be bought at price without taking the
// cost of b past budget.
func (l *listing) affordable(b bill, budget money.Amount, price book.Ticks, rate money.Rate, limit book.Lots) book.Lots {
	within := func(n book.Lots) bool {
		value, ok := l.tryValue(price, n)
		if !ok {
			return false
		}
		after := b
		after.addFill(value, rate)
		return !budget.Less(after.cost())
	}
	if within(limit) {
		return limit
	}
	low, high := book.Lots(0), limit // low is within the budget, and high is not
	for high-low > 1 {
		if middle := low + (high-low)/2; within(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
