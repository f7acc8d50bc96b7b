package venue

import (
	"errors"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/tape"
)

// admit refuses to trade in a market that is not open, or while the backlog is full.
func (v *Venue) admit(m *Market) error {
	if !m.open() {
		return m.notOpen()
	}
	return v.backlog
}

func (m *Market) open() bool { return m.status.Status == contract.Open }
func (m *Market) closedForGood() bool {
	return m.status.Status >= contract.Closed && m.status.Reopens == 0
}
func (m *Market) hasResult() bool { return m.status.Stage != 0 || m.status.Status == contract.Settled }
func (m *Market) paying() bool    { return m.status.Stage == journal.Paying }

// final reports whether the market has a result that can no longer be replaced.
func (m *Market) final() bool { return m.paying() || m.status.Status == contract.Settled }

func (m *Market) notOpen() error {
	return fmt.Errorf("%w: %s is %s", fault.ErrMarketNotOpen, m.ID, contract.Statuses.String(m.status.Status))
}

// ChangeStatus halts, resumes or closes a market, and the rest of its question with it.
func (v *Venue) ChangeStatus(m *Market, to contract.Status) error {
	if m.status.Dropped {
		rest := m.question.inPlay
		m = rest[slices.IndexFunc(rest, func(peer *Market) bool { return !peer.status.Dropped })]
	}
	switch {
	case to == contract.Closed && m.closedForGood(), to != contract.Closed && m.status.Status == to:
		return nil
	case to != contract.Closed && m.status.Status >= contract.Closed:
		return m.notOpen()
	}
	v.setStatusOfPeers(m, journal.Status{Status: to})
	return nil
}

func (v *Venue) setStatusOfPeers(m *Market, r journal.Status) {
	for _, peer := range m.peers() {
		if !peer.hasResult() {
			v.setStatus(peer, r)
		}
	}
}

func (v *Venue) setStatus(m *Market, r journal.Status) {
	kind := journal.StatusChanged
	if r.Market = m.Index; r.Status == m.status.Status {
		kind = journal.StatusRestated
	}
	v.mention(m)
	v.applyAndRecord(kind, &r)
	v.markForRequote(m)
}

func (v *Venue) applyStatus(m *Market, r *journal.Status) error {
	if !contract.Statuses.Valid(r.Status) || r.Stage > journal.Paying || r.Stage != 0 && (r.Status != contract.Closed || !m.HasShares) {
		return errors.New("a market's status is malformed")
	}
	v.byStatus[m.status.Status].Delete(m)
	v.byStatus[r.Status].ReplaceOrInsert(m)
	if m.status = *r; r.Dropped && m.final() && m.inPlay() {
		m.question.drop(m)
	}
	m.markBest()
	m.question.review()
	if h := m.house; h != nil && r.Status >= contract.Closed {
		v.timers.Remove(h.sweep)
	} else if h.on() && !h.sweep.Set() {
		v.scheduleSweep(m, v.after(h.interval()))
	}
	if r.Status == contract.Settled {
		v.clearAway(m)
	}
	v.setAlarm(m)
	return nil
}

// noBook is the book of every settled market.
var noBook = book.New()

// clearAway keeps of a settled market only what can still be read.
func (v *Venue) clearAway(m *Market) {
	for len(m.seatList) > 0 {
		v.removeSeat(m.seatList[0])
	}
	for _, c := range slices.Clone(m.lane.clearings) {
		if c.market == m {
			v.endClearing(c)
		}
	}
	m.book, m.resting, m.seating, m.house, m.payout = noBook, nil, seating{}, nil, nil
	v.spareOrders = nil // they point to the seats
	if v.format1 {
		m.tape, m.status.At = tape.Tape{Last: m.tape.Last}, v.Now()
	}
	m.tape.Pack()
}

// setAlarm sets the timer for the next thing that happens to a market by itself.
func (v *Venue) setAlarm(m *Market) {
	var at int64
	switch s := &m.status; {
	case s.Status < contract.Closed:
		at = m.terms.ClosesAt
	case s.Stage == journal.Announced:
		at = s.At
	case s.Status == contract.Settled && v.config.KeepMarkets > 0:
		at = later(s.At, v.config.KeepMarkets)
	}
	if m.alarm.Set() && m.alarm.At == at {
		return
	}
	if v.timers.Remove(m.alarm); at != 0 {
		m.alarm = v.timers.Add(&m.lane.timers, at, func() { v.ring(m) })
	} else {
		m.alarm = nil
	}
}

func (m *Market) announcedAt() int64 { return m.status.FirstAt - m.terms.DelayNanos }

func (v *Venue) ring(m *Market) {
	switch s := m.status; {
	case s.Status < contract.Closed:
		v.setStatusOfPeers(m, journal.Status{Status: contract.Closed, Reopens: s.Status})
	case s.Status == contract.Settled:
		v.forget(m)
	case m.announcedAt() <= v.Now() && v.Now() < s.FirstAt: // the clock was set back, and has come forward again
		s.At = s.FirstAt
		v.setStatus(m, s)
	case s.Dropped:
		v.pay([]verdict{{m, s}})
	default:
		v.pay(verdictsOf(m.peers(), func(peer *Market) journal.Status { return peer.status }))
	}
}
