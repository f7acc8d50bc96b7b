// Package maker prices a market maker's quotes from its own inventory.
//
// The price range is cut into rungs. Each is a fixed number of lots that the maker sells at one
// price and buys back at the same price or a lower one. Selling works up the rungs and buying works
// down them, so a lot is never bought back for more than it was sold: a round trip cannot gain, and
// the loss has a bound. The rungs are worked out once, in integers, and stored.
package maker

import (
	"cmp"
	"errors"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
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

// Result returns the result of the account that runs the curve, or ran it last.
func (c *Curve) Result() *journal.Result {
	i := slices.IndexFunc(c.Results, func(r journal.Result) bool { return r.Account == c.Terms.Account })
	if i < 0 {
		i, c.Results = len(c.Results), append(c.Results, journal.Result{Account: c.Terms.Account})
	}
	return &c.Results[i]
}

// Count adds a trade at a YES price to the account's result.
func (c *Curve) Count(side book.Side, price book.Ticks, lots book.Lots) {
	ifYes, ifNo := c.spec.Value(c.spec.Payout-price, lots).Minus(), c.spec.Value(price, lots).Plus()
	if side == book.Bid {
		ifYes, ifNo = ifYes.Neg(), ifNo.Neg()
	}
	r := c.Result()
	r.IfYes, r.IfNo = r.IfYes.Add(ifYes), r.IfNo.Add(ifNo)
}

// atRisk returns the worse of the account's own result so far and that of all accounts together.
func (c *Curve) atRisk() (ifYes, ifNo money.Signed) {
	own := *c.Result()
	for _, r := range c.Results {
		ifYes, ifNo = ifYes.Add(r.IfYes), ifNo.Add(r.IfNo)
	}
	return ifYes.Neg().Max(own.IfYes.Neg()).Neg(), ifNo.Neg().Max(own.IfNo.Neg()).Neg()
}

// MaxLoss returns the most that any of the accounts, or all together, can lose over the market's
// life, before fees. If the maker is trading, that counts all that is still on offer.
func (c *Curve) MaxLoss(trading bool) (money.Amount, error) {
	var toYes, toNo money.Amount // what it loses from here on if traders take a whole side, and win
	for i := 0; trading && i < len(c.Rungs); i++ {
		rung := c.Rungs[i]
		sold := min(max(c.Sold-c.start(i), 0), rung.Lots)
		toYes = toYes.AddCapped(c.spec.CappedValue(c.spec.Payout-rung.Ask, rung.Lots-sold))
		toNo = toNo.AddCapped(c.spec.CappedValue(max(rung.Bid, 0), sold))
	}
	if toYes == money.Max || toNo == money.Max {
		return money.Amount{}, ErrTooLarge
	}
	ifYes, ifNo := c.atRisk()
	worst := toYes.Plus().Sub(ifYes).Max(toNo.Plus().Sub(ifNo))
	for _, r := range c.Results {
		worst = worst.Max(r.IfYes.Neg()).Max(r.IfNo.Neg())
	}
	return worst.Gain(), nil
}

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
	direction := 2*int(q.side) - 1
	for q.Lots = 0; q.rung >= 0 && q.rung < len(q.curve.ends); q.rung += direction {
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
