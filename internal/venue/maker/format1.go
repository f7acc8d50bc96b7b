package maker

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// FromFormat1 returns the Curve of a maker that has sold so much under terms. Format 1 has no
// results, so they are taken to be those of selling or buying that much along the rungs.
func FromFormat1(spec *contract.Spec, t *journal.LiquidityTerms, sold book.Lots) (*Curve, error) {
	c, err := Blank(spec).At(t, t.Start).Finish()
	if err != nil {
		return nil, err
	}
	c.Move(sold)
	c.TurnAsInFormat1()
	side, rungs := c.traded()
	for _, rung := range rungs {
		c.Count(side, max(priceOn(side, rung), 0), rung.Lots)
	}
	return c, nil
}

// TurnAsInFormat1 follows a Move that format 1 recorded. There a rung with one price keeps it for its
// ask, whichever side it was entered from.
func (c *Curve) TurnAsInFormat1() {
	if c.within() {
		c.Turned = 1
	}
}
