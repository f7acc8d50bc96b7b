package model

import (
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// A curve counts in ticks and lots, but for its centre and its price, which are fine.
type fine int

const (
	tick      fine = 1_000_000
	tolerance      = tick / 1000
)

func (a fine) near(b fine) bool { return max(a-b, b-a) <= tolerance }

// side is the way in which trading moves a house's price: up along its asks, or down along its bids.
type side int

const (
	up   side = 1
	down side = -1
)

func sideOf(bids bool) side {
	if bids {
		return down
	}
	return up
}

// past reports whether a lies further this way than b.
func (s side) past(a, b fine) bool { return !a.near(b) && (a > b) == (s == up) }

// rung is a step of the house's curve. It sells YES at ask, and buys it back at bid.
type rung struct {
	bid, ask, lots int
	partlyUsed     bool
}

func (r rung) price(s side) int {
	if s == up {
		return r.ask
	}
	return r.bid
}

// quote returns the price that a rung is offered at. A partly used one with a single price keeps that only for
// the way in which the house came into it.
func (r rung) quote(s side, trades record) int {
	if r.bid == r.ask && r.partlyUsed && trades.entered != s {
		return r.price(s) + int(s)
	}
	return r.price(s)
}

// cut divides rungs after so many lots.
func cut(rungs []rung, lots int) (before, after []rung) {
	for i, r := range rungs {
		if lots == 0 {
			return rungs[:i:i], rungs[i:]
		}
		if lots < r.lots {
			return append(rungs[:i:i], rung{r.bid, r.ask, lots, true}), append([]rung{{r.bid, r.ask, r.lots - lots, true}}, rungs[i+1:]...)
		}
		lots -= r.lots
	}
	return slices.Clip(rungs), nil
}

func reversed(rungs []rung) []rung {
	rungs = slices.Clone(rungs)
	slices.Reverse(rungs)
	return rungs
}

func lotsIn(rungs []rung) (lots int) {
	for _, r := range rungs {
		lots += r.lots
	}
	return lots
}

// record is what a house's trades add up to, in lots and in ticks × lots.
type record struct {
	sold, cash int
	free       int  // lots of YES that the takes of its account's other houses have left it
	entered    side // the way in which it came into its present rung
}

// after returns the record once the house has traded rungs on one side.
func (r record) after(s side, rungs ...rung) record {
	for _, step := range rungs {
		r.sold, r.cash = r.sold+int(s)*step.lots, r.cash+int(s)*step.lots*step.price(s)
	}
	return r
}

// result returns what the house gains if those who trade with one side win.
func (r record) result(in *market, s side) decimal.Decimal {
	if s == up {
		r.cash -= (r.sold - r.free) * in.ticks(in.Payout)
	}
	return in.Tick.Mul(in.Lot).Mul(count(r.cash))
}

// atRisk returns the most that the trades so far can lose.
func (r record) atRisk(in *market) decimal.Decimal {
	return decimal.Max(decimal.Zero, r.result(in, up).Neg(), r.result(in, down).Neg())
}

func steps(value, step decimal.Decimal) int {
	n, _ := value.QuoRem(step, 0)
	return int(n.IntPart())
}

func (in *market) ticks(price decimal.Decimal) int { return steps(price, in.Tick) }

func (in *market) fine(price decimal.Decimal) fine { return fine(in.ticks(price)) * tick }

// priceBelow rounds down to a price, in ticks.
func (in *market) priceBelow(at fine) int {
	return min(max(1, int((at+tolerance)/tick)), in.ticks(in.Payout)-1)
}

func (in *market) lots(quantity decimal.Decimal) int { return steps(quantity, in.Lot) }

// stance is where a house's curve lies, and where the house stands on it.
type stance struct{ centre, price fine }

// curve is the rungs that a house trades along.
type curve struct {
	terms    cb.Liquidity    // the last that were set, also while the house is off
	rungs    map[side][]rung // from the centre outwards
	home     int             // what the house has sold when it stands at its centre
	laidAt   stance
	origin   record           // the house's trades until it was laid out
	entered  side             // the way in which the house then counts as having come into its rung
	refills  side             // that refills are still to come on, or 0
	toRefill []rung           // the fresh rungs that they could add, without Funding
	limit    *decimal.Decimal // on what the house may lose, from which its budgets follow, or nil
	thinned  []Case           // the reasons for which its way back was thinned
	unsure   bool             // whether the docs allow another curve
}

// spacing returns in ticks how far rungs lie apart, how far a rung's bid is below its ask, and how far
// its ask is above its foot.
func (c curve) spacing(in *market) (gap, width, lead int) {
	spread := in.ticks(c.terms.MaxSpread)
	if c.terms.Funding.IsPositive() {
		spread = max(2, spread)
	}
	gap = max(1, spread/2)
	return gap, spread - gap, (spread + 1) / 2
}

// end returns the end of a rung that lies on one side.
func (c curve) end(in *market, r rung, s side) fine {
	gap, width, lead := c.spacing(in)
	foot := r.ask - lead
	if r.ask == in.ticks(in.Payout)-1 { // which may have held the ask down
		foot = r.bid + width - lead
	}
	if s == up {
		return fine(foot+gap) * tick
	}
	return fine(foot) * tick
}

// traded returns the side of the centre that the house stands on, and the rungs from there to the house.
func (c curve) traded(sold int) (side, []rung) {
	s := sideOf(sold < c.home)
	rungs, _ := cut(c.rungs[s], int(s)*(sold-c.home))
	return s, rungs
}

// ahead returns all that the house has left on one side, in the order in which it would trade.
func (c curve) ahead(sold int, s side) []rung {
	at, traded := c.traded(sold)
	if at != s {
		return append(reversed(traded), c.rungs[s]...)
	}
	_, rest := cut(c.rungs[s], lotsIn(traded))
	return rest
}

// stance returns the house's centre and its price.
func (c curve) stance(in *market, trades record) stance {
	s, traded := c.traded(trades.sold)
	price := c.laidAt.centre
	if trades.sold == c.origin.sold {
		price = c.laidAt.price
	} else if len(traded) > 0 {
		last := traded[len(traded)-1]
		if price = c.end(in, last, s); last.partlyUsed {
			price = (price + c.end(in, last, -s)) / 2
		}
	}
	for _, s := range []side{up, down} {
		if next := c.ahead(trades.sold, s); len(next) > 0 && (s == up || next[0].bid < next[0].ask) {
			if best := fine(next[0].quote(s, trades)) * tick; !s.past(best, price) {
				price = best - fine(s)*tick/2
			}
		}
	}
	return stance{c.laidAt.centre, price}
}

// quotes returns all that a curve offers on one side after some trades, best price first. across is the
// best price on the other side of the book.
func quotes(in *market, trades record, bids bool, across decimal.Decimal) (levels []cb.Level) {
	s, payout, blocked := sideOf(bids), in.ticks(in.Payout), in.ticks(across)
	valid := func(price int) bool { return 0 < price && price < payout }
	for _, r := range in.house.ahead(trades.sold, s) {
		price := r.quote(s, trades)
		if r.bid == r.ask && r.ask == blocked && price == r.price(s) {
			price += int(s)
		}
		for valid(price) && !in.keepsToStep(in.Tick.Mul(count(price))) {
			price += int(s)
		}
		level := cb.Level{Price: in.Tick.Mul(count(price)), Quantity: in.Lot.Mul(count(r.lots))}
		if last := len(levels) - 1; last >= 0 && levels[last].Price.Equal(level.Price) {
			levels[last].Quantity = levels[last].Quantity.Add(level.Quantity)
		} else if valid(price) {
			levels = append(levels, level)
		}
	}
	return levels
}
