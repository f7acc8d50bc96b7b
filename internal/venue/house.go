package venue

import (
	"cmp"
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// house is a market's automatic liquidity. It outlives being switched off, so that its price and its
// results do.
type house struct {
	journal.Liquidity
	curve *maker.Curve
	seat  *seat // nil while it is off
	sweep *timers.Timer

	marked    bool // it is in toRequote
	quietly   bool // only to trade, if its curve is crossed
	dormant   bool // it waits for its turn in requoteAll, and offers no more than it has posted
	isStarved bool // it is among its account's starved markets

	ladders  [2][]quote // by side; reused
	unposted unposted
}

func (h *house) on() bool { return h != nil && h.seat != nil }

func (h *house) terms() (t journal.LiquidityTerms) {
	if h != nil {
		t = h.LiquidityTerms
	}
	return t
}

func (h *house) interval() time.Duration { return time.Duration(h.SweepNanos) }

// record returns the house's state, with its results up to date.
func (h *house) record() journal.Liquidity {
	r, result := h.Liquidity, h.curve.Result()
	r.IfYes, r.IfNo, r.Sold = result.IfYes, result.IfNo, 0
	return r
}

// isHouse reports whether the seat is that of its market's automatic liquidity.
func (st *seat) isHouse() bool {
	h := st.market.house
	return h != nil && h.seat == st
}

// posted returns how much the house has in the book at a price.
func (h *house) posted(side book.Side, price book.Ticks) (lots book.Lots) {
	b := h.seat.market.book
	if q := b.Find(side, price); q != 0 {
		_, lots = b.Owned(q, h.seat.account.number, math.MaxInt64)
	}
	return lots
}

// order returns an order of the house for a place in the book, which sells shares or buys the others.
func (h *house) order(side book.Side, price book.Ticks, lots book.Lots, sells bool) order {
	o := order{seat: h.seat, quantity: lots, fees: h.seat.fees(), extras: noExtras}
	sold, bought := outcomesOn(side)
	if o.Side, o.Outcome = contract.Buy, bought; sells {
		o.Side, o.Outcome = contract.Sell, sold
	}
	o.price = h.seat.market.Flip(o.Outcome, price)
	return o
}

func (h *house) noteTrade(t *journal.Trade) {
	party, took := &t.Maker, t.Taker.User == h.Account
	if took {
		party = &t.Taker
	}
	if party.User != h.Account {
		return
	}
	side, sold := contract.BookSide(party.Side, party.Outcome), t.Quantity
	if h.curve.Count(side, t.Price, t.Quantity); side == book.Bid {
		sold = -sold
	}
	if party.Order != 0 { // or else the shares are a gift to the question's account
		h.curve.Move(sold, took)
		h.seat.market.markBest()
	}
}

// markForRequote has the market's house look at the book when the command ends.
func (v *Venue) markForRequote(m *Market) {
	if v.markForUncrossing(m); m.house.on() {
		m.house.quietly = false
	}
}

// markForUncrossing is markForRequote for a house that is to do nothing unless it can trade.
func (v *Venue) markForUncrossing(m *Market) {
	if h := m.house; h.on() && !h.marked {
		h.marked, h.quietly, v.toRequote = true, true, append(v.toRequote, m)
	}
}

// leaveEmpty keeps the house from posting again at the end of this command.
func (m *Market) leaveEmpty() {
	if m.house != nil {
		m.house.quietly = true
	}
}

// starve notes that a house lacks the cash for its curve. An order may then rest across the curve,
// and the house trades with it as soon as it can.
func (v *Venue) starve(st *seat) {
	if h := st.market.house; v.leading && !h.isStarved {
		h.isStarved, st.account.starved = true, append(st.account.starved, st.market)
		st.cash.Watch()
	}
}

func (v *Venue) feed(user string) {
	a := v.accounts.Get(user)
	if a == nil {
		return
	}
	for _, m := range a.starved {
		if m.house != nil {
			m.house.isStarved = false
			v.markForUncrossing(m)
		}
	}
	a.starved = nil
}

// requoteAll gives each marked house a turn. In a question, one's trades can mark the others again.
// They come back one at a time, so that each meets books that are in line with each other.
func (v *Venue) requoteAll() {
	maxTurns := len(v.toRequote) + 1<<16 // far more than any curves need to come into line
	for turn, seen := 0, 0; ; turn++ {
		for v.ledger.Risen(v.feed); seen < len(v.toRequote); seen++ {
			if h := v.toRequote[seen].house; h != nil {
				h.dormant = h.marked
			}
		}
		if turn == len(v.toRequote) {
			break
		}
		m := v.toRequote[turn]
		h := m.house
		if h == nil || !h.marked {
			continue
		}
		switch h.dormant = false; {
		case !h.on() || !m.open() || turn >= maxTurns:
		case v.blocked(m.lane):
			if !m.deferred {
				m.deferred, m.lane.deferred = true, append(m.lane.deferred, m)
			}
		default:
			if v.uncross(h); !h.quietly {
				v.requote(m, h)
			}
		}
		h.marked = false
	}
	v.toRequote = shrink.Empty(v.toRequote)
}

// uncross has the house trade with whatever lies across its curve. That happens when the curve is new,
// or the house had no funds when an order came to rest, or prices in its question have jumped.
func (v *Venue) uncross(h *house) {
	for _, side := range book.Sides {
		for !h.seat.account.standing.Frozen && v.take(h, side) {
			v.netAll()
		}
	}
}

// take trades the house's best quote on a side against what it crosses, and reports whether it did.
func (v *Venue) take(h *house, side book.Side) bool {
	st, m := h.seat, h.seat.market
	q := h.curve.Quotes(side, m.prices())
	if q.Lots == 0 || !m.mayCross(side, q.Price) {
		return false
	}
	sold, bought := outcomesOn(side)
	cash, held, room := st.cash.Available(), st.traded(sold).Total(), st.positionRoom(bought)
	for _, o := range st.orders { // it withdraws them first
		if o.Side == contract.Buy {
			cash = cash.Add(o.locked)
		}
	}
	lots := min(q.Lots, book.Lots(min(cmp.Or(held, room).Int64(), v.config.Lots)))

	// Its other curves in the question may draw on the same cash, so it tries ever smaller orders.
	for ; lots > 0; lots /= 2 {
		o := h.order(side, q.Price, lots, !held.IsZero())
		o.TimeInForce = contract.IOC
		var cost money.Amount
		if o.Side == contract.Buy {
			value, fee := m.valueAndFee(o.fees, o.price, lots)
			if cost = value.Add(fee); cash.Less(cost) {
				v.starve(st)
				continue
			}
		}
		var p plan
		v.planner.purse(st).cash = cash.Sub(cost)
		err := v.match(&o, &p)
		if v.planner.plans++; err == nil && p.filled > 0 {
			v.cancelEach(oldestFirst(st), contract.ReasonRequoted)
			o.quantity, p.reason = p.filled, 0
			v.accept(&o, &p)
			return true
		}
		if len(v.planner.short) == 0 && err == nil {
			break
		}
	}
	return false
}

// withdraw cancels the house's buy orders on a side, to free their cash.
func (v *Venue) withdraw(st *seat, side book.Side) {
	for _, o := range oldestFirst(st) {
		if o.BookSide() == side && o.Side == contract.Buy {
			v.cancel(o, contract.ReasonRequoted)
		}
	}
}
