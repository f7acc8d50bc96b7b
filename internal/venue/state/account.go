package state

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// Account is a user who holds something, or for whom something is set.
type Account struct {
	// What every order reads comes first, and lies in one cache line.
	User       string
	Standing   journal.Standing
	Number     uint32 // its owner number in the books; 0 if the user has no account
	OpenOrders int32  // kept by package orders

	*ledger.Account
	Seats  []*Seat
	Netted *Question // for package sets, while it nets
	Tab    uint64    // the events that their stops have made, and that they have yet to be charged for
	groups map[string]map[*Seat]bool
	_      [16]byte // at 128 bytes, each begins on a cache line
}

// Accounts is all the accounts, and gives them their seats.
type Accounts struct {
	ByUser       shrink.Map[string, *Account]
	Sorted       Sorted[*Account]
	spareNumbers []uint32
	recent       [1 << recentSeatBits]recentSeat

	limits   *valid.Limits
	schedule *schedule.Scheduler
}

// NewAccount returns an account that holds nothing, and is not kept.
func NewAccount(user string) *Account {
	return &Account{Account: ledger.NewAccount(user), User: user, Standing: journal.Standing{User: user}}
}

// Open returns the user's account, opening one if need be.
func (x *Accounts) Open(user string) *Account {
	a := x.ByUser.Get(user)
	if a == nil {
		a = NewAccount(strings.Clone(user)) // it may be a small part of a large buffer
		if last := len(x.spareNumbers) - 1; last >= 0 {
			a.Number = x.spareNumbers[last]
			x.spareNumbers = shrink.Remove(x.spareNumbers, last)
		} else {
			a.Number = uint32(x.ByUser.Len()) + 1
		}
		x.ByUser.Put(a.User, a)
		x.Sorted.Put(a)
	}
	return a
}

// LookUp returns the account of the user in a request's field. A stranger gets an empty one that
// is not kept, so that reads and refusals cost no memory.
func (x *Accounts) LookUp(field, user string) (*Account, error) {
	if a := x.ByUser.Get(user); a != nil {
		return a, nil
	}
	return NewAccount(user), x.limits.ID(field, user)
}

// MarkForClosing has an account closed when the command ends, if it is empty then.
func (x *Accounts) MarkForClosing(a *Account) {
	if a.Empty() {
		x.schedule.Follow(schedule.Tidying, nil, func() { x.closeIfEmpty(a) })
	}
}

func (x *Accounts) closeIfEmpty(a *Account) {
	if a.Number == 0 || !a.Empty() || a.Standing.Frozen || a.Standing.HasRates || slices.ContainsFunc(a.Seats, (*Seat).inUse) {
		return
	}
	for len(a.Seats) > 0 {
		x.RemoveSeat(a.Seats[0])
	}
	x.ByUser.Delete(a.User)
	x.Sorted.Delete(a)
	x.spareNumbers, a.Number = append(x.spareNumbers, a.Number), 0
}

// SetStanding sets what the operator has decided for a user.
func (x *Accounts) SetStanding(r *journal.Standing) {
	a := x.Open(r.User)
	a.Standing = *r
	x.MarkForClosing(a)
}

// Balances returns those that are not zero.
func (a *Account) Balances() (balances []journal.Balance) {
	for h := range a.Wallets() {
		if !h.Total().IsZero() {
			balances = append(balances, *h.Record(new(journal.Balance)))
		}
	}
	return balances
}

// CheckNotFrozen refuses a user who is frozen.
func (a *Account) CheckNotFrozen() error {
	if a.Standing.Frozen {
		return fmt.Errorf("%w: %s", fault.ErrFrozen, a.User)
	}
	return nil
}

// Insufficient refuses a user who has less of something available than they need.
func Insufficient(user, what string, g money.Grid, need, has money.Amount) error {
	return fmt.Errorf("%w: %s needs %s %s, has %s available", fault.ErrInsufficientFunds, user, g.Format(need), what, g.Format(has))
}
