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
	left := m.netPosition(o)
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

// cutDown keeps reduce-only orders from taking a user past flat, or for "" anybody, and reports whether it cut any.
func (m *Model) cutDown(user string) (cut bool) {
	closers := slices.DeleteFunc(slices.Clone(m.orders), func(o order) bool { return !o.closesNet() || !o.of(user, "") })
	slices.SortFunc(closers, func(a, b order) int { return cmp.Compare(a.ID, b.ID) })
	for n, o := range closers {
		past := m.overshoot(o)
		if !past.IsPositive() {
			continue
		}
		cut = true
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
