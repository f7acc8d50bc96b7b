package ledger

import (
	"fmt"
	"iter"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Audit adds up every holding from scratch. Show it all accounts and all markets' shares, and then
// ask it about each asset. The zero Audit is ready.
type Audit struct {
	held map[*contract.Asset]money.Amount
}

func (a *Audit) add(asset *contract.Asset, n money.Amount) {
	if a.held == nil {
		a.held = map[*contract.Asset]money.Amount{}
	}
	a.held[asset] = a.held[asset].Add(n)
}

// Account counts an account's wallets.
func (a *Audit) Account(account *Account) {
	for _, h := range account.wallets {
		a.add(h.asset.spec, h.Total())
	}
}

// Shares counts a market's collateral, and makes sure that it backs the positions.
func (a *Audit) Shares(s *Shares, positions iter.Seq[*Position]) error {
	a.add(s.spec.Cash, s.collateral)
	var held [2]money.Amount
	for p := range positions {
		held[0], held[1] = held[0].Add(p.shares[0].Total()), held[1].Add(p.shares[1].Total())
	}
	if held != s.outstanding || held[0] != held[1] || s.worth(held[0]) != s.collateral {
		return fmt.Errorf("%s YES and %s NO are backed by %s", s.spec.Lot.Format(held[0]), s.spec.Lot.Format(held[1]), s.spec.FormatCash(s.collateral))
	}
	return nil
}

// Asset makes sure that what is held of an asset is what was brought in.
func (a *Audit) Asset(of *Asset) error {
	if held := a.held[of.spec]; held != of.supply {
		return fmt.Errorf("%s %s is held, which is not what transfers brought in", of.spec.Grid.Format(held), of.spec.ID)
	}
	return nil
}
