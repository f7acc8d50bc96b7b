package venue

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/keys"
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
	Kind                journal.Kind // Deposited, Withdrawn or Paid
	ID, From, To, Asset string
	Amount              money.Steps
	Memo                string
	Forced              bool
}

const maxMemoBytes = 1024

func (t *Transfer) key() journal.Key {
	if t.Memo == "" && !t.Forced { // as formats 1 and 2 have it
		return keys.Of("", t.ID, t.Kind, t.Amount.N, t.From, t.To, t.Asset)
	}
	return keys.Of("", t.ID, t.Kind, t.Amount.N, t.From, t.To, t.Asset, t.Memo, strconv.FormatBool(t.Forced))
}

// Transfer moves an asset, once for each ID.
func (v *Venue) Transfer(t *Transfer) error {
	key := t.key()
	used, same := v.keys.Used(&key)
	if same {
		return nil
	}
	if err := v.Limits.ID("id", t.ID); err != nil && !used {
		return err
	}
	payer, badParty := v.partiesOf(t)
	a, badAsset := v.Assets.Find("asset", t.Asset)
	amount, badAmount := valid.Positive("amount", t.Amount)
	switch err := cmp.Or(badParty, badAsset, badAmount, valid.Line("memo", t.Memo, maxMemoBytes)); {
	case err != nil:
		return err
	case used:
		return fmt.Errorf("%w: transfer ID %s was used for a different transfer", fault.ErrConflict, t.ID)
	case v.Backlog != nil:
		return v.Backlog
	case payer == nil && money.Max.Less(a.Supply().Add(amount)):
		return fmt.Errorf("%w: the total of %s would pass %s", fault.ErrLimit, t.Asset, a.Spec().Grid.Format(money.Max))
	case payer != nil && payer.Standing.Frozen && !t.Forced:
		return payer.CheckNotFrozen()
	case payer != nil && payer.Available(a).Less(amount):
		return state.Insufficient(t.From, t.Asset, a.Spec().Grid, amount, payer.Available(a))
	}

	switch t.Kind {
	case journal.Deposited:
		v.Ledger.Deposit(v.Accounts.Open(t.To).Wallet(a), amount)
	case journal.Withdrawn:
		v.Ledger.Withdraw(payer.Wallet(a), amount)
	default:
		v.Ledger.Pay(payer.Wallet(a), v.Accounts.Open(t.To).Wallet(a), amount)
	}
	if payer != nil {
		v.Accounts.MarkForClosing(payer)
	}
	v.keys.Remember(key)
	if t.Kind == journal.Paid {
		v.Records.Put(t.Kind, &journal.Payment{Asset: a.Spec().Index, ID: t.ID, From: t.From, To: t.To, Amount: amount, Memo: t.Memo, Forced: t.Forced})
	} else {
		v.Records.Put(t.Kind, &journal.Transfer{Asset: a.Spec().Index, ID: t.ID, User: cmp.Or(t.From, t.To), Amount: amount, Supply: a.Supply(), Memo: t.Memo})
	}
	return nil
}

// partiesOf checks the users that a transfer names, and returns the one who pays, if any.
func (v *Venue) partiesOf(t *Transfer) (payer *state.Account, err error) {
	switch t.Kind {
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

// rememberTransfer notes the key of one that is being replayed.
func (v *Venue) rememberTransfer(t Transfer, asset uint32, amount money.Amount) {
	if t.Kind == journal.Deposited {
		t.From, t.To = "", t.From
	}
	t.Asset, t.Amount.N = v.Assets.List[asset].Spec().ID, amount
	v.keys.Remember(t.key())
}
