package house

import (
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/timers"
)

// house is a market's automatic liquidity. It outlives being switched off, so that its price and its
// results do.
type house struct {
	*Houses
	journal.Liquidity
	market *state.Market
	curve  *maker.Curve
	seat   *state.Seat // nil while it is off
	till   *till
	sweep  *timers.Timer

	marked   bool        // it has a turn coming
	quietly  bool        // only to trade, if its curve is crossed
	dormant  bool        // it offers no more than it has posted, until it has had one
	deferred bool        // it waits in its market's lane to be marked
	lacks    [needs]bool // it is among the hungry of its till
	lean     bool        // since its last turn, it has been found to lock no more than its share

	wake    func()     // its turn, bound once
	ladders [2][]quote // by side; reused
	needed  [2]int     // how much of each it may post
	part    part       // in the latest plan that has concerned it
}

// houseOf returns the house of a market, or nil while it has none that is on.
func houseOf(m *state.Market) *house {
	h, _ := m.House.(*house)
	return h
}

func (h *house) switchOn() {
	m := h.market
	h.seat = h.Accounts.Seat(m, h.Accounts.Open(h.Account))
	h.joinTill()
	m.House, h.seat.IsHouse = h, true
	if !m.Status.Status.Over() {
		h.sweepAt(h.nextSweep())
	}
}

func (h *house) switchOff() {
	h.market.MarkBest()
	if h.seat == nil {
		return
	}
	h.Schedule.Unset(h.sweep)
	h.Accounts.MarkForClosing(h.seat.Account)
	h.leaveTill()
	h.market.House, h.seat.IsHouse = nil, false
	h.seat = nil
}

// nextSweep is at least a second away, so that sweeps cannot fall due faster than they are done.
func (h *house) nextSweep() int64 {
	return h.Schedule.After(max(time.Duration(h.SweepNanos), time.Second))
}

func (h *house) sweepAt(at int64) {
	h.Schedule.Unset(h.sweep)
	if at < math.MaxInt64 && h.SweepNanos > 0 {
		h.sweep = h.Schedule.At(h.market.Lane, at, func() {
			h.Schedule.Spend(turnEffort)
			h.Requote()
			h.sweepAt(h.nextSweep())
		})
	}
}

func (h *house) Best(side book.Side) book.Ticks {
	if q := h.quotes(side); q.Lots > 0 && h.offering() {
		return q.Price
	}
	return 0
}

// offering reports whether its curve can be traded with.
func (h *house) offering() bool {
	return !h.dormant && h.market.TakesOrders() && h.barred() == 0 && !h.market.Book.Crossed()
}

// quotes returns what the house's curve has on a side, best first.
func (h *house) quotes(side book.Side) maker.Quotes {
	across, _ := h.market.Book.Best(side.Opposite())
	return h.curve.Quotes(side, h.market.Prices(), across.Price)
}

// barred returns why the house may offer nothing at all, or 0.
func (h *house) barred() contract.Shortfall {
	switch q := h.market.Question; {
	case h.seat.Account.Standing.Frozen:
		return contract.ShortfallFrozen
	case q != nil && q.DropPending: // its prices would still leave room for the outcome that has lost
		return contract.ShortfallPendingDrop
	}
	return 0
}

// posted returns how much the house has in the book at a price.
func (h *house) posted(side book.Side, price book.Ticks) (lots book.Lots) {
	b := h.market.Book
	if q := b.Find(side, price); q != 0 {
		_, lots = b.Owned(q, h.seat.Account.Number, math.MaxInt64)
	}
	return lots
}

func (h *house) Order(side book.Side, price book.Ticks, lots book.Lots, sells bool) state.Order {
	o := state.Order{Seat: h.seat, Quantity: lots, Fees: h.seat.Fees(), Extras: state.NoExtras}
	sold, bought := outcomesOn(side)
	o.Side, o.Outcome = contract.Buy, bought
	if sells {
		o.Side, o.Outcome = contract.Sell, sold
	}
	o.Price = h.market.Flip(o.Outcome, price)
	return o
}

func (h *house) Traded(t *journal.Trade) {
	party := &t.Maker
	if t.Taker.User == h.Account {
		party = &t.Taker
	}
	if party.User != h.Account {
		return
	}
	side, sold := contract.BookSide(party.Side, party.Outcome), t.Quantity
	h.curve.Count(side, t.Price, t.Quantity)
	if side == book.Bid {
		sold = -sold
	}
	if party.Order != 0 { // or else the shares stand in for a missing bid
		h.curve.Move(sold)
		h.market.MarkBest()
	}
}
