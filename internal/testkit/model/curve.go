package model

import (
	"cmp"
	"errors"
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

// curve is the rungs that one set of terms gives, lowest first.
type curve struct {
	rungs  []rung
	terms  cb.Liquidity // the last that were set, also while the house is off
	around int          // the price around which it was laid out, in ticks
	origin record       // the house's trades until then
}

// ErrUndecided is for terms under which the LMSR comes so close to a whole number of lots that the docs
// allow two curves.
var ErrUndecided = errors.New("the model cannot tell how the curve is rounded")

func (in *market) ticks(price decimal.Decimal) int { return int(price.Div(in.Tick).IntPart()) }

// spacing returns in ticks how far rungs lie apart, how far a rung's bid is below its ask, and how far
// the first ask is above the house's price.
func spacing(in *market, l cb.Liquidity) (gap, width, lead int) {
	spread := in.ticks(l.MaxSpread)
	if l.Funding.IsPositive() {
		spread = max(2, spread)
	}
	gap = max(1, spread/2)
	return gap, spread - gap, (spread + 1) / 2
}

// price returns the house's current price, in ticks.
func (c curve) price(in *market, sold decimal.Decimal) int {
	if sold.Equal(c.origin.sold) {
		return c.around
	}
	gap, _, lead := spacing(in, c.terms)
	if i := slices.IndexFunc(c.rungs, func(r rung) bool { return r.to.GreaterThan(sold) }); i >= 0 {
		return max(1, in.ticks(c.rungs[i].ask)-lead)
	}
	return min(in.ticks(c.rungs[len(c.rungs)-1].ask)+gap-lead, in.ticks(in.Payout)-1)
}

// under returns the curve that follows this one under terms with no default left out.
func (c curve) under(in *market, l cb.Liquidity, trades record) (curve, error) {
	old, next := c.terms, curve{terms: l, around: in.ticks(l.StartPrice), origin: trades}
	if l.StartPrice.Equal(old.StartPrice) {
		if l.MaxSpread.Equal(old.MaxSpread) && l.Funding.Equal(old.Funding) && (l.Funding.IsPositive() || l.Floor.Equal(old.Floor) && l.Levels == old.Levels) {
			c.terms = l
			return c, nil
		}
		next.around = c.price(in, trades.sold)
	}
	return next, next.layOut(in)
}

func (c *curve) layOut(in *market) (err error) {
	l, payout := c.terms, in.ticks(in.Payout)
	price := func(ticks int) decimal.Decimal { return in.Tick.Mul(count(ticks)) }
	gap, width, lead := spacing(in, l)
	firstBid, lastBid := c.around+lead-width, payout-1-width
	size := func(bid int) decimal.Decimal {
		lots, rest := l.Floor.QuoRem(price(bid).Mul(in.Lot).Mul(count(l.Levels)), 0)
		return lots.Add(count(rest.Sign())).Mul(in.Lot)
	}
	if l.Funding.IsPositive() {
		firstBid, lastBid = c.around, payout-1-gap
		soldAt := c.scoringRule(in)
		size = func(bid int) decimal.Decimal {
			from, to := soldAt(bid), soldAt(bid+gap)
			if nearlyWhole(from) || nearlyWhole(to) {
				err = ErrUndecided
			}
			return in.Lot.Mul(count(int(to) - int(from)))
		}
	} else if c.around == in.ticks(l.StartPrice) { // it opens with a quote on both sides
		firstBid = min(max(firstBid, gap+1), lastBid)
	}

	sold, bought := c.origin.sold, c.origin.sold
	for bid := firstBid - gap; bid > 0; bid -= gap {
		if bid > lastBid { // its ask would be no price
			continue
		}
		from := bought.Sub(size(bid))
		c.rungs, bought = append(c.rungs, rung{price(bid), price(min(bid+width, payout-1)), from, bought}), from
	}
	slices.Reverse(c.rungs)
	for bid := firstBid; bid <= lastBid; bid += gap {
		to := sold.Add(size(bid))
		c.rungs, sold = append(c.rungs, rung{price(bid), price(min(bid+width, payout-1)), sold, to}), to
	}
	c.rungs = slices.DeleteFunc(c.rungs, func(r rung) bool { return r.from.Equal(r.to) })
	return cmp.Or(err, refuseIf(len(c.rungs) == 0 && c.origin.cash.IsZero() && c.origin.sold.IsZero(), cb.ErrInvalid))
}

func nearlyWhole(lots float64) bool { return lots != 0 && math.Abs(lots-math.Round(lots)) < 1e-9 }

// scoringRule returns how many lots the LMSR sells on the way to a price in ticks. It is as deep as the
// Funding allows from the start, and as what is left of it allows from here, whichever outcome wins.
func (c *curve) scoringRule(in *market) func(price int) float64 {
	payout, start, funding := in.ticks(in.Payout), in.ticks(c.terms.StartPrice), c.terms.Funding
	depth := func(budget decimal.Decimal, price int) float64 {
		if !budget.IsPositive() {
			return math.Inf(1)
		}
		return budget.InexactFloat64() / (in.Payout.Mul(in.Lot).InexactFloat64() * math.Log(float64(payout)/float64(price)))
	}
	ifYes, ifNo := funding.Add(c.origin.ifYes(in)), funding.Add(c.origin.cash)
	b := min(depth(funding, min(start, payout-start)), depth(ifYes, c.around), depth(ifNo, payout-c.around))
	logit := func(price int) float64 { return math.Log(float64(price) / float64(payout-price)) }
	return func(price int) float64 {
		if price > c.around && !ifYes.IsPositive() || price < c.around && !ifNo.IsPositive() {
			return 0
		}
		return b * (logit(price) - logit(c.around))
	}
}

// maxLoss returns the worse result if traders take all of one side and win.
func (c curve) maxLoss(in *market, trades record) decimal.Decimal {
	up, down := trades, trades
	for _, r := range c.rungs {
		sold := decimal.Min(decimal.Max(trades.sold, r.from), r.to)
		up, down = up.after(false, r.ask, r.to.Sub(sold)), down.after(true, r.bid, sold.Sub(r.from))
	}
	return decimal.Max(decimal.Zero, up.ifYes(in).Neg(), down.cash.Neg())
}

// quotes returns all that a curve offers on one side after some trades, best price first. across is the
// best price on the other side of the book.
func quotes(in *market, trades record, bids bool, across decimal.Decimal) (levels []cb.Level) {
	sold := trades.sold
	rungs := slices.All(in.house.rungs)
	if bids {
		rungs = slices.Backward(in.house.rungs)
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
		if r.bid.Equal(r.ask) && (price.Equal(across) || r.partlyUsed(sold) && trades.enteredByBid != bids) {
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
