package settlement

import (
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// AlignHolds holds what a refund that has just been announced will take back, or frees that once it is withdrawn.
func (rs *Results) AlignHolds(m *state.Market) {
	if !mayNeedAligning(m) {
		return
	}
	size := m.Stakes().Len()
	for _, peer := range m.Peers() {
		size += peer.OpenOrders()
	}
	rs.Schedule.OccupyUnlessSmall(m.Lane, size, rs.aligning(m))
}

func mayNeedAligning(m *state.Market) bool {
	return m.HasShares && !m.Rules.HoldProfit && (m.Status.Refund || m.Stakes().AnyHeld())
}

// aligning returns the slices of that job. A payout may overtake it, and then sees to the rest.
func (rs *Results) aligning(m *state.Market) (slice func() bool) {
	var last string
	return func() bool {
		if m.Final() {
			return true
		}
		if m.Status.Refund && !rs.cancelOrders(m.Peers()) { // they may have locked the cash
			return false
		}
		return rs.eachStake(m, &last, func(s *ledger.Stake) { rs.align(s, m) })
	}
}

func (rs *Results) align(s *ledger.Stake, m *state.Market) {
	if !s.Aligned() {
		rs.Ledger.Align(s, rs.walletOf(s, m))
	}
}

func (rs *Results) cancelOrders(markets []*state.Market) (done bool) {
	for _, m := range markets {
		if !rs.clearings.CancelSlice(m, contract.ReasonSettled) {
			return false
		}
	}
	return true
}

// resumeHolds claims again what the last leader had yet to hold or take back, since claims are not stored.
func (rs *Results) resumeHolds(m *state.Market) {
	if !mayNeedAligning(m) || m.Status.Dropped {
		return
	}
	unfinished := false
	for s := range m.Stakes().After("") {
		if !s.Aligned() {
			unfinished = true
			if m.Status.Refund {
				rs.Ledger.Claim(s, rs.walletOf(s, m))
			}
		}
	}
	if unfinished && !m.Final() {
		rs.Schedule.Occupy(m.Lane, rs.aligning(m))
	}
}

// endStakes frees the holds of a market that has paid out, and forgets its stakes.
func (p *payout) endStakes() (done bool) {
	m := p.markets[0]
	return m.Status.Dropped || p.eachStake(m, new(string), func(s *ledger.Stake) {
		p.align(s, m)
		p.Ledger.Remove(s)
	})
}
