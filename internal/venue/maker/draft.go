package maker

import (
	"cmp"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Draft is a curve that is being laid out. It carries on the results of the one before it.
type Draft struct {
	curve   Curve // without rungs
	side    book.Side
	back    []journal.Rung // the way back: what counts as traded on that side, from the centre outwards
	fresh   halves
	budgets [2]money.Amount
}

// Blank returns the Curve of a market that has had none.
func Blank(spec *contract.Spec) *Curve {
	return &Curve{Curve: journal.Curve{Market: spec.Index}, spec: spec}
}

func (c *Curve) draft(t *journal.LiquidityTerms, anchor book.Ticks, centre, price journal.Fine, bound money.Amount) *Draft {
	d := &Draft{curve: Curve{spec: c.spec, Curve: journal.Curve{
		Market: c.Market, Terms: *t, Anchor: anchor, FineAnchor: centre, LaidAt: price, Results: slices.Clone(c.Results),
	}}}
	d.budgets = d.curve.budgets(bound)
	d.fresh = d.curve.fresh(d.budgets)
	return d
}

// At begins again from a new centre, in a market that stands alone.
func (c *Curve) At(t *journal.LiquidityTerms, centre book.Ticks) *Draft {
	return c.draft(t, centre, 0, 0, money.Max)
}

// Among is At for a market of a question, in which the maker may stand at a price apart from its centre. The
// rungs between the two count as traded. It will lose no more than a bound.
func (c *Curve) Among(t *journal.LiquidityTerms, centre, price journal.Fine, bound money.Amount) *Draft {
	anchor, side := Rounded(centre, c.spec.Payout), sideOf(price > centre)
	if !Near(price, centre) {
		d := c.draft(t, anchor, centre, price, bound)
		if n := d.passed(side); n > 0 {
			d.side, d.back = side, slices.Clone(d.fresh[side][:n])
			return d
		}
	}
	return c.draft(t, anchor, centre, 0, bound)
}

// Under returns the curve for terms that bring no news. It keeps its centre, and the rungs that it has traded.
func (c *Curve) Under(t *journal.LiquidityTerms) (*Curve, error) {
	if sameShape(t, &c.Terms) {
		r := c.Curve
		r.Terms = *t
		return Restore(c.spec, &r)
	}
	d := c.keeping(t, money.Max)
	d.curve.Given = c.Given
	return d.Finish()
}

func sameShape(a, b *journal.LiquidityTerms) bool {
	if a.Funding.IsZero() {
		return a.Spread == b.Spread && a.Funding == b.Funding && a.Floor == b.Floor && a.Levels == b.Levels
	}
	return a.Spread == b.Spread && a.Funding == b.Funding && a.Account == b.Account
}

// keeping drafts the curve with its traded rungs. Each has the price at which it was traded, and the new gap.
func (c *Curve) keeping(t *journal.LiquidityTerms, bound money.Amount) *Draft {
	if c.Untraded() {
		return c.draft(t, c.Anchor, c.FineAnchor, 0, bound)
	}
	d := c.draft(t, c.Anchor, c.FineAnchor, c.Price(), bound)
	side, rungs := c.traded()
	if len(rungs) == 0 {
		side, _ = c.keptSide()
	}
	_, gap, _ := spacing(t)
	for _, r := range rungs {
		if side == book.Ask {
			r.Bid = r.Ask - gap
		} else {
			r.Ask = min(r.Bid+gap, c.spec.Payout-1)
		}
		d.back = join(d.back, r)
	}
	d.side = side
	return d
}

// Refilled returns the curve with fresh rungs in place of the kept ones that have been traded back, or nil if
// no whole one has. It will lose no more than a bound.
func (c *Curve) Refilled(bound money.Amount) *Curve {
	side, ok := c.keptSide()
	if !ok || sideOf(c.Sold < c.Origin+c.Kept) != side {
		return nil
	}
	if n := len(c.between(c.Sold, c.Origin+c.Kept)); n == 0 || n == 1 && c.within() {
		return nil
	}
	d := c.keeping(&c.Terms, bound)
	moved, rest := c.Sold-c.Origin, c.beyond(side.Opposite(), c.Origin)
	if d.side != side || moved == 0 { // it has come back to its centre, or beyond
		d.curve.LaidAt = 0
		_, d.back = c.traded() // as they stay
	}
	var h halves
	h[side], h[side.Opposite()] = d.half(side), rest
	next, _ := d.build(h, moved) // which fails only for terms that have been refused
	if next.within() {           // or an order would cost less than its pieces
		next.Turned = cmp.Or(c.Turned, -int(direction(side)))
	}
	return next
}

// keptSide returns the side of its centre on which it stood when it was last laid out, if it did.
func (c *Curve) keptSide() (book.Side, bool) {
	return sideOf(cmp.Or(int64(c.Kept), int64(c.LaidAt-c.Centre())) > 0), c.LaidAt != 0
}

// passed counts the fresh rungs on a side that the maker has come past.
func (d *Draft) passed(side book.Side) (n int) {
	for _, r := range d.fresh[side] {
		if d.curve.LaidAt == 0 || d.curve.liesAhead(side, r, d.curve.LaidAt) {
			break
		}
		n++
	}
	return n
}

// Margin returns what the maker's traded rungs have brought in beyond its centre, in lots times fine prices. By
// trading them back, it gives up no more than that.
func (c *Curve) Margin() money.Amount { return c.margin(c.traded()) }

// Margin is that of the curve to come.
func (d *Draft) Margin() money.Amount { return d.curve.margin(d.side, d.back) }

func (c *Curve) margin(side book.Side, rungs []journal.Rung) (sum money.Amount) {
	for _, r := range rungs {
		beyond := direction(side) * (Exact(priceOn(side, r)) - c.Centre())
		sum = sum.AddCapped(money.Of(max(beyond, 0)).Times(uint64(r.Lots)))
	}
	return sum
}

// Thin cuts the way back down to a fraction, if that is below 1.
func (d *Draft) Thin(part, whole money.Amount) {
	slices.Reverse(d.back)
	d.back = thin(d.back, part, whole)
	slices.Reverse(d.back)
}

// Finish lays the curve out. If that fails, it returns one with no rungs beside the error.
func (d *Draft) Finish() (*Curve, error) {
	c, home := &d.curve, d.side.Opposite()
	if cost := c.loss(home, d.back); d.budgets[home].Less(cost) {
		half, _ := d.budgets[home].Scale(1, 2) // which leaves some for beyond the centre
		d.Thin(half, cost)
	}
	var moved book.Lots
	for _, r := range d.back {
		moved += r.Lots
	}
	next, err := d.build(halves{d.half(book.Bid), d.half(book.Ask)}, moved*book.Lots(direction(d.side)))
	if err == nil && len(next.Rungs) == 0 && !c.Terms.Funding.IsZero() && c.lost(book.Bid).IsZero() && c.lost(book.Ask).IsZero() {
		err = ErrTooSmall
	}
	return next, err
}

// half returns the rungs of a side: those that have been traded, and then fresh ones, as far as the budget goes.
func (d *Draft) half(side book.Side) (rungs []journal.Rung) {
	c, fresh, budget := &d.curve, d.fresh[side], d.budgets[side]
	if side == d.side {
		rungs, fresh = slices.Clone(d.back), fresh[d.passed(side):]
	} else {
		budget = budget.Beyond(c.loss(side, d.back))
	}
	fresh = slices.DeleteFunc(slices.Clone(fresh), func(r journal.Rung) bool { // the prices must keep rising
		if side == d.side {
			return len(d.back) > 0 && side.Better(r.Bid, d.back[len(d.back)-1].Bid)
		}
		return len(d.back) > 0 && !side.Better(d.back[0].Bid, r.Bid)
	})
	for _, r := range thin(fresh, budget, c.loss(side, fresh)) {
		rungs = join(rungs, r)
	}
	return rungs
}

// build returns the curve on which the maker has sold so many lots since its centre.
func (d *Draft) build(h halves, moved book.Lots) (*Curve, error) {
	r := d.curve.Curve
	slices.Reverse(h[book.Bid])
	r.Rungs = slices.Concat(h[:]...)
	for _, rung := range h[book.Bid] {
		r.Origin += rung.Lots
	}
	r.Sold = r.Origin
	if moved == 0 && d.passed(d.side) == 0 { // nothing is left between its price and its centre
		r.LaidAt = 0
	}
	if r.LaidAt != 0 {
		r.Kept = moved
	}
	c, err := Restore(d.curve.spec, &r)
	if err != nil || slices.ContainsFunc(slices.Concat(d.fresh[:]...), func(r journal.Rung) bool { return r.Lots > maxLots }) {
		d.curve.LaidAt = 0
		return &d.curve, ErrTooLarge
	}
	c.Move(moved)
	return c, nil
}

// thin cuts rungs down to a fraction, if that is below 1. It rounds their running total down, which only
// puts lots off to a later rung.
func thin(rungs []journal.Rung, part, whole money.Amount) (thinned []journal.Rung) {
	if !part.Less(whole) {
		return rungs
	}
	var before, after money.Amount
	for _, r := range rungs {
		before = before.Add(money.Of(r.Lots))
		if r.Lots = book.Lots(before.Part(part, whole).Sub(after).Int64()); r.Lots > 0 {
			thinned, after = append(thinned, r), after.Add(money.Of(r.Lots))
		}
	}
	return thinned
}

// join appends a rung, or adds it to the last one if that has the same prices.
func join(rungs []journal.Rung, r journal.Rung) []journal.Rung {
	if last := len(rungs) - 1; last >= 0 && rungs[last].Bid == r.Bid {
		rungs[last].Lots += r.Lots
		return rungs
	}
	return append(rungs, r)
}
