package ledger

import (
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
)

// payIn takes cash from a wallet because of a market. What that frees of a hold is spent first.
func (l *Ledger) payIn(ss *Stakes, wallet *Holding, n money.Amount) {
	if ss.counting() {
		s := l.stakeOf(ss, wallet)
		s.amount = s.amount.Add(n.Plus())
		l.hold(s, wallet, s.held.Min(s.due()))
	}
	l.debit(wallet, n)
}

// payOut gives cash to a wallet because of a market, and holds as much of it as is due.
func (l *Ledger) payOut(ss *Stakes, wallet *Holding, n money.Amount) {
	l.credit(wallet, n)
	if ss.counting() {
		s := l.stakeOf(ss, wallet)
		before := s.due()
		s.amount = s.amount.Sub(n.Plus())
		l.hold(s, wallet, s.held.Add(s.due().Sub(before)))
	}
}

func (l *Ledger) hold(s *Stake, wallet *Holding, to money.Amount) {
	switch {
	case to == s.held:
		return
	case to.Less(s.held):
		l.Unlock(wallet, s.held.Sub(to))
	default:
		l.Lock(wallet, to.Sub(s.held))
	}
	if l.tracking && !s.changed {
		s.changed, l.holds = true, append(l.holds, changedHold{s.of, s, s.held})
	}
	s.setHeld(to)
}

func (s *Stake) setHeld(to money.Amount) { s.of.held, s.held = s.of.held.Sub(s.held).Add(to), to }

// changedHold is a stake whose hold has yet to be reported. It may be removed before that.
type changedHold struct {
	stakes *Stakes
	stake  *Stake
	was    money.Amount
}

func (l *Ledger) reportHolds(report func(journal.Stake)) {
	for _, h := range l.holds {
		h.stake.changed = false
		if h.stake.held != h.was {
			report(h.stakes.Record(h.stake.user))
		}
	}
	shrink.Empty(&l.holds)
}

// Claim keeps the rest of a stake's debt from being spent, until Align or Refund gets to it. That changes no
// balance, so one command can claim the debts of a crowd. The wallet may have yet to get the cash back from orders.
func (l *Ledger) Claim(s *Stake, wallet *Holding) {
	n := s.Unsecured()
	s.claimed, wallet.claimed = s.claimed.Add(n), wallet.claimed.Add(n)
}

func (s *Stake) unclaim(wallet *Holding) {
	s.claimed, wallet.claimed = money.Amount{}, wallet.claimed.Sub(s.claimed)
}

// Align holds what the mode calls for.
func (l *Ledger) Align(s *Stake, wallet *Holding) {
	s.unclaim(wallet)
	l.hold(s, wallet, s.due())
}

// Refund pays a stake out of the collateral of some shares, or if it is negative takes it back, and removes it.
func (l *Ledger) Refund(s *Stake, wallet *Holding, from *Shares) {
	s.unclaim(wallet)
	l.hold(s, wallet, money.Amount{})
	if s.amount.Negative() {
		l.debit(wallet, s.Debt())
	} else if !s.amount.IsZero() {
		l.credit(wallet, s.amount.Gain())
	}
	from.pool.setCollateral(plus(from.pool.collateral, s.amount.Neg()))
	l.Remove(s)
}
