package orders

import (
	"cmp"
	"slices"

	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// One command gives turns until it has made maxTurnEvents events. Each counts for turnEffort more, and for the
// offers that it looks at. The rest wait in their lanes.
const (
	maxTurnEvents = 2048
	turnEffort    = 8
)

// turns lets what trades by itself do so when a command ends, one step at a time, with the other follow-ups in between.
type turns struct {
	*state.State
	waiting []turn        // in order
	lined   map[line]bool // those, and the lines that wait in their lanes

	// During a command.
	from   uint64 // the last event before its first turn
	effort int    // that it has spent on those, beside their events
}

// line is an auction, the triggered stops of a market, or the delayed orders of a lane.
type line interface {
	lane() *schedule.Lane
	// next returns the place of its next step, if that is due. Places only ever move back.
	next() (place, bool)
	// step takes it, and returns how many offers it has looked at.
	step() (offers int)
}

// place is where a step stands among all that are due.
type place struct {
	kind lineKind
	at   int64
	n    uint64
}

type lineKind uint8

// The kinds of line, in the order in which they have their turns.
const (
	auctionLine lineKind = iota
	stopLine
	delayLine
)

type turn struct {
	line line
	place
}

func (t turn) compare(other turn) int {
	return cmp.Or(cmp.Compare(t.kind, other.kind), cmp.Compare(t.at, other.at), cmp.Compare(t.n, other.n))
}

// review gives a line a turn, if it has a step due.
func (ts *turns) review(l line) {
	if ts.lined[l] {
		return
	}
	if at, due := l.next(); due {
		t := turn{l, at}
		i, _ := slices.BinarySearchFunc(ts.waiting, t, turn.compare)
		ts.waiting, ts.lined[l] = slices.Insert(ts.waiting, i, t), true
		ts.Schedule.Follow(schedule.Waking, nil, ts.takeTurn)
	}
}

// takeTurn takes the first step, unless its lane has other work to do first.
func (ts *turns) takeTurn() {
	t, lane := ts.waiting[0], ts.waiting[0].line.lane()
	ts.waiting = ts.waiting[1:]
	again := func() {
		delete(ts.lined, t.line)
		ts.review(t.line)
	}
	if ts.effort == 0 {
		ts.from, ts.effort = ts.Records.Seq(), 1
		ts.Schedule.Follow(schedule.Tidying, nil, func() { ts.effort = 0 })
	}
	spent := ts.effort + int(ts.Records.Seq()-ts.from)
	switch at, due := t.line.next(); {
	case !due || at != t.place:
	case ts.Schedule.Blocked(lane), lane.HasSpilled(), spent >= maxTurnEvents:
		ts.Schedule.Spill(lane, again)
		return
	default:
		ts.effort += turnEffort + t.line.step()
	}
	again()
}

// walked counts a look at so many orders against the command's turns, if those have begun.
func (ts *turns) walked(orders int) {
	const ordersPerEvent = 16 // about, in time
	if ts.effort > 0 {
		ts.effort += orders / ordersPerEvent
	}
}

// Review has a market's auction, triggered stops and delayed orders looked at when the command ends.
func (b *Books) Review(m *state.Market) {
	b.Schedule.Pause(m.Lane, inAuction(m))
	b.turns.review(auction{b, m})
	b.turns.review(triggered{b, m})
	if q := b.Delays.byLane.Get(m.Lane); q != nil {
		b.turns.review(q)
	}
}
