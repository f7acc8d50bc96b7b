package model

import (
	"slices"
	"time"

	cb "github.com/crossbook-go/crossbook"
)

// Retract withdraws all that is announced in a market, and in the rest of its question.
func (m *Model) Retract(id string) error {
	in, err := m.binary(id)
	if err != nil {
		return err
	}
	if m.count(caseRetractedLate, in.settled) {
		return cb.ErrConflict
	}
	live := unsettled(in.family())
	if !slices.ContainsFunc(live, func(other *market) bool { return other.result != nil }) {
		return nil
	}
	m.met(caseRetractedDrop, in.awaitsDrop())
	m.met(caseRetractedRefund, in.awaitsRefund())
	m.met(caseRetractedClosed, in.closed)
	closesAt := earliestClose(live)
	for _, other := range live {
		m.met(caseRetractedPostponed, !other.ClosesAt.Equal(closesAt))
		m.setHalted(other, true)
		other.result, other.dropped, other.ClosesAt = nil, false, closesAt
		other.closed, other.timedOut = false, m.due(other.ClosesAt)
	}
	m.met(caseRetractedTimedOut, in.timedOut)
	m.clear(in)
	m.finish()
	return nil
}

// earliestClose returns the first closing time of the markets that are not dropped, or zero if none has one.
func earliestClose(markets []*market) (first time.Time) {
	for _, in := range markets {
		if !in.dropped && !in.ClosesAt.IsZero() && (first.IsZero() || in.ClosesAt.Before(first)) {
			first = in.ClosesAt
		}
	}
	return first
}
