package model

import (
	"errors"
	"slices"
	"time"

	cb "github.com/crossbook-go/crossbook"
)

// Suspend halts markets, and the rest of their questions, and cancels all their orders.
func (m *Model) Suspend(ids ...string) error {
	if m.count(caseSuspendUnknown, slices.ContainsFunc(ids, func(id string) bool { return m.market(id) == nil })) {
		return cb.ErrMarketNotFound
	}
	for _, id := range ids {
		named := m.market(id)
		m.met(caseSuspendedDropped, named.dropped)
		m.met(caseSuspendedSettled, named.settled && !named.dropped && len(ids) > 1)
		for _, in := range unsettled(named.family()) {
			m.met(caseSuspendedWaiting, slices.ContainsFunc(m.orders, func(o order) bool { return o.market == in && o.delayed() }))
			cancelled := m.cancelFor(cb.ReasonSuspended, func(o order) bool { return o.market == in })
			m.met(caseSuspendedRival, cancelled > 0 && in != named)
			m.met(caseSuspendedTimedOut, cancelled > 0 && in.timedOut && !in.closed)
			m.met(caseSuspendedClosed, cancelled > 0 && in.closed)
			if !in.closed && in.result == nil {
				m.setHalted(in, true)
			}
		}
	}
	m.finish()
	return nil
}

// Preopen lets orders rest in a market, and in the rest of its question, but not trade until a time. Zero is until Resume.
func (m *Model) Preopen(id string, until time.Time) error {
	in := m.market(id)
	if in == nil {
		return cb.ErrMarketNotFound
	}
	in = m.speaker(in)
	if in.status() == cb.MarketOpen && m.due(until) && until.Equal(in.OpensAt) { // it has opened at that time
		return nil
	}
	badTime := m.due(until) || !opensFirst(until, in.ClosesAt)
	if err := errors.Join(refuseIf(in.over(), cb.ErrMarketNotOpen), refuseIf(badTime, cb.ErrInvalid)); err != nil {
		return err
	}
	m.met(casePreopenMoved, in.preopen && !until.Equal(in.OpensAt))
	m.met(casePreopenAfterHalt, in.halted)
	for _, other := range in.family() {
		if other.result == nil {
			other.preopen, other.halted, other.OpensAt = true, false, until
		}
	}
	m.finish()
	return nil
}

func opensFirst(opensAt, closesAt time.Time) bool {
	return closesAt.IsZero() || opensAt.Before(closesAt)
}

// cutShort is for a market whose status is about to change. If that ends a preopen, its opening is removed.
func (m *Model) cutShort(in *market) {
	if in.status() == cb.MarketPreopen {
		m.count(caseOpeningRemoved, !in.OpensAt.IsZero())
		in.OpensAt = time.Time{}
	}
}

func (m *Model) setHalted(in *market, halted bool) {
	m.met(caseAuctionAfterHalt, in.halted && !halted && m.bookCrossed(in))
	m.cutShort(in)
	in.preopen, in.halted = false, halted
}

// openAndClose does to a market what its opening and closing times have made due, the earlier first.
func (m *Model) openAndClose(in *market) {
	if m.count(caseOpened, in.preopen && m.due(in.OpensAt) && opensFirst(in.OpensAt, in.ClosesAt)) {
		m.met(caseAuctionByClock, m.bookCrossed(in))
		in.preopen = false
	}
	if m.due(in.ClosesAt) {
		m.cutShort(in)
		in.timedOut = true
	}
}

// turnAway cancels the delayed orders of the markets that are not open.
func (m *Model) turnAway() {
	m.cancelFor(cb.ReasonNotOpen, func(o order) bool {
		if !o.delayed() {
			return false
		}
		status := o.market.status()
		m.met(caseWaitingHalted, status == cb.MarketHalted)
		m.met(caseWaitingPreopen, status == cb.MarketPreopen)
		m.met(caseWaitingClosed, status == cb.MarketClosed)
		return status != cb.MarketOpen
	})
}
