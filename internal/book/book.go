// Package book is the price-time order book that Orderbook and Engine share. It knows resting
// orders by handle and keeps no table of IDs.
//
// Matching is in two halves. [Book.Match] plans what an order would do and changes nothing, so the
// caller can still refuse the order. The caller then applies the plan with [Book.Resize],
// [Book.Remove] and [Book.Add], which are the only ways in which a book changes.
package book

import (
	"iter"
	"math"
)

// Ticks is a price. Every value is valid, negative ones too.
type Ticks int64

// Lots is a quantity.
type Lots int64

// Side is a side of the book.
type Side uint8

// The sides.
const (
	Bid Side = 0
	Ask Side = 1
)

// Sides lists both sides.
var Sides = [...]Side{Bid, Ask}

// Better reports whether a trades before b on side s.
func (s Side) Better(a, b Ticks) bool { return rankOf(s, a) < rankOf(s, b) }

// Opposite returns the side that s trades with.
func (s Side) Opposite() Side { return s ^ 1 }

// Ref is the handle of a resting order, and 0 is none. Handles are small numbers, reused after
// Remove, so a caller can index a slice of its own by them.
type Ref uint32

// Order is a resting order.
type Order struct {
	ID       uint64 // the caller's; the book only carries it
	Owner    uint32 // 0 is nobody, and never makes a self-trade
	Side     Side
	Price    Ticks
	Quantity Lots
}

// Level sums up the orders at one price.
type Level struct {
	Price    Ticks
	Quantity Lots
	Orders   int
}

// Book holds the resting orders of one market. Methods that only read may run concurrently with
// each other, except for those in tally.go. A Book must not change while one of its iterators runs.
type Book struct {
	orders   slab[Ref, node]
	spare    Ref // the first unused node, which leads to the others
	queues   slab[Queue, queue]
	ladders  [2]ladder // by Side
	resting  int
	peak     Lots // no level holds more
	tallies  tallies
	reserves reserves
}

// node is a resting order, linked into its queue.
type node struct {
	id         uint64
	quantity   Lots
	prev, next Ref
	queue      Queue
	owner      uint32
}

// Queue is the handle of the orders at one price, and 0 is none. It is valid until they are all gone.
type Queue uint32

// queue is the orders at one price, and is never empty.
type queue struct {
	price      Ticks
	quantity   Lots
	head, tail Ref
	orders     uint32
	page       pageRef
	side       Side
	tallied    bool
}

func (q *queue) level() Level {
	return Level{Price: q.price, Quantity: q.quantity, Orders: int(q.orders)}
}

// New returns an empty book, which takes further memory only as orders arrive.
func New() *Book { return new(Book) }

// Len returns the number of resting orders.
func (b *Book) Len() int { return b.resting }

// Add rests o at the back of its level, without matching. The caller has checked that its quantity
// is positive and [Book.Fits].
func (b *Book) Add(o Order) Ref {
	ladder, at := &b.ladders[o.Side], rankOf(o.Side, o.Price)
	p := ladder.cached(at)
	if p == 0 {
		p = ladder.open(at)
	}
	if b.spare == 0 {
		b.spare = b.orders.take()
	}
	r, nodes := b.spare, b.orders.items
	n := &nodes[r]
	b.spare, n.id, n.quantity, n.owner = n.next, o.ID, o.Quantity, o.Owner
	b.resting++

	if n.queue = ladder.queueAt(p, at); n.queue == 0 {
		n.prev, n.next, n.queue = 0, 0, b.queues.take()
		q := &b.queues.items[n.queue]
		q.price, q.quantity, q.head, q.tail, q.orders, q.page, q.side = o.Price, o.Quantity, r, r, 1, p, o.Side
		b.peak = max(b.peak, o.Quantity)
		ladder.occupy(p, at, n.queue)
		return r
	}

	q := &b.queues.items[n.queue]
	n.prev, n.next = q.tail, 0
	nodes[q.tail].next, q.tail = r, r
	q.orders++
	q.quantity += o.Quantity
	b.peak = max(b.peak, q.quantity)
	if q.tallied {
		b.tallyAdd(r)
	}
	return r
}

// Remove takes a resting order out of the book.
func (b *Book) Remove(r Ref) {
	nodes := b.orders.items
	n := &nodes[r]
	q := &b.queues.items[n.queue]
	if q.tallied {
		b.tallyRemove(r)
	}
	prev, next := n.prev, n.next
	n.next, b.spare = b.spare, r
	b.resting--
	if prev|next == 0 {
		b.queues.release(n.queue)
		b.ladders[q.side].vacate(q.page, rankOf(q.side, q.price))
		return
	}
	nodes[prev].next, nodes[next].prev = next, prev // the unused slot 0 absorbs this at either end
	head, tail := q.head, q.tail                    // in variables, so that choosing takes no branch
	if prev == 0 {
		head = next
	}
	if next == 0 {
		tail = prev
	}
	q.head, q.tail = head, tail
	q.orders--
	q.quantity -= n.quantity
}

// Resize sets a resting order's quantity, which must be positive, and keeps its place. The caller
// has checked that an increase [Book.Fits].
func (b *Book) Resize(r Ref, quantity Lots) {
	n := &b.orders.items[r]
	q := &b.queues.items[n.queue]
	if q.tallied {
		b.tallyResize(r, quantity-n.quantity)
	}
	q.quantity += quantity - n.quantity
	n.quantity = quantity
	b.peak = max(b.peak, q.quantity)
}

// Room returns how much more a level can hold before its total overflows, with what it hides.
func (b *Book) Room(s Side, p Ticks) Lots {
	return math.MaxInt64 - b.Level(s, p).Quantity - b.Hidden(b.Find(s, p))
}

// Fits reports whether q is within the level's [Book.Room].
func (b *Book) Fits(s Side, p Ticks, q Lots) bool { return b.PlainlyFits(q) || q <= b.Room(s, p) }

// PlainlyFits reports whether q is sure to fit at any price, as nearly all are.
func (b *Book) PlainlyFits(q Lots) bool { return q <= math.MaxInt64-b.peak-b.reserves.peak }

// Order returns a resting order.
func (b *Book) Order(r Ref) (o Order) {
	o.ID, o.Owner, o.Side, o.Price, o.Quantity = b.Fields(r)
	return o
}

// Fields is [Book.Order] for hot paths: the compiler keeps separate results in registers, but
// copies a struct of five fields through memory.
func (b *Book) Fields(r Ref) (id uint64, owner uint32, s Side, price Ticks, quantity Lots) {
	n := &b.orders.items[r]
	q := &b.queues.items[n.queue]
	return n.id, n.owner, q.side, q.price, n.quantity
}

// Best returns the best level of a side, or false if the side is empty.
func (b *Book) Best(s Side) (Level, bool) {
	best := b.ladders[s].best.queue
	if best == 0 {
		return Level{}, false
	}
	return b.queues.items[best].level(), true
}

// Level returns the level at p, with no quantity and no orders if nothing rests there.
func (b *Book) Level(s Side, p Ticks) Level {
	q := b.ladders[s].find(rankOf(s, p))
	if q == 0 {
		return Level{Price: p}
	}
	return b.queues.items[q].level()
}

// Levels yields the levels of a side, best first.
func (b *Book) Levels(s Side) iter.Seq[Level] {
	return func(yield func(Level) bool) { b.levelsFrom(b.Front(s), yield) }
}

// LevelsBehind is [Book.Levels] for those that are worse than a price.
func (b *Book) LevelsBehind(s Side, p Ticks) iter.Seq[Level] {
	return func(yield func(Level) bool) { b.levelsFrom(b.ladders[s].after(rankOf(s, p)), yield) }
}

func (b *Book) levelsFrom(q Queue, yield func(Level) bool) {
	for ; q != 0; q = b.behind(q, worst) {
		if !yield(b.queues.items[q].level()) {
			return
		}
	}
}

// Orders yields the orders of a side in priority order: best price first, then earliest.
func (b *Book) Orders(s Side) iter.Seq2[Ref, Order] {
	return func(yield func(Ref, Order) bool) {
		for r := b.First(b.ladders[s].best.queue); r != 0; r = b.after(r, worst) {
			if !yield(r, b.Order(r)) {
				return
			}
		}
	}
}

// Front returns the queue at the best price of a side, or 0.
func (b *Book) Front(s Side) Queue { return b.ladders[s].best.queue }

// Find returns the queue at a price, or 0.
func (b *Book) Find(s Side, p Ticks) Queue { return b.ladders[s].find(rankOf(s, p)) }

// Behind returns the queue at the next worse price, or 0 if there is none up to limit.
func (b *Book) Behind(q Queue, limit Ticks) Queue {
	return b.behind(q, rankOf(b.queues.items[q].side, limit))
}

// Sum returns the price and the totals of a queue.
func (b *Book) Sum(q Queue) Level { return b.queues.items[q].level() }

// Next returns the order behind r at the same price, or 0.
func (b *Book) Next(r Ref) Ref { return b.orders.items[r].next }

// First returns the earliest order of q, or 0 if q is 0.
func (b *Book) First(q Queue) Ref {
	if q == 0 {
		return 0
	}
	return b.queues.items[q].head
}

// after returns the order that follows r in priority, or 0 if there is none up to limit.
func (b *Book) after(r Ref, limit rank) Ref {
	n := &b.orders.items[r]
	if n.next != 0 {
		return n.next
	}
	return b.First(b.behind(n.queue, limit))
}

// behind returns the queue at the next worse price, or 0 if there is none up to limit.
func (b *Book) behind(ref Queue, limit rank) Queue {
	q := &b.queues.items[ref]
	return b.ladders[q.side].next(q.page, rankOf(q.side, q.price), limit).queue
}

const (
	smallBook  = 1 << 16 // slots for orders that are not worth giving back
	slackRatio = 8       // slots for each resting order, past which a larger book is oversized
)

// Oversized reports whether a once large book has drained so far that [Book.Compact] is worth it.
// Compacting whenever it is true adds constant amortized time to each Remove.
func (b *Book) Oversized() bool {
	return len(b.orders.items) > smallBook && len(b.orders.items) > slackRatio*b.resting
}

// Compact rebuilds the book in as little memory as its orders need, keeping their priority. Every
// order gets a new Ref, from 1 up in the order in which they are reported to moved, which must not
// use the book.
func (b *Book) Compact(moved func(o Order, from, to Ref)) {
	var fresh Book
	for _, s := range [...]Side{Bid, Ask} {
		for r, o := range b.Orders(s) {
			to := fresh.Add(o)
			if reserve := b.Reserve(r); reserve.Lots > 0 {
				fresh.Hide(to, reserve)
			}
			moved(o, r, to)
		}
	}
	*b = fresh
}
