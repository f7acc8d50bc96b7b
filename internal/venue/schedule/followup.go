package schedule

import (
	"slices"

	"github.com/crossbook-go/crossbook/internal/shrink"
)

// Stage puts a command's follow-ups in order. The earliest stage that has any goes next, oldest first.
type Stage uint8

// The stages.
const (
	Netting Stage = iota // frees cash, which all that follows may need
	Quoting              // gives each house its turn
	Feeding              // passes the cash that is left to houses that lack it
	Waking               // lets auctions and waiting orders trade, each with books that the last has left in order
	Tidying              // gives back memory, once nothing holds on to it
	stages
)

// maxFollowUps is how many follow-ups of markets one command does. The rest spill into their lanes.
const maxFollowUps = 1 << 12

type followUp struct {
	lane *Lane
	do   func()
}

type queue struct {
	items []followUp
	next  int
}

// Follow has do called when the command ends. It may add further follow-ups. One that trades names its
// lane, and so can be put off. One with nil never is, so those must set their own bound.
func (s *Scheduler) Follow(stage Stage, l *Lane, do func()) {
	q := &s.followUps[stage]
	q.items = append(q.items, followUp{l, do})
	s.pending++
}

// Pending reports whether there are any follow-ups.
func (s *Scheduler) Pending() bool { return s.pending > 0 }

// FollowUp ends a command: it does what the changes so far call for.
func (s *Scheduler) FollowUp() {
	s.Witness.ByItself()
	for left := maxFollowUps; s.pending > 0; {
		switch stage, f := s.nextFollowUp(); {
		case f.lane == nil:
			f.do()
		case left > 0 && !f.lane.HasSpilled():
			left--
			f.do()
		default:
			s.Spill(f.lane, func() { s.Follow(stage, f.lane, f.do) })
		}
	}
	s.Witness.Conclude()
}

func (s *Scheduler) nextFollowUp() (stage Stage, f followUp) {
	for len(s.followUps[stage].items) == 0 {
		stage++
	}
	q := &s.followUps[stage]
	f = q.items[q.next]
	q.next, s.pending = q.next+1, s.pending-1
	if q.next == len(q.items) {
		shrink.Empty(&q.items)
		q.next = 0
	}
	return stage, f
}

// Spill is Defer for what cannot wait for the lane's next command, and so has a job. The market waits for
// that, and so does the current command.
func (s *Scheduler) Spill(l *Lane, f func()) {
	l.Defer(f)
	if l.spill != nil {
		if !slices.Contains(s.awaited, l.spill) {
			s.Await(l.spill)
		}
		return
	}
	const unpacedSlices = 16 // a longer job keeps in step with the Publisher, unless a call waits for the lane
	turns := 0
	s.spills++
	l.spill = s.Start(&Job{Slice: func() bool {
		turns++
		l.spill.Paced = turns >= unpacedSlices
		if len(l.deferred) == 0 {
			l.spill = nil
			s.spills--
		}
		s.Resume(l) // those run when the slice ends, and may spill again
		return l.spill == nil
	}})
}
