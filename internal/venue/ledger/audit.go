package ledger

import (
	"errors"
	"fmt"
	"iter"

	"github.com/crossbook-go/crossbook/internal/money"
)

// Audit adds up every holding from scratch. Show it all accounts and all markets' shares, and then
// ask it about each asset. The zero Audit is ready.
type Audit struct{ found map[*Asset]*sums }

type sums struct {
	Totals
	claimed money.Signed // of wallets, less by stakes
}

func (a *Audit) totals(of *Asset) *sums {
	if a.found == nil {
		a.found = map[*Asset]*sums{}
	}
	if a.found[of] == nil {
		a.found[of] = new(sums)
	}
	return a.found[of]
}

// Account counts an account's wallets.
func (a *Audit) Account(account *Account) {
	for _, h := range account.wallets {
		t := a.totals(h.asset)
		t.Available, t.Locked = t.Available.Add(h.balance.Available), t.Locked.Add(h.Locked())
		t.claimed = t.claimed.Add(h.claimed.Plus())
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

// Stakes makes sure that they add up to the collateral, if they have been counted, and that what is due is held,
// unless a job may be changing that.
func (a *Audit) Stakes(ss *Stakes, collateral money.Amount, counted, changing bool) error {
	var sum money.Signed
	var held money.Amount
	t, format := a.totals(ss.cash), ss.cash.spec.Grid.Format
	for s := range ss.After("") {
		if !changing && !s.Aligned() {
			return fmt.Errorf("%s is held of the stake of %s, and not %s", format(s.held), s.user, format(s.due()))
		}
		sum, held, t.claimed = sum.Add(s.amount), held.Add(s.held), t.claimed.Sub(s.claimed.Plus())
	}
	switch {
	case counted && ss.counting() && sum != collateral.Plus():
		return fmt.Errorf("its stakes do not add up to the collateral of %s", format(collateral))
	case held != ss.held:
		return errors.New("its holds are miscounted")
	}
	return nil
}

// Asset makes sure that what is held of an asset is what was brought in.
func (a *Audit) Asset(of *Asset) error {
	t := a.totals(of)
	if held := t.Available.Add(t.Locked).Add(t.Collateral); held != of.supply {
		return fmt.Errorf("%s %s is held, which is not what transfers brought in", of.spec.Grid.Format(held), of.spec.ID)
	}
	if t.Locked != of.locked || t.Collateral != of.collateral || !t.claimed.IsZero() {
		return fmt.Errorf("the totals of %s are miscounted", of.spec.ID)
	}
	return nil
}
