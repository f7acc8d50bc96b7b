package consumer

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// locks explains the locked part of balances and positions, by open orders and held stakes.
type locks struct {
	holds   map[staker]cb.Stake
	forFees map[holding]decimal.Decimal // what was locked beyond those, after the last command
	touched map[holding]bool            // by this command: true if by an event of an order that pays with it
}

func newLocks() locks {
	return locks{holds: map[staker]cb.Stake{}, forFees: map[holding]decimal.Decimal{}, touched: map[holding]bool{}}
}

func (l *locks) touch(h holding, byOrder bool) { l.touched[h] = l.touched[h] || byOrder }

// source returns what an order pays with.
func (c *Consumer) source(o cb.Order) holding {
	switch m := c.markets[o.Market]; {
	case o.Side == cb.Buy:
		return holding{user: o.User, of: m.Quote}
	case m.Kind == cb.Spot:
		return holding{user: o.User, of: m.Base}
	}
	return holding{o.User, o.Market, o.Outcome}
}

func (c *Consumer) applyHold(now *cb.Stake) error {
	s := staker{now.User, now.Market, now.Question}
	if caused := c.stakes[s].amount; !now.Held.IsZero() && (!now.Held.Equal(caused.Neg()) || !now.Amount.Equal(caused)) {
		return fmt.Errorf("event %d reports %+v, but its causes add up to %s", c.Seq, *now, caused)
	}
	c.holds[s] = *now
	c.touch(holding{user: now.User, of: now.Asset}, false)
	return nil
}

// explainLocks is for the end of a command. No event says what a bid locks for its fee, or a waiting market buy
// for its fills, so that part is only bounded, and may change only when an order does.
func (c *Consumer) explainLocks() error {
	defer clear(c.touched)
	for h, byOrder := range c.touched {
		forFees, bids := c.unexplained(h)
		if forFees.IsNegative() || forFees.GreaterThan(bids) && !c.buysAtAnyPrice(h) || !byOrder && !forFees.Equal(c.forFees[h]) {
			return fmt.Errorf("after event %d, %v locks %s beyond its orders and holds, and before that %s", c.Seq, h, forFees, c.forFees[h])
		}
		c.forFees[h] = forFees
	}
	return nil
}

func isStop(o cb.Order) bool { return o.StopPrice.IsPositive() || o.Trail.IsPositive() }

// buysAtAnyPrice reports whether a market buy by quantity, other than a stop, waits with a lock on a holding.
func (c *Consumer) buysAtAnyPrice(h holding) bool {
	return slices.ContainsFunc(c.orders, func(o cb.Order) bool {
		return o.Side == cb.Buy && o.Type == cb.MarketOrder && o.Budget.IsZero() && !isStop(o) && c.source(o) == h
	})
}

// unexplained returns what is locked beyond the holds and what orders offer, and the value of the bids among those.
func (c *Consumer) unexplained(h holding) (locked, bids decimal.Decimal) {
	locked = c.reported(h).Locked
	for _, s := range c.holds {
		if h == (holding{user: s.User, of: s.Asset}) {
			locked = locked.Sub(s.Held)
		}
	}
	for _, o := range c.orders {
		switch {
		case o.User != h.user || c.source(o) != h:
		case o.Waiting && o.Budget.IsPositive():
			locked = locked.Sub(o.Budget.Sub(o.Value).Sub(o.Fee))
		case o.Side == cb.Buy && o.Type == cb.MarketOrder && isStop(o):
			m := c.markets[o.Market]
			bids = bids.Add(o.Quantity.Mul(m.Payout.Sub(m.Tick)))
		case o.Side == cb.Buy:
			bids = bids.Add(o.Quantity.Sub(o.Filled).Mul(o.Price))
		default:
			locked = locked.Sub(o.Quantity.Sub(o.Filled))
		}
	}
	return locked.Sub(bids), bids
}
