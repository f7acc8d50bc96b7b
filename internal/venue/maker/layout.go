package maker

import (
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Why terms give no curve.
var (
	ErrTooLarge = errors.New("is too large for this market")
	ErrTooSmall = errors.New("is too small to offer one lot")
)

const maxLots = math.MaxInt64 / 2

// Spread returns the widest that the spread gets under terms. LMSR's rungs have a bid below their
// ask, so between two of them it is at least two ticks.
func Spread(t *journal.LiquidityTerms) book.Ticks {
	if !t.Funding.IsZero() {
		return max(t.Spread, 2)
	}
	return t.Spread
}

// spacing returns the distance between two rungs, between a rung's bid and ask, and from the
// maker's price to its ask. Between two rungs the spread is a step plus a gap, and within one it is less.
func spacing(t *journal.LiquidityTerms) (step, gap, lead book.Ticks) {
	spread := Spread(t)
	step = max(1, spread/2)
	return step, spread - step, (spread + 1) / 2
}

// New returns the Curve for terms. It carries on from old, if there is one: the results so far stay,
// and so does the price unless t has a new Start. The rungs change only if t shapes them differently.
func New(spec *contract.Spec, t *journal.LiquidityTerms, old *Curve) (*Curve, error) {
	c := &Curve{Curve: journal.Curve{Market: spec.Index, Terms: *t, Anchor: t.Start}, spec: spec}
	if old != nil {
		if sameShape(t, &old.Terms) {
			c.Curve = old.Curve
			c.Terms = *t
			return Restore(spec, &c.Curve)
		}
		c.Results = slices.Clone(old.Results)
		if t.Start == old.Terms.Start {
			c.Anchor = old.price()
		}
	}
	layOut := c.layOutEvenly
	if !t.Funding.IsZero() {
		layOut = c.layOutLMSR
	}
	if err := layOut(); err != nil {
		return nil, err
	}
	c.Sold = c.Origin
	return Restore(spec, &c.Curve)
}

func sameShape(a, b *journal.LiquidityTerms) bool {
	return a.Start == b.Start && a.Spread == b.Spread && a.Funding == b.Funding &&
		(!a.Funding.IsZero() || a.Floor == b.Floor && a.Levels == b.Levels)
}

// price returns the price that the maker's quotes straddle.
func (c *Curve) price() book.Ticks {
	step, _, lead := spacing(&c.Terms)
	switch {
	case c.Sold == c.Origin:
		return c.Anchor
	case c.next < len(c.Rungs):
		return max(c.Rungs[c.next].Ask-lead, 1)
	}
	return min(c.Rungs[c.next-1].Ask+step-lead, c.spec.Payout-1)
}

// addRung appends a rung, which counts as sold already if it lies below the Anchor.
func (c *Curve) addRung(ask, bid book.Ticks, lots *big.Int, below bool, total *book.Lots) error {
	if !lots.IsInt64() || lots.Int64() > int64(maxLots-*total) {
		return ErrTooLarge
	}
	if lots.Sign() > 0 {
		c.Rungs = append(c.Rungs, journal.Rung{Ask: ask, Bid: bid, Lots: book.Lots(lots.Int64())})
		*total += book.Lots(lots.Int64())
	}
	if below {
		c.Origin = *total
	}
	return nil
}

// layOutEvenly gives each rung the fewest lots that are worth Floor ÷ Levels. Format 1 stores no
// rungs, so for a curve that starts at Start this must never change.
func (c *Curve) layOutEvenly() error {
	t, payout := &c.Terms, c.spec.Payout
	step, gap, lead := spacing(t)
	firstAsk := c.Anchor + lead
	if c.Anchor == t.Start { // it opens with a quote on both sides
		firstAsk = min(max(firstAsk, t.Spread+1), payout-1)
	}
	var total book.Lots
	for ask := firstAsk - max(0, firstAsk-gap-1)/step*step; ask < payout; ask += step {
		perLot := c.spec.Unit.Big()
		perLot.Mul(perLot, big.NewInt(int64(max(ask-gap, 1))*int64(t.Levels)))
		lots := t.Floor.Big()
		lots.Add(lots, perLot).Sub(lots, big.NewInt(1)).Quo(lots, perLot)
		if err := c.addRung(ask, ask-gap, lots, ask < firstAsk, &total); err != nil {
			return err
		}
	}
	return nil
}

// FromFormat1 returns the Curve of a maker that has sold so much under terms. Format 1 has no
// results, so they are taken to be those of selling or buying that much along the rungs.
func FromFormat1(spec *contract.Spec, t *journal.LiquidityTerms, sold book.Lots) (*Curve, error) {
	c, err := New(spec, t, nil)
	if err != nil {
		return nil, err
	}
	for i, rung := range c.Rungs {
		from, to := c.start(i)-c.Origin, c.ends[i]-c.Origin
		c.Count(book.Ask, rung.Ask, max(0, min(to, sold)-max(from, 0)))
		c.Count(book.Bid, max(rung.Bid, 0), max(0, min(to, 0)-max(from, sold)))
	}
	c.Move(sold)
	c.TurnAsInFormat1()
	return c, nil
}

// TurnAsInFormat1 follows a Move that format 1 recorded. There a rung with one price keeps it for its
// ask, whichever side it was entered from.
func (c *Curve) TurnAsInFormat1() {
	if c.within() {
		c.Turned = 1
	}
}
