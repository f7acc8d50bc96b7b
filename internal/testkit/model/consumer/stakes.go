package consumer

import (
	"fmt"
	"maps"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// staker is a user in a lone market, or in a question.
type staker struct{ user, market, question string }

// stake is what the causes in one market or question add up to for a user.
type stake struct {
	amount decimal.Decimal
	gain   decimal.Decimal // realised profit, less fees
}

func stakerIn(m *cb.MarketState, user string) staker {
	if m.Question != "" {
		return staker{user: user, question: m.Question}
	}
	return staker{user: user, market: m.ID}
}

// earn is move for cash that a market has caused to change hands.
func (c *Consumer) earn(user string, m *cb.MarketState, cash, gain decimal.Decimal) {
	c.move(user, m.Quote, cash, gain)
	if s := stakerIn(m, user); m.Kind == cb.Binary {
		c.stakes[s] = stake{c.stakes[s].amount.Sub(cash), c.stakes[s].gain.Add(gain)}
	}
}

// refund undoes all that a market or question has caused for a user.
func (c *Consumer) refund(paid *cb.Stake) error {
	s := staker{paid.User, paid.Market, paid.Question}
	caused, ok := c.stakes[s]
	if !ok || !caused.amount.Equal(paid.Amount) {
		return fmt.Errorf("at event %d, %v is refunded %s, but the stake is %s, and is known: %t", c.Seq, s, paid.Amount, caused.amount, ok)
	}
	c.move(paid.User, paid.Asset, paid.Amount, caused.gain.Neg())
	delete(c.stakes, s)
	for h := range c.owned {
		if m := c.markets[h.of]; h.outcome != 0 && m != nil && stakerIn(m, h.user) == s {
			c.owned[h] = decimal.Zero
		}
	}
	return nil
}

func (c *Consumer) forgetStakes(m *cb.MarketState) {
	maps.DeleteFunc(c.stakes, func(s staker, _ stake) bool { return s == stakerIn(m, s.user) })
}

// auditRefunds checks that a refund has reached everybody who took part.
func (c *Consumer) auditRefunds() error {
	for _, m := range c.markets {
		for s := range c.stakes {
			if m.Refunded && s == stakerIn(m, s.user) {
				return fmt.Errorf("no event has refunded %v", s)
			}
		}
	}
	return nil
}

// Stake returns a user's stake in a binary market, from its causes and the changes of its hold.
func (c *Consumer) Stake(user, market string) cb.Stake {
	m := c.markets[market]
	s := stakerIn(m, user)
	result := cb.Stake{User: user, Market: s.market, Question: s.question, Asset: m.Quote, Held: c.holds[s].Held}
	for _, other := range c.markets {
		if stakerIn(other, user) == s && other.Status != cb.MarketSettled {
			result.Amount = c.stakes[s].amount
		}
	}
	return result
}
