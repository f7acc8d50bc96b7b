package house

import (
	"cmp"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// till is the cash of an account, which all its houses draw on.
type till struct {
	houses  int
	starved []*house      // those that have lacked the cash for their curves
	limit   *money.Amount // while one of them takes, what the others may spend

	plan           uint64       // the latest that has drawn on it,
	cash, reserved money.Amount // and how that has left it
}

// purse returns the house's till as the current plan has left it.
func (h *house) purse() *till {
	t := h.till
	if t.plan != h.plans {
		t.plan, t.cash, t.reserved = h.plans, h.seat.Cash.Available(), money.Amount{}
		if t.limit != nil {
			t.cash = *t.limit
		}
	}
	return t
}

// BeginPlan forgets the cash that the last plan counted on.
func (hs *Houses) BeginPlan() { hs.plans, hs.short = hs.plans+1, hs.short[:0] }

// FundPlan cancels the buy orders whose cash the last plan counts on.
func (hs *Houses) FundPlan() {
	for _, u := range hs.short {
		for _, o := range state.OldestFirst(u.house.seat) {
			if o.BookSide() != u.side && o.Side == contract.Buy {
				hs.books.Withdraw(o, contract.ReasonRequoted)
			}
		}
	}
}

// unposted is the part of a house's curve on one side that is not in the book. The house sells the
// shares that it holds, and then buys the other outcome for as long as it has the cash and the room.
type unposted struct {
	house  *house
	side   book.Side
	quotes maker.Quotes
	left   book.Lots // at the current price, or -1 until that is worked out
	held   book.Lots
	room   book.Lots
	raised money.Amount // from its posted orders
	short  bool
}

func (h *house) Offers(taker *state.Seat, side book.Side) matching.Curve {
	st := h.seat
	takersCash := taker == st || taker.Account == st.Account && !taker.IsHouse
	if takersCash || h.dormant || !h.market.Open() || h.barred() != 0 {
		return nil
	}
	sold, bought := outcomesOn(side)
	h.unposted = unposted{
		house: h, side: side, quotes: h.quotes(side), left: -1,
		held: book.Lots(st.Traded(sold).Available().Int64()), room: book.Lots(st.PositionRoom(bought).Int64()),
	}
	return &h.unposted
}

// outcomesOn returns the outcome that an order on a side of the book sells, and the one that it buys.
func outcomesOn(side book.Side) (sold, bought contract.Outcome) {
	if side == book.Ask {
		return contract.Yes, contract.No
	}
	return contract.No, contract.Yes
}

func (u *unposted) Offer(limit book.Ticks) (price book.Ticks, lots book.Lots, sells bool) {
	for q := &u.quotes; q.Lots > 0 && !u.side.Better(limit, q.Price); u.left = -1 {
		if u.left < 0 {
			u.left = max(q.Lots-u.house.posted(u.side, q.Price), 0)
		}
		if u.left > 0 {
			return q.Price, min(u.left, cmp.Or(u.held, u.room)), u.held > 0
		}
		q.Next()
	}
	return 0, 0, false
}

// trade returns the value of so much of the current offer to the house, and the most that it pays in fees.
func (u *unposted) trade(lots book.Lots) (value, fee money.Amount) {
	st := u.house.seat
	outcome, bought := outcomesOn(u.side)
	if u.held == 0 {
		outcome = bought
	}
	return valueAndFee(st.Market, st.Fees(), st.Market.Flip(outcome, u.quotes.Price), lots)
}

func valueAndFee(m *state.Market, fees *contract.Fees, price book.Ticks, lots book.Lots) (value, fee money.Amount) {
	value = m.CappedValue(price, lots)
	fee, _ = m.WorstFee(fees, price).Charge(value, 0)
	return value, fee
}

func (u *unposted) Reserve(lots book.Lots) bool {
	if u.held > 0 {
		return true
	}
	purse := u.house.purse()
	value, fee := u.trade(lots)
	need := purse.reserved.Add(value).Add(fee)
	if purse.cash.Less(need) {
		u.raise(purse)
	}
	if purse.cash.Less(need) || value == money.Max {
		u.house.starve()
		return false
	}
	purse.reserved = need
	return true
}

// raise adds to a purse what the house's quotes on the other side have locked, since it will withdraw
// them, and what its posted sales up to the current price will have brought in.
func (u *unposted) raise(purse *till) {
	var total money.Amount
	for _, o := range u.house.seat.Orders {
		switch {
		case o.BookSide() != u.side && o.Side == contract.Buy:
			total = total.Add(o.Locked)
		case o.BookSide() == u.side && o.Side == contract.Sell && !u.side.Better(u.quotes.Price, o.BookPrice()):
			value, fee := valueAndFee(o.Seat.Market, o.Fees, o.Price, o.Remaining())
			total = total.Add(value).Sub(fee)
		}
	}
	purse.cash, u.raised = purse.cash.Add(total).Sub(u.raised), total
	if !u.short {
		u.short, u.house.short = true, append(u.house.short, u)
	}
}

func (u *unposted) Release() { u.house.purse().reserved = money.Amount{} }

func (u *unposted) Take(lots book.Lots) {
	purse := u.house.purse()
	value, fee := u.trade(lots)
	u.left -= lots
	if u.held > 0 {
		u.held, purse.cash = u.held-lots, purse.cash.Add(value).Sub(fee)
	} else {
		u.room, purse.cash = u.room-lots, purse.cash.Sub(value.Add(fee))
	}
}

func (u *unposted) End() { u.quotes.Lots = 0 }
