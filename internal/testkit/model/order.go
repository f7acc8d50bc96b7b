package model

import (
	"math/big"
	"sort"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// mostLots is more than any budget in a test buys.
const mostLots = 1 << 30

type order struct {
	cb.Order
	market   *cb.MarketState
	decimals int32    // of the cash
	exactFee *big.Rat // before rounding; never changed in place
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
	fee := value.Mul(rate).Rat()
	if o.market.Fees.Curve == cb.Variance {
		fee.Mul(fee, o.market.Payout.Sub(price).Rat()).Quo(fee, o.market.Payout.Rat())
	}
	o.exactFee = fee.Add(fee, o.exactFee)
	o.Filled, o.Value = o.Filled.Add(quantity), o.Value.Add(value)

	units, rest := decimal.NewFromBigInt(fee.Num(), o.decimals).QuoRem(decimal.NewFromBigInt(fee.Denom(), 0), 0)
	o.Fee = units.Add(decimal.NewFromInt(int64(rest.Sign()))).Shift(-o.decimals)
	return o
}

func (o order) spent() decimal.Decimal { return o.Value.Add(o.Fee) }

func (o order) worstRate() decimal.Decimal {
	return decimal.Max(o.market.Fees.Maker, o.market.Fees.Taker)
}

// lock is what the rest of the order needs of its source.
func (o order) lock() decimal.Decimal {
	if o.Side == cb.Sell {
		return o.remaining()
	}
	return o.after(o.Price, o.remaining(), o.worstRate()).spent().Sub(o.spent())
}

// budgetBuys returns the quantity that an order by budget stands for.
func (o order) budgetBuys(makers []order) decimal.Decimal {
	var lastMet decimal.Decimal
	for i, maker := range makers {
		own := maker.User == o.User
		if i == 0 || !own {
			lastMet = o.flip(maker.yesPrice())
		}
		if own && o.SelfTrade != cb.CancelMaker {
			break
		} else if own {
			continue
		}
		taken := decimal.Min(maker.remaining(), o.canPayFor(lastMet, o.market.Fees.Taker))
		if o = o.after(lastMet, taken, o.market.Fees.Taker); taken.LessThan(maker.remaining()) {
			return o.Filled
		}
	}
	if o.Type == cb.LimitOrder {
		lastMet = o.Price
	} else if len(makers) == 0 {
		return decimal.Zero
	}
	return o.Filled.Add(o.canPayFor(lastMet, o.worstRate()))
}

func (o order) canPayFor(price, rate decimal.Decimal) decimal.Decimal {
	quantity := func(lots int) decimal.Decimal { return o.market.Lot.Mul(decimal.NewFromInt(int64(lots))) }
	return quantity(sort.Search(mostLots, func(lots int) bool {
		return o.after(price, quantity(lots+1), rate).spent().GreaterThan(o.Budget)
	}))
}

func (o *order) cancel(reason cb.CancelReason) {
	o.Status, o.Reason, o.Resting = cb.Cancelled, reason, false
}
