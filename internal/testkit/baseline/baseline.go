// Package baseline is the plain order book that benchmarks measure crossbook against: a btree of
// levels, a container/list for each, and a Go map of IDs. It trusts its input, and has no owners.
package baseline

import (
	"container/list"

	"github.com/google/btree"

	"github.com/crossbook-go/crossbook"
)

// Book is a price-time order book.
type Book struct {
	bids, asks *btree.BTreeG[entry] // best first
	orders     map[uint64]*list.Element
}

// entry keeps the price in the tree's nodes, so that a search follows no pointers to levels.
type entry struct {
	price int64
	level *level
}

type level struct {
	side            crossbook.Side
	price, quantity int64
	queue           list.List
}

type order struct {
	id       uint64
	quantity int64
	level    *level
}

// New returns an empty Book.
func New() *Book {
	const degree = 32
	return &Book{
		bids:   btree.NewG(degree, func(a, b entry) bool { return a.price > b.price }),
		asks:   btree.NewG(degree, func(a, b entry) bool { return a.price < b.price }),
		orders: map[uint64]*list.Element{},
	}
}

// Place matches o, appends its trades to dst, and rests what remains of a GTC limit order. It drops
// an order whose ID is resting, a post-only order that would cross and an FOK that cannot fill.
func (b *Book) Place(dst []crossbook.Match, o crossbook.BookOrder) []crossbook.Match {
	if _, taken := b.orders[o.ID]; taken {
		return dst
	}
	makers := b.side(crossbook.Buy + crossbook.Sell - o.Side)
	if o.TimeInForce == crossbook.FOK && !canFill(makers, &o) {
		return dst
	}
	for o.Quantity > 0 {
		best, ok := makers.Min()
		if !ok || !accepts(&o, best.price) {
			break
		}
		if o.PostOnly {
			return dst
		}
		front := best.level.queue.Front()
		maker := front.Value.(*order)
		quantity := min(o.Quantity, maker.quantity)
		dst = append(dst, crossbook.Match{Maker: maker.id, Taker: o.ID, Price: best.price, Quantity: quantity})
		o.Quantity -= quantity
		b.reduce(front, quantity)
	}
	if o.Quantity > 0 && o.TimeInForce == crossbook.GTC && o.Type == crossbook.LimitOrder {
		b.rest(&o)
	}
	return dst
}

// Cancel removes an order, and reports whether it was resting.
func (b *Book) Cancel(id uint64) bool {
	e, ok := b.orders[id]
	if ok {
		b.reduce(e, e.Value.(*order).quantity)
	}
	return ok
}

// Reduce takes lots off an order if it is resting, and removes it if nothing is left.
func (b *Book) Reduce(id uint64, by int64) {
	if e, ok := b.orders[id]; ok {
		b.reduce(e, by)
	}
}

func (b *Book) side(s crossbook.Side) *btree.BTreeG[entry] {
	if s == crossbook.Buy {
		return b.bids
	}
	return b.asks
}

func (b *Book) rest(o *crossbook.BookOrder) {
	levels := b.side(o.Side)
	e, ok := levels.Get(entry{price: o.Price})
	if !ok {
		e = entry{price: o.Price, level: &level{side: o.Side, price: o.Price}}
		levels.ReplaceOrInsert(e)
	}
	e.level.quantity += o.Quantity
	b.orders[o.ID] = e.level.queue.PushBack(&order{id: o.ID, quantity: o.Quantity, level: e.level})
}

func (b *Book) reduce(e *list.Element, by int64) {
	o := e.Value.(*order)
	by = min(by, o.quantity)
	o.quantity -= by
	o.level.quantity -= by
	if o.quantity > 0 {
		return
	}
	delete(b.orders, o.id)
	o.level.queue.Remove(e)
	if o.level.queue.Len() == 0 {
		b.side(o.level.side).Delete(entry{price: o.level.price})
	}
}

func accepts(o *crossbook.BookOrder, price int64) bool {
	return o.Type == crossbook.MarketOrder || price == o.Price || price < o.Price == (o.Side == crossbook.Buy)
}

func canFill(makers *btree.BTreeG[entry], o *crossbook.BookOrder) bool {
	left := o.Quantity
	makers.Ascend(func(e entry) bool {
		if !accepts(o, e.price) {
			return false
		}
		left -= e.level.quantity
		return left > 0
	})
	return left <= 0
}
