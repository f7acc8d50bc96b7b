package house

import (
	"slices"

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
	h.noteTurn()
	switch h.lean = false; {
	case h.seat == nil || !h.market.Open():
	case h.Schedule.Blocked(h.market.Lane):
		h.deferRequote()
	case !h.uncross(), !h.quietly && h.spent():
		h.Schedule.Spill(h.market.Lane, h.market.Requote)
	case !h.quietly:
		h.requote()
	}
	h.marked = false
}

// made counts all orders and trades, from 1.
func (hs *Houses) made() uint64 { return 1 + hs.Last.Order + hs.Last.Trade }

func (hs *Houses) noteTurn() {
	if hs.Limits.Fills > 0 && hs.began == 0 {
		hs.began = hs.made()
		hs.Schedule.Follow(schedule.Tidying, nil, func() { hs.began = 0 })
	}
}

// spent reports whether the houses together have done as much in this command as one order may. What they have left
// to do then spills into their lanes.
func (hs *Houses) spent() bool { return hs.began != 0 && hs.made()-hs.began >= uint64(hs.Limits.Fills) }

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
