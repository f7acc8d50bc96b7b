package state

import (
	"errors"
	"slices"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
)

// Question is markets of which exactly one wins.
type Question struct {
	ID, Account string
	Title       string // set by packages lifecycle and venue
	FirstTitle  string
	Index       uint32 // that of its first market
	Markets     []*Market
	InPlay      []*Market // those that have not been dropped, which share their collateral
	Growing     *Market   // the last of those, until all its shares have been handed out
	bests       bestSums
	DropPending bool // one of those in play is announced as dropped
	Limited     bool // one of its markets has a position limit
}

// review brings up to date what the question derives from its markets' terms and statuses.
func (q *Question) review() {
	if q != nil {
		q.DropPending = slices.ContainsFunc(q.InPlay, func(m *Market) bool { return m.Status.Dropped })
		q.Limited = slices.ContainsFunc(q.Markets, func(m *Market) bool { return !m.Rules.PositionLimit.IsZero() })
	}
}

// QuestionID returns that of the market's question, or "".
func (m *Market) QuestionID() string {
	if m.Question == nil {
		return ""
	}
	return m.Question.ID
}

// InPlay reports whether the market is one of a question's, and has not been dropped from it.
func (m *Market) InPlay() bool { return m.Question != nil && m.alone[0] == nil }

// HasImplied reports whether other markets can make offers in m. One whose drop is announced has no bid, not
// even the stand-in at 0, since the drop may yet be retracted.
func (m *Market) HasImplied() bool { return m.InPlay() && !m.Question.DropPending }

// Peers returns the markets that share their collateral with m, which is one of them.
func (m *Market) Peers() []*Market {
	if m.InPlay() {
		return m.Question.InPlay
	}
	return m.alone[:]
}

// Others returns the markets whose orders make implied offers in m.
func (m *Market) Others() []*Market {
	return slices.DeleteFunc(slices.Clone(m.Peers()), func(peer *Market) bool { return peer == m })
}

// drop takes a market that has lost out of play.
func (q *Question) drop(m *Market) {
	m.Shares.Drop()
	q.InPlay, m.alone[0] = m.Others(), m
	q.bests.valid = false
}

// Record returns the question as it was created.
func (q *Question) Record() *journal.Question {
	r := &journal.Question{ID: q.ID, Title: q.FirstTitle, Account: q.Account}
	for _, m := range q.Markets {
		if m.From == nil {
			r.Markets = append(r.Markets, *m.FirstTerms())
		}
	}
	return r
}

// Heading returns the question as it is now, without its markets.
func (q *Question) Heading() *journal.Question {
	return &journal.Question{ID: q.ID, Title: q.Title, Account: q.Account}
}

// Unshared names a term in which two markets differ, and those of a question cannot.
func Unshared(a, b *journal.Market) string {
	switch {
	case a.Quote != b.Quote:
		return "quote"
	case a.Tick != b.Tick:
		return "tick"
	case a.Lot != b.Lot:
		return "lot"
	case a.Payout != b.Payout:
		return "payout"
	case a.ClosesAt != b.ClosesAt:
		return "closes_at"
	case a.OpensAt != b.OpensAt:
		return "opens_at"
	case a.TakerDelayNanos != b.TakerDelayNanos:
		return "taker_delay_nanos"
	case a.Netting != b.Netting:
		return "netting"
	case a.HoldProfit != b.HoldProfit:
		return "hold_profit"
	case a.DelayNanos != b.DelayNanos:
		return "settlement_delay_nanos"
	}
	return ""
}

// FindQuestion finds the question that a request names.
func (x *Markets) FindQuestion(id string) (*Question, error) {
	if q := x.QuestionsByID.Get(id); q != nil {
		if err := x.schedule.Ready(q.Markets[0].Lane); err != nil {
			return nil, err
		}
	}
	if q := x.QuestionsByID.Get(id); q != nil { // a timer may have forgotten it
		return q, nil
	}
	return nil, x.limits.Unknown("question", id, fault.ErrQuestionNotFound)
}

// Member finds the market of a question that a request's field names.
func (x *Markets) Member(q *Question, field, id string) (*Market, error) {
	if m := x.ByID.Get(id); m != nil && m.Question == q {
		return m, nil
	}
	if err := x.limits.ID(field, id); err != nil {
		return nil, err
	}
	return nil, fault.Invalid(field, "%s is not a market of question %s", id, q.ID)
}

// AddQuestion joins markets that have just been added. They get a new lane, which they share.
func (x *Markets) AddQuestion(r *journal.Question) error {
	q := &Question{ID: r.ID, Title: r.Title, FirstTitle: r.Title, Account: r.Account, Index: r.Markets[0].Index}
	shares, lane := make([]*ledger.Shares, len(r.Markets)), new(schedule.Lane)
	for i := range r.Markets {
		m := x.ByIndex.Get(r.Markets[i].Index)
		if m.Question != nil || !m.HasShares || len(m.SeatList) > 0 || Unshared(&r.Markets[0], m.FirstTerms()) != "" {
			return errors.New("a question is malformed")
		}
		q.Markets, shares[i] = append(q.Markets, m), m.Shares
		m.Question, m.alone[0], m.Lane = q, nil, lane
	}
	if len(q.Markets) < 2 || x.QuestionsByID.Get(r.ID) != nil {
		return errors.New("a question is too small, or is defined twice")
	}
	ledger.Join(q.ID, shares)
	q.InPlay = q.Markets
	q.review()
	x.QuestionsByID.Put(q.ID, q)
	x.Questions.Put(q)
	return nil
}

// AddOutcome joins a market that has just been added to a question, which is then Growing.
func (x *Markets) AddOutcome(r *journal.Outcome) (*Market, error) {
	q, from, m := x.QuestionsByID.Get(r.Question), x.ByID.Get(r.From), x.ByIndex.Get(r.Market.Index)
	if from.Question != q || !from.InPlay() || q.Growing != nil || m.Question != nil || !m.HasShares || len(m.SeatList) > 0 {
		return nil, errors.New("a new outcome is malformed")
	}
	m.Question, m.From, m.alone[0], m.Lane = q, from, nil, from.Lane
	m.Shares.SplitOff(from.Shares)
	q.Markets, q.InPlay = append(slices.Clip(q.Markets), m), append(slices.Clip(q.InPlay), m)
	q.Growing, q.bests.valid = m, false
	q.review()
	return m, nil
}

// Grown says that all the new market's shares have been handed out.
func (q *Question) Grown() {
	q.Growing.Shares.Complete()
	q.Growing = nil
}
