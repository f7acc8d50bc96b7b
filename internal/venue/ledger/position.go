package ledger

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Position is one account's shares in one market.
type Position struct {
	shares [2]Holding      // by outcome
	cost   [2]money.Amount // without fees
	of     *Shares
	cash   *Holding
}

// NewPosition returns an empty position for the owner of a wallet of the market's cash.
func (s *Shares) NewPosition(cash *Holding) *Position {
	p := &Position{of: s, cash: cash}
	for i := range p.shares {
		p.shares[i] = Holding{account: cash.account, position: p}
	}
	return p
}

// Shares returns the holding of one outcome.
func (p *Position) Shares(o contract.Outcome) *Holding { return &p.shares[o.Index()] }

// Empty reports whether the position has no shares.
func (p *Position) Empty() bool { return p.shares[0].Total().IsZero() && p.shares[1].Total().IsZero() }

// Pairs returns how many lots are available of both outcomes.
func (p *Position) Pairs() money.Amount { return p.shares[0].Available().Min(p.shares[1].Available()) }

// Cost returns what all the shares of the position have cost.
func (p *Position) Cost() money.Amount { return p.cost[0].Add(p.cost[1]) }

// Record returns the state of the position.
func (p *Position) Record() journal.Position {
	return journal.Position{Market: p.of.spec.Index, User: p.cash.account.user, Yes: p.shares[0].balance, No: p.shares[1].balance, Cost: p.cost}
}

// outcome returns the index of the shares in h.
func (h *Holding) outcome() int {
	if h == &h.position.shares[1] {
		return 1
	}
	return 0
}

// tally keeps the totals of a holding's market in step with a change to it.
func (h *Holding) tally(lots, cost money.Signed) {
	p, i := h.position, h.outcome()
	s := p.of
	p.cost[i], s.cost = plus(p.cost[i], cost), plus(s.cost, cost)
	s.outstanding[i] = plus(s.outstanding[i], lots)
	if i == 1 {
		s.pool.no = plus(s.pool.no, lots)
	}
}

func plus(a money.Amount, change money.Signed) money.Amount {
	return a.Add(change.Gain()).Sub(change.Loss())
}

func (l *Ledger) issue(h *Holding, lots, cost money.Amount) {
	h.tally(lots.Plus(), cost.Plus())
	l.credit(h, lots)
}

// retire takes shares away at their average cost, which it returns.
func (l *Ledger) retire(h *Holding, lots money.Amount) (cost money.Amount) {
	cost = h.position.cost[h.outcome()]
	if lots != h.Total() {
		cost = cost.Part(lots, h.Total())
	}
	h.tally(lots.Minus(), cost.Minus())
	l.debit(h, lots)
	return cost
}

// Annul takes all the shares of a position, and pays nothing.
func (l *Ledger) Annul(p *Position) {
	for i := range p.shares {
		l.retire(&p.shares[i], p.shares[i].Total())
	}
}

// Redeem takes all the shares of a position, pays for them out of the collateral, and returns the profit.
func (l *Ledger) Redeem(p *Position, amount money.Amount) money.Signed {
	profit := amount.Plus().Sub(p.Cost().Plus())
	l.Annul(p)
	p.of.pool.setCollateral(p.of.pool.collateral.Sub(amount))
	l.payOut(p.of.stakes, p.cash, amount)
	return profit
}
