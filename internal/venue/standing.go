package venue

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
)

// Standing returns what the operator has set for a user.
func (v *Venue) Standing(user string) (journal.Standing, error) {
	a, err := v.Accounts.LookUp("user", user)
	return a.Standing, err
}

// SetFrozen freezes a user and cancels their orders, or unfreezes them.
func (v *Venue) SetFrozen(user string, frozen bool) error {
	r, err := v.Standing(user)
	if err != nil {
		return err
	}
	r.Frozen = frozen
	v.setStanding(&r)
	if a := v.Accounts.ByUser.Get(user); a != nil && frozen {
		v.Books.Clearings.ClearSeats(contract.ReasonFrozen, a.Seats...)
	}
	return nil
}

// SetRates gives a user fee rates of their own, or with nil takes them away.
func (v *Venue) SetRates(user string, rates *lifecycle.RatesRequest) error {
	r, err := v.Standing(user)
	if err != nil {
		return err
	}
	r.HasRates, r.Maker, r.Taker = rates != nil, 0, 0
	if rates != nil {
		if r.Maker, r.Taker, err = rates.Validate(""); err != nil {
			return err
		}
	}
	v.setStanding(&r)
	return nil
}

func (v *Venue) setStanding(r *journal.Standing) {
	if a, _ := v.Accounts.LookUp("user", r.User); a.Standing != *r {
		v.Accounts.SetStanding(r)
		v.Records.Put(journal.StandingChanged, r)
		v.Houses.RequoteAll(a)
	}
}
