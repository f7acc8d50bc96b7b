package venue

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// clearing is the cancelling of a user's orders in a market, or of everybody's, in slices. The
// market waits meanwhile, so none of them trades and no other joins them.
type clearing struct {
	journal.Clearing
	market *Market
	job    *Job
	ended  bool
}

// clearSeats cancels the orders of one user's seats, and counts them.
func (v *Venue) clearSeats(reason contract.Reason, seats ...*seat) (orders int) {
	for _, st := range seats {
		orders += len(st.orders)
	}
	if orders <= inlineLimit {
		v.cancelEach(oldestFirst(seats...), reason)
		return orders
	}
	for _, st := range seats {
		if len(st.orders) > 0 {
			v.applyAndRecord(journal.ClearingNote, &journal.Clearing{Market: st.market.Index, User: st.account.user, Reason: reason})
		}
	}
	return orders
}

// clearMarkets cancels everybody's orders in markets, and counts them.
func (v *Venue) clearMarkets(reason contract.Reason, markets ...*Market) (orders int) {
	for _, m := range markets {
		orders += m.book.Len()
	}
	for _, m := range markets {
		if orders <= inlineLimit {
			v.cancelEach(m.orders(), reason)
		} else if m.book.Len() > 0 {
			v.applyAndRecord(journal.ClearingNote, &journal.Clearing{Market: m.Index, Reason: reason})
		}
	}
	return orders
}

func (v *Venue) applyClearing(m *Market, r *journal.Clearing) {
	l := m.lane
	i := slices.IndexFunc(l.clearings, func(c *clearing) bool { return c.market == m && c.User == r.User })
	switch {
	case r.Done:
		v.endClearing(l.clearings[i])
	case i < 0:
		c := &clearing{Clearing: *r, market: m}
		l.clearings = append(l.clearings, c)
		if v.clearings++; v.leading {
			v.startClearing(c)
		}
	case v.leading:
		v.awaited = append(v.awaited, l.clearings[i].job)
	}
}

func (v *Venue) endClearing(c *clearing) {
	l := c.market.lane
	l.clearings, c.ended = slices.DeleteFunc(l.clearings, func(other *clearing) bool { return other == c }), true
	v.clearings--
}

func (v *Venue) startClearing(c *clearing) {
	m := c.market
	c.job = v.start(&Job{slice: func() bool {
		if c.ended { // a payout has overtaken it
			v.undefer(m.lane)
			return true
		}
		if !v.cancelSlice(m, c.User, c.Reason) {
			return false
		}
		v.applyAndRecord(journal.ClearingNote, &journal.Clearing{Market: m.Index, User: c.User, Reason: c.Reason, Done: true})
		v.undefer(m.lane)
		if c.User == "" && c.Reason == contract.ReasonRequested {
			m.leaveEmpty()
		}
		return true
	}})
}

// cancelSlice cancels a slice of a user's orders in a market, or with "" of everybody's, and
// reports whether they are all gone.
func (v *Venue) cancelSlice(m *Market, user string, reason contract.Reason) (done bool) {
	for st := m.seats.Get(user); ; {
		var o *order
		switch {
		case st != nil && len(st.orders) > 0:
			o = st.orders[len(st.orders)-1]
		case user != "" || m.book.Len() == 0:
			return true
		case m.book.Front(book.Bid) != 0:
			o = m.first(book.Bid)
		default:
			o = m.first(book.Ask)
		}
		if v.spent() {
			return false
		}
		v.cancel(o, reason)
		v.compact(m)
	}
}
