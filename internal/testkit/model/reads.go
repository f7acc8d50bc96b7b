package model

import (
	"cmp"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// queue returns one side of a market in the order in which it would trade.
func (m *Model) queue(market string, bids bool) (side []order) {
	for i := range m.orders {
		if o := &m.orders[i]; o.Market == market && !o.Waiting && o.bids() == bids {
			side = append(side, *o)
		}
	}
	sortQueue(side, bids)
	return side
}

func sortQueue(side []order, bids bool) {
	slices.SortStableFunc(side, func(a, b order) int {
		if bids {
			a, b = b, a
		}
		return a.yesPrice().Cmp(b.yesPrice())
	})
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

// ImpliedDepth returns what takers would meet in a market if there were no curve, by having them take it all.
func (m *Model) ImpliedDepth(id string) cb.Depth {
	in := m.market(id)
	if in.question == nil {
		return m.Depth(id)
	}
	rest := &Model{books: m.clone(), markets: m.markets, postedOnly: true}
	take := func(bids bool) (levels []cb.Level) {
		for best, found := rest.bestOffer(in, bids, ""); found; best, found = rest.bestOffer(in, bids, "") {
			if len(levels) == 0 || !levels[len(levels)-1].Price.Equal(best.price) {
				levels = append(levels, cb.Level{Price: best.price})
			}
			last, makers := &levels[len(levels)-1], slices.DeleteFunc(best.makers, func(o order) bool { return !stands(o) })
			quantity := slices.MinFunc(makers, func(a, b order) int { return a.remaining().Cmp(b.remaining()) }).remaining()
			if last.Quantity = last.Quantity.Add(quantity); !best.implied {
				last.Orders++
			}
			for _, maker := range makers {
				rest.orders[rest.index(maker.User, maker.ID)].Filled = maker.Filled.Add(quantity)
			}
			rest.remove(func(o order) bool { return o.remaining().IsZero() })
		}
		return levels
	}
	return cb.Depth{Bids: take(true), Asks: take(false)}
}

func levels(queue []order) (levels []cb.Level) {
	for _, o := range queue {
		if len(levels) == 0 || !levels[len(levels)-1].Price.Equal(o.yesPrice()) {
			levels = append(levels, cb.Level{Price: o.yesPrice()})
		}
		last := &levels[len(levels)-1]
		last.Quantity, last.Orders = last.Quantity.Add(o.shown()), last.Orders+1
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
	if i < 0 || m.orders[i].Waiting {
		return p, refuseIf(i < 0, cb.ErrOrderNotFound)
	}
	for _, o := range m.orders[:i] {
		if m.orders[i].sharesLevel(o) {
			m.count(caseBehindIceberg, o.hides())
			p.Orders, p.Quantity = p.Orders+1, p.Quantity.Add(o.shown())
		}
	}
	return p, nil
}

// Outcomes returns how many outcomes share a market's payout.
func (m *Model) Outcomes(id string) int {
	if in := m.market(id); in != nil {
		return max(2, len(unsettled(in.family())))
	}
	return 2
}

// RecentTrades returns a market's latest trades, newest first.
func (m *Model) RecentTrades(id string) (fills []cb.Fill) {
	for _, t := range slices.Backward(m.trades) {
		if t.market == m.market(id) && len(fills) < m.limits.RecentTrades {
			fills = append(fills, t.Fill)
		}
	}
	return fills
}

func dayBefore(t time.Time) time.Time { return t.Truncate(time.Minute).Add(time.Minute - 24*time.Hour) }

// Ticker sums up a market's trades in this minute and the 1,439 before it.
func (m *Model) Ticker(id string) cb.Ticker {
	t, in := cb.Ticker{Market: id}, m.market(id)
	for _, fill := range m.trades {
		if fill.market != in {
			continue
		}
		if t.Last = fill.Price; fill.dated.Before(dayBefore(m.now)) {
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
