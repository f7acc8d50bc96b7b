package venue

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// SetFrozen freezes a user and cancels their orders, or unfreezes them.
func (v *Venue) SetFrozen(user string, frozen bool) error {
	a, err := v.Accounts.LookUp("user", user)
	if err != nil {
		return err
	}
	r := a.Standing
	r.Frozen = frozen
	v.setStanding(a, &r)
	if frozen {
		v.Books.Clearings.ClearSeats(contract.ReasonFrozen, a.Seats...)
	}
	return nil
}

// SetRates gives a user fee rates of their own, or with nil takes them away.
func (v *Venue) SetRates(user string, rates *lifecycle.RatesRequest) error {
	a, err := v.Accounts.LookUp("user", user)
	r := journal.Standing{User: a.User, Frozen: a.Standing.Frozen, HasRates: rates != nil}
	if err == nil && rates != nil {
		r.Maker, r.Taker, err = rates.Validate("")
	}
	if err == nil {
		v.setStanding(a, &r)
	}
	return err
}

func (v *Venue) setStanding(a *state.Account, r *journal.Standing) {
	if a.Standing != *r {
		v.Accounts.SetStanding(r)
		v.Records.Put(journal.StandingChanged, r)
		v.Houses.RequoteAll(a)
	}
}
