package model

import (
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// draft is a curve that has its terms, its stance and its way back, and no other rungs yet.
type draft struct {
	curve
	out     side   // from the centre to the house
	wayBack []rung // from the centre outwards
}

// thin scales the running total of some rungs' lots by part ÷ whole, if that is less than one.
func thin(rungs []rung, part, whole decimal.Decimal) (thinned []rung) {
	if part.GreaterThanOrEqual(whole) {
		return rungs
	}
	for i, r := range rungs {
		total, _ := count(lotsIn(rungs[:i+1])).Mul(decimal.Max(part, decimal.Zero)).QuoRem(whole, 0)
		if r.lots = int(total.IntPart()) - lotsIn(thinned); r.lots > 0 {
			thinned = append(thinned, r)
		}
	}
	return thinned
}

// risk returns what the house could lose by trading some rungs on one side.
func risk(in *market, s side, rungs []rung) decimal.Decimal {
	return record{}.after(s, rungs...).result(in, s).Neg()
}

// margin returns the lots of a way back, times their distance from the centre.
func (c curve) margin(s side, wayBack []rung) decimal.Decimal {
	return count(int(s) * (int(s)*record{}.after(s, wayBack...).cash*int(tick) - lotsIn(wayBack)*int(c.laidAt.centre)))
}

// funding returns the limit that some terms set.
func funding(l cb.Liquidity) *decimal.Decimal {
	if l.Funding.IsZero() {
		return nil
	}
	return &l.Funding
}

// sameCurve reports whether two sets of terms differ only in what leaves a curve as it is.
func sameCurve(a, b cb.Liquidity) bool {
	return a.MaxSpread.Equal(b.MaxSpread) && a.Funding.Equal(b.Funding) && (a.Funding.IsPositive() || a.Floor.Equal(b.Floor) && a.Levels == b.Levels)
}

// kept returns the draft of a house that stays where it is, with what it has traded as its way back.
func (c curve) kept(in *market, l cb.Liquidity, trades record) draft {
	out, traded := c.traded(trades.sold)
	d := draft{curve: curve{terms: l, limit: funding(l), laidAt: c.stance(in, trades), origin: trades}, out: out}
	if len(traded) == 0 {
		d.out = sideOf(d.laidAt.price < d.laidAt.centre)
	}
	_, width, _ := d.spacing(in)
	for i, r := range traded {
		switch {
		case out == up && r.ask <= width: // it would have no bid
		case i > 0 && traded[i-1].price(out) == r.price(out):
			d.wayBack[len(d.wayBack)-1].lots += r.lots
		case out == up:
			d.wayBack = append(d.wayBack, rung{bid: r.ask - width, ask: r.ask, lots: r.lots})
		default:
			d.wayBack = append(d.wayBack, rung{bid: r.bid, ask: min(r.bid+width, in.ticks(in.Payout)-1), lots: r.lots})
		}
	}
	d.unsure = len(traded) > 0 && len(d.wayBack) == 0
	return d
}

// moved returns the draft of a house that is put somewhere else, with fresh rungs as its way back.
func moved(in *market, l cb.Liquidity, trades record, to stance) draft {
	d := draft{curve: curve{terms: l, limit: funding(l), laidAt: to, origin: trades}, out: sideOf(to.price < to.centre)}
	if to.price.near(to.centre) {
		return d
	}
	for _, r := range d.fresh(in, false)[d.out] {
		if !d.out.past(d.end(in, r, d.out), to.price) {
			d.wayBack = append(d.wayBack, r)
		}
	}
	if len(d.wayBack) == 0 {
		d.laidAt.price = to.centre
	}
	return d
}

// thinWayBack thins the way back, which trades from its far end.
func (d *draft) thinWayBack(why Case, part, whole decimal.Decimal) {
	if len(d.wayBack) > 0 && part.LessThan(whole) {
		d.wayBack, d.thinned = reversed(thin(reversed(d.wayBack), part, whole)), append(d.thinned, why)
	}
}

// layOut puts fresh rungs on either side of the way back.
func (d draft) layOut(in *market) curve {
	back := -d.out
	if cost := risk(in, back, d.wayBack); d.limit != nil && cost.GreaterThan(d.budget(in, back)) {
		d.thinWayBack(caseOverBudget, d.budget(in, back).Div(count(2)).RoundFloor(in.decimals), cost)
	}
	d.home, d.entered = d.origin.sold-int(d.out)*lotsIn(d.wayBack), d.out
	fresh := d.fresh(in, len(d.wayBack) == 0 && d.laidAt.price.near(d.laidAt.centre))
	d.rungs = map[side][]rung{d.out: d.outwards(in, fresh[d.out]), back: d.beyond(in, fresh[back])}
	d.awaitRefills(in, fresh[d.out])
	return d.curve
}

// passed returns how many of the fresh rungs outwards lie wholly before the house's price.
func (d draft) passed(in *market, fresh []rung) (n int) {
	for n < len(fresh) && !d.laidAt.price.near(d.laidAt.centre) && !d.out.past(d.end(in, fresh[n], d.out), d.laidAt.price) {
		n++
	}
	return n
}

// outwards returns the side that the house stands on: its way back, and the fresh rungs that follow.
func (d draft) outwards(in *market, fresh []rung) []rung {
	fresh = slices.DeleteFunc(slices.Clone(fresh[d.passed(in, fresh):]), func(r rung) bool {
		return len(d.wayBack) > 0 && (r.bid-d.wayBack[len(d.wayBack)-1].bid)*int(d.out) < 0
	})
	return join(d.wayBack, d.withinBudget(in, d.out, nil, fresh))
}

// beyond returns the other side of the centre.
func (d draft) beyond(in *market, fresh []rung) []rung {
	fresh = slices.DeleteFunc(fresh, func(r rung) bool { return len(d.wayBack) > 0 && (r.bid-d.wayBack[0].bid)*int(d.out) >= 0 })
	return d.withinBudget(in, -d.out, d.wayBack, fresh)
}

// withinBudget thins a side's fresh rungs to what the rungs that trade before them leave of its budget.
func (d draft) withinBudget(in *market, s side, before, fresh []rung) []rung {
	if d.limit == nil {
		return fresh
	}
	return thin(fresh, d.budget(in, s).Sub(risk(in, s, before)), risk(in, s, fresh))
}

// awaitRefills notes what refills could add, unless the house stands at its centre.
func (d *draft) awaitRefills(in *market, fresh []rung) {
	if len(d.wayBack) > 0 || d.passed(in, fresh) > 0 {
		d.refills, d.toRefill = d.out, fresh[:min(d.passed(in, fresh)+1, len(fresh))]
	} else {
		d.laidAt.price = d.laidAt.centre
	}
}

// join puts fresh rungs after a way back.
func join(wayBack, fresh []rung) []rung {
	rungs := slices.Concat(wayBack, fresh)
	if i := len(wayBack); i > 0 && len(fresh) > 0 && rungs[i-1].bid == rungs[i].bid {
		rungs[i-1].lots += rungs[i].lots
		return slices.Delete(rungs, i, i+1)
	}
	return rungs
}

// lossOn returns what the house loses in all if traders take the whole of one side, and win.
func (c curve) lossOn(in *market, trades record, s side) decimal.Decimal {
	return trades.after(s, c.ahead(trades.sold, s)...).result(in, s).Neg()
}

// worstLoss returns the MaxLoss that a command gives the house: that of the worse side, refills included.
func (c curve) worstLoss(in *market, trades record) (worst decimal.Decimal) {
	for _, s := range []side{up, down} {
		loss := c.lossOn(in, trades, s)
		if s == c.refills && c.terms.Funding.IsPositive() {
			loss = decimal.Max(loss, c.terms.Funding)
		} else if s == c.refills {
			loss = loss.Add(risk(in, s, c.toRefill))
		}
		worst = decimal.Max(worst, loss)
	}
	return worst
}

// needsRefill reports whether the house has traded back over a whole rung since it was laid out.
func (c curve) needsRefill(sold int) bool {
	if c.refills == 0 {
		return false
	}
	behind := c.ahead(c.origin.sold, -c.refills)
	return len(behind) > 0 && int(c.refills)*(c.origin.sold-sold) >= behind[0].lots
}

// refilled lays out again the side that the house has come back along.
func (c curve) refilled(in *market, trades record, limit *decimal.Decimal) curve {
	out, d := c.refills, c.kept(in, c.terms, trades)
	if trades.sold == c.home {
		d.out, d.laidAt.price = out, c.laidAt.centre
	}
	fresh := d.fresh(in, false)[out]
	d.home, d.entered, d.limit = c.home, trades.entered, limit
	d.rungs = map[side][]rung{-out: c.rungs[-out]}
	if d.out != out { // it has gone past its centre
		d.rungs[out] = d.beyond(in, fresh)
		return d.curve
	}
	d.rungs[out] = d.outwards(in, fresh)
	d.awaitRefills(in, fresh)
	return d.curve
}
