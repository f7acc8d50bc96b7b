// Package matching plans what an incoming order would do against a stream of offers, best price
// first. It changes nothing, and its cost follows the price levels that it meets, not their orders.
package matching

import "github.com/crossbook-go/crossbook/internal/book"

// Taker is an incoming order. Prices are in YES terms, and a market order has the worst possible Limit.
type Taker struct {
	Side      book.Side
	Limit     book.Ticks
	Quantity  book.Lots
	Owner     uint32 // 0 if none of the taker's own orders can be in its way
	SelfTrade book.SelfTrade
	// Probe ends the plan at its first fill, for a caller that only needs to know of one.
	Probe bool

	// Afford, if set, is called once for each prospective fill, in order, and returns how much of it
	// to take. Less than was offered ends the plan.
	Afford func(price book.Ticks, quantity book.Lots) book.Lots
}

// Action says what a Step does.
type Action uint8

// The actions.
const (
	// Fill trades Quantity with the first orders in the book that are not the taker's own.
	Fill Action = iota
	// CancelOwn cancels the taker's own order Own, and with All its later ones at that price too.
	CancelOwn
)

// Step is one thing that an order would do.
type Step struct {
	Action   Action
	Price    book.Ticks
	Quantity book.Lots
	// Own is the taker's first order at this price, if it has one. A Fill that goes past some of the
	// taker's orders cancels them.
	Own book.Ref
	All bool
}

// Plan is what an order would do. Its memory is reused from one order to the next.
type Plan struct {
	Steps   []Step
	Left    book.Lots // what would not fill
	Stopped bool      // by an order of the taker's own
}

// Make plans an order against a book.
func (p *Plan) Make(b *book.Book, t *Taker) {
	p.Steps, p.Left, p.Stopped = p.Steps[:0], t.Quantity, false
	offers := newStream(b, t)
	for p.Left > 0 {
		o, ok := offers.next(p.Left)
		if !ok || offers.side.Better(t.Limit, o.price) {
			return
		}
		if o.isOwn {
			if p.meetOwn(t, o); p.Stopped {
				return
			}
			continue
		}
		offered := min(p.Left, o.quantity)
		taken := offered
		if t.Afford != nil {
			taken = t.Afford(o.price, offered)
		}
		if taken > 0 {
			p.Steps = append(p.Steps, Step{Action: Fill, Price: o.price, Quantity: taken, Own: o.own})
			p.Left -= taken
		}
		if taken < offered || t.Probe {
			return
		}
	}
}

func (p *Plan) meetOwn(t *Taker, o offer) {
	if last := len(p.Steps) - 1; last >= 0 && p.Steps[last].Own == o.own {
		p.Steps[last].Own = 0 // this step cancels all that the last one went past
	}
	if t.SelfTrade != book.CancelTaker {
		p.Steps = append(p.Steps, Step{Action: CancelOwn, Price: o.price, Own: o.own, All: t.SelfTrade == book.CancelMaker})
	}
	p.Stopped = t.SelfTrade != book.CancelMaker
}
