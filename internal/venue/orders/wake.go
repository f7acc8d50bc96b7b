package orders

import (
	"cmp"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// One command wakes orders until it has made maxWaking events. Each order counts for wakeEffort more, and for the
// offers that it looks at. The rest wait in their lanes.
const (
	maxWaking  = 2048
	wakeEffort = 8
)

// patience is for how long a command that has been put off keeps orders waiting.
const patience = 10 * time.Second

// PutOff is for a command that has met ErrBusy. It may be a maker's cancel, and the work that it waits for may be
// the taker's doing. So orders that fall due from now on wait, until a later call has called served.
func (ds *Delays) PutOff() (served func()) {
	since := ds.Schedule.Now()
	ds.putOff = append(ds.putOff, since)
	return func() {
		i := slices.Index(ds.putOff, since)
		ds.putOff = slices.Delete(ds.putOff, i, i+1)
		if i > 0 || !ds.Schedule.Leading { // they wait for an earlier one, or for the next leader
			return
		}
		ds.Schedule.Unasked(func() {
			for _, q := range ds.byLane.All() {
				ds.review(q)
			}
		})
	}
}

// turn is a queue, and where its first order stood among all that are due.
type turn struct {
	queue  *queue
	dueAt  int64
	queued uint64
}

func turnOf(q *queue) turn { return turn{q, q.First().Extras.DueAt, q.First().Queued} }

func (t turn) compare(other turn) int {
	return cmp.Or(cmp.Compare(t.dueAt, other.dueAt), cmp.Compare(t.queued, other.queued))
}

// review gives a queue a turn when the command ends if its first order is due, and otherwise sets its timer.
func (ds *Delays) review(q *queue) {
	if q.Len() == 0 || q.hasTurn {
		return
	}
	t := turnOf(q)
	at := t.dueAt
	if len(ds.putOff) > 0 && ds.putOff[0] < at {
		at = max(at, schedule.Later(ds.putOff[0], patience))
	}
	if at > ds.Schedule.Now() && q.First().Seat.Market.Open() {
		ds.ringAt(q, at)
		return
	}
	i, _ := slices.BinarySearchFunc(ds.turns, t, turn.compare)
	ds.turns, q.hasTurn = slices.Insert(ds.turns, i, t), true
	ds.Schedule.Follow(schedule.Waking, nil, ds.takeTurn)
}

// takeTurn wakes the order that has been due for longest, unless its lane has other work to do first.
func (ds *Delays) takeTurn() {
	t, q := ds.turns[0], ds.turns[0].queue
	ds.turns = ds.turns[1:]
	again := func() {
		q.hasTurn = false
		ds.review(q)
	}
	if ds.effort == 0 {
		ds.from, ds.effort = ds.Records.Seq(), 1
		ds.Schedule.Follow(schedule.Tidying, nil, func() { ds.effort = 0 })
	}
	switch spent := ds.effort + int(ds.Records.Seq()-ds.from); {
	case q.Len() == 0 || t != turnOf(q):
	case ds.Schedule.Blocked(q.lane), q.lane.HasSpilled(), spent >= maxWaking:
		ds.Schedule.Spill(q.lane, again)
		return
	default:
		d, legs := &ds.books.Desk, len(q.First().Seat.Market.Peers())
		d.wake(q.First())
		ds.effort += wakeEffort + (1+len(d.planner.Steps))*legs
	}
	again()
}

// wake has a delayed order meet the book, or else cancels orders of its user's that are in its way.
func (d *Desk) wake(o *state.Order) {
	m, t := o.Seat.Market, d.ticketFor(o)
	if !m.Open() {
		d.books.End(contract.ReasonNotOpen, o)
		return
	}
	t.Waiting, t.Unasked = false, true
	if o.Side == contract.Buy && (o.Type == contract.MarketOrder || o.Locked.Less(t.Need())) {
		t.cap = o.Locked
	}
	for d.clearWay(&t) {
		if !runsHouse(t.Seat) { // which would post its quotes again before the next turn
			return
		}
	}
	if d.Admit(&t) != nil {
		d.books.End(contract.ReasonUnfilled, o)
		return
	}
	if p, at := &t.plan, t.Extras.ExpiresAt; p.rests > 0 && at != 0 && at <= d.Schedule.Now() {
		p.rests, p.reason = 0, contract.ReasonExpired
	}
	d.Execute(&t, journal.OrderWoken)
}

// clearWay cancels the orders of its own user that an order would meet, and reports whether there were any. It must
// then look again, since those could have used up its limits or moved its band.
func (d *Desk) clearWay(t *Ticket) bool {
	open := t.Seat.Account.OpenOrders
	if open == 1 {
		return false
	}
	var cash matching.Budget
	if !t.cap.IsZero() {
		cash = d.budgetOf(&t.Order, t.cap)
	}
	steps := d.makePlan(&t.Order, t.Remaining(), cash).Steps
	for i := range steps {
		d.cancelOwn(t.Seat.Market, &steps[i])
		if steps[i].Quantity == 0 {
			d.takeStep(&t.Order, &steps[i])
		}
	}
	return t.Seat.Account.OpenOrders < open
}

// runsHouse reports whether a seat's account is the house of any market in its question.
func runsHouse(st *state.Seat) bool {
	return slices.ContainsFunc(st.Market.Peers(), func(m *state.Market) bool {
		other := m.Seats.Get(st.Account.User)
		return other != nil && other.IsHouse
	})
}
