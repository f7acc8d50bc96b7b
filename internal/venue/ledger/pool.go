package ledger

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Pool is the collateral of one market, or of all the markets of a question.
type Pool struct {
	cash       *Asset
	pair       money.Amount // what one lot pays if it wins
	collateral money.Amount
	members    []*Shares
	no         money.Amount // outstanding in all of them
	lost       bool         // its one member is known to have lost
}

// Shares is all the shares of one market.
type Shares struct {
	spec        *contract.Spec
	pool        *Pool
	outstanding [2]money.Amount // by outcome
	cost        money.Amount    // to all holders
}

// NewShares returns the shares of a market in which there are none yet.
func NewShares(spec *contract.Spec, cash *Asset) *Shares {
	s := &Shares{spec: spec}
	s.pool = &Pool{cash: cash, pair: spec.Value(spec.Payout, 1), members: []*Shares{s}}
	return s
}

// Join gives markets that have no shares yet one Pool, since exactly one of them will win.
func Join(members []*Shares) {
	pool := members[0].pool
	pool.members = members
	for _, s := range members {
		s.pool = pool
	}
}

// Drop takes a market that has lost out of its question's Pool, with the cash that its NO is owed.
func (s *Shares) Drop() {
	from := s.pool
	owed := from.pair.Product(s.outstanding[1])
	from.members = slices.DeleteFunc(from.members, func(member *Shares) bool { return member == s })
	from.collateral, from.no = from.collateral.Sub(owed), from.no.Sub(s.outstanding[1])
	s.pool = &Pool{cash: from.cash, pair: from.pair, collateral: owed, members: []*Shares{s}, no: s.outstanding[1], lost: true}
}

// Collateral returns the cash that backs the shares, and those of the rest of their Pool.
func (s *Shares) Collateral() money.Amount { return s.pool.collateral }

// Outstanding returns how many lots of an outcome are held.
func (s *Shares) Outstanding(o contract.Outcome) money.Amount { return s.outstanding[o.Index()] }

// Cost returns what all the shares have cost their holders.
func (s *Shares) Cost() money.Amount { return s.cost }

func (p *Pool) setCollateral(to money.Amount) {
	p.cash.collateral = p.cash.collateral.Sub(p.collateral).Add(to)
	p.collateral = to
}

// owedIfYes returns what the Pool pays if s wins: for its YES, and for the NO of all the others.
func (s *Shares) owedIfYes() money.Amount {
	return s.pool.pair.Product(s.outstanding[0].Add(s.pool.no).Sub(s.outstanding[1]))
}

// backed reports whether the collateral is just what the shares will pay, both if s wins and if it
// loses. After a change to s alone, that proves it for every winner.
func (s *Shares) backed() bool {
	p := s.pool
	ifNo := p.pair.Product(p.no)
	if i := slices.IndexFunc(p.members, func(other *Shares) bool { return other != s }); i >= 0 {
		ifNo = p.members[i].owedIfYes()
	}
	return ifNo == p.collateral && (p.lost || s.owedIfYes() == p.collateral)
}

// mustBalance panics unless the Pool of s is backed, after a change to so many of its markets.
func (s *Shares) mustBalance(markets int) {
	if !s.backed() || markets > 1 && slices.ContainsFunc(s.pool.members, func(m *Shares) bool { return !m.backed() }) {
		panic("ledger: shares and collateral do not balance")
	}
}
