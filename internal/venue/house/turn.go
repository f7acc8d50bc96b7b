package house

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

const (
	turnEffort = 8 // of one house's look at its book

	// Curves come into line within a take for each rung. A house that is nearly out of cash can need
	// more, if each take frees the cash for the next, and then goes on at its next turn. This bounds
	// the takes of all houses in one command, and of each house in a cascade that has spilled.
	maxTakes = 1 << 12
)

func (h *house) Requote() {
	h.Uncross()
	h.quietly = false
}

// Uncross marks the house for a turn. In a question, one's trades can mark the others again. They lie
// dormant and come back one at a time, so that each meets books that are in line with each other.
func (h *house) Uncross() {
	if !h.marked {
		h.marked, h.quietly = true, true
		h.Schedule.Follow(schedule.Rousing, nil, h.doze)
		h.Schedule.Follow(schedule.Quoting, h.market.Lane, h.wake)
	}
}

func (h *house) LeaveEmpty() { h.quietly = true }

func (h *house) setDormant(dormant bool) {
	h.dormant = dormant
	h.market.MarkBest()
}

func (h *house) turn() {
	h.setDormant(false)
	switch {
	case h.seat == nil || !h.market.Open():
	case h.Schedule.Blocked(h.market.Lane):
		h.deferRequote()
	default:
		h.takeAll()
		if !h.quietly {
			h.requote()
		}
	}
	h.marked = false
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
	if len(seats)*turnEffort <= schedule.SliceEffort {
		for _, st := range seats {
			st.Market.Requote()
		}
		return
	}
	for _, st := range seats {
		hs.byMarket.Get(st.Market).deferRequote()
	}
	hs.Schedule.Start(&schedule.Job{Slice: func() bool {
		for ; len(seats) > 0 && !hs.Schedule.Spent(); seats = seats[1:] {
			hs.Schedule.Resume(seats[0].Market.Lane)
			hs.Schedule.Spend(turnEffort)
		}
		return len(seats) == 0
	}})
}

// starve notes that the house lacks the cash for its curve. An order may then rest across the curve,
// and the house trades with it as soon as it can.
func (h *house) starve() {
	if h.Schedule.Leading && !h.starved {
		h.starved, h.till.starved = true, append(h.till.starved, h)
		h.seat.Cash.Watch()
	}
}

// feed gives a turn to the houses that a user's new cash may help.
func (hs *Houses) feed(user string) {
	t := hs.tills.Get(user)
	if t == nil {
		return
	}
	hs.Schedule.Follow(schedule.Rousing, nil, func() {
		for _, h := range t.starved {
			h.starved = false
			if h.seat != nil {
				h.Uncross()
			}
		}
		t.starved = nil
	})
}
