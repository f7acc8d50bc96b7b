package venue

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Standing returns what the operator has set for a user.
func (v *Venue) Standing(user string) (journal.Standing, error) {
	a, err := v.lookUp("user", user)
	return a.standing, err
}

// SetFrozen freezes a user and cancels their orders, or unfreezes them.
func (v *Venue) SetFrozen(user string, frozen bool) error {
	r, err := v.Standing(user)
	if err != nil {
		return err
	}
	r.Frozen = frozen
	v.setStanding(&r)
	if a := v.accounts.Get(user); a != nil && frozen {
		v.clearSeats(contract.ReasonFrozen, a.seats...)
	}
	return nil
}

// SetRates gives a user fee rates of their own, or with nil takes them away.
func (v *Venue) SetRates(user string, rates *RatesRequest) error {
	r, err := v.Standing(user)
	if err != nil {
		return err
	}
	if r.HasRates, r.Maker, r.Taker = rates != nil, 0, 0; rates != nil {
		if r.Maker, r.Taker, err = rates.validate(""); err != nil {
			return err
		}
	}
	v.setStanding(&r)
	return nil
}

func (v *Venue) setStanding(r *journal.Standing) {
	a := v.account(r.User)
	if v.markForClosing(a); a.standing == *r {
		return
	}
	v.applyAndRecord(journal.StandingChanged, r)
	var quoted []*Market
	for _, st := range a.seats {
		if st.isHouse() {
			quoted = append(quoted, st.market)
		}
	}
	v.markAllForRequote(quoted)
}

func (a *account) checkNotFrozen() error {
	if a.standing.Frozen {
		return fmt.Errorf("%w: %s", fault.ErrFrozen, a.user)
	}
	return nil
}
