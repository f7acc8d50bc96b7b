package book

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
)

// Check is CheckOrders for a book that must not be crossed.
func (b *Book) Check() error {
	err := b.CheckOrders()
	if err == nil && b.Crossed() {
		return fmt.Errorf("the book is crossed: bid %d, ask %d", b.Sum(b.Front(Bid)).Price, b.Sum(b.Front(Ask)).Price)
	}
	return err
}

// CheckOrders audits the structure, and every level's totals. It takes time proportional to the number of resting orders.
func (b *Book) CheckOrders() error {
	var queues, orders int
	for side, name := range [...]string{Bid: "bids", Ask: "asks"} {
		if err := b.ladders[side].check(); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		q, o, err := b.checkSide(Side(side))
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		queues, orders = queues+q, orders+o
	}
	if queues != b.queues.used() {
		return fmt.Errorf("%d levels are in the book, but %d are allocated", queues, b.queues.used())
	}
	allocated := b.orders.used()
	for r := b.spare; r != 0 && allocated >= 0; r = b.orders.items[r].next {
		allocated--
	}
	if orders != b.resting || orders != allocated {
		return fmt.Errorf("%d orders are in the book, but %d are counted and %d allocated", orders, b.resting, allocated)
	}
	return b.checkReserves()
}

// checkSide audits and counts the queues of a side whose pages are sound.
func (b *Book) checkSide(s Side) (queues, orders int, err error) {
	l := &b.ladders[s]
	for p := l.front; p != 0; p = l.pages.items[p].next {
		for rest := l.pages.items[p].occupied; rest != 0; rest &= rest - 1 {
			at := rank(l.pages.items[p].key<<pageBits) | rank(bits.TrailingZeros64(rest))
			ref := l.queueAt(p, at)
			q := &b.queues.items[ref]
			if ref == 0 || q.side != s || q.page != p || rankOf(s, q.price) != at {
				return 0, 0, fmt.Errorf("level %d is misfiled", q.price)
			}
			if queues == 0 && l.best != (rung{ref, at}) {
				return 0, 0, fmt.Errorf("level %d is the best, but is not marked so", q.price)
			}
			if err := b.checkQueue(ref); err != nil {
				return 0, 0, fmt.Errorf("level %d: %w", q.price, err)
			}
			queues, orders = queues+1, orders+int(q.orders)
		}
	}
	if queues == 0 && l.best.queue != 0 {
		return 0, 0, errors.New("an empty side has a best level")
	}
	if l.second.queue != 0 && (queues == 0 || l.second != l.next(b.queues.items[l.best.queue].page, l.best.rank, worst)) {
		return 0, 0, errors.New("the wrong level is marked second best")
	}
	return queues, orders, nil
}

func (b *Book) checkQueue(ref Queue) error {
	q := &b.queues.items[ref]
	var orders uint32
	var total Lots
	// The walk ends: while every prev link agrees, no order can repeat.
	for prev, r := Ref(0), q.head; r != 0; orders++ {
		n := &b.orders.items[r]
		if n.queue != ref || n.prev != prev || (n.next == 0) != (r == q.tail) {
			return fmt.Errorf("order %d is wrongly linked", n.id)
		}
		if n.quantity <= 0 || n.quantity > math.MaxInt64-total {
			return fmt.Errorf("order %d has the impossible quantity %d", n.id, n.quantity)
		}
		total += n.quantity
		prev, r = r, n.next
	}
	if orders == 0 || orders != q.orders || total != q.quantity {
		return fmt.Errorf("holds %d lots in %d orders, but records %d in %d", total, orders, q.quantity, q.orders)
	}
	if total > b.peak {
		return fmt.Errorf("holds %d lots, above the recorded peak of %d", total, b.peak)
	}
	return nil
}

// check audits the list of pages against the tree, the cache and the idle list.
func (l *ladder) check() error {
	var pages, indexes, listed int
	for prev, ref := pageRef(0), l.front; ref != 0; prev, ref = ref, l.pages.items[ref].next {
		p := &l.pages.items[ref]
		switch {
		case p.prev != prev || prev != 0 && l.pages.items[prev].key >= p.key:
			return fmt.Errorf("page %d is out of order", p.key)
		case l.floor(p.key).page != ref:
			return fmt.Errorf("page %d is not in the tree", p.key)
		case p.occupied == 0 && !p.listed:
			return fmt.Errorf("page %d is empty, but not among the idle pages", p.key)
		case p.occupied != 0 && l.busy != nil && !l.busy.marked(p.key):
			return fmt.Errorf("page %d has levels, but would be skipped", p.key)
		}
		pages++
		if p.index != 0 {
			indexes++
		}
		if p.listed {
			listed++
		}
	}
	if listed != len(l.idle) {
		return fmt.Errorf("%d pages are marked idle, but %d are listed", listed, len(l.idle))
	}
	if pages != l.pages.used() || indexes != l.indexes.used() || l.tree != nil && pages != l.tree.Len() {
		return fmt.Errorf("%d pages are linked, with %d indexes, but others are held", pages, indexes)
	}
	for _, e := range l.recent {
		if e.page != 0 && l.floor(e.key) != e {
			return fmt.Errorf("page %d is cached, but gone", e.key)
		}
	}
	return nil
}
