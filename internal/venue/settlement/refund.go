package settlement

import (
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Refund calls off a market, or all of its question, and gives everybody their stake back.
func (rs *Results) Refund(m *state.Market) error {
	m = m.FirstInPlay()
	if !m.Final() && !m.Status.Refund {
		if err := rs.claimDebts(m); err != nil {
			return err
		}
	}
	return rs.decide(verdictsOf(m.Peers(), func(*state.Market) journal.Status { return journal.Status{Void: true, Refund: true} }))
}

// debt is a negative stake that is not secured, and the wallet that is to pay it.
type debt struct {
	stake  *ledger.Stake
	wallet *ledger.Holding
}

// claimDebts makes sure of all that a refund will take back, or else of none of it.
func (rs *Results) claimDebts(m *state.Market) error {
	switch {
	case m.Stakes().Mode() == ledger.Unknown:
		return m.StakesUnknown()
	case slices.ContainsFunc(m.Family(), (*state.Market).Paying): // a drop, which is changing the stakes
		return schedule.ErrBusy
	case m.Rules.HoldProfit:
		return nil
	}
	var debts []debt
	for s := range m.Stakes().After("") {
		owes := s.Unsecured()
		if owes.IsZero() {
			continue
		}
		a, _ := rs.Accounts.LookUp("user", s.User())
		wallet := a.Wallet(m.CashAsset)
		if has := wallet.Available(); has.Less(owes) {
			if has = has.Add(lockedByBids(a.User, m.Peers())); has.Less(owes) {
				return rs.UnlessBusy(a, fmt.Errorf("%w, to give back what they have taken out of %s",
					state.Insufficient(a.User, m.Cash.ID, m.Cash.Grid, owes, has), m.Name()))
			}
		}
		debts = append(debts, debt{s, wallet})
	}
	for _, d := range debts {
		rs.Ledger.Claim(d.stake, d.wallet)
	}
	return nil
}

func lockedByBids(user string, markets []*state.Market) (cash money.Amount) {
	for _, m := range markets {
		if st := m.Seats.Get(user); st != nil {
			for _, o := range st.Orders {
				if o.Side == contract.Buy {
					cash = cash.Add(o.Locked)
				}
			}
		}
	}
	return cash
}

// walletOf returns that of a stake that is not aligned. Its account holds what it owes, and so is open.
func (rs *Results) walletOf(s *ledger.Stake, m *state.Market) *ledger.Holding {
	return rs.Accounts.ByUser.Get(s.User()).Wallet(m.CashAsset)
}

// eachStake visits a slice of a market's stakes, from after a user, and reports whether it has seen the last. It may remove them.
func (rs *Results) eachStake(m *state.Market, after *string, visit func(*ledger.Stake)) (done bool) {
	for s := m.Stakes().Next(*after); s != nil; s = m.Stakes().Next(*after) {
		if rs.Schedule.Spent() {
			return false
		}
		*after = s.User()
		visit(s)
		rs.Schedule.Spend(1)
	}
	return true
}

// refund takes the shares away, collects the debts, and only then returns the other stakes.
func (p *payout) refund() (done bool) {
	first := p.markets[0]
	annulled := p.emptyHolders(func(st *state.Seat) {
		p.Records.Mention(st.Market)
		p.Ledger.Annul(st.Position)
	})
	if !annulled {
		return false
	}
	before := first.Shares.Collateral()
	refund := func(s *ledger.Stake) {
		r, a := first.Stakes().Record(s.User()), p.Accounts.Open(s.User())
		p.Ledger.Refund(s, a.Wallet(first.CashAsset), first.Shares)
		p.Accounts.MarkForClosing(a)
		r.Held = money.Amount{}
		p.Records.Put(journal.Refunded, &r)
	}
	done = p.eachStake(first, &p.collected, func(s *ledger.Stake) {
		if !s.Debt().IsZero() {
			refund(s)
		}
	}) && p.eachStake(first, new(string), refund)
	if first.Shares.Collateral() != before {
		p.Records.Collateral(first)
	}
	return done
}
