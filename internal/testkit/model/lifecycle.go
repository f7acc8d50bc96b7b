package model

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// SetClock moves time on, never back, and does whatever has fallen due.
func (m *Model) SetClock(now time.Time) {
	if now.After(m.now) {
		m.now = now
	}
	due := func(t time.Time) bool { return !t.IsZero() && !t.After(m.now) }
	m.remove(func(o order) bool { return due(o.ExpiresAt) || due(m.deadlines[o.User]) })
	maps.DeleteFunc(m.deadlines, func(_ string, t time.Time) bool { return due(t) })
	for _, market := range m.markets {
		if due(market.ClosesAt) {
			market.Status = max(market.Status, cb.MarketClosed)
		}
	}
	m.net()
}

// Heartbeat sets a user's dead man's switch.
func (m *Model) Heartbeat(user string, timeout time.Duration) error {
	switch {
	case timeout < 0:
		return cb.ErrInvalid
	case timeout == 0:
		delete(m.deadlines, user)
	default:
		m.deadlines[user] = m.now.Add(timeout)
	}
	return nil
}

// SetStatus halts, resumes or closes a market.
func (m *Model) SetStatus(id string, status cb.MarketStatus) error {
	market := m.markets[id]
	if market == nil {
		return cb.ErrMarketNotFound
	}
	if market.Status >= cb.MarketClosed {
		return refuseIf(status != cb.MarketClosed, cb.ErrMarketNotOpen)
	}
	market.Status = status
	return nil
}

// Settle pays a market's holders.
func (m *Model) Settle(id string, yesValue decimal.Decimal) error {
	market, err := m.binary(id)
	switch {
	case err != nil:
		return err
	case yesValue.IsNegative() || yesValue.GreaterThan(market.Payout):
		return cb.ErrInvalid
	case market.Status == cb.MarketSettled:
		return refuseIf(!yesValue.Equal(market.YesValue), cb.ErrConflict)
	}
	m.remove(func(o order) bool { return o.Market == id })

	values := map[cb.Outcome]decimal.Decimal{cb.Yes: yesValue, cb.No: market.Payout.Sub(yesValue)}
	left, owed := m.collateral(market), map[string]decimal.Decimal{}
	for h, shares := range m.owned {
		if h.outcome != 0 && h.of == id {
			owed[h.user] = owed[h.user].Add(shares.Mul(values[h.outcome]))
			delete(m.owned, h)
		}
	}
	pay := func(user string, amount decimal.Decimal) {
		m.add(holding{user: user, of: market.Quote}, amount)
		owed[user], left = owed[user].Sub(amount), left.Sub(amount)
	}
	for user, amount := range owed {
		pay(user, amount.Truncate(m.decimals[market.Quote]))
	}
	for left.IsPositive() {
		pay(slices.MinFunc(slices.Collect(maps.Keys(owed)), func(a, b string) int {
			return cmp.Or(owed[b].Cmp(owed[a]), cmp.Compare(a, b))
		}), m.unit(market.Quote))
	}
	market.Status, market.YesValue, market.Liquidity = cb.MarketSettled, yesValue, cb.LiquidityState{}
	return nil
}

func (m *Model) setLiquidity(change *cb.LiquidityChange) {
	m.markets[change.Market].Liquidity = cb.LiquidityState{}
	if change.Account != "" {
		m.markets[change.Market].Liquidity = change.LiquidityState
	}
}

// Follow does what an event says that automatic liquidity did, by the rules for anybody's orders,
// and returns an error if those rules forbid it. It ignores other events. The Model has no curve
// of its own, so this is how it learns of quotes.
func (m *Model) Follow(e cb.Event) error {
	if e.Liquidity != nil || e.Collateral != nil {
		m.net() // quotes are replaced several at a time, with netting only before and after
	}
	if e.Liquidity != nil {
		m.setLiquidity(e.Liquidity)
	}
	if e.Order == nil {
		return nil
	}
	m.quoting = true
	defer func() { m.quoting = false }()

	o, market := e.Order, m.markets[e.Order.Market]
	if o.Reason == cb.ReasonRequoted {
		_, err := m.Cancel(o.User, o.ID)
		return err
	}
	if !provides(market, o.User) {
		return nil
	}
	switch e.Kind {
	case cb.EventOrderAccepted:
		placed, err := m.Place(cb.OrderRequest{
			Market: o.Market, User: o.User, Side: o.Side, Outcome: o.Outcome, Price: o.Price, Quantity: o.Quantity, PostOnly: true,
		})
		return errors.Join(err, refuseIf(placed.Order.ID != o.ID, fmt.Errorf("quote %d is out of turn", o.ID)))
	case cb.EventOrderReduced:
		_, err := m.Amend(cb.Amendment{User: o.User, Order: o.ID, Quantity: o.Quantity})
		return err
	}
	return nil
}
