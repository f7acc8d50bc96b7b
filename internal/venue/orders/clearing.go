package orders

import (
	"math"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// inlineLimit is the most orders that a command cancels at once. More go in slices.
const inlineLimit = 1024

// Clearings cancels all the orders of a user or of a market.
type Clearings struct {
	*state.State
	books    *Books
	byMarket shrink.Map[*state.Market, []*clearing] // those in progress
}

// clearing is the cancelling of a user's orders in a market, or of everybody's, in slices. The
// market waits meanwhile, so none of them trades and no other joins them.
type clearing struct {
	journal.Clearing
	market *state.Market
	job    *schedule.Job
	left   int // of the user's orders, those that it has yet to look at come before this
	ended  bool
}

// CancelAll dismisses a user's orders in a market, or in all if it is "", and counts those that it cancels.
func (cs *Clearings) CancelAll(user, market string) (int, error) {
	seats, err := cs.books.seatsOf(user, market)
	if err != nil {
		return 0, err
	}
	cancelled := cs.clearSeats(journal.Clearing{Reason: contract.ReasonRequested, Dismisses: true}, *seats, inlineLimit)
	for _, st := range *seats {
		cancelled -= int(st.Delayed)
	}
	return cancelled, nil
}

// CancelMarketOrders cancels everybody's orders in a market, and counts them.
func (cs *Clearings) CancelMarketOrders(m *state.Market) int {
	cancelled := cs.ClearMarkets(contract.ReasonRequested, m)
	leaveEmpty(m)
	return cancelled
}

// leaveEmpty keeps a market's house from posting again at the end of this command.
func leaveEmpty(m *state.Market) {
	if m.House != nil {
		m.House.LeaveEmpty()
	}
}

// ClearSeats cancels the orders of one user's seats.
func (cs *Clearings) ClearSeats(reason contract.Reason, seats ...*state.Seat) {
	cs.clearSeats(journal.Clearing{Reason: reason}, seats, inlineLimit)
}

// clearSeats does what r says to one user's seats, and counts the orders. More than atOnce of them go in slices.
func (cs *Clearings) clearSeats(r journal.Clearing, seats []*state.Seat, atOnce int) (orders int) {
	for _, st := range seats {
		orders += len(st.OrdersOf(r.Group))
		if inAuction(st.Market) {
			atOnce = 0
		}
	}
	if orders <= atOnce {
		for _, o := range state.AppendOldestFirst(nil, r.Group, seats...) {
			cs.clear(&r, o)
		}
		return orders
	}
	for _, st := range seats {
		if len(st.OrdersOf(r.Group)) > 0 {
			r.User = st.Account.User
			cs.note(st.Market, r)
		}
	}
	return orders
}

func (cs *Clearings) clear(r *journal.Clearing, o *state.Order) {
	if r.Dismisses {
		cs.books.dismiss(r.Reason, o)
	} else {
		cs.books.End(r.Reason, o)
	}
}

// ClearMarkets cancels everybody's orders in markets, and counts them.
func (cs *Clearings) ClearMarkets(reason contract.Reason, markets ...*state.Market) (orders int) {
	for _, m := range markets {
		orders += m.OpenOrders()
	}
	for _, m := range markets {
		if orders <= inlineLimit {
			cs.books.End(reason, m.Orders()...)
		} else if m.OpenOrders() > 0 {
			cs.note(m, journal.Clearing{Reason: reason})
		}
	}
	return orders
}

func (cs *Clearings) note(m *state.Market, r journal.Clearing) {
	r.Market = m.Index
	cs.Apply(m, &r)
	cs.Records.Put(journal.ClearingNote, &r)
}

// Apply begins or ends a clearing.
func (cs *Clearings) Apply(m *state.Market, r *journal.Clearing) {
	begun := cs.byMarket.Get(m)
	i := slices.IndexFunc(begun, func(c *clearing) bool { return c.User == r.User && c.Group == r.Group && c.Dismisses == r.Dismisses })
	switch {
	case r.Done:
		cs.end(begun[i])
	case i < 0:
		c := &clearing{Clearing: *r, market: m, left: math.MaxInt}
		cs.byMarket.Put(m, append(begun, c))
		cs.Schedule.Hold(m.Lane, 1)
		if cs.Schedule.Leading {
			cs.start(c)
		}
	case cs.Schedule.Leading:
		cs.Schedule.Await(begun[i].job)
	}
}

// InProgress reports whether a market has one.
func (cs *Clearings) InProgress(m *state.Market) bool { return len(cs.byMarket.Get(m)) > 0 }

// Resume goes on with those that the last leader began in a market.
func (cs *Clearings) Resume(m *state.Market) {
	for _, c := range cs.byMarket.Get(m) {
		cs.start(c)
	}
}

func (cs *Clearings) end(c *clearing) {
	m := c.market
	c.ended = true
	cs.Schedule.Hold(m.Lane, -1)
	if rest := slices.DeleteFunc(cs.byMarket.Get(m), func(other *clearing) bool { return other == c }); len(rest) > 0 {
		cs.byMarket.Put(m, rest)
	} else {
		cs.byMarket.Delete(m)
	}
}

func (cs *Clearings) start(c *clearing) {
	m := c.market
	c.job = cs.Schedule.Start(&schedule.Job{Holds: m.Lane, Slice: func() bool {
		if c.ended { // a payout has overtaken it
			cs.Schedule.Resume(m.Lane)
			return true
		}
		for inAuction(m) && !cs.Schedule.Spent() { // which the hold keeps from its turn
			auction{cs.books, m}.step()
			cs.Schedule.Spend(schedule.SliceEffort)
		}
		if inAuction(m) || !cs.slice(c) {
			return false
		}
		done := c.Clearing
		done.Done = true
		cs.note(m, done)
		cs.Schedule.Resume(m.Lane)
		if c.User == "" && c.Reason == contract.ReasonRequested {
			leaveEmpty(m)
		}
		return true
	}})
}

// slice goes through a user's orders from the end, which misses none when others are removed.
func (cs *Clearings) slice(c *clearing) (done bool) {
	if c.User == "" {
		return cs.CancelSlice(c.market, c.Reason)
	}
	for st := c.market.Seats.Get(c.User); st != nil && min(c.left, len(st.OrdersOf(c.Group))) > 0; {
		if cs.Schedule.Spent() {
			return false
		}
		orders := st.OrdersOf(c.Group)
		c.left = min(c.left, len(orders)) - 1
		o := orders[c.left]
		if o.Delayed() {
			cs.Schedule.Spend(1)
		}
		cs.clear(&c.Clearing, o)
	}
	return true
}

// CancelSlice cancels a slice of the orders in a market, and reports whether they are all gone.
func (cs *Clearings) CancelSlice(m *state.Market, reason contract.Reason) (done bool) {
	for m.OpenOrders() > 0 && !cs.Schedule.Spent() {
		switch {
		case m.Book.Front(book.Bid) != 0:
			cs.books.End(reason, m.First(book.Bid))
		case m.Book.Front(book.Ask) != 0:
			cs.books.End(reason, m.First(book.Ask))
		default:
			cs.books.End(reason, m.Waiting.First())
		}
	}
	return m.OpenOrders() == 0
}
