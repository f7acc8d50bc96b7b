package model

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

func (o order) closesNet() bool { return o.ReduceOnly && o.market.Netting }

// netPosition returns the shares that o sells, less those of the other outcome.
func (m *Model) netPosition(o order) decimal.Decimal {
	return m.owned[o.goods()].amount.Sub(m.owned[holding{o.User, o.Market, cb.Yes + cb.No - o.Outcome}].amount)
}

// leftToClose returns what the open reduce-only orders leave of the position, for one that is not open.
func (m *Model) leftToClose(o order) decimal.Decimal {
	left := m.netPosition(o)
	for _, open := range m.orders {
		if open.ReduceOnly && open.goods() == o.goods() {
			left = left.Sub(open.remaining())
		}
	}
	return decimal.Max(left, decimal.Zero)
}

// overshoot returns how far past flat a taker could take o's user, by trading up to the last of o and
// their older reduce-only orders. It leaves the newer ones out.
func (m *Model) overshoot(o order) (past decimal.Decimal) {
	left := m.netPosition(o).Sub(m.waitingToClose(o, m.lastOrder))
	for i := range m.orders {
		if own := &m.orders[i]; own.isStop() && own.ReduceOnly && own.ID <= o.ID && own.goods() == o.goods() {
			left = left.Sub(own.remaining())
		}
	}
	past = left.Neg()
	for _, own := range m.queue(o.Market, o.bids()) {
		if own.User != o.User || own.ReduceOnly && own.ID > o.ID {
			continue
		}
		if left = left.Sub(own.remaining()); own.ReduceOnly {
			past = left.Neg()
		}
	}
	return past
}

// waitingToClose returns what the delayed reduce-only orders up to an ID sell of the same shares as o.
func (m *Model) waitingToClose(o order, upTo cb.OrderID) (total decimal.Decimal) {
	for i := range m.orders {
		if own := &m.orders[i]; own.delayed() && own.ReduceOnly && own.ID <= upTo && own.goods() == o.goods() {
			total = total.Add(own.remaining())
		}
	}
	return total
}

// filled is a user's part in a fill.
type filled struct {
	user, market string
	bids         bool
	quantity     decimal.Decimal
}

// cutWaiting cuts the delayed reduce-only orders down to their position, the newest first, but by no more
// than their user has just filled on the same side.
func (m *Model) cutWaiting(user string) {
	for _, fill := range m.filled {
		for _, open := range slices.Backward(m.closers(user)) {
			i := m.index(open.User, open.ID)
			o := &m.orders[i]
			if !o.delayed() || o.User != fill.user || o.Market != fill.market || o.bids() != fill.bids {
				continue
			}
			past := m.waitingToClose(*o, o.ID).Sub(m.netPosition(*o))
			if cut := decimal.Min(past, fill.quantity, o.remaining()); cut.IsPositive() {
				m.met(caseWaitingCut, true)
				o.Quantity, fill.quantity = o.Quantity.Sub(cut), fill.quantity.Sub(cut)
			}
		}
		m.remove(func(o order) bool { return o.delayed() && o.remaining().IsZero() })
	}
	m.filled = slices.DeleteFunc(slices.Clone(m.filled), func(fill filled) bool { return user == "" || fill.user == user })
}

// closers returns the orders that are held to the net position, oldest first.
func (m *Model) closers(user string) (closers []order) {
	for i := range m.orders {
		if o := &m.orders[i]; o.closesNet() && o.of(user, "") {
			closers = append(closers, *o)
		}
	}
	slices.SortFunc(closers, func(a, b order) int { return cmp.Compare(a.ID, b.ID) })
	return closers
}

// cutDown keeps reduce-only orders from taking a user past flat, or for "" anybody, and reports whether it cut any.
func (m *Model) cutDown(user string) (cut bool) {
	closers := m.closers(user)
	for n, o := range closers {
		if o.delayed() {
			m.met(caseWaitingSpared, m.netPosition(o).LessThan(o.remaining()))
			continue
		}
		past := m.overshoot(o)
		if !past.IsPositive() {
			continue
		}
		cut = true
		m.met(caseStopCut, o.isStop())
		m.met(caseCutForWaiting, m.waitingToClose(o, m.lastOrder).GreaterThan(m.waitingToClose(o, o.ID)))
		m.met(caseCutToPosition, m.netPosition(o).LessThan(o.remaining()))
		m.met(caseCutBehindOwn, m.leftToClose(o).IsPositive())
		m.met(caseCutNewest, slices.ContainsFunc(closers[:n], func(older order) bool { return older.goods() == o.goods() && m.index(o.User, older.ID) >= 0 }))
		if i := m.index(o.User, o.ID); past.LessThan(o.remaining()) {
			m.orders[i].Quantity = o.Quantity.Sub(past)
		} else {
			m.orders = slices.Delete(m.orders, i, i+1)
		}
	}
	return cut
}
