// Package ledger keeps everybody's money. Its fields are private, so its operations are the only
// way to change a balance, and each of them balances: what one holding gains, another loses.
//
// The caller checks that an operation is affordable. One that is not, or that does not balance, is
// a bug, and panics.
package ledger

import (
	"cmp"
	"iter"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
)

// Ledger carries out the operations, and notes which holdings they change. The zero Ledger is ready.
type Ledger struct {
	Risen func(wallet *Holding) // hears of a watched one that has gained, in the middle of an operation

	tracking bool
	changed  []*Holding
	holds    []changedHold

	stakes shrink.Map[string, []*Stake] // by user
}

// Asset is the totals of one asset.
type Asset struct {
	spec               *contract.Asset
	supply             money.Amount // deposits less withdrawals; at most money.Max, and so is every balance
	locked, collateral money.Amount // the parts of it that are not available
}

// NewAsset returns an asset that nobody holds.
func NewAsset(spec *contract.Asset) *Asset { return &Asset{spec: spec} }

// Spec returns the asset's name and units.
func (a *Asset) Spec() *contract.Asset { return a.spec }

// Supply returns what has been deposited and not withdrawn.
func (a *Asset) Supply() money.Amount { return a.supply }

// Totals is where an asset's supply is.
type Totals struct{ Supply, Available, Locked, Collateral money.Amount }

// Totals returns the asset's totals over all users and markets.
func (a *Asset) Totals() Totals {
	return Totals{a.supply, a.supply.Sub(a.locked).Sub(a.collateral), a.locked, a.collateral}
}

// Account is one user's holdings of assets.
type Account struct {
	user    string
	wallets []*Holding // by asset index
}

// NewAccount returns an account that holds nothing.
func NewAccount(user string) *Account { return &Account{user: user} }

func (a *Account) find(of *Asset) (int, bool) {
	return slices.BinarySearchFunc(a.wallets, of.spec.Index, func(h *Holding, index uint32) int {
		return cmp.Compare(h.asset.spec.Index, index)
	})
}

// Wallet returns the account's holding of an asset, adding an empty one if need be.
func (a *Account) Wallet(of *Asset) *Holding {
	i, found := a.find(of)
	if !found {
		a.wallets = slices.Insert(a.wallets, i, &Holding{account: a, asset: of})
	}
	return a.wallets[i]
}

// Balance returns what the account holds of an asset.
func (a *Account) Balance(of *Asset) journal.Holding {
	if i, found := a.find(of); found {
		return a.wallets[i].balance
	}
	return journal.Holding{}
}

// Available returns what the account can spend of an asset.
func (a *Account) Available(of *Asset) money.Amount {
	if i, found := a.find(of); found {
		return a.wallets[i].Available()
	}
	return money.Amount{}
}

// Empty reports whether the account holds nothing of any asset.
func (a *Account) Empty() bool {
	return !slices.ContainsFunc(a.wallets, func(h *Holding) bool { return !h.Total().IsZero() })
}

// Wallets yields the account's holdings of assets, empty ones too.
func (a *Account) Wallets() iter.Seq[*Holding] { return slices.Values(a.wallets) }

// Holding is one account's balance of an asset, which is called a wallet, or its shares of one
// outcome, in lots.
type Holding struct {
	balance  journal.Holding
	claimed  money.Amount // by refunds, which have yet to lock or take it
	account  *Account
	asset    *Asset    // nil for shares
	position *Position // nil for a wallet
	latest   *Stake    // that a wallet has paid into or out of
	changed  bool      // and not yet reported
	watched  bool
}

// Available returns what can be spent: it is neither locked nor claimed.
func (h *Holding) Available() money.Amount { return h.balance.Available.Beyond(h.claimed) }

// Locked returns what orders and holds have locked.
func (h *Holding) Locked() money.Amount { return h.balance.Locked }

// Total returns all of the holding.
func (h *Holding) Total() money.Amount { return h.balance.Available.Add(h.balance.Locked) }

// Asset returns the asset of a wallet, or nil for shares.
func (h *Holding) Asset() *Asset { return h.asset }

// Record fills in r with the state of a wallet, and returns it.
func (h *Holding) Record(r *journal.Balance) *journal.Balance {
	r.Asset, r.User = h.asset.spec.Index, h.account.user
	r.Holding = h.balance
	return r
}

// Deposit brings an amount into the ledger.
func (l *Ledger) Deposit(wallet *Holding, n money.Amount) {
	wallet.asset.supply = wallet.asset.supply.Add(n)
	l.credit(wallet, n)
}

// Withdraw takes an amount out of the ledger.
func (l *Ledger) Withdraw(wallet *Holding, n money.Amount) {
	l.debit(wallet, n)
	wallet.asset.supply = wallet.asset.supply.Sub(n)
}

// Pay moves an amount from one wallet to another of the same asset.
func (l *Ledger) Pay(from, to *Holding, n money.Amount) {
	if from.asset != to.asset {
		panic("ledger: a payment changes its asset")
	}
	l.debit(from, n)
	l.credit(to, n)
}

// Lend advances an amount to a wallet, for trades that free cash only once they have been paid for. The
// command must Repay it.
func (l *Ledger) Lend(wallet *Holding, n money.Amount) { l.credit(wallet, n) }

// Repay undoes Lend.
func (l *Ledger) Repay(wallet *Holding, n money.Amount) { l.debit(wallet, n) }

// Lock sets an available amount aside.
func (l *Ledger) Lock(h *Holding, n money.Amount) {
	h.balance.Available, h.balance.Locked = h.balance.Available.Sub(n), h.balance.Locked.Add(n)
	if a := h.asset; a != nil {
		a.locked = a.locked.Add(n)
	}
	l.note(h)
}

// Unlock makes a locked amount available again.
func (l *Ledger) Unlock(h *Holding, n money.Amount) {
	h.balance.Available, h.balance.Locked = h.balance.Available.Add(n), h.balance.Locked.Sub(n)
	if a := h.asset; a != nil {
		a.locked = a.locked.Sub(n)
	}
	l.noteRise(h)
}

func (l *Ledger) credit(h *Holding, n money.Amount) {
	h.balance.Available = h.balance.Available.Add(n)
	l.noteRise(h)
}

func (l *Ledger) debit(h *Holding, n money.Amount) {
	h.balance.Available = h.balance.Available.Sub(n)
	l.note(h)
}

func (l *Ledger) note(h *Holding) {
	if l.tracking && !h.changed {
		h.changed, l.changed = true, append(l.changed, h)
	}
}

func (l *Ledger) noteRise(h *Holding) {
	if h.watched {
		h.watched = false
		l.Risen(h)
	}
	l.note(h)
}

// Watch has the Ledger's Risen hear of the wallet, once, when more is next available in it.
func (h *Holding) Watch() { h.watched = true }

// Track makes the Ledger note what changes, for Report.
func (l *Ledger) Track() { l.tracking = true }

// Report passes on each wallet, position and hold that has changed since the last Report, once.
func (l *Ledger) Report(wallet func(*Holding), position func(*Position), hold func(journal.Stake)) {
	for _, h := range l.changed {
		switch p := h.position; {
		case p == nil:
			h.changed = false
			wallet(h)
		case h.changed:
			p.shares[0].changed, p.shares[1].changed = false, false
			position(p)
		}
	}
	shrink.Empty(&l.changed)
	if len(l.holds) > 0 {
		l.reportHolds(hold)
	}
}
