package model

import (
	"math"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// rung is a step of the house's curve. It sells YES at ask once the rungs below are sold, and buys it back at bid.
type rung struct {
	bid, ask decimal.Decimal
	from, to decimal.Decimal // what the house has sold in all, at the rung's two ends
}

func (r rung) partlyUsed(sold decimal.Decimal) bool {
	return r.from.LessThan(sold) && r.to.GreaterThan(sold)
}

// layOut returns the curve for terms with no default left out, lowest rung first.
func layOut(in *market, l cb.Liquidity) (curve []rung) {
	ticks := func(d decimal.Decimal) int { return int(d.Div(in.Tick).IntPart()) }
	price := func(ticks int) decimal.Decimal { return in.Tick.Mul(count(ticks)) }
	payout, start, spread := ticks(in.Payout), ticks(l.StartPrice), ticks(l.MaxSpread)
	gap := max(1, spread/2)
	firstAsk, width := start+(spread+1)/2, spread-gap
	firstBid := firstAsk - width
	if l.Funding.IsPositive() {
		firstBid = start
	}

	size := func(bid int) decimal.Decimal {
		if l.Funding.IsPositive() {
			return scoringRule(in, l, price(bid+gap)).Sub(scoringRule(in, l, price(bid)))
		}
		lots, rest := l.Floor.QuoRem(price(bid).Mul(in.Lot).Mul(count(l.Levels)), 0)
		return lots.Add(count(rest.Sign())).Mul(in.Lot)
	}
	var sold, bought decimal.Decimal
	for bid := firstBid - gap; bid > 0; bid -= gap {
		from := bought.Sub(size(bid))
		curve, bought = append(curve, rung{price(bid), price(bid + width), from, bought}), from
	}
	slices.Reverse(curve)
	for bid := firstBid; bid+width < payout || l.Funding.IsPositive() && bid+gap < payout; bid += gap {
		to := sold.Add(size(bid))
		curve, sold = append(curve, rung{price(bid), price(min(bid+width, payout-1)), sold, to}), to
	}
	return curve
}

// scoringRule returns how many shares the LMSR sells on the way from the start to a price, in whole lots.
func scoringRule(in *market, l cb.Liquidity, price decimal.Decimal) decimal.Decimal {
	payout := in.Payout.InexactFloat64()
	start, end := l.StartPrice.InexactFloat64()/payout, price.InexactFloat64()/payout
	logit := func(p float64) float64 { return math.Log(p / (1 - p)) }
	b := l.Funding.InexactFloat64() / (payout * math.Log(1/min(start, 1-start)))
	return in.Lot.Mul(count(int(b * (logit(end) - logit(start)) / in.Lot.InexactFloat64())))
}

// quotes returns all that a curve offers on one side after some trades, best price first.
func quotes(in *market, trades record, bids bool) (levels []cb.Level) {
	sold := trades.sold
	rungs := slices.All(in.house.curve)
	if bids {
		rungs = slices.Backward(in.house.curve)
	}
	for _, r := range rungs {
		price, quantity, away := r.ask, decimal.Zero, in.Tick
		if bids && r.from.LessThan(sold) {
			price, quantity, away = r.bid, decimal.Min(r.to, sold).Sub(r.from), in.Tick.Neg()
		} else if !bids && r.to.GreaterThan(sold) {
			quantity = r.to.Sub(decimal.Max(r.from, sold))
		}
		if quantity.IsZero() {
			continue
		}
		if r.bid.Equal(r.ask) && r.partlyUsed(sold) && trades.enteredByBid != bids {
			price = price.Add(away)
		}
		for in.validPrice(price) && !in.keepsToStep(price) {
			price = price.Add(away)
		}
		if last := len(levels) - 1; last >= 0 && levels[last].Price.Equal(price) {
			levels[last].Quantity = levels[last].Quantity.Add(quantity)
		} else if in.validPrice(price) {
			levels = append(levels, cb.Level{Price: price, Quantity: quantity})
		}
	}
	return levels
}
