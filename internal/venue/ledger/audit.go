package ledger

import (
	"errors"
	"fmt"
	"iter"

	"github.com/crossbook-go/crossbook/internal/money"
)

// Audit adds up every holding from scratch. Show it all accounts and all markets' shares, and then
// ask it about each asset. The zero Audit is ready.
type Audit struct{ found map[*Asset]*Totals }

func (a *Audit) totals(of *Asset) *Totals {
	if a.found == nil {
		a.found = map[*Asset]*Totals{}
	}
	if a.found[of] == nil {
		a.found[of] = new(Totals)
	}
	return a.found[of]
}

// Account counts an account's wallets.
func (a *Audit) Account(account *Account) {
	for _, h := range account.wallets {
		t := a.totals(h.asset)
		t.Available, t.Locked = t.Available.Add(h.Available()), t.Locked.Add(h.Locked())
	}
}

// Shares counts a market's positions, and its collateral if it is the first of its Pool. Unless
// they are being paid out, it makes sure that the collateral is what they pay if the market wins.
func (a *Audit) Shares(s *Shares, positions iter.Seq[*Position], beingPaid bool) error {
	var held [2]money.Amount
	var cost, no money.Amount
	for p := range positions {
		for i := range p.shares {
			held[i] = held[i].Add(p.shares[i].Total())
			if p.shares[i].Total().IsZero() && !p.cost[i].IsZero() {
				return fmt.Errorf("%s has a cost without shares", p.cash.account.user)
			}
		}
		cost = cost.Add(p.Cost())
	}
	if pool := s.pool; s == pool.members[0] {
		t := a.totals(pool.cash)
		t.Collateral = t.Collateral.Add(pool.collateral)
		for _, member := range pool.members {
			no = no.Add(member.outstanding[1])
		}
		if no != pool.no {
			return errors.New("the NO of its question is miscounted")
		}
	}
	switch {
	case held != s.outstanding || !beingPaid && !s.backed():
		return fmt.Errorf("%s YES and %s NO are backed by %s", s.spec.Lot.Format(held[0]), s.spec.Lot.Format(held[1]), s.spec.FormatCash(s.pool.collateral))
	case cost != s.cost:
		return errors.New("the cost of its shares is miscounted")
	}
	return nil
}

// Asset makes sure that what is held of an asset is what was brought in.
func (a *Audit) Asset(of *Asset) error {
	t := a.totals(of)
	if held := t.Available.Add(t.Locked).Add(t.Collateral); held != of.supply {
		return fmt.Errorf("%s %s is held, which is not what transfers brought in", of.spec.Grid.Format(held), of.spec.ID)
	}
	if t.Locked != of.locked || t.Collateral != of.collateral {
		return fmt.Errorf("the totals of %s are miscounted", of.spec.ID)
	}
	return nil
}
