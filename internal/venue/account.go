package venue

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/btree"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// account is a user who holds something, or for whom something is set.
type account struct {
	// What every order reads comes first, and lies in one cache line.
	user       string
	standing   journal.Standing
	number     uint32 // its owner number in the books; 0 if the user has no account
	openOrders int32

	*ledger.Account
	seats   []*seat
	purse   *purse    // what plans draw on, if it is a house
	starved []*Market // where it is a house that has lacked the cash for its curve
	netted  *question // within netAll
}

type accountIndex struct {
	accounts     shrink.Map[string, *account]
	byUser       *btree.BTreeG[*account]
	spareNumbers []uint32
}

const treeDegree = 32

func newAccountIndex() accountIndex {
	return accountIndex{byUser: btree.NewG(treeDegree, func(a, b *account) bool { return a.user < b.user })}
}

func newAccount(user string) *account {
	return &account{Account: ledger.NewAccount(user), user: user, standing: journal.Standing{User: user}}
}

// account returns the user's account, opening one if need be.
func (v *Venue) account(user string) *account {
	a := v.accounts.Get(user)
	if a == nil {
		a = newAccount(strings.Clone(user)) // it may be a small part of a large buffer
		if last := len(v.spareNumbers) - 1; last >= 0 {
			a.number = v.spareNumbers[last]
			v.spareNumbers = shrink.Remove(v.spareNumbers, last)
		} else {
			a.number = uint32(v.accounts.Len()) + 1
		}
		v.accounts.Put(a.user, a)
		v.byUser.ReplaceOrInsert(a)
	}
	return a
}

// lookUp returns the account of the user in a request's field. A stranger gets an empty one that
// is not kept, so that reads and refusals cost no memory.
func (v *Venue) lookUp(field, user string) (*account, error) {
	if a := v.accounts.Get(user); a != nil {
		return a, nil
	}
	return newAccount(user), v.config.checkID(field, user)
}

// upToDate is lookUp for a call that must not see funds locked by orders that are about to be cancelled.
func (v *Venue) upToDate(field, user string) (*account, error) {
	if a := v.accounts.Get(user); a != nil {
		if err := v.readyFor(a); err != nil {
			return a, err
		}
	}
	return v.lookUp(field, user)
}

// markForClosing has an account closed when the command ends, if it is empty then.
func (v *Venue) markForClosing(a *account) {
	if a.Empty() {
		v.toClose = append(v.toClose, a)
	}
}

func (v *Venue) closeEmptyAccounts() {
	for _, a := range v.toClose { // removing its seats marks an account again, too late to be seen
		if a.number == 0 || !a.Empty() || a.standing.Frozen || a.standing.HasRates || slices.ContainsFunc(a.seats, (*seat).inUse) {
			continue
		}
		for len(a.seats) > 0 {
			v.removeSeat(a.seats[0])
		}
		v.accounts.Delete(a.user)
		v.byUser.Delete(a)
		v.spareNumbers, a.number = append(v.spareNumbers, a.number), 0
	}
	shrink.Empty(&v.toClose)
}

// Balance returns what a user holds of an asset.
func (v *Venue) Balance(user, asset string) (journal.Holding, error) {
	of, err := v.asset("asset", asset)
	if err != nil {
		return journal.Holding{}, err
	}
	a, err := v.upToDate("user", user)
	return a.Balance(of), err
}

// Balances returns a user's balances that are not zero.
func (v *Venue) Balances(user string) ([]journal.Balance, error) {
	a, err := v.upToDate("user", user)
	return a.balances(), err
}

func (a *account) balances() (balances []journal.Balance) {
	for h := range a.Wallets() {
		if !h.Total().IsZero() {
			balances = append(balances, *h.Record(new(journal.Balance)))
		}
	}
	return balances
}

func insufficient(user, what string, g money.Grid, need, has money.Amount) error {
	return fmt.Errorf("%w: %s needs %s %s, has %s available", fault.ErrInsufficientFunds, user, g.Format(need), what, g.Format(has))
}
