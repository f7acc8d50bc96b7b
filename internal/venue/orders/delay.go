package orders

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// Delays is the orders that wait out a taker delay.
type Delays struct {
	*state.State
	books  *Books
	byLane shrink.Map[*schedule.Lane, *queue]

	putOff []int64 // when the commands arrived that wait for a lane, oldest first
}

// queue is the delayed orders of a market or a question, in order of arrival. None is due before the one ahead of it.
type queue struct {
	state.Sorted[*state.Order]
	delays *Delays
	in     *schedule.Lane
	timer  *timers.Timer // which may be early
}

const eventsPerFill = 5 // about

// holdBack has an order wait, if it is about to trade and its market asks for that.
func (ds *Delays) holdBack(t *Ticket) {
	if t.plan.filled == 0 {
		return
	}
	m := t.Seat.Market
	delay, q := time.Duration(m.Rules.TakerDelayNanos), ds.byLane.Get(m.Lane)
	if delay == 0 && q == nil {
		return
	}
	extras := *t.Extras // an amendment shares them with the order as it is
	extras.DueAt = ds.Schedule.After(delay)
	if q != nil {
		extras.DueAt = max(extras.DueAt, q.Last().Extras.DueAt)
	}
	t.Locked = t.plan.totals.Cost() // Need goes by this, for a buy that nothing else bounds
	waits := plan{rests: t.Remaining(), totals: t.Totals}
	for _, step := range t.plan.steps {
		waits.foreseen += eventsPerFill * uint64(1+len(step.Legs))
	}
	t.Waiting, t.Extras, t.plan = true, &extras, waits
}

func stillDelayed(o *state.Order) error {
	return fmt.Errorf("%w: order %d waits out the taker delay until %s, and cannot be changed or cancelled before that",
		fault.ErrConflict, o.ID, schedule.FormatTime(o.Extras.DueAt))
}

func (ds *Delays) add(o *state.Order) {
	lane := o.Seat.Market.Lane
	q := ds.byLane.Get(lane)
	if q == nil {
		q = &queue{delays: ds, in: lane}
		ds.byLane.Put(lane, q)
		ds.ringAt(q, o.Extras.DueAt)
	}
	q.Put(o)
	o.Seat.Delayed++
}

func (ds *Delays) remove(o *state.Order) {
	q := ds.byLane.Get(o.Seat.Market.Lane)
	q.Delete(o)
	o.Seat.Delayed--
	if q.Len() == 0 {
		ds.Schedule.Unset(q.timer)
		ds.byLane.Delete(q.in)
	}
}

func (ds *Delays) ringAt(q *queue, at int64) {
	ds.Schedule.Unset(q.timer)
	q.timer = ds.Schedule.At(q.in, at, func() { ds.books.turns.review(q) })
}

// Shift moves the times of all delayed orders.
func (ds *Delays) Shift(shift func(int64) int64) {
	for _, q := range ds.byLane.All() {
		for o := range q.All {
			o.Extras.DueAt = shift(o.Extras.DueAt)
		}
		ds.ringAt(q, q.First().Extras.DueAt)
	}
}

// Resume is for a new leader, and the time of the last one's last event. No maker could cancel since then, so an
// order whose time has run out gets back what it had left.
func (ds *Delays) Resume(stopped int64) {
	if ds.byLane.Len() == 0 {
		return
	}
	now := ds.Schedule.Read()
	ds.Schedule.Follow(schedule.Netting, nil, func() { // the first stage of the first call, so before any order wakes
		ahead := map[*schedule.Lane]int64{}
		for _, o := range ds.inOrderOfArrival() {
			m, due := o.Seat.Market, o.Extras.DueAt
			if stopped < due && due <= now {
				due = schedule.Later(now, time.Duration(due-stopped))
			}
			due = max(due, ahead[m.Lane])
			ahead[m.Lane] = due
			if due != o.Extras.DueAt {
				o.Extras.DueAt = due
				ds.Records.Order(journal.OrderRestated, o)
			}
			ds.books.Review(m)
		}
	})
}

func (ds *Delays) inOrderOfArrival() (orders []*state.Order) {
	for _, q := range ds.byLane.All() {
		orders = slices.AppendSeq(orders, q.All)
	}
	slices.SortFunc(orders, byArrival)
	return orders
}

func byArrival(a, b *state.Order) int { return cmp.Compare(a.Queued, b.Queued) }

// has reports whether o is in a queue that will have a turn.
func (ds *Delays) has(o *state.Order) bool {
	q := ds.byLane.Get(o.Seat.Market.Lane)
	return q != nil && q.Has(o) && (q.timer.Set() || ds.books.turns.lined[q])
}
