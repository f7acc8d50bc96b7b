package house

import (
	"cmp"
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// takeAll has the house trade with whatever lies across its curve. That happens when the curve is new,
// or the house had no funds when an order came to rest, or prices in its question have jumped.
func (h *house) takeAll() {
	if !h.market.Lane.Spilling() {
		h.streak = 0
	}
	for _, side := range book.Sides {
		for max(h.takes, h.streak) < maxTakes && h.barred() == 0 && h.take(side, math.MaxInt64) {
			if h.takes == 0 {
				h.Schedule.Follow(schedule.Tidying, nil, func() { h.takes = 0 })
			}
			h.takes, h.streak = h.takes+1, h.streak+1
			h.swaps.NetAll()
		}
	}
}

// take trades at most so much of the house's best quote on a side against what it crosses, and reports whether it did.
func (h *house) take(side book.Side, most book.Lots) bool {
	st, m, q := h.seat, h.market, h.quotes(side)
	if q.Lots == 0 || !m.MayCross(side, q.Price) {
		return false
	}
	sold, bought := outcomesOn(side)
	held := st.Traded(sold).Total()
	lots := min(most, q.Lots, book.Lots(cmp.Or(held, st.RoomBeside(st.Traded(bought).Total())).Int64()))
	lots = contract.MostLots(lots, func(n book.Lots) bool { return m.CheckSize(m.Payout, n) == nil })
	t := orders.Ticket{Order: h.Order(side, q.Price, lots, !held.IsZero()), Replaces: state.OldestFirst(st), Unasked: true}
	t.TimeInForce = contract.IOC

	own, others := cashToTake(st, &t.Order)
	h.till.limit = &others
	defer func() { h.till.limit = nil }()
	if t.Side == contract.Buy && lots > 0 {
		made := h.books.Desk.Spend(&t.Order, lots, own)
		t.Quantity -= made.Left
		if made.End == matching.OutOfCash {
			h.starve()
		}
	}
	asked := t.Quantity
	if asked == 0 {
		return false
	}
	switch err := h.books.Desk.Admit(&t); { // which cuts it down to what would fill
	case t.Side == contract.Buy && own.Less(t.Cost()): // the other houses offer that much at worse prices than they did more
		return h.take(side, asked)
	case err != nil || t.Quantity == 0:
		return false
	}
	h.books.Desk.Execute(&t, journal.OrderAccepted)
	return true
}

// cashToTake divides what a house will have, once it has withdrawn its quotes, between an order of its
// own and its curves in the rest of the question, which that order may meet.
func cashToTake(st *state.Seat, o *state.Order) (own, others money.Amount) {
	m, cash := st.Market, st.Cash.Available()
	for _, quote := range st.Orders {
		if quote.Side == contract.Buy {
			cash = cash.Add(quote.Locked)
		}
	}
	switch {
	case o.Side == contract.Sell:
	case m.InPlay():
		value, fee := valueAndFee(m, o.Fees, o.Price, 1)
		own, _ = cash.Scale(1, 2)
		own = own.Add(value).Add(fee).Min(cash)
	default:
		own = cash
	}
	return own, cash.Sub(own)
}
