package orders

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Find finds a user's open order. It does not let on whether another user has that ID.
func (b *Books) Find(user string, id uint64) (*state.Order, error) {
	o := b.index.Get(id)
	if o != nil && !b.Schedule.Clear(o.Seat.Market.Lane) {
		if err := b.Schedule.Ready(o.Seat.Market.Lane); err != nil {
			return nil, err
		}
		o = b.index.Get(id)
	}
	if o != nil && o.Seat.Account.User == user {
		return o, nil
	}
	return nil, cmp.Or(b.Limits.ID("user", user), error(orderNotFound(id)))
}

// FindNamed is Find for a request that may give a client ID in place of the ID.
func (b *Books) FindNamed(user string, id uint64, clientID string) (*state.Order, error) {
	if clientID == "" {
		return b.Find(user, id)
	}
	if id != 0 {
		return nil, together("client_id", "order")
	}
	if first := b.receiptOf(user, clientID); first != nil {
		return b.Find(user, first.Order.ID)
	}
	return nil, cmp.Or(b.Limits.ID("user", user), b.Limits.Unknown("client_id", clientID, fault.ErrOrderNotFound))
}

// Peek returns the open order that s names, or nil. It neither waits for its market nor asks whose it is.
func (b *Books) Peek(s Subject) *state.Order {
	if first := b.receiptOf(s.User, s.ClientID); first != nil {
		s.Order = first.Order.ID
	}
	return b.index.Get(s.Order)
}

// orderNotFound puts off its formatting, because cancels that come too late are routine.
type orderNotFound uint64

func (id orderNotFound) Error() string {
	return fmt.Sprintf("%v: %d", fault.ErrOrderNotFound, uint64(id))
}

func (orderNotFound) Unwrap() error { return fault.ErrOrderNotFound }

// seatsOf returns a user's seat in a market, or all their seats if it is "".
func (b *Books) seatsOf(user, market string) (*[]*state.Seat, error) {
	if market == "" {
		a, err := b.UpToDate("user", user)
		return &a.Seats, err
	}
	if _, err := b.Accounts.LookUp("user", user); err != nil {
		return nil, err
	}
	m, err := b.Markets.Find(market)
	if err != nil || m.Seats.Get(user) == nil {
		return new([]*state.Seat), err
	}
	return &[]*state.Seat{m.Seats.Get(user)}, nil
}

// UpToDate is Accounts.LookUp for a call that must not see funds locked by orders that are about to be cancelled.
func (b *Books) UpToDate(field, user string) (*state.Account, error) {
	if a := b.Accounts.ByUser.Get(user); a != nil {
		if err := b.readyFor(a); err != nil {
			return a, err
		}
	}
	return b.Accounts.LookUp(field, user)
}

// readyFor is Scheduler.Ready for all the markets in which a user has orders.
func (b *Books) readyFor(a *state.Account) error {
	if !b.Schedule.MayWait() {
		return nil
	}
	b.Heartbeats.lapseIfDue(a.User)
	for _, st := range slices.Clone(a.Seats) { // timers can remove seats
		if len(st.Orders) > 0 {
			if err := b.Schedule.Ready(st.Market.Lane); err != nil {
				return err
			}
		}
	}
	return nil
}

// Subject is what a command in a batch is about. Fields that do not apply are zero.
type Subject struct {
	User, Market, Question string
	Order                  uint64
	ClientID               string // in place of Order
}

// NamesOrder reports whether it is about an order that is open already.
func (s Subject) NamesOrder() bool { return s.Order != 0 || s.ClientID != "" }

// BeginBatch makes sure that no command of a batch will meet ErrBusy, or else returns that.
func (b *Books) BeginBatch(subjects iter.Seq[Subject]) error {
	// Timers that fire on the first pass can block a lane that it has seen.
	for pass := 0; pass < 2 && b.Schedule.MayWait(); pass++ {
		for s := range subjects {
			if err := b.readyForSubject(s); err != nil {
				return err
			}
		}
	}
	b.Schedule.BeginBatch()
	return nil
}

func (b *Books) readyForSubject(s Subject) error {
	b.Heartbeats.lapseIfDue(s.User)
	m := b.Markets.ByID.Get(s.Market)
	if o := b.Peek(s); o != nil {
		m = o.Seat.Market
	}
	if q := b.Markets.QuestionsByID.Get(s.Question); q != nil {
		m = q.Markets[0]
	}
	if m != nil {
		return b.Schedule.Ready(m.Lane)
	}
	if a := b.Accounts.ByUser.Get(s.User); a != nil && !s.NamesOrder() {
		return b.readyFor(a)
	}
	return nil
}
