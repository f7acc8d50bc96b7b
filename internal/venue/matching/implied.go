package matching

import (
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
)

// Question is the other markets of a taker's question.
type Question interface {
	// Others returns the payout, and what each of them offers on a side.
	Others(side book.Side) (book.Ticks, []Source)
}

// implied makes offers out of the other markets. Their best bids make an ask at the payout less
// their sum, and their best asks make a bid.
type implied struct {
	funding
	question Question  // nil if there are no more offers
	side     book.Side // of the offers that it makes
	alone    bool      // as in Taker
	bound    book.Ticks
	payout   book.Ticks // 0 until the legs are needed
	legs     []leg
	curves   []Curve // those of the legs that are in the current offer
}

// leg walks one side of another market.
type leg struct {
	Source
	side  book.Side
	queue book.Queue
	used  book.Lots // of the queue
	own   book.Ref  // the taker's first order in the queue that is not used up
	head  offer

	counted book.Ref  // the last order in the queue that the allowance has looked at,
	end     book.Lots // and how much of the queue is used once that is
}

func (m *implied) start(t *Taker) {
	m.question, m.side, m.alone, m.bound, m.payout = t.Question, t.Side.Opposite(), t.Alone, t.Implied, 0
	m.funding = funding{bounded: t.Fills > 0}
}

// offer sets o to the best implied offer, if that is within the limit.
func (m *implied) offer(o *offer, limit book.Ticks) bool {
	if m.question == nil || m.side.Better(limit, m.bound) {
		return false
	}
	legSide := m.side.Opposite()
	if m.payout == 0 {
		m.open(legSide)
	}
	best := offer{origin: Implied, price: m.payout, quantity: math.MaxInt64}
	var othersLots book.Lots // how far it is not the taker's own
	if m.alone {
		othersLots = math.MaxInt64
	}
	m.curves = m.curves[:0]
	for i := range m.legs {
		l := &m.legs[i]
		l.look()
		switch {
		case l.head.origin == Nobody && legSide == book.Ask:
			m.question = nil
			return false
		case l.head.origin == Nobody:
			continue
		case l.head.origin == Unposted:
			m.curves = append(m.curves, l.Curve)
		}
		best.price, best.quantity = best.price-l.head.price, min(best.quantity, l.head.quantity)
		if m.alone {
			othersLots = min(othersLots, l.beforeOwn())
		} else if othersLots < best.quantity {
			othersLots = max(othersLots, l.beforeOwn())
		}
	}
	if best.price <= 0 && legSide == book.Bid && len(m.curves) > 0 { // so much is bid only by a house that cannot pay
		if m.funded(m.curves, 1) > 0 {
			m.curves[0].End()
		}
		return m.offer(o, limit)
	}
	if best.price <= 0 || best.price >= m.payout {
		m.question = nil
		return false
	}
	m.bound = best.price
	if m.side.Better(limit, best.price) {
		return false
	}
	best.quantity, best.entangled = min(best.quantity, othersLots), othersLots < best.quantity
	*o = best
	return true
}

func (m *implied) open(side book.Side) {
	payout, sources := m.question.Others(side)
	m.payout, m.legs = payout, m.legs[:0]
	for _, s := range sources {
		m.legs = append(m.legs, leg{Source: s, side: side})
		m.legs[len(m.legs)-1].enter(s.Book.Front(side))
	}
}

// take uses up so much of the best offer, or with 0 the taker's own orders that it consists of.
func (m *implied) take(lots book.Lots) {
	for i := range m.legs {
		switch l := &m.legs[i]; {
		case lots == 0 && l.ownNext():
			l.use(l.ownEnd() - l.used)
		case lots == 0:
		case l.head.origin == Unposted:
			l.Curve.Take(lots)
		case l.head.origin == Resting:
			l.use(lots)
		}
	}
}

func (l *leg) enter(q book.Queue) {
	l.queue, l.used, l.own, l.counted, l.end = q, 0, 0, 0, 0
	if q != 0 && l.Owner != 0 {
		l.own, _ = l.Book.Owned(q, l.Owner, math.MaxInt64)
	}
}

// look sets the head to the leg's best offer.
func (l *leg) look() {
	l.head = offer{origin: Nobody}
	limit := Worst(l.side)
	if l.queue != 0 {
		level := l.Book.Sum(l.queue)
		l.head, limit = offer{price: level.Price, quantity: level.Quantity - l.used}, ahead(l.side, level.Price)
	}
	if l.Curve != nil {
		if price, lots, sells := l.Curve.Offer(limit); lots > 0 {
			l.head = offer{origin: Unposted, price: price, quantity: lots, sells: sells}
		}
	}
}

// Worst returns the limit that admits every price on a side.
func Worst(side book.Side) book.Ticks {
	if side == book.Ask {
		return math.MaxInt64
	}
	return 0
}

func (l *leg) use(lots book.Lots) {
	l.used += lots
	if l.used == l.Book.Sum(l.queue).Quantity {
		l.enter(l.Book.Behind(l.queue, Worst(l.side)))
	}
}

// endOfOrderAt returns how much of the queue is used once the order is that comes after so many lots. Those must not
// be fewer than at the last call.
func (l *leg) endOfOrderAt(lots book.Lots) book.Lots {
	for l.end <= lots {
		if l.counted == 0 {
			l.counted = l.Book.First(l.queue)
		} else {
			l.counted = l.Book.Next(l.counted)
		}
		l.end += l.Book.Order(l.counted).Quantity
	}
	return l.end
}

// beforeOwn returns how much of the head comes before an order of the taker's.
func (l *leg) beforeOwn() book.Lots {
	if l.head.origin != Resting {
		return l.head.quantity
	}
	for l.own != 0 && l.ownEnd() <= l.used {
		l.own = l.Book.NextOwned(l.own)
	}
	if l.own == 0 {
		return l.head.quantity
	}
	_, before := l.Book.Ahead(l.own)
	return max(before-l.used, 0)
}

// ownNext reports whether the head begins with an order of the taker's.
func (l *leg) ownNext() bool { return l.head.origin == Resting && l.beforeOwn() == 0 }

// ownEnd returns how much of the queue is used once the taker's next order in it is.
func (l *leg) ownEnd() book.Lots {
	_, before := l.Book.Ahead(l.own)
	return before + l.Book.Order(l.own).Quantity
}
