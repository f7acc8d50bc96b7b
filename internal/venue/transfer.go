package venue

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/keys"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// Transfer asks for an asset to move. From is empty for a deposit, and To for a withdrawal.
type Transfer struct {
	ID, From, To, Asset string
	Amount              money.Steps
}

// Deposit credits a user, once for each ID.
func (v *Venue) Deposit(t *Transfer) error {
	a, amount, err := v.admitTransfer(journal.Deposited, t)
	if a == nil {
		return err
	}
	if money.Max.Less(a.Supply().Add(amount)) {
		return fmt.Errorf("%w: the total of %s would pass %s", fault.ErrLimit, t.Asset, a.Spec().Grid.Format(money.Max))
	}
	v.ledger.Deposit(v.account(t.To).Wallet(a), amount)
	v.recordTransfer(journal.Deposited, &journal.Transfer{Asset: a.Spec().Index, ID: t.ID, User: t.To, Amount: amount, Supply: a.Supply()})
	return nil
}

// Withdraw debits a user, once for each ID.
func (v *Venue) Withdraw(t *Transfer) error {
	a, amount, err := v.admitTransfer(journal.Withdrawn, t)
	if a == nil {
		return err
	}
	v.ledger.Withdraw(v.account(t.From).Wallet(a), amount)
	v.markForClosing(v.account(t.From))
	v.recordTransfer(journal.Withdrawn, &journal.Transfer{Asset: a.Spec().Index, ID: t.ID, User: t.From, Amount: amount, Supply: a.Supply()})
	return nil
}

// Pay moves an asset from one user to another, once for each ID.
func (v *Venue) Pay(t *Transfer) error {
	a, amount, err := v.admitTransfer(journal.Paid, t)
	if a == nil {
		return err
	}
	v.ledger.Pay(v.account(t.From).Wallet(a), v.account(t.To).Wallet(a), amount)
	v.markForClosing(v.account(t.From))
	v.applyAndRecord(journal.Paid, &journal.Payment{Asset: a.Spec().Index, ID: t.ID, From: t.From, To: t.To, Amount: amount})
	return nil
}

// admitTransfer returns the asset and the amount to move, or no asset for a refusal or a repeat.
func (v *Venue) admitTransfer(kind journal.Kind, t *Transfer) (*ledger.Asset, money.Amount, error) {
	key := transferKey(kind, t.ID, t.From, t.To, t.Asset, t.Amount.N)
	used, same := v.used(&key)
	if same {
		return nil, t.Amount.N, nil
	}
	if err := v.config.checkID("id", t.ID); err != nil && !used {
		return nil, t.Amount.N, err
	}
	payer, err := v.partiesOf(kind, t)
	if err != nil {
		return nil, t.Amount.N, err
	}
	a, err := v.asset("asset", t.Asset)
	if err != nil {
		return nil, t.Amount.N, err
	}
	amount, err := positive("amount", t.Amount)
	switch {
	case err != nil:
	case used:
		err = fmt.Errorf("%w: transfer ID %s was used for a different transfer", fault.ErrConflict, t.ID)
	case v.backlog != nil || payer == nil:
		err = v.backlog
	case payer.standing.Frozen:
		err = payer.checkNotFrozen()
	case payer.Balance(a).Available.Less(amount):
		err = insufficient(t.From, t.Asset, a.Spec().Grid, amount, payer.Balance(a).Available)
	}
	if err != nil {
		return nil, amount, err
	}
	return a, amount, nil
}

// partiesOf checks the users that a transfer names, and returns the one who pays, if any.
func (v *Venue) partiesOf(kind journal.Kind, t *Transfer) (payer *account, err error) {
	switch kind {
	case journal.Deposited:
		_, err = v.lookUp("user", t.To)
		return nil, err
	case journal.Withdrawn:
		return v.upToDate("user", t.From)
	}
	if payer, err = v.upToDate("from", t.From); err != nil {
		return nil, err
	}
	if t.To == t.From {
		return nil, fault.Invalid("to", "must differ from the payer")
	}
	_, err = v.lookUp("to", t.To)
	return payer, err
}

func transferKey(kind journal.Kind, id, from, to, asset string, amount money.Amount) journal.Key {
	return keys.Of("", id, kind, amount, from, to, asset)
}

func (v *Venue) recordTransfer(kind journal.Kind, r *journal.Transfer) {
	v.rememberTransfer(kind, r)
	v.record(kind, r)
}

func (v *Venue) rememberTransfer(kind journal.Kind, r *journal.Transfer) {
	from, to := r.User, ""
	if kind == journal.Deposited {
		from, to = to, from
	}
	v.remember(transferKey(kind, r.ID, from, to, v.assetList[r.Asset].Spec().ID, r.Amount))
}
