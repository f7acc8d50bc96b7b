package venue

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// maxOutcomes is the most markets that a question can have.
const maxOutcomes = 256

// question is markets of which exactly one wins.
type question struct {
	ID, Title, Account string
	index              uint32 // that of its first market
	markets            []*Market
	inPlay             []*Market // those that have not been dropped, which share their collateral
	bests              bestSums
	dropPending        bool // one of those in play is announced as dropped
	limited            bool // one of its markets has a position limit
}

// review brings up to date what the question derives from its markets' terms and statuses.
func (q *question) review() {
	if q != nil {
		q.dropPending = slices.ContainsFunc(q.inPlay, func(m *Market) bool { return m.status.Dropped })
		q.limited = slices.ContainsFunc(q.markets, func(m *Market) bool { return !m.terms.PositionLimit.IsZero() })
	}
}

// QuestionRequest asks for a question.
type QuestionRequest struct {
	ID, Title, Account string
	Markets            []*MarketRequest
}

func (m *Market) questionID() string {
	if m.question == nil {
		return ""
	}
	return m.question.ID
}

// inPlay reports whether the market is one of a question's, and has not been dropped from it.
func (m *Market) inPlay() bool { return m.question != nil && m.alone[0] == nil }

// peers returns the markets that share their collateral with m, which is one of them.
func (m *Market) peers() []*Market {
	if m.inPlay() {
		return m.question.inPlay
	}
	return m.alone[:]
}

// CreateQuestion opens a question and its markets, unless the same one exists.
func (v *Venue) CreateQuestion(q *QuestionRequest) error {
	r, err := v.validateQuestion(q)
	if err != nil {
		return err
	}
	if old := v.questions.Get(q.ID); old != nil {
		return old.checkSame(r)
	}
	if err := cmp.Or(v.config.checkID("id", q.ID), v.config.checkID("account", q.Account)); err != nil {
		return err
	}
	for i := range r.Markets {
		if id := r.Markets[i].ID; v.markets.Get(id) != nil {
			return fmt.Errorf("%w: market %s already exists, outside question %s", fault.ErrConflict, id, q.ID)
		}
		if err := v.admitMarket(&r.Markets[i]); err != nil {
			return inMarket(i, err)
		}
	}
	for i := range r.Markets {
		v.createMarket(&r.Markets[i])
	}
	v.applyAndRecord(journal.QuestionCreated, r)
	return nil
}

func (v *Venue) validateQuestion(q *QuestionRequest) (*journal.Question, error) {
	if err := checkLine("title", q.Title, maxTitleBytes); err != nil {
		return nil, err
	}
	if n := len(q.Markets); n < 2 || n > maxOutcomes {
		return nil, fault.Invalid("markets", "there are %d, and a question has from 2 to %d", n, maxOutcomes)
	}
	r, seen := &journal.Question{ID: q.ID, Title: q.Title, Account: q.Account}, map[string]bool{}
	for i, m := range q.Markets {
		if traits, _ := m.Kind.Traits(); !traits.HasShares {
			return nil, inMarket(i, fault.Invalid("kind", "must be binary"))
		}
		terms, err := v.validateMarket(m)
		if err != nil {
			return nil, inMarket(i, err)
		}
		if r.Markets = append(r.Markets, *terms); seen[m.ID] {
			return nil, inMarket(i, fault.Invalid("id", "is that of an earlier market"))
		}
		if field := unshared(&r.Markets[0], terms); field != "" {
			return nil, inMarket(i, fault.Invalid(field, "must be the same in all the markets of a question"))
		}
		seen[m.ID] = true
	}
	return r, nil
}

func tooManyMarkets(field string, n int) error {
	return fault.Invalid(field, "names %d markets, and a question has at most %d", n, maxOutcomes)
}

// unshared names a term in which two markets differ, and those of a question cannot.
func unshared(a, b *journal.Market) string {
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
	case a.Netting != b.Netting:
		return "netting"
	case a.DelayNanos != b.DelayNanos:
		return "settlement_delay_nanos"
	}
	return ""
}

// inMarket says which of a question's markets a bad field is in.
func inMarket(i int, err error) error {
	if bad := new(*fault.Field); errors.As(err, bad) {
		return &fault.Field{Field: fmt.Sprintf("markets[%d].%s", i, (*bad).Field), Cause: (*bad).Cause}
	}
	return err
}

func (q *question) checkSame(r *journal.Question) error {
	sameID := func(m *Market, terms journal.Market) bool { return m.ID == terms.ID }
	if q.Title != r.Title || q.Account != r.Account || !slices.EqualFunc(q.markets, r.Markets, sameID) {
		return fmt.Errorf("%w: question %s already exists, with another title, account or list of markets", fault.ErrConflict, q.ID)
	}
	for i, m := range q.markets {
		if err := m.checkSame(&r.Markets[i]); err != nil {
			return err
		}
	}
	return nil
}

func (v *Venue) addQuestion(r *journal.Question) error {
	q := &question{ID: r.ID, Title: r.Title, Account: r.Account, index: r.Markets[0].Index}
	shares, shared := make([]*ledger.Shares, len(r.Markets)), new(lane)
	for i := range r.Markets {
		m := v.byIndex.Get(r.Markets[i].Index)
		if m.question != nil || !m.HasShares || len(m.seatList) > 0 || unshared(&r.Markets[0], m.firstTerms()) != "" {
			return errors.New("a question is malformed")
		}
		q.markets, shares[i] = append(q.markets, m), m.shares
		m.question, m.alone[0], m.lane = q, nil, shared
		v.timers.Remove(m.alarm)
		v.setAlarm(m)
	}
	if len(q.markets) < 2 || v.questions.Get(r.ID) != nil {
		return errors.New("a question is too small, or is defined twice")
	}
	ledger.Join(shares)
	q.inPlay = q.markets
	q.review()
	v.questions.Put(q.ID, q)
	v.questionList.ReplaceOrInsert(q)
	return nil
}

func (q *question) record() *journal.Question {
	r := &journal.Question{ID: q.ID, Title: q.Title, Account: q.Account}
	for _, m := range q.markets {
		r.Markets = append(r.Markets, *m.firstTerms())
	}
	return r
}

// question finds the question that a request names.
func (v *Venue) question(id string) (*question, error) {
	if q := v.questions.Get(id); q != nil {
		if err := v.ready(q.markets[0].lane); err != nil {
			return nil, err
		}
	}
	if q := v.questions.Get(id); q != nil { // a timer may have forgotten it
		return q, nil
	}
	if err := v.config.checkID("question", id); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%w: %s", fault.ErrQuestionNotFound, id)
}

// member finds the market of a question that a request's field names.
func (v *Venue) member(q *question, field, id string) (*Market, error) {
	if m := v.markets.Get(id); m != nil && m.question == q {
		return m, nil
	}
	if err := v.config.checkID(field, id); err != nil {
		return nil, err
	}
	return nil, fault.Invalid(field, "%s is not a market of question %s", id, q.ID)
}

// QuestionState is a question and where it stands.
type QuestionState struct {
	ID, Title, Account string
	Status             contract.Status
	Collateral         money.Amount
	Markets            []MarketState
}

// Question returns a copy of a question's state.
func (v *Venue) Question(id string) (QuestionState, error) {
	q, err := v.question(id)
	if err != nil {
		return QuestionState{}, err
	}
	return q.state(), nil
}

func (q *question) state() QuestionState {
	s := QuestionState{ID: q.ID, Title: q.Title, Account: q.Account, Status: contract.Settled}
	for _, m := range q.markets {
		state := m.State()
		s.Markets, s.Collateral = append(s.Markets, state), s.Collateral.Add(state.Collateral)
		s.Status = min(s.Status, m.status.Status)
	}
	return s
}

// Others returns the markets whose orders make implied offers in m.
func (m *Market) Others() []*Market {
	return slices.DeleteFunc(slices.Clone(m.peers()), func(peer *Market) bool { return peer == m })
}
