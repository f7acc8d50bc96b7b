package ledger

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Shares is all the shares of one market, and the collateral behind them.
type Shares struct {
	spec        *contract.Spec
	outstanding [2]money.Amount // by outcome
	collateral  money.Amount
}

// NewShares returns the shares of a market in which there are none yet.
func NewShares(spec *contract.Spec) *Shares { return &Shares{spec: spec} }

// Collateral returns the cash that backs the shares.
func (s *Shares) Collateral() money.Amount { return s.collateral }

// worth returns what so many lots of pairs pay.
func (s *Shares) worth(pairs money.Amount) money.Amount {
	return s.spec.Value(s.spec.Payout, 1).Product(pairs)
}

// mustBeBacked panics unless the collateral is just what the shares will pay, whichever wins.
func (s *Shares) mustBeBacked() {
	if s.outstanding[0] != s.outstanding[1] || s.worth(s.outstanding[0]) != s.collateral {
		panic("ledger: shares and collateral do not balance")
	}
}

// Position is one account's shares in one market.
type Position struct {
	shares [2]Holding // by outcome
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

// Record returns the state of the position.
func (p *Position) Record() journal.Position {
	return journal.Position{Market: p.of.spec.Index, User: p.cash.account.user, Yes: p.shares[0].balance, No: p.shares[1].balance}
}

// outstanding returns the market's total of the shares in h.
func (h *Holding) outstanding() *money.Amount {
	if p := h.position; h == &p.shares[1] {
		return &p.of.outstanding[1]
	}
	return &h.position.of.outstanding[0]
}

func (l *Ledger) issue(h *Holding, lots money.Amount) {
	*h.outstanding() = h.outstanding().Add(lots)
	l.credit(h, lots)
}

func (l *Ledger) retire(h *Holding, lots money.Amount) {
	*h.outstanding() = h.outstanding().Sub(lots)
	l.debit(h, lots)
}

// Split turns cash into pairs of shares.
func (l *Ledger) Split(p *Position, pairs money.Amount) {
	cost := p.of.worth(pairs)
	l.debit(p.cash, cost)
	p.of.collateral = p.of.collateral.Add(cost)
	l.issue(&p.shares[0], pairs)
	l.issue(&p.shares[1], pairs)
}

// Merge turns available pairs of shares into cash.
func (l *Ledger) Merge(p *Position, pairs money.Amount) {
	l.retire(&p.shares[0], pairs)
	l.retire(&p.shares[1], pairs)
	cash := p.of.worth(pairs)
	p.of.collateral = p.of.collateral.Sub(cash)
	l.credit(p.cash, cash)
}

// Redeem takes all the shares of a position, and pays for them out of the collateral.
func (l *Ledger) Redeem(p *Position, amount money.Amount) {
	for i := range p.shares {
		l.retire(&p.shares[i], p.shares[i].Total())
	}
	p.of.collateral = p.of.collateral.Sub(amount)
	l.credit(p.cash, amount)
}
