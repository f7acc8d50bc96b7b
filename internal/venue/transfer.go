package venue

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// Transfer asks for a deposit or a withdrawal.
type Transfer struct {
	ID, User, Asset string
	Amount          money.Steps
}

// transfer is what was done under a Transfer's ID.
type transfer struct {
	kind    journal.Kind
	account *account
	asset   *ledger.Asset
	amount  money.Amount
}

// Deposit credits a user, once for each ID.
func (v *Venue) Deposit(t *Transfer) error { return v.transfer(journal.Deposited, t) }

// Withdraw debits a user, once for each ID.
func (v *Venue) Withdraw(t *Transfer) error { return v.transfer(journal.Withdrawn, t) }

func (v *Venue) transfer(kind journal.Kind, t *Transfer) error {
	first, repeated := v.transfers[t.ID]
	if !repeated {
		if err := v.limits.checkID("id", t.ID); err != nil {
			return err
		}
	}
	holder, err := v.lookUp("user", t.User)
	if err != nil {
		return err
	}
	a, err := v.asset("asset", t.Asset)
	if err != nil {
		return err
	}
	amount, err := positive("amount", t.Amount)
	switch {
	case err != nil:
		return err
	case repeated && first != transfer{kind, holder, a, amount}:
		return fmt.Errorf("%w: transfer ID %s was used for a different transfer", fault.ErrConflict, t.ID)
	case repeated:
		return nil
	case v.backlog != nil:
		return v.backlog
	}

	if units := a.Spec().Grid; kind == journal.Deposited {
		if money.Max.Less(a.Supply().Add(amount)) {
			return fmt.Errorf("%w: the total of %s would pass %s", fault.ErrLimit, t.Asset, units.Format(money.Max))
		}
		v.ledger.Deposit(v.account(t.User).Wallet(a), amount)
	} else {
		if has := holder.Balance(a).Available; has.Less(amount) {
			return insufficient(t.User, t.Asset, units, amount, has)
		}
		v.ledger.Withdraw(holder.Wallet(a), amount)
	}
	r := &journal.Transfer{Asset: a.Spec().Index, ID: t.ID, User: t.User, Amount: amount, Supply: a.Supply()}
	v.rememberTransfer(kind, r)
	v.record(kind, r)
	return nil
}

func (v *Venue) rememberTransfer(kind journal.Kind, r *journal.Transfer) {
	v.transfers[r.ID] = transfer{kind, v.account(r.User), v.assetList[r.Asset], r.Amount}
}
