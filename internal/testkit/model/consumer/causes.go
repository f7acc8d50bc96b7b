package consumer

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// causes is what fills, transfers, payments, swaps, payouts and refunds add up to. No reported balance goes into it.
type causes struct {
	owned map[holding]decimal.Decimal // locked or not
	// worth is what a user has brought in of an asset, spot trades included, plus their realised
	// profit, less their fees.
	worth  map[holding]decimal.Decimal
	stakes map[staker]stake
}

func newCauses() causes {
	return causes{owned: map[holding]decimal.Decimal{}, worth: map[holding]decimal.Decimal{}, stakes: map[staker]stake{}}
}

func (c *causes) add(h holding, amount decimal.Decimal) { c.owned[h] = c.owned[h].Add(amount) }

// move records a change of a user's asset, and how much it has gained them.
func (c *causes) move(user, asset string, amount, gain decimal.Decimal) {
	h := holding{user: user, of: asset}
	c.add(h, amount)
	c.worth[h] = c.worth[h].Add(gain)
}

func (c *causes) bring(user, asset string, amount decimal.Decimal) {
	c.move(user, asset, amount, amount)
}

func (c *Consumer) applyCause(e cb.Event) {
	switch {
	case e.Kind == cb.EventDeposited:
		c.bring(e.Transfer.User, e.Transfer.Asset, e.Transfer.Amount)
	case e.Kind == cb.EventWithdrawn:
		c.bring(e.Transfer.User, e.Transfer.Asset, e.Transfer.Amount.Neg())
	case e.Payment != nil:
		c.bring(e.Payment.From, e.Payment.Asset, e.Payment.Amount.Neg())
		c.bring(e.Payment.To, e.Payment.Asset, e.Payment.Amount)
	case e.Fill != nil:
		accounts := cmp.Or(e.FeeAccounts, new(cb.FeeAccounts))
		c.applyParty(e.Fill, e.Fill.Maker, accounts.Maker)
		c.applyParty(e.Fill, e.Fill.Taker, accounts.Taker)
	case e.Swap != nil:
		s := e.Swap
		m := c.markets[s.Legs[0].Market]
		c.earn(s.User, m, s.Cash, decimal.Zero)
		for _, leg := range s.Legs {
			c.add(holding{s.User, leg.Market, cb.Yes}, leg.Yes)
			c.add(holding{s.User, leg.Market, cb.No}, leg.No)
			c.earn(s.User, m, decimal.Zero, leg.Profit)
		}
	case e.Payout != nil:
		p := e.Payout
		c.earn(p.User, c.markets[p.Market], p.Amount, p.Profit)
		c.add(holding{p.User, p.Market, cb.Yes}, p.Yes.Neg())
		c.add(holding{p.User, p.Market, cb.No}, p.No.Neg())
	}
}

func (c *Consumer) applyParty(fill *cb.Fill, p cb.Party, feeAccount string) {
	if p.User == "" {
		return
	}
	m, bought := c.markets[fill.Market], fill.Quantity
	if p.Side == cb.Sell {
		bought = bought.Neg()
	}
	if cash := p.Price.Mul(bought).Neg(); m.Kind == cb.Spot {
		c.bring(p.User, m.Base, bought)
		c.bring(p.User, m.Quote, cash)
	} else {
		c.add(holding{p.User, m.ID, p.Outcome}, bought)
		c.earn(p.User, m, cash, p.Profit)
	}
	if !p.Fee.IsZero() {
		c.earn(p.User, m, p.Fee.Neg(), p.Fee.Neg())
		c.earn(feeAccount, m, p.Fee, p.Fee)
	}
}

func (c *Consumer) reported(h holding) cb.Balance {
	b := c.balances[h]
	if p := c.positions[holding{user: h.user, of: h.of}]; h.outcome == cb.Yes {
		b = p.Yes
	} else if h.outcome == cb.No {
		b = p.No
	}
	return b
}

func (c *Consumer) explain(h holding) error {
	b := c.reported(h)
	if reported := b.Available.Add(b.Locked); !reported.Equal(c.owned[h]) {
		return fmt.Errorf("at event %d, %v is reported as %s, but its causes add up to %s", c.Seq, h, reported, c.owned[h])
	}
	return nil
}

// Audit is for the end of a command. It checks that the effect of every cause has been reported, that every
// lock has a reason, and for every user that cash + the cost of holdings = brought in + realised profit − fees.
func (c *Consumer) Audit() error {
	for h := range c.owned {
		if err := c.explain(h); err != nil {
			return err
		}
	}
	if err := cmp.Or(c.explainLocks(), c.auditRefunds()); err != nil {
		return err
	}
	left := maps.Clone(c.worth)
	for h, p := range c.positions {
		if cost := p.YesCost.Add(p.NoCost); !cost.IsZero() {
			cash := holding{user: h.user, of: c.markets[h.of].Quote}
			left[cash] = left[cash].Sub(cost)
		}
	}
	for h, cash := range left {
		if !cash.Equal(c.owned[h]) {
			return fmt.Errorf("%s has %s %s, but profit, fees and the cost of holdings leave %s", h.user, c.owned[h], h.of, cash)
		}
	}
	return nil
}
