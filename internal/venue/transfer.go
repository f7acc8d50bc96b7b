package venue

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/keys"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// CreateAsset adds an asset, unless the same one exists.
func (v *Venue) CreateAsset(id string, decimals int) error {
	if old, _ := v.Assets.Find("id", id); old != nil {
		if old.Spec().Decimals != decimals {
			return fmt.Errorf("%w: asset %s already exists with %d decimals", fault.ErrConflict, id, old.Spec().Decimals)
		}
		return nil
	}
	if err := v.Limits.ID("id", id); err != nil {
		return err
	}
	if decimals < 0 || decimals > state.MaxDecimals {
		return fault.Invalid("decimals", "is %d, and must be from 0 to %d", decimals, state.MaxDecimals)
	}
	r := &journal.Asset{ID: id, Decimals: uint8(decimals)}
	v.Records.Put(journal.AssetCreated, r)
	return v.Assets.Add(r)
}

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
	v.Ledger.Deposit(v.Accounts.Open(t.To).Wallet(a), amount)
	v.recordTransfer(journal.Deposited, &journal.Transfer{Asset: a.Spec().Index, ID: t.ID, User: t.To, Amount: amount, Supply: a.Supply()})
	return nil
}

// Withdraw debits a user, once for each ID.
func (v *Venue) Withdraw(t *Transfer) error {
	a, amount, err := v.admitTransfer(journal.Withdrawn, t)
	if a == nil {
		return err
	}
	v.Ledger.Withdraw(v.Accounts.Open(t.From).Wallet(a), amount)
	v.Accounts.MarkForClosing(v.Accounts.Open(t.From))
	v.recordTransfer(journal.Withdrawn, &journal.Transfer{Asset: a.Spec().Index, ID: t.ID, User: t.From, Amount: amount, Supply: a.Supply()})
	return nil
}

// Pay moves an asset from one user to another, once for each ID.
func (v *Venue) Pay(t *Transfer) error {
	a, amount, err := v.admitTransfer(journal.Paid, t)
	if a == nil {
		return err
	}
	v.Ledger.Pay(v.Accounts.Open(t.From).Wallet(a), v.Accounts.Open(t.To).Wallet(a), amount)
	v.Accounts.MarkForClosing(v.Accounts.Open(t.From))
	v.keys.Remember(transferKey(journal.Paid, t.ID, t.From, t.To, t.Asset, amount))
	v.Records.Put(journal.Paid, &journal.Payment{Asset: a.Spec().Index, ID: t.ID, From: t.From, To: t.To, Amount: amount})
	return nil
}

// admitTransfer returns the asset and the amount to move, or no asset for a refusal or a repeat.
func (v *Venue) admitTransfer(kind journal.Kind, t *Transfer) (*ledger.Asset, money.Amount, error) {
	key := transferKey(kind, t.ID, t.From, t.To, t.Asset, t.Amount.N)
	used, same := v.keys.Used(&key)
	if same {
		return nil, t.Amount.N, nil
	}
	if err := v.Limits.ID("id", t.ID); err != nil && !used {
		return nil, t.Amount.N, err
	}
	payer, err := v.partiesOf(kind, t)
	if err != nil {
		return nil, t.Amount.N, err
	}
	a, err := v.Assets.Find("asset", t.Asset)
	if err != nil {
		return nil, t.Amount.N, err
	}
	amount, err := valid.Positive("amount", t.Amount)
	switch {
	case err != nil:
	case used:
		err = fmt.Errorf("%w: transfer ID %s was used for a different transfer", fault.ErrConflict, t.ID)
	case v.Backlog != nil || payer == nil:
		err = v.Backlog
	case payer.Standing.Frozen:
		err = payer.CheckNotFrozen()
	case payer.Balance(a).Available.Less(amount):
		err = state.Insufficient(t.From, t.Asset, a.Spec().Grid, amount, payer.Balance(a).Available)
	}
	if err != nil {
		return nil, amount, err
	}
	return a, amount, nil
}

// partiesOf checks the users that a transfer names, and returns the one who pays, if any.
func (v *Venue) partiesOf(kind journal.Kind, t *Transfer) (payer *state.Account, err error) {
	switch kind {
	case journal.Deposited:
		_, err = v.Accounts.LookUp("user", t.To)
		return nil, err
	case journal.Withdrawn:
		return v.Books.UpToDate("user", t.From)
	}
	if payer, err = v.Books.UpToDate("from", t.From); err != nil {
		return nil, err
	}
	if t.To == t.From {
		return nil, fault.Invalid("to", "must differ from the payer")
	}
	_, err = v.Accounts.LookUp("to", t.To)
	return payer, err
}

func transferKey(kind journal.Kind, id, from, to, asset string, amount money.Amount) journal.Key {
	return keys.Of("", id, kind, amount, from, to, asset)
}

func (v *Venue) recordTransfer(kind journal.Kind, r *journal.Transfer) {
	v.rememberTransfer(kind, r)
	v.Records.Put(kind, r)
}

func (v *Venue) rememberTransfer(kind journal.Kind, r *journal.Transfer) {
	from, to := r.User, ""
	if kind == journal.Deposited {
		from, to = to, from
	}
	v.keys.Remember(transferKey(kind, r.ID, from, to, v.Assets.List[r.Asset].Spec().ID, r.Amount))
}
