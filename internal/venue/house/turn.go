package house

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

const turnEffort = 8 // of one house's look at its book

func (h *house) Requote() {
	h.Uncross()
	h.quietly = false
}

func (h *house) Uncross() {
	if !h.marked {
		h.marked, h.quietly = true, true
		h.Schedule.Follow(schedule.Quoting, h.market.Lane, h.wake)
	}
}

func (h *house) LeaveEmpty() { h.quietly, h.lacks[toPost] = true, false }

func (h *house) setDormant(dormant bool) {
	h.dormant = dormant
	h.market.MarkBest()
}

func (h *house) turn() {
	h.setDormant(false)
	switch h.lean = false; {
	case h.seat == nil || !h.market.TakesOrders():
	case h.market.Book.Crossed(): // the auction comes first
	case h.market.Preopen() && (h.crossed(book.Bid) || h.crossed(book.Ask)): // it can take nothing until the open
	case h.Schedule.Blocked(h.market.Lane):
		h.deferRequote()
	case !h.uncross(), !h.quietly && h.quotesLater():
		h.Schedule.Spill(h.market.Lane, h.market.Requote)
	case !h.quietly:
		before := h.Last.Order
		h.requote()
		h.spend(&h.done.quoting, int(h.Last.Order-before)+turnEffort+len(h.market.Peers())/turnEffort)
	}
	h.marked = false
}

// effort is what the houses together have done in this command, in fills or what takes as long. Once that is as much
// as one order may do, what they have left spills into their lanes.
type effort struct{ taking, quoting int }

func (hs *Houses) spend(on *int, effort int) {
	if hs.Limits.Fills == 0 {
		return
	}
	if hs.done.taking+hs.done.quoting == 0 {
		hs.Schedule.Follow(schedule.Tidying, nil, func() { hs.done.taking, hs.done.quoting = 0, 0 })
	}
	*on += effort
}

func (hs *Houses) spent(effort int) bool { return hs.Limits.Fills > 0 && effort >= hs.Limits.Fills }

// quotesLater is false for houses that are short of cash. They are fed once in each command, and so could pass it
// around for as long as they spilled.
func (h *house) quotesLater() bool {
	return h.spent(h.done.taking+h.done.quoting) && len(h.till.hungry[toPost]) == 0 && !h.till.fed
}

func (h *house) deferRequote() {
	if !h.deferred {
		h.deferred = true
		h.market.Lane.Defer(func() {
			h.deferred = false
			h.market.Requote()
		})
	}
}

// RequoteAll has all the houses of an account look at their books. If they are many, each has its turn in a
// job, or before the next call that concerns it.
func (hs *Houses) RequoteAll(a *state.Account) {
	seats := slices.DeleteFunc(slices.Clone(a.Seats), func(st *state.Seat) bool { return !st.IsHouse })
	for _, st := range seats {
		st.Market.MarkBest()
	}
	if len(seats)*turnEffort <= schedule.SliceEffort {
		for _, st := range seats {
			st.Market.Requote()
		}
		return
	}
	for _, st := range seats {
		houseOf(st.Market).deferRequote()
	}
	hs.Schedule.Start(&schedule.Job{Slice: func() bool {
		for ; len(seats) > 0 && !hs.Schedule.Spent(); seats = seats[1:] {
			hs.Schedule.Resume(seats[0].Market.Lane)
			hs.Schedule.Spend(turnEffort)
		}
		return len(seats) == 0
	}})
}
