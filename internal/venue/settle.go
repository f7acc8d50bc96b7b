package venue

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// wholePayout returns the payout in steps of contract.YesValues.
func (m *Market) wholePayout() money.Amount {
	return contract.YesValues.Recount(m.Tick, money.Of(m.Payout)).N // CreateMarket has made sure that it can be counted
}

// Resolve settles a market with the whole payout going to the winner's shares.
func (v *Venue) Resolve(m *Market, winner contract.Outcome) error {
	switch winner {
	case contract.Yes:
		return v.Settle(m, money.Steps{N: m.wholePayout()})
	case contract.No:
		return v.Settle(m, money.Steps{})
	}
	return fault.Invalid("winner", "must be one of %s", contract.Outcomes.Choices())
}

// Settle cancels a market's orders and pays its holders. yesValue is in steps of contract.YesValues.
func (v *Venue) Settle(m *Market, yesValue money.Steps) error {
	yes, err := optional("yes_value", yesValue)
	switch {
	case err != nil:
		return err
	case m.wholePayout().Less(yes):
		return fault.Invalid("yes_value", "%s is above the payout of %s", contract.YesValues.Format(yes), m.FormatPrice(m.Payout))
	case m.status == contract.Settled && m.yesValue != yes:
		return fmt.Errorf("%w: %s was settled at %s", fault.ErrConflict, m.ID, contract.YesValues.Format(m.yesValue))
	case m.status == contract.Settled:
		return nil
	}

	v.cancelEach(m.orders(), contract.ReasonSettled)
	v.payOut(m, yes.Big(), m.wholePayout().Sub(yes).Big())
	v.recordChanges() // while the book still exists
	v.applyAndRecord(journal.StatusChanged, &journal.Status{Market: m.Index, Status: contract.Settled, YesValue: yes})
	return nil
}

// payOut divides the collateral among the holders, by what their shares are worth.
func (v *Venue) payOut(m *Market, yesValue, noValue *big.Int) {
	var holders []*seat
	for _, st := range m.seats {
		if st.holdsShares() {
			holders = append(holders, st)
		}
	}
	slices.SortFunc(holders, func(a, b *seat) int { return cmp.Compare(a.account.user, b.account.user) })
	worth := make([]*big.Int, len(holders))
	for i, st := range holders {
		yes, no := st.traded(contract.Yes).Total().Big(), st.traded(contract.No).Total().Big()
		worth[i] = yes.Add(yes.Mul(yes, yesValue), no.Mul(no, noValue))
	}

	for i, amount := range money.Apportion(m.shares.Collateral(), worth) {
		held := holders[i].position.Record()
		v.ledger.Redeem(holders[i].position, amount)
		v.record(journal.PaidOut, &journal.Payout{Market: m.Index, User: held.User, Yes: held.Yes.Available, No: held.No.Available, Amount: amount})
	}
	v.recordCollateral(m)
}
