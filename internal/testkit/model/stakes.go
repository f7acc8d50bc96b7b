package model

import (
	"maps"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// staker is a user in a lone market, or in a question, for which its first market stands.
type staker struct {
	user string
	in   *market
}

func (in *market) staker(user string) staker { return staker{user, in.family()[0]} }

// credit gives a user cash because of a market, or takes it if it is negative.
func (m *Model) credit(user string, in *market, cash decimal.Decimal) {
	m.add(holding{user: user, of: in.Quote}, cash)
	if s := in.staker(user); in.Kind == cb.Binary && !cash.IsZero() {
		m.stakes[s] = m.stakes[s].Sub(cash)
	}
}

func (m *Model) endStakes(in *market) {
	maps.DeleteFunc(m.stakes, func(s staker, _ decimal.Decimal) bool { return s == in.staker(s.user) })
}

// holdsProfit reports whether negative stakes are locked in a market and the rest of its question.
func (in *market) holdsProfit() bool { return in.HoldProfit || in.awaitsRefund() }

// hold returns what is locked of a stake in a market.
func (in *market) hold(stake decimal.Decimal) decimal.Decimal {
	if stake.IsNegative() && in.holdsProfit() {
		return stake.Neg()
	}
	return decimal.Zero
}

func (m *Model) held(user string, in *market) decimal.Decimal {
	return in.hold(m.stakes[in.staker(user)])
}

// affordIn is afford for cash that is spent in a market at once, where what is held counts.
func (m *Model) affordIn(in *market, user string, cash decimal.Decimal) error {
	return m.afford(holding{user: user, of: in.Quote}, cash.Sub(m.held(user, in)))
}

// affordToRest refuses an order whose lock would come out of held profit.
func (m *Model) affordToRest(o order) error {
	if !o.Resting || !o.market.HoldProfit {
		return nil
	}
	return m.afford(o.cash(), o.lock().Sub(decimal.Max(decimal.Zero, m.stakes[o.market.staker(o.User)])))
}

// Stake returns a user's stake in a market, or in its question.
func (m *Model) Stake(user, id string) (cb.Stake, error) {
	in, err := m.binary(id)
	if err != nil {
		return cb.Stake{}, err
	}
	s := cb.Stake{User: user, Market: id, Asset: in.Quote, Amount: m.stakes[in.staker(user)], Held: m.held(user, in)}
	if in.question != nil {
		s.Market, s.Question = "", in.question.ID
	}
	return s, nil
}

// Stakes lists a user's stakes that are not zero.
func (m *Model) Stakes(user string) (stakes []cb.Stake) {
	for _, in := range m.markets {
		if s, _ := m.Stake(user, in.ID); in == in.family()[0] && !s.Amount.IsZero() {
			stakes = append(stakes, s)
		}
	}
	return stakes
}

// staked returns the sum of the stakes in a market, or in its question.
func (m *Model) staked(in *market) (sum decimal.Decimal) {
	for s, stake := range m.stakes {
		if s == in.staker(s.user) {
			sum = sum.Add(stake)
		}
	}
	return sum
}
