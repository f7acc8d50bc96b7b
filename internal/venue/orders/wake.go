package orders

import (
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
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
				ds.books.turns.review(q)
			}
		})
	}
}

func (q *queue) lane() *schedule.Lane { return q.in }

// next sets the queue's timer if its first order is not due. All are once their market has stopped trading.
func (q *queue) next() (place, bool) {
	if q.Len() == 0 {
		return place{}, false
	}
	ds, o := q.delays, q.First()
	at := o.Extras.DueAt
	if len(ds.putOff) > 0 && ds.putOff[0] < at {
		at = max(at, schedule.Later(ds.putOff[0], patience))
	}
	if at > ds.Schedule.Now() && o.Seat.Market.Open() {
		ds.ringAt(q, at)
		return place{}, false
	}
	return place{delayLine, o.Extras.DueAt, o.Queued}, true
}

func (q *queue) step() (offers int) {
	d, m := &q.delays.books.Desk, q.First().Seat.Market
	d.wake(q.First())
	return d.offersMet(m)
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
	steps := d.makePlan(t, t.Remaining(), cash).Steps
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
