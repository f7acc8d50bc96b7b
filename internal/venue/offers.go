package venue

import (
	"cmp"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
)

// planner shows package matching what is on offer to one order.
type planner struct {
	matching.Plan
	taker   matching.Taker
	budget  budget
	plans   uint64 // counts them, so that a purse knows when to start afresh
	venue   *Venue
	seat    *seat // the taker's
	sources []matching.Source
	short   []*unposted // those that need the cash in their house's other quotes
}

// makePlan plans so much of o.
func (v *Venue) makePlan(o *order, quantity book.Lots, b matching.Budget) *matching.Plan {
	p, m, side := &v.planner, o.seat.market, o.BookSide().Opposite()
	p.venue, p.seat, p.short = v, o.seat, p.short[:0]
	t := &p.taker
	t.Side, t.Limit, t.Quantity, t.SelfTrade, t.Probe, t.Budget = o.BookSide(), o.limit(), quantity, o.SelfTrade, o.PostOnly && b == nil, b
	if t.Market, t.Band, t.Question = p.source(m, o.seat, side), m.terms.Band, nil; o.seat.isHouse() {
		t.Band = 0 // its curve is its limit
	}
	if price, ok := m.impliedWithin(side, t.Limit); ok {
		t.Question, t.Implied = p, price
	}
	p.Make(t)
	p.plans++
	return &p.Plan
}

// Others is for an order in a question.
func (p *planner) Others(side book.Side) (book.Ticks, []matching.Source) {
	own := p.seat.market
	p.sources = p.sources[:0]
	for _, m := range own.peers() {
		if m == own {
			continue
		}
		var st *seat
		if !p.seat.isHouse() { // what a house takes is no self-trade: it must be able to bring its own prices into line
			st = m.seats.Get(p.seat.account.user)
		}
		p.sources = append(p.sources, p.source(m, st, side))
	}
	return own.Payout, p.sources
}

// source returns what a market offers on a side. st is the taker's seat there, or nil.
func (p *planner) source(m *Market, st *seat, side book.Side) matching.Source {
	s := matching.Source{Book: m.book}
	if st != nil && st.onSide[side] > 0 {
		s.Owner = st.account.number
	}
	h := m.house
	if !h.on() || h.dormant || !m.open() || h.barred() != 0 || m == p.seat.market && h.seat == p.seat {
		return s
	}
	if h.seat.account != p.seat.account || p.seat.isHouse() { // or else its cash is the taker's to spend
		h.unposted.start(p, h, side)
		s.Curve = &h.unposted
	}
	return s
}

// purse is a house's cash, as a plan spends it. The markets of a question can share one.
type purse struct {
	plan           uint64
	cash, reserved money.Amount
}

func (p *planner) purse(st *seat) *purse {
	a := st.account
	if a.purse == nil {
		a.purse = &purse{plan: p.plans - 1}
	}
	if a.purse.plan != p.plans {
		*a.purse = purse{plan: p.plans, cash: st.cash.Available()}
	}
	return a.purse
}

// unposted is the part of a house's curve on one side that is not in the book. The house sells the
// shares that it holds, and then buys the other outcome for as long as it has the cash and the room.
type unposted struct {
	planner *planner
	house   *house
	side    book.Side
	quotes  maker.Quotes
	left    book.Lots // at the current price, or -1 until that is worked out
	held    book.Lots
	room    book.Lots
	raised  money.Amount // from its posted orders
	short   bool
}

func (u *unposted) start(p *planner, h *house, side book.Side) {
	st := h.seat
	sold, bought := outcomesOn(side)
	*u = unposted{
		planner: p, house: h, side: side, quotes: h.quotes(side), left: -1,
		held: book.Lots(st.traded(sold).Available().Int64()), room: book.Lots(st.positionRoom(bought).Int64()),
	}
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
	return st.market.valueAndFee(st.fees(), st.market.Flip(outcome, u.quotes.Price), lots)
}

func (m *Market) valueAndFee(fees *contract.Fees, price book.Ticks, lots book.Lots) (value, fee money.Amount) {
	value = m.CappedValue(price, lots)
	fee, _ = m.WorstFee(fees, price).Charge(value, 0)
	return value, fee
}

func (u *unposted) Reserve(lots book.Lots) bool {
	if u.held > 0 {
		return true
	}
	purse := u.planner.purse(u.house.seat)
	value, fee := u.trade(lots)
	need := purse.reserved.Add(value).Add(fee)
	if purse.cash.Less(need) {
		u.raise(purse)
	}
	if purse.cash.Less(need) || value == money.Max {
		u.planner.venue.starve(u.house.seat)
		return false
	}
	purse.reserved = need
	return true
}

// raise adds to a purse what the house's quotes on the other side have locked, since it will withdraw
// them, and what its posted sales up to the current price will have brought in.
func (u *unposted) raise(purse *purse) {
	var total money.Amount
	for _, o := range u.house.seat.orders {
		switch {
		case o.BookSide() != u.side && o.Side == contract.Buy:
			total = total.Add(o.locked)
		case o.BookSide() == u.side && o.Side == contract.Sell && !u.side.Better(u.quotes.Price, o.bookPrice()):
			value, fee := o.seat.market.valueAndFee(o.fees, o.price, o.remaining())
			total = total.Add(value).Sub(fee)
		}
	}
	purse.cash, u.raised = purse.cash.Add(total).Sub(u.raised), total
	if !u.short {
		u.short, u.planner.short = true, append(u.planner.short, u)
	}
}

func (u *unposted) Release() { u.planner.purse(u.house.seat).reserved = money.Amount{} }

func (u *unposted) Take(lots book.Lots) {
	purse := u.planner.purse(u.house.seat)
	value, fee := u.trade(lots)
	if u.left -= lots; u.held > 0 {
		u.held, purse.cash = u.held-lots, purse.cash.Add(value).Sub(fee)
	} else {
		u.room, purse.cash = u.room-lots, purse.cash.Sub(value.Add(fee))
	}
}

func (u *unposted) End() { u.quotes.Lots = 0 }
