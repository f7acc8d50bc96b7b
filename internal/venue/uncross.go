package venue

import (
	"cmp"
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
)

// uncross has the house trade with whatever lies across its curve. That happens when the curve is new,
// or the house had no funds when an order came to rest, or prices in its question have jumped.
func (v *Venue) uncross(h *house, takes *int) {
	for _, side := range book.Sides {
		for ; *takes > 0 && h.barred() == 0 && v.take(h, side, math.MaxInt64); *takes-- {
			v.netAll()
		}
	}
}

// take trades at most so much of the house's best quote on a side against what it crosses, and reports whether it did.
func (v *Venue) take(h *house, side book.Side, most book.Lots) bool {
	st, m := h.seat, h.seat.market
	q := h.quotes(side)
	if q.Lots == 0 || !m.mayCross(side, q.Price) {
		return false
	}
	sold, bought := outcomesOn(side)
	held := st.traded(sold).Total()
	lots := min(most, q.Lots, book.Lots(cmp.Or(held, st.roomBeside(st.traded(bought).Total())).Int64()))
	lots = contract.MostLots(lots, func(n book.Lots) bool { return m.CheckSize(m.Payout, n) == nil })
	o := h.order(side, q.Price, lots, !held.IsZero())
	o.TimeInForce = contract.IOC

	own, others := st.cashToTake(&o)
	if o.Side == contract.Buy && lots > 0 {
		v.planner.purse(st).cash = others
		v.planner.budget = budget{market: m, outcome: o.Outcome, fees: o.fees, cash: own}
		made := v.makePlan(&o, lots, &v.planner.budget)
		if o.quantity -= made.Left; made.End == matching.OutOfCash {
			v.starve(st)
		}
	}
	if o.quantity == 0 {
		return false
	}
	var p plan
	v.planner.purse(st).cash = others
	err := v.match(&o, &p)
	if v.planner.plans++; err != nil || p.filled == 0 {
		return false
	}
	if o.Side == contract.Buy && own.Less(p.totals.Cost()) { // as in matchBudget
		return v.take(h, side, o.quantity)
	}
	v.cancelEach(oldestFirst(st), contract.ReasonRequoted)
	o.quantity, p.reason = p.filled, 0
	v.accept(&o, &p)
	return true
}

// cashToTake divides what a house will have, once it has withdrawn its quotes, between an order of its
// own and its curves in the rest of the question, which that order may meet.
func (st *seat) cashToTake(o *order) (own, others money.Amount) {
	m, cash := st.market, st.cash.Available()
	for _, quote := range st.orders {
		if quote.Side == contract.Buy {
			cash = cash.Add(quote.locked)
		}
	}
	switch {
	case o.Side == contract.Sell:
	case m.inPlay():
		value, fee := m.valueAndFee(o.fees, o.price, 1)
		own, _ = cash.Scale(1, 2)
		own = own.Add(value).Add(fee).Min(cash)
	default:
		own = cash
	}
	return own, cash.Sub(own)
}

// withdraw cancels the house's buy orders on a side, to free their cash.
func (v *Venue) withdraw(st *seat, side book.Side) {
	for _, o := range oldestFirst(st) {
		if o.BookSide() == side && o.Side == contract.Buy {
			v.cancel(o, contract.ReasonRequoted)
		}
	}
}
