package venue

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/money"
)

var bothOutcomes = [...]contract.Outcome{contract.Yes, contract.No}

// validatePairs validates a Split or a Merge.
func (v *Venue) validatePairs(m *Market, user string, quantity money.Steps) (*seat, book.Lots, error) {
	st, err := v.seat(m, user)
	if err != nil {
		return nil, 0, err
	}
	pairs, err := v.limits.quantity(m, quantity)
	if err != nil {
		return nil, 0, err
	}
	if err := m.CheckSize(m.Payout, pairs); err != nil {
		return nil, 0, err
	}
	return st, pairs, v.admit(m)
}

// Split turns cash into pairs of shares.
func (v *Venue) Split(m *Market, user string, quantity money.Steps) error {
	st, pairs, err := v.validatePairs(m, user, quantity)
	if err != nil {
		return err
	}
	if st.nets() {
		return fault.Invalid("market", "%s merges this user's pairs back to cash at once", m.ID)
	}
	if err := st.require(st.cash, m.Value(m.Payout, pairs), money.Amount{}); err != nil {
		return err
	}
	for _, outcome := range bothOutcomes {
		if err := st.checkPositionLimit(outcome, pairs); err != nil {
			return err
		}
	}
	v.ledger.Split(st.position, money.Of(pairs))
	v.recordCollateral(m)
	return nil
}

// Merge turns pairs of shares into cash.
func (v *Venue) Merge(m *Market, user string, quantity money.Steps) error {
	st, pairs, err := v.validatePairs(m, user, quantity)
	if err != nil {
		return err
	}
	for _, shares := range st.holdings {
		if err := st.require(shares, money.Of(pairs), money.Amount{}); err != nil {
			return err
		}
	}
	v.ledger.Merge(st.position, money.Of(pairs))
	v.recordCollateral(m)
	return nil
}

// nets reports whether the seat's free pairs turn back into cash.
func (st *seat) nets() bool { return st.market.terms.Netting || st.isHouse() }

// markForNetting waits for the end of the command, which may still need the shares that it has freed.
func (v *Venue) markForNetting(st *seat) {
	if st.nets() {
		v.toNet = append(v.toNet, st)
	}
}

func (v *Venue) netAll() {
	for _, st := range v.toNet {
		v.net(st)
	}
	v.toNet = emptied(v.toNet)
}

func (v *Venue) net(st *seat) {
	if pairs := st.position.Pairs(); !pairs.IsZero() {
		v.ledger.Merge(st.position, pairs)
		v.recordCollateral(st.market)
	}
}
