package ledger

import (
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Restorer sets figures that the journal states. They balanced when they were recorded, and an Audit
// proves that they still do. It is only for replaying: a Ledger that tracks changes gives none out.
type Restorer struct{ ledger *Ledger }

// Restorer returns the means to replay stored figures.
func (l *Ledger) Restorer() Restorer {
	if l.tracking {
		panic("ledger: stored figures are replayed into a live ledger")
	}
	return Restorer{l}
}

// Wallet sets a balance.
func (Restorer) Wallet(h *Holding, to journal.Holding) {
	h.asset.locked = h.asset.locked.Sub(h.balance.Locked).Add(to.Locked)
	h.balance = to
}

// Position sets a position.
func (Restorer) Position(p *Position, r *journal.Position) {
	for i, to := range [...]journal.Holding{r.Yes, r.No} {
		h := &p.shares[i]
		h.tally(to.Available.Add(to.Locked).Plus().Sub(h.Total().Plus()), r.Cost[i].Plus().Sub(p.cost[i].Plus()))
		h.balance = to
	}
}

// Collateral sets the cash behind a market's shares.
func (Restorer) Collateral(s *Shares, to money.Amount) { s.pool.setCollateral(to) }

// Supply sets an asset's total.
func (Restorer) Supply(a *Asset, to money.Amount) { a.supply = to }

// AddToStake counts cash that a user has paid in, or if it is negative taken out.
func (r Restorer) AddToStake(ss *Stakes, user string, n money.Signed) {
	if ss.counting() {
		s := r.ledger.open(ss, user)
		s.amount = s.amount.Add(n)
	}
}

// Stake sets a stake.
func (r Restorer) Stake(ss *Stakes, to *journal.Stake) {
	s := r.ledger.open(ss, to.User)
	s.amount = to.Amount
	s.setHeld(to.Held)
}

// Held sets what is held for a stake, unless that has been refunded.
func (Restorer) Held(ss *Stakes, to *journal.Stake) {
	if s := ss.byUser.Get(to.User); s != nil {
		s.setHeld(to.Held)
	}
}

// Refunded removes a stake.
func (r Restorer) Refunded(ss *Stakes, user string) {
	s := ss.byUser.Get(user)
	s.setHeld(money.Amount{})
	r.ledger.Remove(s)
}
