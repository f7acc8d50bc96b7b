package house

import (
	"cmp"
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/matching"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

const (
	// maxLegs bounds one turn: its takes, times the markets of its question. The rest waits in the lane.
	maxLegs = 1 << 12
	// maxShortTries is how many of an account's houses that lack cash may try in vain for one implied offer,
	// or to post after one rise of that cash.
	maxShortTries = 8
)

// uncross refills the house's curve, and has it and the others of its question deal with whatever lies across
// theirs. That happens if a curve is new, or a house was not on offer when an order came to rest. It reports
// whether it has finished.
func (h *house) uncross() (done bool) {
	peers := h.market.Peers()
	for range maxLegs / len(peers) {
		if curve := h.curve.Refilled(h.MaxLoss); curve != nil {
			h.lay(h.market, layout{curve, h.Of(h.market)})
		}
		if h.failed.lane == h.market.Lane || !h.crossed(book.Bid) && !h.crossed(book.Ask) {
			return true
		}
		if h.spent(h.done.taking) {
			return false
		}
		trades, plans := h.Last.Trade, h.plan.number
		if h.step(peers) {
			h.spend(&h.done.taking, int(h.Last.Trade-trades)+int(h.plan.number-plans)*(len(peers)-1))
		} else {
			h.noteFailure().lane = h.market.Lane
		}
		h.swaps.NetAll()
		if h.market.Lane.Held() { // a group has tripped, and its orders must go first
			return false
		}
	}
	return false
}

// crossed reports whether something may lie across a side of its curve.
func (h *house) crossed(side book.Side) bool {
	best := h.Best(side)
	return best != 0 && h.market.MayCross(side, best)
}

// step does one thing about crossed curves, and reports whether it could. Users' orders meet the houses best
// price first, as if they had just arrived, which keeps the houses in line. Houses that cross only each other
// are laid out again, and never trade.
func (hs *Houses) step(markets []*state.Market) bool {
	take := func(may func(*house, book.Side) bool) bool {
		for _, m := range markets {
			for _, side := range book.Sides {
				if h := houseOf(m); h != nil && h.crossed(side) && may(h, side) && h.take(side) {
					return true
				}
			}
		}
		return false
	}
	direct := func(h *house, side book.Side) bool { return h.market.Book.Crosses(side, h.Best(side)) }
	inLine := func(h *house, side book.Side) bool {
		best, within := h.market.ImpliedWithin(side, h.Best(side))
		return direct(h, side) && (!within || best == h.Best(side))
	}
	short := map[*till]int{}
	implied := func(h *house, side book.Side) bool {
		if h.lacks[toTrade] {
			short[h.till]++
		}
		return !direct(h, side) && short[h.till] <= maxShortTries
	}

	outOfLine := outOfLine(markets)
	return take(inLine) || !outOfLine && take(implied) || take(direct) || outOfLine && hs.align(markets)
}

// outOfLine reports whether the curves of a question buy a set for the payout or more, or sell it for that or less.
func outOfLine(markets []*state.Market) bool {
	var bids, asks book.Ticks
	payout := markets[0].Payout
	for _, m := range markets {
		if m.House == nil {
			asks += payout + 1
		} else {
			bids, asks = bids+m.House.Best(book.Bid), asks+cmp.Or(m.House.Best(book.Ask), payout+1)
		}
	}
	return markets[0].InPlay() && (bids >= payout || asks <= payout)
}

// take trades the house's best quote on a side against what it crosses, as far as its cash goes, and reports
// whether it changed anything.
func (h *house) take(side book.Side) bool {
	st, q := h.seat, h.quotes(side)
	sold, _ := outcomesOn(side)
	held := book.Lots(st.Traded(sold).Total().Int64())

	var t orders.Ticket
	affords := func(lots book.Lots) bool {
		t = orders.Ticket{Order: h.Order(side, q.Price, lots, held > 0), Replaces: state.OldestFirst(st), Unasked: true}
		t.TimeInForce = contract.IOC
		if h.books.Desk.Admit(&t) != nil { // which cuts it down to what would fill
			return false
		}
		if t.Quantity == 0 {
			return true
		}
		own := h.inPlan()
		own.reserve(takersDeal(&t))
		defer own.Release()
		return own.Covered()
	}
	lots := contract.MostLots(min(q.Lots, cmp.Or(held, math.MaxInt64)), affords)
	if lots == 0 || !affords(lots) || t.Quantity == 0 {
		return false
	}
	if own := h.ownOrderIn(&t); own != nil {
		h.books.End(contract.ReasonSelfTrade, own)
		return true
	}
	h.inPlan().commit(takersDeal(&t))
	h.books.Desk.Execute(&t, journal.OrderAccepted)
	return true
}

func takersDeal(t *orders.Ticket) deal {
	_, totals := t.Planned()
	if t.Side == contract.Sell {
		return dealOf(&t.Order, totals.Proceeds())
	}
	return dealOf(&t.Order, totals.Cost())
}

// ownOrderIn returns an order that its account has placed by hand, among those that make an implied offer, or nil.
func (h *house) ownOrderIn(t *orders.Ticket) *state.Order {
	steps, _ := t.Planned()
	others := h.market.Others()
	for i, leg := range steps[0].Legs {
		if m := others[i]; leg.Origin == matching.Resting && h.till.houseIn(m) == nil {
			if own, _ := m.Book.Owned(m.Book.Front(t.BookSide()), h.seat.Account.Number, math.MaxInt64); own != 0 {
				return m.Resting[own]
			}
		}
	}
	return nil
}
