package model

import (
	"maps"
	"slices"
	"time"

	cb "github.com/crossbook-go/crossbook"
)

// Now returns the exchange's time, which may be ahead of its clock.
func (m *Model) Now() time.Time { return m.now }

func (m *Model) due(t time.Time) bool { return !t.IsZero() && !t.After(m.now) }

// outlived reports whether something that began at t has been kept long enough. Zero is for good.
func (m *Model) outlived(t time.Time, keep time.Duration) bool {
	return keep > 0 && !t.IsZero() && m.due(t.Add(keep))
}

// SetClock tells the Model what the clock says, and does whatever has fallen due.
func (m *Model) SetClock(clock time.Time) {
	if step := clock.Sub(m.now); step < -time.Minute {
		m.setBack(step)
	} else if step > 0 {
		m.now = clock
	}
	if m.now.After(m.latest) {
		m.latest = m.now
	}

	m.ageFills()
	m.count(caseStopExpired, slices.ContainsFunc(m.orders, func(o order) bool { return o.isStop() && !o.mayRest() && m.due(o.ExpiresAt) }))
	m.remove(func(o order) bool { return !o.delayed() && (m.due(o.ExpiresAt) || m.due(m.deadlines[o.User])) })
	m.withdraw(func(o order) bool { return m.due(m.deadlines[o.User]) }, cb.ReasonHeartbeat, caseRestatedByHeartbeat)
	maps.DeleteFunc(m.deadlines, func(_ string, t time.Time) bool { return m.due(t) })
	m.finish()
	for _, in := range m.markets {
		m.openAndClose(in)
	}
	m.payDue()
	m.finish()
	if !m.ByEvents {
		m.wakeDue()
	}
	m.forget()
}

func (m *Model) setBack(step time.Duration) {
	m.now = m.now.Add(step)
	m.redateTrades()
	for i, o := range m.orders {
		if m.count(caseWaitSetBack, o.delayed()) {
			m.orders[i].WaitsUntil = o.WaitsUntil.Add(step)
		}
	}
	for i, fill := range m.made {
		m.count(caseWindowSetBack, true)
		m.made[i].time = fill.time.Add(step)
	}
	for user, deadline := range m.deadlines {
		m.deadlines[user] = deadline.Add(step)
	}
	for _, in := range unsettled(m.markets) {
		if in.result != nil && in.announcedAt.After(m.now) {
			in.result.PaysAt = in.result.PaysAt.Add(step)
		}
	}
}

// redateTrades counts trades that lie in the future as made now, unless their market has settled.
// One that had left the ticker by the time of its market's last trade does not come back.
func (m *Model) redateTrades() {
	last := map[*market]time.Time{}
	for _, t := range m.trades {
		last[t.market] = t.dated
	}
	for i, t := range m.trades {
		if t.dated.Before(dayBefore(last[t.market])) {
			m.trades[i].dated = time.Time{}
		} else if t.dated.After(m.now) && !t.market.settled {
			m.trades[i].dated = m.now
		}
	}
}

func (m *Model) forget() {
	m.forgetKeys()
	m.markets = slices.DeleteFunc(m.markets, func(in *market) bool {
		return !slices.ContainsFunc(in.family(), func(other *market) bool { return !m.outlived(other.settledAt, m.retention.Markets) })
	})
}

// Heartbeat sets a user's dead man's switch.
func (m *Model) Heartbeat(user string, timeout time.Duration) error {
	switch {
	case timeout < 0:
		return cb.ErrInvalid
	case timeout == 0:
		delete(m.deadlines, user)
	default:
		m.deadlines[user] = m.now.Add(timeout)
	}
	return nil
}
