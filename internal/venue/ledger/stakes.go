package ledger

import (
	"iter"

	"github.com/google/btree"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
)

// Stakes is what each user has put into one lone market, or into one question. They add up to its collateral.
type Stakes struct {
	market, question string // one of them
	index            uint32 // of the first market
	cash             *Asset
	mode             Mode
	held             money.Amount // by all
	byUser           shrink.Map[string, *Stake]
	sorted           *btree.BTreeG[*Stake] // nil while there are none
}

// Mode says what the ledger does about Stakes.
type Mode uint8

// The modes.
const (
	Counted Mode = iota
	Held         // and those that are negative are locked
	Ended        // a result is being paid, so they count no longer
	Unknown      // for good: there was trading before they were counted
)

// Stake is the net cash that has left one account. It outlives the account.
type Stake struct {
	of      *Stakes // nil once it is removed
	user    string
	amount  money.Signed
	held    money.Amount // locked in the user's wallet
	claimed money.Amount // of the wallet, until it is held
	slot    int          // among the user's stakes
	changed bool         // its hold has, and that is not yet reported
}

// Mode returns the mode in force.
func (ss *Stakes) Mode() Mode { return ss.mode }

// SetMode changes it. The caller then has to Align each stake that is not Aligned.
func (ss *Stakes) SetMode(mode Mode) {
	if ss.mode != Unknown {
		ss.mode = mode
	}
}

// Index returns that of the first market.
func (ss *Stakes) Index() uint32 { return ss.index }

// Len returns how many users have one, even of zero.
func (ss *Stakes) Len() int { return ss.byUser.Len() }

// AnyHeld reports whether any cash is locked for them.
func (ss *Stakes) AnyHeld() bool { return !ss.held.IsZero() }

// After yields the stakes of the users who come after one, in order. None may be removed meanwhile.
func (ss *Stakes) After(user string) iter.Seq[*Stake] {
	return func(yield func(*Stake) bool) {
		if ss.sorted != nil {
			ss.sorted.AscendGreaterOrEqual(&Stake{user: user + "\x00"}, yield)
		}
	}
}

// Next returns the first of those, or nil.
func (ss *Stakes) Next(user string) *Stake {
	for s := range ss.After(user) {
		return s
	}
	return nil
}

// Record returns the state of a user's stake, which may be zero.
func (ss *Stakes) Record(user string) journal.Stake {
	r := journal.Stake{Asset: ss.cash.spec.Index, Market: ss.market, Question: ss.question, User: user}
	if s := ss.byUser.Get(user); s != nil {
		r.Held = s.held
		if ss.mode != Ended {
			r.Amount = s.amount
		}
	}
	return r
}

// Of returns the Stakes that s is one of.
func (s *Stake) Of() *Stakes { return s.of }

// User returns whose it is.
func (s *Stake) User() string { return s.user }

// Held returns what is locked for it.
func (s *Stake) Held() money.Amount { return s.held }

// Debt returns what a refund would take back.
func (s *Stake) Debt() money.Amount { return s.amount.Loss() }

// Unsecured returns the part of the debt that is neither held nor claimed.
func (s *Stake) Unsecured() money.Amount { return s.Debt().Beyond(s.held.Add(s.claimed)) }

// due returns what should be held.
func (s *Stake) due() money.Amount {
	if s.of.mode != Held {
		return money.Amount{}
	}
	return s.Debt()
}

// Aligned reports whether just what the mode calls for is held.
func (s *Stake) Aligned() bool { return s.held == s.due() && s.claimed.IsZero() }

// StakesOf returns a user's stakes, in no order.
func (l *Ledger) StakesOf(user string) []*Stake { return l.stakes.Get(user) }

// counting reports whether cash that moves changes them. A market without shares has nil.
func (ss *Stakes) counting() bool { return ss != nil && ss.mode <= Held }

// open returns a user's stake, adding one if need be.
func (l *Ledger) open(ss *Stakes, user string) *Stake {
	const degree = 32
	s := ss.byUser.Get(user)
	if s != nil {
		return s
	}
	if ss.sorted == nil {
		ss.sorted = btree.NewG(degree, func(a, b *Stake) bool { return a.user < b.user })
	}
	others := l.stakes.Get(user)
	s = &Stake{of: ss, user: user, slot: len(others)}
	ss.byUser.Put(user, s)
	ss.sorted.ReplaceOrInsert(s)
	l.stakes.Put(user, append(others, s))
	return s
}

func (l *Ledger) stakeOf(ss *Stakes, wallet *Holding) *Stake {
	if wallet.latest == nil || wallet.latest.of != ss {
		wallet.latest = l.open(ss, wallet.account.user)
	}
	return wallet.latest
}

// Remove forgets a stake for which nothing is held.
func (l *Ledger) Remove(s *Stake) {
	ss, all := s.of, l.stakes.Get(s.user)
	all[len(all)-1].slot = s.slot
	if all = shrink.Remove(all, s.slot); len(all) > 0 {
		l.stakes.Put(s.user, all)
	} else {
		l.stakes.Delete(s.user)
	}
	ss.byUser.Delete(s.user)
	ss.sorted.Delete(s)
	s.of = nil
	if ss.Len() == 0 {
		ss.sorted = nil
	}
}

// RemoveAll is Remove for all of them.
func (l *Ledger) RemoveAll(ss *Stakes) {
	for ss.Len() > 0 {
		s, _ := ss.sorted.Min()
		l.Remove(s)
	}
}
