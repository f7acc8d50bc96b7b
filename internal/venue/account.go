package venue

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// account is a user who has ever held anything.
type account struct {
	*ledger.Account
	user       string
	number     uint32 // its owner number in the books; 0 if the user has no account
	openOrders int
	seats      []*seat
}

func newAccount(user string) *account { return &account{Account: ledger.NewAccount(user), user: user} }

// account returns the user's account, opening one if need be.
func (v *Venue) account(user string) *account {
	a := v.accounts[user]
	if a == nil {
		a = newAccount(user)
		a.number = uint32(len(v.accounts)) + 1
		v.accounts[user] = a
	}
	return a
}

// lookUp returns the account of the user in a request's field. A stranger gets an empty one that
// is not kept, so that reads and refusals cost no memory.
func (v *Venue) lookUp(field, user string) (*account, error) {
	if a := v.accounts[user]; a != nil {
		return a, nil
	}
	return newAccount(user), v.limits.checkID(field, user)
}

// Balance returns what a user holds of an asset.
func (v *Venue) Balance(user, asset string) (journal.Holding, error) {
	of, err := v.asset("asset", asset)
	if err != nil {
		return journal.Holding{}, err
	}
	a, err := v.lookUp("user", user)
	return a.Balance(of), err
}

// Balances returns a user's balances that are not zero.
func (v *Venue) Balances(user string) ([]journal.Balance, error) {
	a, err := v.lookUp("user", user)
	return a.balances(), err
}

func (a *account) balances() (balances []journal.Balance) {
	for h := range a.Wallets() {
		if !h.Total().IsZero() {
			balances = append(balances, h.Record())
		}
	}
	return balances
}

func insufficient(user, what string, g money.Grid, need, has money.Amount) error {
	return fmt.Errorf("%w: %s needs %s %s, has %s available", fault.ErrInsufficientFunds, user, g.Format(need), what, g.Format(has))
}
