package model

import (
	"cmp"
	"sort"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

type order struct {
	cb.Order
	market    *market
	fees      cb.Fees         // under which it was placed
	exactFee  decimal.Decimal // before rounding, and before dividing by feeDivisor
	spared    decimal.Decimal // what a fill would have added to its lock
	unposted  bool            // whether it is a part of a house's curve that is not in the book
	looking   bool            // whether it has waited, and is only looking for its user's orders in its way
	allowance decimal.Decimal // the most that a market buy which has waited may spend
	followed  decimal.Decimal // the best price that a trailing stop has seen, in its own outcome
	reached   reach           // zero unless it is about to be triggered
	bandFrom  decimal.Decimal // the stop that it was triggered at, until it is amended
}

func (o order) remaining() decimal.Decimal { return o.Quantity.Sub(o.Filled) }

func (o order) bids() bool { return (o.Side == cb.Buy) != (o.Outcome == cb.No) }

func (o order) mayRest() bool { return o.Type == cb.LimitOrder && o.TimeInForce == cb.GTC }

// flip turns a price in the order's outcome into YES terms, or back.
func (o order) flip(price decimal.Decimal) decimal.Decimal {
	if o.Outcome == cb.No {
		return o.market.Payout.Sub(price)
	}
	return price
}

func (o order) yesPrice() decimal.Decimal { return o.flip(o.Price) }

// accepts reports whether the order would trade at a price in its own outcome.
func (o order) accepts(price decimal.Decimal) bool {
	return o.Type == cb.MarketOrder || price.Equal(o.Price) || price.LessThan(o.Price) == (o.Side == cb.Buy)
}

func (o order) cash() holding { return holding{user: o.User, of: o.market.Quote} }

func (o order) goods() holding {
	if o.market.Kind == cb.Spot {
		return holding{user: o.User, of: o.market.Base}
	}
	return holding{o.User, o.Market, o.Outcome}
}

// source is what the order pays with.
func (o order) source() holding {
	if o.Side == cb.Buy {
		return o.cash()
	}
	return o.goods()
}

// after returns the order as it would be after one more fill.
func (o order) after(price, quantity, rate decimal.Decimal) order {
	value := price.Mul(quantity)
	o.Filled, o.Value = o.Filled.Add(quantity), o.Value.Add(value)
	if rate.IsZero() {
		return o
	}
	weight, before := o.feeDivisor(), o.roundedFee()
	if o.fees.Curve == cb.Variance {
		weight = weight.Sub(price)
	}
	o.exactFee = o.exactFee.Add(value.Mul(rate).Mul(weight))
	o.Fee = o.Fee.Add(o.roundedFee().Sub(before))
	return o
}

func (o order) feeDivisor() decimal.Decimal {
	if o.market.Kind == cb.Spot {
		return count(1)
	}
	return o.market.Payout
}

// roundedFee rounds the running total up, and so a rebate down.
func (o order) roundedFee() decimal.Decimal {
	fee, rest := o.exactFee.QuoRem(o.feeDivisor(), o.market.decimals)
	if rest.IsPositive() {
		return fee.Add(decimal.New(1, -o.market.decimals))
	}
	return fee
}

func (o order) feeAccount() string { return cmp.Or(o.market.Fees.Account, o.fees.Account) }

func (o order) spent() decimal.Decimal { return o.Value.Add(o.Fee) }

func (o order) worstRate() decimal.Decimal {
	return decimal.Max(o.fees.Maker, o.fees.Taker)
}

// lock is what the rest of the order needs of its source.
func (o order) lock() decimal.Decimal {
	if o.Side == cb.Sell {
		return o.remaining()
	}
	if o.Waiting && o.spendsAtMost().IsPositive() {
		return o.spendsAtMost().Sub(o.spent())
	}
	price := o.Price
	if o.Waiting && o.Type == cb.MarketOrder { // a stop, which keeps this lock through a delay
		price = o.market.Payout.Sub(o.market.Tick)
	}
	return o.after(price, o.remaining(), o.worstRate()).spent().Sub(o.spent()).Sub(o.spared)
}

// spendsAtMost returns the order's budget or its allowance, or zero if it has neither.
func (o order) spendsAtMost() decimal.Decimal { return decimal.Max(o.Budget, o.allowance) }

// canPayFor returns the most that the rest of the order's budget buys at a price.
func (o order) canPayFor(price, rate decimal.Decimal) decimal.Decimal {
	withoutFees, _ := o.spendsAtMost().Sub(o.spent()).QuoRem(price.Mul(o.market.Lot), 0)
	quantity := func(lots int) decimal.Decimal { return o.market.Lot.Mul(count(lots)) }
	return quantity(sort.Search(int(withoutFees.IntPart()), func(lots int) bool {
		return o.after(price, quantity(lots+1), rate).spent().GreaterThan(o.spendsAtMost())
	}))
}

func (o *order) cancel(reason cb.CancelReason) {
	o.Status, o.Reason, o.Resting = cb.Cancelled, reason, false
	o.Waiting, o.WaitsUntil = false, time.Time{}
}
