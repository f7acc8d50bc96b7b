package book

// shortQueue is how many orders are walked before a question is put to a tally instead.
const shortQueue = 32

// A tally answers questions about a long queue without walking it. It is built when the first is
// asked, and then kept up, so a book that is never asked pays nothing.
//
// Each order takes the next slot, from 1, and leaves it empty when it goes.
type tally struct {
	slots  []slot
	owners map[uint32]owned
}

type slot struct {
	ref              Ref
	prevOwn, nextOwn uint32 // the slots of the same owner's neighbours

	// A Fenwick tree: slot i sums up the i & -i slots that end with it.
	orders int32
	lots   Lots
}

type owned struct {
	first, last uint32
	lots        Lots
}

type tallies struct {
	byQueue map[Queue]*tally
	slotOf  []uint32 // by Ref
}

// Ahead returns what stands before a resting order at its own price.
func (b *Book) Ahead(r Ref) (orders int, quantity Lots) {
	q := b.orders.items[r].queue
	for at := b.First(q); at != r; at = b.orders.items[at].next {
		if orders == shortQueue {
			return b.tally(q).upTo(b.tallies.slotOf[r] - 1)
		}
		orders++
		quantity += b.orders.items[at].quantity
	}
	return orders, quantity
}

// Owned returns an owner's first order in a queue, and the total of all theirs there. It may report
// none if at least enough lots stand before the first.
func (b *Book) Owned(q Queue, owner uint32, enough Lots) (first Ref, lots Lots) {
	for r, walked := b.First(q), 0; r != 0; r, walked = b.Next(r), walked+1 {
		if first == 0 && enough <= 0 {
			break
		}
		if walked == shortQueue {
			t := b.tally(q)
			return t.slots[t.owners[owner].first].ref, t.owners[owner].lots
		}
		n := &b.orders.items[r]
		if enough -= n.quantity; n.owner == owner {
			if lots += n.quantity; first == 0 {
				first = r
			}
		}
	}
	return first, lots
}

// NextOwned returns the same owner's next order in the queue of r, or 0.
func (b *Book) NextOwned(r Ref) Ref {
	n := &b.orders.items[r]
	if b.queues.items[n.queue].orders > shortQueue {
		t := b.tally(n.queue)
		return t.slots[t.slots[b.tallies.slotOf[r]].nextOwn].ref
	}
	for r = b.Next(r); r != 0 && b.orders.items[r].owner != n.owner; {
		r = b.Next(r)
	}
	return r
}

func (b *Book) tally(q Queue) *tally {
	if queue := &b.queues.items[q]; !queue.tallied {
		if b.tallies.byQueue == nil {
			b.tallies.byQueue = map[Queue]*tally{}
		}
		t := &tally{slots: make([]slot, 1, queue.orders+1), owners: map[uint32]owned{}}
		queue.tallied, b.tallies.byQueue[q] = true, t
		for r := queue.head; r != 0; r = b.Next(r) {
			b.tallyAdd(r)
		}
	}
	return b.tallies.byQueue[q]
}

func (b *Book) tallyAdd(r Ref) {
	n := &b.orders.items[r]
	t := b.tallies.byQueue[n.queue]
	i, own := uint32(len(t.slots)), t.owners[n.owner]
	s := slot{ref: r, prevOwn: own.last, orders: 1, lots: n.quantity}
	for part := i - 1; part > i&(i-1); part &= part - 1 {
		s.orders, s.lots = s.orders+t.slots[part].orders, s.lots+t.slots[part].lots
	}
	t.slots = append(t.slots, s)
	if own.first == 0 {
		own.first = i
	} else {
		t.slots[own.last].nextOwn = i
	}
	t.owners[n.owner] = owned{own.first, i, own.lots + n.quantity}

	if missing := len(b.orders.items) - len(b.tallies.slotOf); missing > 0 {
		b.tallies.slotOf = append(b.tallies.slotOf, make([]uint32, missing)...)
	}
	b.tallies.slotOf[r] = i
}

func (b *Book) tallyResize(r Ref, by Lots) {
	n := &b.orders.items[r]
	t := b.tallies.byQueue[n.queue]
	t.add(b.tallies.slotOf[r], 0, by)
	own := t.owners[n.owner]
	own.lots += by
	t.owners[n.owner] = own
}

// tallyRemove drops a tally that is mostly empty slots. The orders that emptied them have paid for
// building the next.
func (b *Book) tallyRemove(r Ref) {
	n := &b.orders.items[r]
	t, queue := b.tallies.byQueue[n.queue], &b.queues.items[n.queue]
	if len(t.slots) > 4*int(queue.orders) || queue.orders == 1 {
		queue.tallied = false
		delete(b.tallies.byQueue, n.queue)
		return
	}
	i, own := b.tallies.slotOf[r], t.owners[n.owner]
	t.add(i, -1, -n.quantity)
	s := t.slots[i]
	if s.prevOwn == 0 {
		own.first = s.nextOwn
	} else {
		t.slots[s.prevOwn].nextOwn = s.nextOwn
	}
	if s.nextOwn == 0 {
		own.last = s.prevOwn
	} else {
		t.slots[s.nextOwn].prevOwn = s.prevOwn
	}
	if own.lots -= n.quantity; own.first == 0 {
		delete(t.owners, n.owner)
	} else {
		t.owners[n.owner] = own
	}
}

func (t *tally) add(i uint32, orders int32, lots Lots) {
	for ; int(i) < len(t.slots); i += i & -i {
		t.slots[i].orders += orders
		t.slots[i].lots += lots
	}
}

// upTo sums up slots 1 to i.
func (t *tally) upTo(i uint32) (orders int, lots Lots) {
	for ; i > 0; i &= i - 1 {
		orders, lots = orders+int(t.slots[i].orders), lots+t.slots[i].lots
	}
	return orders, lots
}
