// Package matching plans what an incoming order would do against a stream of offers, best price
// first. It changes nothing. Its cost follows the price levels that it meets, and their orders only as
// far as the taker's Fills go, or where it gets to what icebergs hide.
package matching

import (
	"cmp"

	"github.com/crossbook-go/crossbook/internal/book"
)

// Taker is an incoming order. Prices are in YES terms, and a market order has the worst possible Limit.
type Taker struct {
	Side      book.Side
	Limit     book.Ticks
	Band      book.Ticks // if set, how far from BandFrom it may trade
	BandFrom  book.Ticks // or 0, for the first offer that it meets
	Quantity  book.Lots
	SelfTrade book.SelfTrade
	Fills     int // if set, the most trades that it may make, legs included, and the most of its own orders that it may cancel
	// Probe ends the plan at its first fill, for a caller that only needs to know of one.
	Probe bool
	// Alone makes an implied offer the taker's own if any of its legs is, and not only if all are.
	Alone bool
	// ShownOnly plans as if no order hid anything.
	ShownOnly bool
	Budget    Budget // or nil

	Market   Source
	Question Question   // nil if there are no implied offers
	Implied  book.Ticks // no implied offer is better than this
}

// Budget is the cash that a taker may spend.
type Budget interface {
	// Affordable returns how many of so many lots what is left would buy.
	Affordable(price book.Ticks, lots book.Lots) book.Lots
	Spend(price book.Ticks, lots book.Lots)
}

// Origin says where an offer comes from.
type Origin uint8

// The origins, in the order in which they trade at one price.
const (
	Resting  Origin = iota // the first orders in the book, apart from the taker's own
	Hidden                 // the next parts of the icebergs among those
	Unposted               // the house's curve
	Implied                // offers in all the other markets of the question
	Nobody                 // in a Leg: the market has no bid, which counts as a bid at 0
)

// Step is one thing that an order would do: fill Quantity, or if that is 0 cancel orders of its
// own user that it meets.
type Step struct {
	Origin   Origin
	Price    book.Ticks
	Quantity book.Lots
	// Own is the taker's first resting order at this price, if it is in the way. A fill cancels those
	// of the taker's orders that it goes past. Any other step cancels up to Cancels of them.
	Own     book.Ref
	Cancels int
	// Sells says that the house sells shares that it holds, and does not buy the other outcome.
	Sells bool
	// Legs is what an Implied step meets in each of the Question's markets.
	Legs []Leg
}

// Leg is one market's part in an implied offer.
type Leg struct {
	Origin Origin
	Sells  bool
	Own    book.Ref // the taker's order that the step cancels, or 0
	Price  book.Ticks
}

// End says why a plan ends before its quantity is filled.
type End uint8

// The ends.
const (
	NoOffer    End = iota // within its limit
	OwnOrder              // which it may not pass
	BeyondBand            // there is an offer, but too far from the first
	OutOfCash             // its Budget does not reach the next offer
	OutOfFills            // nor do its Fills
)

// Plan is what an order would do. Its memory is reused from one order to the next.
type Plan struct {
	Steps       []Step
	Left        book.Lots // what would not fill
	End         End
	First, Last book.Ticks // the prices of the first and last offers that it met, or 0
	Reach       book.Ticks // its limit, or the edge of its band if that is nearer

	offers    offers
	allowance allowance
	legs      []Leg
}

// maxEntangled is how many implied offers an order may meet that its user's own orders cut short or make
// up. Those are planned order by order, so without a bound a refusal could cost as much as the books.
const maxEntangled = 100

// Make plans an order.
func (p *Plan) Make(t *Taker) {
	p.Steps, p.legs = p.Steps[:0], p.legs[:0]
	p.Left, p.End, p.First, p.Last, p.Reach = t.Quantity, NoOffer, 0, 0, t.Limit
	side := t.Side.Opposite()
	p.offers.start(t)
	p.allowance = allowance{bound: t.Fills, fills: t.Fills, cancels: t.Fills}
	for entangled := 0; p.Left > 0; {
		o := p.offers.best(p.Left, t.Limit)
		if o == nil {
			return
		}
		if p.First == 0 && t.Band > 0 {
			p.Reach = bandEdge(t, cmp.Or(t.BandFrom, o.price))
		}
		if side.Better(p.Reach, o.price) {
			p.End = BeyondBand
			return
		}
		if o.entangled {
			entangled++
			if entangled > maxEntangled {
				p.End = OwnOrder
				return
			}
		}
		p.First, p.Last = cmp.Or(p.First, o.price), o.price

		taken := max(o.quantity, 1) // an order of its own is out of reach unless it could pay for one lot
		if t.Budget != nil {
			taken = t.Budget.Affordable(o.price, taken)
		}
		switch {
		case taken == 0:
			p.End = OutOfCash
		case p.allowance.stopsAt(&p.offers, o):
			p.End = OutOfFills
		case o.quantity == 0:
			p.meetOwn(t, o)
		default:
			p.meet(t, o, taken)
		}
		if p.End != NoOffer || t.Probe && p.Left < t.Quantity {
			return
		}
	}
}

func bandEdge(t *Taker, from book.Ticks) book.Ticks {
	if t.Side == book.Bid {
		return from + min(t.Band, t.Limit-from)
	}
	return max(from-t.Band, t.Limit)
}

// meet fills so many lots of an offer, as far as the taker's Fills go.
func (p *Plan) meet(t *Taker, o *offer, lots book.Lots) {
	allowed := p.allowance.fill(&p.offers, o, lots)
	if allowed > 0 {
		p.fill(t, o, allowed)
	}
	switch {
	case allowed < lots && o.origin == Resting && !p.allowance.spent(): // there are too many of its own orders in the way
		p.meetOwn(t, o)
	case allowed < lots:
		p.End = OutOfFills
	case lots < o.quantity:
		p.End = OutOfCash
	}
}

func (p *Plan) fill(t *Taker, o *offer, lots book.Lots) {
	p.Steps = append(p.Steps, Step{Origin: o.origin, Price: o.price, Quantity: lots, Own: o.own, Sells: o.sells, Legs: p.legsOf(o)})
	p.Left -= lots
	if t.Budget != nil {
		t.Budget.Spend(o.price, lots)
	}
	p.offers.take(o, lots)
}

func (p *Plan) meetOwn(t *Taker, o *offer) {
	if last := len(p.Steps) - 1; last >= 0 && p.Steps[last].Own == o.own {
		p.Steps[last].Own = 0 // this step cancels all that the last one went past
	}
	if t.SelfTrade == book.CancelTaker {
		p.End = OwnOrder
		return
	}
	cancels, enough := p.allowance.cancel(&p.offers, o, t.SelfTrade == book.CancelMaker)
	if cancels > 0 {
		p.Steps = append(p.Steps, Step{Origin: o.origin, Price: o.price, Own: o.own, Cancels: cancels, Legs: p.legsOf(o)})
	}
	p.offers.take(o, 0)
	switch {
	case !enough:
		p.End = OutOfFills
	case t.SelfTrade == book.CancelBoth:
		p.End = OwnOrder
	}
}

func (p *Plan) legsOf(o *offer) []Leg {
	if o.origin != Implied {
		return nil
	}
	from := len(p.legs)
	for i := range p.offers.implied.legs {
		l := &p.offers.implied.legs[i]
		leg := Leg{Origin: l.head.origin, Sells: l.head.sells, Price: l.head.price}
		if o.quantity == 0 && l.ownNext() {
			leg.Own = l.own
		}
		p.legs = append(p.legs, leg)
	}
	return p.legs[from:]
}
