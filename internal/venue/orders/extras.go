package orders

import (
	"errors"
	"fmt"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// enterExtras times and indexes an order that has just been opened, as its Extras call for.
func (b *Books) enterExtras(o *state.Order) {
	st, x := o.Seat, o.Extras
	switch {
	case o.Delayed(): // it cannot expire until it has met the book
		b.Delays.add(o)
	case x.ExpiresAt != 0:
		x.Expiry = b.Schedule.At(st.Market.Lane, x.ExpiresAt, func() { b.End(contract.ReasonExpired, o) })
	}
	if x.Group != "" {
		o.JoinGroup()
	}
	if watched(o) {
		arm(o)
	}
	if hides(o) {
		showPart(o)
	}
}

// closeExtras undoes that.
func (b *Books) closeExtras(o *state.Order) {
	x := o.Extras
	b.Schedule.Unset(x.Expiry)
	if watched(o) {
		disarm(o)
	}
	if hides(o) {
		o.Seat.Market.Book.Hide(o.Ref, book.Reserve{})
	}
	if o.Delayed() {
		b.Delays.remove(o)
		x.DueAt = 0
	}
	if x.Group != "" {
		o.LeaveGroup()
	}
}

// CheckExtras makes sure that an open order is timed and indexed as its Extras call for.
func (b *Books) CheckExtras(o *state.Order) error {
	st, x := o.Seat, o.Extras
	switch {
	case o.Delayed() && !b.Delays.has(o):
		return errors.New("nothing will end its delay")
	case !o.Delayed() && x.ExpiresAt != 0 && !x.Expiry.Set():
		return errors.New("it has no timer to expire it")
	case o.Waiting != (o.Delayed() || x.Stop.Waits()):
		return errors.New("it waits for nothing, or rests before its time")
	case watched(o) && (st.Market.Stops == nil || !st.Market.Stops.Has(watchOf(o))):
		return errors.New("no trade would trigger its stop")
	case !o.Waiting && st.Market.Book.Reserve(o.Ref) != reserveOf(o):
		return errors.New("the book does not have what it hides")
	case !o.Waiting && st.Keenest[o.BookSide()] < keenness(o.BookSide(), o.BookPrice()):
		return errors.New("its user could trade with it in an auction")
	case x.Group != "" && !o.InGroup():
		return errors.New("it is not in its group")
	case o.MayRest() && !st.Market.Lane.Held():
		return b.Protections.admit(st.Account.User, x.Group)
	}
	return nil
}

// CheckMarket makes sure that no stop is armed but those of a market's orders, and that a leader has not left
// its book crossed or a stop triggered.
func (b *Books) CheckMarket(m *state.Market) error {
	armed := 0
	for _, st := range m.SeatList {
		for _, o := range st.Orders {
			if watched(o) {
				armed++
			}
		}
	}
	forgotten := func(l line) bool {
		_, due := l.next()
		return due && b.Schedule.Leading && !b.turns.lined[l]
	}
	switch {
	case m.Stops != nil && m.Stops.Len() != armed:
		return fmt.Errorf("%d stops are armed, but its orders have %d", m.Stops.Len(), armed)
	case forgotten(triggered{b, m}):
		return errors.New("a stop has been triggered, and will not run")
	case m.Question != nil, forgotten(auction{b, m}): // no auction will uncross it
		return m.Book.Check()
	}
	return m.Book.CheckOrders()
}
