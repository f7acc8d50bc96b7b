package model

import (
	"cmp"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// queue returns one side of a market in the order in which it would trade.
func (m *Model) queue(market string, bids bool) []order {
	side := slices.DeleteFunc(slices.Clone(m.orders), func(o order) bool { return o.Market != market || o.bids() != bids })
	slices.SortStableFunc(side, func(a, b order) int {
		if bids {
			a, b = b, a
		}
		return a.yesPrice().Cmp(b.yesPrice())
	})
	return side
}

// RestingOrders returns a market's bids and then its asks, each in order of priority.
func (m *Model) RestingOrders(market string) (orders []cb.Order) {
	for _, o := range append(m.queue(market, true), m.queue(market, false)...) {
		orders = append(orders, o.Order)
	}
	return orders
}

// Depth returns all of a market's levels, with no Seq.
func (m *Model) Depth(market string) cb.Depth {
	return cb.Depth{Bids: levels(m.queue(market, true)), Asks: levels(m.queue(market, false))}
}

func levels(queue []order) (levels []cb.Level) {
	for _, o := range queue {
		if len(levels) == 0 || !levels[len(levels)-1].Price.Equal(o.yesPrice()) {
			levels = append(levels, cb.Level{Price: o.yesPrice()})
		}
		last := &levels[len(levels)-1]
		last.Quantity, last.Orders = last.Quantity.Add(o.remaining()), last.Orders+1
	}
	return levels
}

// OpenOrders returns the open orders of a user in a market, oldest first. Either may be empty, for all.
func (m *Model) OpenOrders(user, market string) (orders []cb.Order) {
	for _, o := range m.orders {
		if o.of(user, market) {
			orders = append(orders, o.Order)
		}
	}
	slices.SortFunc(orders, func(a, b cb.Order) int { return cmp.Compare(a.ID, b.ID) })
	return orders
}

// QueuePosition returns what stands before an open order at its price.
func (m *Model) QueuePosition(user string, id cb.OrderID) (p cb.QueuePosition, err error) {
	i := m.index(user, id)
	if i < 0 {
		return p, cb.ErrOrderNotFound
	}
	for _, o := range m.orders[:i] {
		if o.Market == m.orders[i].Market && o.yesPrice().Equal(m.orders[i].yesPrice()) {
			p.Orders, p.Quantity = p.Orders+1, p.Quantity.Add(o.remaining())
		}
	}
	return p, nil
}

func (m *Model) position(user, market string) cb.Position {
	return cb.Position{Yes: m.balance(holding{user, market, cb.Yes}), No: m.balance(holding{user, market, cb.No})}
}

// Portfolio returns all that a user has, with no Seq.
func (m *Model) Portfolio(user string) cb.Portfolio {
	p := cb.Portfolio{Balances: map[string]cb.Balance{}, Positions: map[string]cb.Position{}, Orders: m.OpenOrders(user, "")}
	for h, amount := range m.owned {
		switch {
		case h.user != user || amount.IsZero():
		case h.outcome == 0:
			p.Balances[h.of] = m.balance(h)
		default:
			p.Positions[h.of] = m.position(user, h.of)
		}
	}
	return p
}

func (m *Model) collateral(market *cb.MarketState) (total decimal.Decimal) {
	for h, shares := range m.owned {
		if h.outcome == cb.Yes && h.of == market.ID {
			total = total.Add(shares.Mul(market.Payout))
		}
	}
	return total
}

// Market returns where a market stands.
func (m *Model) Market(id string) cb.MarketState {
	market := *m.markets[id]
	market.Collateral = m.collateral(&market)
	return market
}

// RecentTrades returns a market's latest trades, newest first.
func (m *Model) RecentTrades(market string) (fills []cb.Fill) {
	for _, fill := range slices.Backward(m.trades) {
		if fill.Market == market && len(fills) < m.limits.RecentTrades && m.markets[market].Status != cb.MarketSettled {
			fills = append(fills, fill)
		}
	}
	return fills
}

// Ticker sums up a market's trades in this minute and the 1,439 before it.
func (m *Model) Ticker(market string) cb.Ticker {
	t := cb.Ticker{Market: market}
	since := m.now.Truncate(time.Minute).Add(time.Minute - 24*time.Hour)
	for _, fill := range m.trades {
		if fill.Market != market {
			continue
		}
		if t.Last = fill.Price; fill.Time.Before(since) || m.markets[market].Status == cb.MarketSettled {
			continue
		}
		if t.Trades++; t.Trades == 1 {
			t.Open, t.Low = fill.Price, fill.Price
		}
		t.High, t.Low = decimal.Max(t.High, fill.Price), decimal.Min(t.Low, fill.Price)
		t.Volume, t.QuoteVolume = t.Volume.Add(fill.Quantity), t.QuoteVolume.Add(fill.Price.Mul(fill.Quantity))
	}
	return t
}
