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
	stakes      *Stakes         // nil if the market has no shares
	incomplete  bool            // some of the YES that its Pool owes has yet to be granted
}

// NewShares returns the shares of a market in which there are none yet.
func NewShares(spec *contract.Spec, cash *Asset) *Shares {
	s := &Shares{spec: spec}
	s.pool = &Pool{cash: cash, pair: spec.Value(spec.Payout, 1), members: []*Shares{s}}
	if spec.HasShares {
		s.stakes = &Stakes{market: spec.ID, index: spec.Index, cash: cash}
	}
	return s
}

// Join gives markets that have no shares yet one Pool and one Stakes, since exactly one of them will win.
func Join(question string, members []*Shares) {
	pool, stakes := members[0].pool, members[0].stakes
	pool.members, stakes.market, stakes.question = members, "", question
	for _, s := range members {
		s.pool, s.stakes = pool, stakes
	}
}

// SplitOff adds a market that has no shares yet to the Pool of another. Until Complete, its YES can be granted.
func (s *Shares) SplitOff(from *Shares) {
	s.pool, s.stakes, s.incomplete = from.pool, from.stakes, true
	s.pool.members = append(s.pool.members, s)
}

// Grant issues YES, at no cost, in a market that has been split off.
func (l *Ledger) Grant(p *Position, lots money.Amount) {
	if !p.of.incomplete {
		panic("ledger: shares are granted without collateral")
	}
	l.issue(&p.shares[0], lots, money.Amount{})
}

// Complete ends the granting.
func (s *Shares) Complete() { s.incomplete = false }

// Stakes returns those in the market, or in all of its question.
func (s *Shares) Stakes() *Stakes { return s.stakes }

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
	return ifNo == p.collateral && (p.lost || s.incomplete || s.owedIfYes() == p.collateral)
}

// mustBalance panics unless the Pool of s is backed, after a change to so many of its markets.
func (s *Shares) mustBalance(markets int) {
	if !s.backed() || markets > 1 && slices.ContainsFunc(s.pool.members, func(m *Shares) bool { return !m.backed() }) {
		panic("ledger: shares and collateral do not balance")
	}
}
