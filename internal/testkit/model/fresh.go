package model

import (
	"errors"
	"math"

	"github.com/shopspring/decimal"
)

// ErrUndecided is for a curve that the docs leave open: its LMSR comes very close to a whole number of lots, or
// new terms have dropped all of its way back for want of bids.
var ErrUndecided = errors.New("the model cannot tell how the curve is laid out")

// budget returns what a house with a limit may still lose on one side.
func (c curve) budget(in *market, s side) decimal.Decimal {
	return decimal.Max(decimal.Zero, c.limit.Add(c.origin.result(in, s)))
}

// fresh returns the rungs that the terms give from the centre outwards.
func (c *curve) fresh(in *market, atCentre bool) map[side][]rung {
	l, payout := c.terms, in.ticks(in.Payout)
	gap, width, lead := c.spacing(in)
	centre := in.priceBelow(c.laidAt.centre)
	firstBid, lastBid := centre+lead-width, payout-1-width
	size := func(bid int) int {
		lots, rest := l.Floor.QuoRem(in.Tick.Mul(in.Lot).Mul(count(bid*l.Levels)), 0)
		return int(lots.IntPart()) + rest.Sign()
	}
	if l.Funding.IsPositive() {
		firstBid, lastBid = centre, payout-1-gap
		soldAt := c.scoringRule(in, centre, atCentre)
		size = func(bid int) int {
			from, to := soldAt(bid), soldAt(bid+gap)
			c.unsure = c.unsure || nearlyWhole(from) || nearlyWhole(to)
			return int(to) - int(from)
		}
	} else if centre == in.ticks(l.StartPrice) && (in.question == nil || 1 < centre && centre < payout-1) {
		firstBid = min(max(firstBid, gap+1), lastBid) // it opens with a quote on both sides
	}

	rungs := map[side][]rung{}
	add := func(s side, bid int) {
		if bid <= lastBid && size(bid) > 0 {
			rungs[s] = append(rungs[s], rung{bid: bid, ask: min(bid+width, payout-1), lots: size(bid)})
		}
	}
	for bid := firstBid; bid < payout; bid += gap {
		add(up, bid)
	}
	for bid := firstBid - gap; bid > 0; bid -= gap {
		add(down, bid)
	}
	return rungs
}

func nearlyWhole(lots float64) bool { return lots != 0 && math.Abs(lots-math.Round(lots)) < 1e-9 }

// scoringRule returns how many lots the LMSR sells on the way from the centre to a price. It is as deep as the
// Funding allows, and for a house at its centre no deeper than both budgets do.
func (c curve) scoringRule(in *market, centre int, atCentre bool) func(price int) float64 {
	payout := in.ticks(in.Payout)
	depth := func(budget decimal.Decimal, price int) float64 {
		if budget.IsZero() {
			return math.Inf(1)
		}
		return budget.InexactFloat64() / (in.Payout.Mul(in.Lot).InexactFloat64() * math.Log(float64(payout)/float64(price)))
	}
	b := depth(c.terms.Funding, min(centre, payout-centre))
	if atCentre {
		b = min(b, depth(c.budget(in, up), centre), depth(c.budget(in, down), payout-centre))
	}
	logit := func(price int) float64 { return math.Log(float64(price) / float64(payout-price)) }
	return func(price int) float64 { return b * (logit(price) - logit(centre)) }
}
