package matching

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
)

// Source is what one market offers on one side.
type Source struct {
	Book  *book.Book
	Owner uint32 // the taker, or 0 if none of its orders can be in the way
	Curve Curve  // or nil
}

// Curve is the part of a house's curve that is not posted, as far as its funds go. Several Curves
// may draw on the same cash.
type Curve interface {
	// Offer returns its best offer, whether or not there is cash for it. It returns no lots if that
	// is worse than limit, or if there is none.
	Offer(limit book.Ticks) (price book.Ticks, lots book.Lots, sells bool)
	// Reserve sets the cash for so much of that offer aside until Release. Covered then reports whether there
	// is enough, for it and for all others that have reserved the same cash.
	Reserve(lots book.Lots)
	Covered() bool
	Release()
	// Take uses up so much of the offer.
	Take(lots book.Lots)
	// End withdraws the rest of the curve.
	End()
}

// offer is the next thing that a taker meets.
type offer struct {
	origin   Origin
	price    book.Ticks
	quantity book.Lots // 0 if it is the taker's own, and cannot be traded with
	own      book.Ref  // the taker's first order at this price, if it is in the way
	sells    bool
	// entangled says that an implied offer would be larger but for the taker's own orders.
	entangled bool
}

// offers is the one stream that a taker meets.
type offers struct {
	Source
	side      book.Side
	selfTrade book.SelfTrade
	queue     book.Queue
	usedUp    bool // all of the queue has been taken; finding the next can wait until more is wanted
	ownNext   bool // the others' orders in the queue have been taken, and the taker's own remain
	shownOnly bool
	dug       bool           // what the queue hides has been taken too
	reserves  []book.Reserve // that make up a Hidden offer, in the order of the queue
	implied   implied
	next      offer
}

func (s *offers) start(t *Taker) {
	s.Source, s.side, s.selfTrade, s.usedUp, s.ownNext = t.Market, t.Side.Opposite(), t.SelfTrade, false, false
	s.queue, s.shownOnly, s.dug = s.Book.Front(s.side), t.ShownOnly, false
	s.implied.start(t)
}

// best returns the best offer up to a limit, for at most what is wanted, or nil.
func (s *offers) best(wanted book.Lots, limit book.Ticks) *offer {
	o := &s.next
	for {
		found, bound := s.resting(o, wanted, limit), limit
		if found {
			bound = ahead(s.side, o.price)
		}
		if s.Curve != nil {
			if price, lots, sells := s.Curve.Offer(bound); lots > 0 {
				*o, found, bound = offer{origin: Unposted, price: price, quantity: lots, sells: sells}, true, ahead(s.side, price)
			}
		}
		if !s.implied.offer(o, bound) && !found {
			return nil
		}

		o.quantity = min(o.quantity, wanted)
		if o.quantity == 0 || o.origin == Resting || o.origin == Hidden {
			return o
		}
		curves := s.implied.curves
		if o.origin == Unposted {
			curves = []Curve{s.Curve}
		}
		o.quantity = s.implied.funded(curves, o.quantity)
		if o.quantity > 0 {
			return o
		}
	}
}

// ahead returns the worst price that trades before price on a side.
func ahead(side book.Side, price book.Ticks) book.Ticks {
	if side == book.Ask {
		return price - 1
	}
	return price + 1
}

// resting sets o to what rests at the best price, if that is within the limit: first other users'
// orders, as far as the taker can reach them, then the taker's own, and then what the others hide.
func (s *offers) resting(o *offer, wanted book.Lots, limit book.Ticks) bool {
	if s.usedUp {
		if s.hidden(o) {
			return true
		}
		s.queue, s.usedUp, s.dug = s.Book.Behind(s.queue, limit), false, false
	}
	if s.queue == 0 {
		return false
	}
	level := s.Book.Sum(s.queue)
	if s.side.Better(limit, level.Price) {
		return false
	}
	*o = offer{price: level.Price, quantity: level.Quantity}
	if s.Owner == 0 {
		return true
	}
	if s.ownNext {
		wanted = level.Quantity
	}
	var own book.Lots
	o.own, own = s.Book.Owned(s.queue, s.Owner, wanted)
	switch {
	case o.own == 0:
	case s.ownNext:
		o.quantity = 0
	case s.selfTrade == book.CancelMaker:
		o.quantity -= own
	default:
		_, o.quantity = s.Book.Ahead(o.own)
	}
	return true
}

// hidden sets o to what other users hide in a queue whose shown orders have all gone, if there is any.
func (s *offers) hidden(o *offer) bool {
	if s.dug || s.shownOnly || s.Book.Hidden(s.queue) == 0 {
		return false
	}
	*o, s.reserves = offer{origin: Hidden, price: s.Book.Sum(s.queue).Price}, s.reserves[:0]
	for ref := s.Book.First(s.queue); ref != 0; ref = s.Book.Next(ref) {
		if reserve := s.Book.Reserve(ref); reserve.Lots > 0 && s.Book.Order(ref).Owner != s.Owner {
			o.quantity, s.reserves = o.quantity+reserve.Lots, append(s.reserves, reserve)
		}
	}
	return o.quantity > 0
}

// take uses up so much of the best offer. Less than all that rests is the last that a taker takes.
func (s *offers) take(o *offer, lots book.Lots) {
	switch o.origin {
	case Unposted:
		s.Curve.Take(lots)
	case Hidden:
		s.dug = true
	case Implied:
		s.implied.take(lots)
	default:
		s.ownNext = o.own != 0 && lots > 0
		s.usedUp = !s.ownNext
	}
}

// maxShort is how many curves that lack cash a taker with a limit of fills passes over one at a time. Each costs
// a look at all the others.
const maxShort = 8

// funding asks curves what they have the cash for.
type funding struct {
	bounded bool
	ended   int
}

// funded returns how many lots all the curves can offer at once. If that is none, it ends the first
// that cannot, or past maxShort all of those, so that the search for an offer gets further.
func (f *funding) funded(curves []Curve, most book.Lots) book.Lots {
	lots := contract.MostLots(most, func(lots book.Lots) bool {
		reserve(curves, lots)
		defer release(curves)
		return !slices.ContainsFunc(curves, func(c Curve) bool { return !c.Covered() })
	})
	if lots > 0 {
		return lots
	}
	reserve(curves, 1)
	defer release(curves)
	for _, c := range curves {
		if !c.Covered() {
			c.End()
			f.ended++
			if !f.bounded || f.ended <= maxShort {
				break
			}
		}
	}
	return 0
}

func reserve(curves []Curve, lots book.Lots) {
	for _, c := range curves {
		c.Reserve(lots)
	}
}

func release(curves []Curve) {
	for _, c := range curves {
		c.Release()
	}
}
