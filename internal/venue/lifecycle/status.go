// Package lifecycle takes markets and questions from their creation, through changes of rules and of status,
// to being forgotten. It tells the other parts of each step that concerns them.
package lifecycle

import (
	"errors"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/house"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/settlement"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// Lifecycle has no state but what the markets hold.
type Lifecycle struct {
	*state.State
	Results *settlement.Results
	books   *orders.Books
	swaps   *sets.Swaps
	houses  *house.Houses
	keep    time.Duration
}

// New returns a Lifecycle that keeps a settled market for so long, or with 0 for good. Its Results must be set.
func New(books *orders.Books, swaps *sets.Swaps, houses *house.Houses, keep time.Duration) *Lifecycle {
	return &Lifecycle{State: books.State, books: books, swaps: swaps, houses: houses, keep: keep}
}

// must is for a command that applies a record just as recovery would. It has checked all that applying does.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

// ChangeStatus halts, resumes or closes a market, and the rest of its question with it.
func (lc *Lifecycle) ChangeStatus(m *state.Market, to contract.Status) error {
	switch m = notDropped(m); {
	case to == contract.Closed && m.ClosedForGood(), to != contract.Closed && m.Status.Status == to:
		return nil
	case to != contract.Closed && m.Status.Status.Over():
		return m.NotOpen()
	}
	lc.setStatusOfPeers(m, journal.Status{Status: to})
	return nil
}

// notDropped returns m, or if that has been dropped a market of its question that has not.
func notDropped(m *state.Market) *state.Market {
	if !m.Status.Dropped {
		return m
	}
	rest := m.Question.InPlay
	return rest[slices.IndexFunc(rest, func(peer *state.Market) bool { return !peer.Status.Dropped })]
}

func (lc *Lifecycle) setStatusOfPeers(m *state.Market, r journal.Status) {
	for _, peer := range m.Peers() {
		if !peer.HasResult() {
			lc.SetStatus(peer, r)
		}
	}
}

// SetStatus gives a market a status, and records that.
func (lc *Lifecycle) SetStatus(m *state.Market, r journal.Status) {
	if m.Preopen() && (r.Status != contract.Open || lc.opensLater(m)) { // it has not come to its OpensAt
		lc.setOpening(m, 0)
	}
	kind := journal.StatusChanged
	r.Market = m.Index
	if r.Status == m.Status.Status {
		kind = journal.StatusRestated
	}
	lc.Records.PutIn(m, kind, &r)
	must(lc.ApplyStatus(m, &r))
	m.Requote()
	lc.books.Review(m)
}

// ApplyStatus moves a market to another stage of its life.
func (lc *Lifecycle) ApplyStatus(m *state.Market, r *journal.Status) error {
	if !contract.Statuses.Valid(r.Status) || r.Stage > journal.Paying || r.Stage != 0 && (r.Status != contract.Closed || !m.HasShares) {
		return errors.New("a market's status is malformed")
	}
	lc.Markets.SetStatus(m, r)
	lc.houses.StatusChanged(m)
	if r.Status == contract.Settled { // only what can still be read is kept
		for len(m.SeatList) > 0 {
			lc.Accounts.RemoveSeat(m.SeatList[0])
		}
		if m.HasShares && !r.Dropped {
			lc.Ledger.RemoveAll(m.Stakes())
		}
		lc.books.Shed(m)
		lc.Results.Shed(m)
		m.Shed()
	}
	lc.setAlarm(m)
	return nil
}

// setAlarm sets the timer for the next thing that happens to a market by itself.
func (lc *Lifecycle) setAlarm(m *state.Market) {
	var at int64
	switch s := &m.Status; {
	case opensNext(m):
		at = m.Rules.OpensAt
	case !s.Status.Over():
		at = m.Rules.ClosesAt
	case s.Stage == journal.Announced:
		at = s.At
	case s.Status == contract.Settled && lc.keep > 0:
		at = schedule.Later(s.At, lc.keep)
	}
	if m.Alarm.Set() && m.Alarm.At == at {
		return
	}
	lc.Schedule.Unset(m.Alarm)
	m.Alarm = nil
	if at != 0 {
		m.Alarm = lc.Schedule.At(m.Lane, at, func() { lc.ring(m) })
	}
}

// moveAlarm puts that timer in the lane that a market has come to share.
func (lc *Lifecycle) moveAlarm(m *state.Market) {
	lc.Schedule.Unset(m.Alarm)
	lc.setAlarm(m)
}

// Shift moves the payment of a result whose announcement now lies in the future.
func (lc *Lifecycle) Shift(m *state.Market, shift func(int64) int64) {
	if m.Status.Stage == journal.Announced && lc.Schedule.Now() < announcedAt(m) {
		m.Status.At = shift(m.Status.At)
		lc.setAlarm(m)
	}
}

func announcedAt(m *state.Market) int64 { return m.Status.FirstAt - m.Rules.DelayNanos }

func (lc *Lifecycle) ring(m *state.Market) {
	switch s := m.Status; {
	case opensNext(m):
		lc.setStatusOfPeers(m, journal.Status{Status: contract.Open})
	case !s.Status.Over():
		lc.setStatusOfPeers(m, journal.Status{Status: contract.Closed, Reopens: s.Status})
	case s.Status == contract.Settled:
		lc.forget(m)
	case announcedAt(m) <= lc.Schedule.Now() && lc.Schedule.Now() < s.FirstAt: // the clock was set back, and has come forward again
		s.At = s.FirstAt
		lc.SetStatus(m, s)
	default:
		lc.Results.PayAnnounced(m)
	}
}

// forget drops a market that has been settled for long enough. A question goes whole, with the last
// of its markets to be due.
func (lc *Lifecycle) forget(m *state.Market) {
	markets := m.Family()
	for _, m := range markets {
		if m.Status.Status != contract.Settled || schedule.Later(m.Status.At, lc.keep) > lc.Schedule.Now() {
			return
		}
	}
	for _, m := range markets {
		lc.Records.PutIn(m, journal.MarketForgotten, &journal.Forgotten{Market: m.Index, Question: m.QuestionID()})
		lc.Markets.Remove(m)
	}
}
