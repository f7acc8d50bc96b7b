package orders

import (
	"errors"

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
}

// closeExtras undoes that.
func (b *Books) closeExtras(o *state.Order) {
	x := o.Extras
	b.Schedule.Unset(x.Expiry)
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
	case x.Group != "" && !o.InGroup():
		return errors.New("it is not in its group")
	case o.MayRest() && !st.Market.Lane.Held():
		return b.Protections.admit(st.Account.User, x.Group)
	}
	return nil
}
