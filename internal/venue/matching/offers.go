package matching

import "github.com/crossbook-go/crossbook/internal/book"

// offer is the next thing that a taker meets.
type offer struct {
	price    book.Ticks
	quantity book.Lots
	own      book.Ref // the taker's first order at this price, if it is in the way
	isOwn    bool     // the offer is that order, and cannot be traded with
}

// stream yields the offers of one side of a book. At each price they are other users' orders, as
// far as the taker can reach them, and then the taker's own.
type stream struct {
	book      *book.Book
	side      book.Side
	owner     uint32
	selfTrade book.SelfTrade
	queue     book.Queue
	ownNext   offer // follows the offer that was yielded last
}

func newStream(b *book.Book, t *Taker) stream {
	side := t.Side.Opposite()
	return stream{book: b, side: side, owner: t.Owner, selfTrade: t.SelfTrade, queue: b.Front(side)}
}

// next returns the next offer to a taker that still wants so much.
func (s *stream) next(wanted book.Lots) (offer, bool) {
	if o := s.ownNext; o.isOwn {
		s.ownNext = offer{}
		return o, true
	}
	if s.queue == 0 {
		return offer{}, false
	}
	level := s.book.Sum(s.queue)
	o := offer{price: level.Price, quantity: level.Quantity}
	var own book.Lots
	if s.owner != 0 {
		o.own, own = s.book.Owned(s.queue, s.owner, wanted)
	}
	if s.queue = s.book.Behind(s.queue); o.own == 0 {
		return o, true
	}

	s.ownNext = offer{price: o.price, own: o.own, isOwn: true}
	if o.quantity -= own; s.selfTrade != book.CancelMaker {
		_, o.quantity = s.book.Ahead(o.own)
	}
	if o.quantity == 0 {
		return s.next(wanted)
	}
	return o, true
}
