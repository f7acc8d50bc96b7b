package venue

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Stake returns a user's stake in a market with shares, or in its question.
func (v *Venue) Stake(user string, m *state.Market) (journal.Stake, error) {
	if m.Stakes().Mode() == ledger.Unknown || v.older && hasTraded(m) { // a follower may still be in an earlier format
		return journal.Stake{}, m.StakesUnknown()
	}
	_, err := v.Accounts.LookUp("user", user)
	return m.Stakes().Record(user), err
}

// StakesOf returns a user's stakes that are not zero, in the order of their markets.
func (v *Venue) StakesOf(user string) (stakes []journal.Stake, err error) {
	byMarket := func(a, b *ledger.Stake) int { return cmp.Compare(a.Of().Index(), b.Of().Index()) }
	for _, s := range slices.SortedFunc(slices.Values(v.Ledger.StakesOf(user)), byMarket) {
		if r := s.Of().Record(user); !r.Amount.IsZero() || !r.Held.IsZero() {
			stakes = append(stakes, r)
		}
	}
	_, err = v.Accounts.LookUp("user", user)
	return stakes, err
}

// applyStakes adds up the cash that a stored trade, swap or payout has moved. Only a snapshot states
// the sums, so that they cost a trade no bytes.
func (v *Venue) applyStakes(record journal.Record) {
	add := func(market uint32, user string, n money.Signed) {
		v.Ledger.Restorer().AddToStake(v.Markets.ByIndex.Get(market).Stakes(), user, n)
	}
	switch r := record.(type) {
	case *journal.Swap:
		add(r.Legs[0].Market, r.User, r.Cash.Neg())
	case *journal.Payout:
		add(r.Market, r.User, r.Amount.Minus())
	case *journal.Trade:
		m := v.Markets.ByIndex.Get(r.Market)
		for _, p := range [...]*journal.Party{&r.Maker, &r.Taker} {
			if p.User == "" || !m.HasShares {
				continue
			}
			paid := m.Value(m.Flip(p.Outcome, r.Price), r.Quantity).Plus()
			if p.Side == contract.Sell {
				paid = paid.Neg()
			}
			add(r.Market, p.User, paid.Add(p.Fee))
			if !p.Fee.IsZero() {
				add(r.Market, p.FeeAccount, p.Fee.Neg())
			}
		}
	}
}

func (v *Venue) applyStake(kind journal.Kind, r *journal.Stake) {
	switch stakes, restorer := v.Markets.StakesIn(r), v.Ledger.Restorer(); kind {
	case journal.UnknownStakesNote:
		stakes.SetMode(ledger.Unknown)
	case journal.StakeNote:
		restorer.Stake(stakes, r)
	case journal.Refunded:
		restorer.Refunded(stakes, r.User)
	default:
		restorer.Held(stakes, r)
	}
}

// beginCounting gives up on the stakes of the markets that have traded in an earlier format, once all its
// records have been replayed. Its snapshots do not say who has paid what.
func (v *Venue) beginCounting() {
	if !v.older {
		return
	}
	v.older = false
	for m := range v.Markets.Unsettled {
		if m.HasShares && m == m.Peers()[0] && hasTraded(m) {
			m.Stakes().SetMode(ledger.Unknown)
		}
	}
}

func hasTraded(m *state.Market) bool {
	return m.Stakes().Mode() != ledger.Ended &&
		slices.ContainsFunc(m.Family(), func(m *state.Market) bool { return m.Tape.Last != 0 || !m.Shares.Collateral().IsZero() })
}

func describeStakes(m *state.Market, w *journal.SnapshotWriter) {
	stakes := m.Stakes()
	if stakes == nil {
		return
	}
	r := stakes.Record("")
	if stakes.Mode() == ledger.Unknown {
		w.Put(journal.UnknownStakesNote, &r)
	}
	for s := range stakes.After("") {
		if r = stakes.Record(s.User()); stakes.Mode() != ledger.Ended || !r.Held.IsZero() {
			w.Put(journal.StakeNote, &r)
		}
	}
}

// stakes makes sure that those of the markets that m leads add up to their collateral, and are held as they should be.
func (a *audit) stakes(m *state.Market) error {
	if !m.HasShares || m != m.Family()[0] {
		return nil
	}
	var collateral money.Amount
	inPlay := m.FirstInPlay()
	for _, member := range m.Family() {
		if member == member.Peers()[0] {
			collateral = collateral.Add(member.Shares.Collateral())
		}
	}
	for s := range m.Stakes().After("") {
		if held := s.Held(); !held.IsZero() {
			wallet := a.Accounts.ByUser.Get(s.User()).Wallet(m.CashAsset)
			a.needed[wallet] = a.needed[wallet].Add(held)
		}
	}
	if inPlay.Status.Status == contract.Settled && m.Stakes().Len() > 0 {
		return fmt.Errorf("it is settled, and has %d stakes", m.Stakes().Len())
	}
	changing := inPlay.Final() || !m.Rules.HoldProfit && (m.Lane.Held() || !a.Schedule.Leading)
	return a.money.Stakes(m.Stakes(), collateral, !a.older, changing)
}
