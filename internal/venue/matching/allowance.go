package matching

import (
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
)

// allowance is what is left of a Taker's Fills. Without that bound it looks at no order.
type allowance struct {
	bound          int
	fills, cancels int
	passed         int // of the cancels, those that a fill has made at the current price
}

func (a *allowance) spent() bool { return a.bound > 0 && a.fills <= 0 }

// stopsAt reports whether the taker has no fill left for an offer. Own orders that its fills have gone past are none.
func (a *allowance) stopsAt(s *offers, o *offer) bool {
	if !a.spent() || !s.ownNext {
		return a.spent()
	}
	ref := o.own
	for range a.passed {
		ref = s.Book.NextOwned(ref)
	}
	return ref != 0
}

// fill counts the trades that taking so many lots of an offer would make, and returns how many of the lots it allows.
func (a *allowance) fill(s *offers, o *offer, lots book.Lots) book.Lots {
	switch {
	case a.bound == 0:
		return lots
	case o.origin == Resting:
		return a.fillResting(s, lots)
	case o.origin == Hidden:
		return a.fillHidden(s.reserves, lots)
	case o.origin == Implied:
		return a.fillImplied(&s.implied, lots)
	}
	a.fills--
	return lots
}

func (a *allowance) fillResting(s *offers, lots book.Lots) (allowed book.Lots) {
	a.passed = 0
	for ref := s.Book.First(s.queue); allowed < lots && a.fills > 0; ref = s.Book.Next(ref) {
		switch _, owner, _, _, quantity := s.Book.Fields(ref); {
		case owner != s.Owner:
			a.fills--
			allowed += min(quantity, lots-allowed)
		case a.cancels == 0:
			return allowed
		default:
			a.cancels--
			a.passed++
		}
	}
	return allowed
}

// fillHidden uses up the reserves, a part of each in turn.
func (a *allowance) fillHidden(reserves []book.Reserve, lots book.Lots) (allowed book.Lots) {
	for i := 0; allowed < lots && a.fills > 0; i = (i + 1) % len(reserves) {
		if part := min(reserves[i].Part, reserves[i].Lots, lots-allowed); part > 0 {
			reserves[i].Lots -= part
			allowed += part
			a.fills--
		}
	}
	return allowed
}

// fillImplied allows the taker's first trade however many legs that has.
func (a *allowance) fillImplied(m *implied, lots book.Lots) (allowed book.Lots) {
	for legs := len(m.legs) + 1; allowed < lots && (a.fills >= legs || a.fills == a.bound); a.fills -= legs {
		end := lots
		for i := range m.legs {
			if l := &m.legs[i]; l.head.origin == Resting {
				end = min(end, l.endOfOrderAt(l.used+allowed)-l.used)
			}
		}
		allowed = end
	}
	return allowed
}

// cancel counts the taker's own orders that an offer consists of, or without all only the first at its price.
// It returns how many it allows, and whether those are enough.
func (a *allowance) cancel(s *offers, o *offer, all bool) (allowed int, enough bool) {
	switch {
	case o.origin == Implied:
		for i := range s.implied.legs {
			if s.implied.legs[i].ownNext() {
				allowed++
			}
		}
		if first := s.implied.alone && a.cancels == a.bound; a.bound > 0 && allowed > a.cancels && !first {
			return 0, false
		}
		a.cancels = max(a.cancels-allowed, 0)
		return allowed, true
	case !all:
		return 1, true
	case a.bound == 0:
		return math.MaxInt, true
	}
	a.cancels, a.passed = a.cancels+a.passed, 0
	ref := o.own
	for ; ref != 0 && allowed < a.cancels; ref = s.Book.NextOwned(ref) {
		allowed++
	}
	a.cancels -= allowed
	return allowed, ref == 0
}
