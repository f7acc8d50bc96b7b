package book

import (
	"errors"
	"math"
)

// Reserve is what a resting order hides behind its quantity. The book only keeps count of it: no level
// includes it, and the caller moves each next part to the back of the queue.
type Reserve struct {
	Lots Lots
	Part Lots // the size of each but the last
}

type reserves struct {
	byOrder map[Ref]Reserve
	byQueue map[Queue]Lots
	peak    Lots // no queue hides more
}

// Hide sets the Reserve of a resting order, which must have no Lots when that is removed.
func (b *Book) Hide(r Ref, reserve Reserve) {
	x, q := &b.reserves, b.orders.items[r].queue
	if x.byOrder == nil {
		x.byOrder, x.byQueue = map[Ref]Reserve{}, map[Queue]Lots{}
	}
	total := x.byQueue[q] - x.byOrder[r].Lots + reserve.Lots
	x.byOrder[r], x.byQueue[q], x.peak = reserve, total, max(x.peak, total)
	if reserve.Lots == 0 {
		delete(x.byOrder, r)
	}
	if total == 0 {
		delete(x.byQueue, q)
	}
}

// Hides reports whether any order has a Reserve.
func (b *Book) Hides() bool { return len(b.reserves.byOrder) > 0 }

// Hidden returns the total of the Reserves in a queue.
func (b *Book) Hidden(q Queue) Lots { return b.reserves.byQueue[q] }

// Reserve returns that of a resting order, which is zero if it hides nothing.
func (b *Book) Reserve(r Ref) Reserve { return b.reserves.byOrder[r] }

// checkReserves audits the totals of a book whose queues are sound.
func (b *Book) checkReserves() error {
	totals := map[Queue]Lots{}
	for r, reserve := range b.reserves.byOrder {
		totals[b.orders.items[r].queue] += reserve.Lots
	}
	for q, total := range b.reserves.byQueue {
		if total != totals[q] || total > b.reserves.peak || total > math.MaxInt64-b.Sum(q).Quantity {
			return errors.New("a level's hidden quantity is miscounted")
		}
	}
	if len(totals) != len(b.reserves.byQueue) {
		return errors.New("a level's hidden quantity is not counted")
	}
	return nil
}
