// Package maker prices a market maker's quotes from its own inventory.
//
// The price range is cut into rungs. Each is a fixed number of lots that the maker sells at one
// price and buys back at the same price or a lower one. Selling works up the rungs and buying works
// down them, so a lot is never bought back for more than it was sold: a round trip cannot gain, and
// the loss has a bound. The rungs are worked out in integers, and stored.
//
// A curve has a centre. The maker sells only above it, and buys only below it, apart from undoing those
// trades. So if the centre is the true chance, it cannot expect to lose, and so nobody can be sure to gain.
// Only news may move the centre.
package maker

import (
	"cmp"
	"errors"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Curve is the rungs of one market, and where the maker stands on them.
type Curve struct {
	journal.Curve
	spec *contract.Spec
	ends []book.Lots // of each rung, counted like Sold
	next int         // the first rung that is not sold out
}

// Restore returns the Curve that r describes. It shares no memory with r.
func Restore(spec *contract.Spec, r *journal.Curve) (*Curve, error) {
	c := &Curve{Curve: *r, spec: spec, ends: make([]book.Lots, len(r.Rungs))}
	c.Rungs, c.Results = slices.Clone(r.Rungs), slices.Clone(r.Results)
	var total book.Lots
	for i, rung := range c.Rungs {
		rising := i == 0 || rung.Ask >= c.Rungs[i-1].Ask && rung.Bid >= c.Rungs[i-1].Bid
		if !rising || rung.Lots <= 0 || rung.Lots > maxLots-total || rung.Bid > rung.Ask || rung.Ask >= spec.Payout {
			return nil, errors.New("a rung of automatic liquidity is malformed")
		}
		total += rung.Lots
		c.ends[i] = total
	}
	if c.Sold < 0 || c.Sold > total {
		return nil, errors.New("automatic liquidity stands beyond its curve")
	}
	c.locate()
	return c, nil
}

func (c *Curve) locate() { c.next, _ = slices.BinarySearch(c.ends, c.Sold+1) }

func (c *Curve) start(rung int) book.Lots { return c.ends[rung] - c.Rungs[rung].Lots }

// within reports whether the maker stands inside a rung, and not between two.
func (c *Curve) within() bool { return c.next < len(c.ends) && c.Sold > c.start(c.next) }

// between returns the parts of the rungs that lie between two places on the curve, from the first to the second.
func (c *Curve) between(from, to book.Lots) (rungs []journal.Rung) {
	low, high := min(from, to), max(from, to)
	for i, _ := slices.BinarySearch(c.ends, low+1); low < high && i < len(c.ends) && c.start(i) < high; i++ {
		r := c.Rungs[i]
		r.Lots = min(c.ends[i], high) - max(c.start(i), low)
		rungs = append(rungs, r)
	}
	if to < from {
		slices.Reverse(rungs)
	}
	return rungs
}

// beyond returns what lies on a side of a place on the curve, nearest first.
func (c *Curve) beyond(side book.Side, from book.Lots) []journal.Rung {
	if side == book.Bid {
		return c.between(from, 0)
	}
	return c.between(from, maxLots)
}

// traded returns the side of its centre on which the maker stands, and the rungs that it took to get there.
func (c *Curve) traded() (book.Side, []journal.Rung) {
	return sideOf(c.Sold > c.Origin), c.between(c.Origin, c.Sold)
}

// direction is 1 for the side on which trading raises the price, and otherwise −1.
func direction(side book.Side) journal.Fine { return 2*journal.Fine(side) - 1 }

func priceOn(side book.Side, r journal.Rung) book.Ticks {
	if side == book.Ask {
		return r.Ask
	}
	return r.Bid
}

// Move notes that the maker has sold so many lots of YES, or bought them if that is negative.
//
// A rung with one price for both sides keeps that price on the side that the maker entered it from,
// so that an order costs what its pieces do.
func (c *Curve) Move(sold book.Lots) {
	if len(c.ends) == 0 {
		return
	}
	was, turned := c.next, c.Turned
	c.Sold = min(max(c.Sold+sold, 0), c.ends[len(c.ends)-1])
	c.locate()
	switch {
	case c.within() && turned != 0 && c.next == was:
	case c.within():
		c.Turned = cmp.Compare(sold, 0)
	default:
		c.Turned = 0
	}
}

// Centre returns the price from which the rungs were laid out.
func (c *Curve) Centre() journal.Fine { return cmp.Or(c.FineAnchor, Exact(c.Anchor)) }

// Price returns how far trading has moved the maker: to the end of the last rung that it has traded, or the
// middle of one that it stands in. That lies between its best bid and its best ask.
func (c *Curve) Price() journal.Fine {
	var price journal.Fine
	step, gap, _ := spacing(&c.Terms)
	switch moved := c.Sold - c.Origin; {
	case moved == c.Kept && c.LaidAt != 0:
		price = c.LaidAt
	case moved == 0:
		return c.Centre()
	case c.within():
		price = c.foot(c.Rungs[c.next]) + Exact(step)/2
	case moved > 0:
		price = c.foot(c.Rungs[c.next-1]) + Exact(step)
	default:
		price = c.foot(c.Rungs[c.next])
	}
	anyPrice := contract.Prices{Payout: c.spec.Payout}
	if bid := c.Quotes(book.Bid, anyPrice, 0); bid.Lots > 0 && price <= Exact(bid.Price) && gap > 0 {
		price = Exact(bid.Price) + journal.Tick/2
	}
	if ask := c.Quotes(book.Ask, anyPrice, 0); ask.Lots > 0 && price >= Exact(ask.Price) {
		price = Exact(ask.Price) - journal.Tick/2
	}
	return max(price, 1)
}

// Untraded reports whether the maker stands at its centre.
func (c *Curve) Untraded() bool { return c.Sold == c.Origin && c.LaidAt == 0 }

// Quotes walks the prices and sizes that the maker offers on one side, best first. Its bids are
// always below its asks. The Curve must not move meanwhile.
type Quotes struct {
	Price book.Ticks
	Lots  book.Lots // 0 once there are no more

	curve  *Curve
	side   book.Side
	prices contract.Prices
	across book.Ticks
	rung   int
}

// Quotes returns the best quote on a side, at the nearest price that the market allows. across is the
// best price on the other side of the book, or 0.
func (c *Curve) Quotes(side book.Side, prices contract.Prices, across book.Ticks) Quotes {
	q := Quotes{curve: c, side: side, prices: prices, across: across, rung: c.next}
	if side == book.Bid && !c.within() {
		q.rung--
	}
	q.Next()
	return q
}

// Next moves on to the next worse price.
func (q *Quotes) Next() {
	for q.Lots = 0; q.rung >= 0 && q.rung < len(q.curve.ends); q.rung += int(direction(q.side)) {
		price, lots := q.curve.offer(q.side, q.rung, q.across)
		price = q.prices.Behind(q.side, price)
		if price <= 0 || price >= q.prices.Payout || q.Lots > 0 && price != q.Price {
			return
		}
		q.Price, q.Lots = price, q.Lots+lots
	}
}

// offer returns a rung's price and what is left of it. One that has a single price for both sides steps
// back a tick from the side that it was entered from, and from an order that waited behind it.
func (c *Curve) offer(side book.Side, i int, across book.Ticks) (book.Ticks, book.Lots) {
	rung := c.Rungs[i]
	single := rung.Ask == rung.Bid
	if side == book.Ask {
		if single && (rung.Ask == across || i == c.next && c.Turned < 0) {
			rung.Ask++
		}
		return rung.Ask, c.ends[i] - max(c.start(i), c.Sold)
	}
	if single && (rung.Bid == across || i == c.next && c.Turned > 0) {
		rung.Bid--
	}
	return rung.Bid, min(c.ends[i], c.Sold) - c.start(i)
}
