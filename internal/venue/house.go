package venue

import (
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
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
	dormant   bool // it offers no more than it has posted, until its next turn in requoteAll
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

// interval has a floor, so that sweeps cannot fall due faster than they are done.
func (h *house) interval() time.Duration { return max(time.Duration(h.SweepNanos), time.Second) }

// quotes returns what the house's curve has on a side, best first.
func (h *house) quotes(side book.Side) maker.Quotes {
	m := h.seat.market
	across, _ := m.book.Best(side.Opposite())
	return h.curve.Quotes(side, m.prices(), across.Price)
}

// barred returns why the house may offer nothing at all, or 0.
func (h *house) barred() contract.Shortfall {
	switch q := h.seat.market.question; {
	case h.seat.account.standing.Frozen:
		return contract.ShortfallFrozen
	case q != nil && q.dropPending: // its prices would still leave room for the outcome that has lost
		return contract.ShortfallPendingDrop
	}
	return 0
}

func (m *Market) setDormant(dormant bool) {
	m.house.dormant = dormant
	m.markBest()
}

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
	party := &t.Maker
	if t.Taker.User == h.Account {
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
		h.curve.Move(sold)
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

// markAllForRequote is markForRequote for any number of markets. If they are many, each has its turn in a
// job, or before the next call that concerns it.
func (v *Venue) markAllForRequote(markets []*Market) {
	if len(markets)*requoteEffort <= sliceEffort {
		for _, m := range markets {
			v.markForRequote(m)
		}
		return
	}
	for _, m := range markets {
		m.deferRequote()
	}
	v.start(&Job{slice: func() bool {
		for ; len(markets) > 0 && !v.spent(); markets = markets[1:] {
			v.undefer(markets[0].lane)
			v.effort -= requoteEffort
		}
		return len(markets) == 0
	}})
}

func (m *Market) deferRequote() {
	if !m.deferred {
		m.deferred, m.lane.deferred = true, append(m.lane.deferred, m)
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
	// Curves come into line within a take for each rung. A house that is nearly out of cash can need
	// more, if each take frees the cash for the next, and then goes on at its next turn.
	takes := 1 << 12
	for turn, seen := 0, 0; ; turn++ {
		for v.ledger.Risen(v.feed); seen < len(v.toRequote); seen++ {
			if m := v.toRequote[seen]; m.house != nil {
				m.setDormant(m.house.marked)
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
		switch m.setDormant(false); {
		case !h.on() || !m.open():
		case v.blocked(m.lane):
			m.deferRequote()
		default:
			if v.uncross(h, &takes); !h.quietly {
				v.requote(m, h)
			}
		}
		h.marked = false
	}
	shrink.Empty(&v.toRequote)
}
