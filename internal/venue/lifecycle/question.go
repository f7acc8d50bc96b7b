package lifecycle

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// QuestionRequest asks for a question.
type QuestionRequest struct {
	ID, Title, Account string
	Markets            []*MarketRequest
}

// CreateQuestion opens a question and its markets, unless the same one exists.
func (lc *Lifecycle) CreateQuestion(q *QuestionRequest) error {
	r, err := lc.validateQuestion(q)
	if err != nil {
		return err
	}
	if old := lc.Markets.QuestionsByID.Get(q.ID); old != nil {
		return checkSameQuestion(old, r)
	}
	if err := cmp.Or(lc.Limits.ID("id", q.ID), lc.Limits.ID("account", q.Account)); err != nil {
		return err
	}
	for i := range r.Markets {
		if id := r.Markets[i].ID; lc.Markets.ByID.Get(id) != nil {
			return fmt.Errorf("%w: market %s already exists, outside question %s", fault.ErrConflict, id, q.ID)
		}
		if err := lc.admitMarket(&r.Markets[i]); err != nil {
			return inMarket(i, err)
		}
	}
	for i := range r.Markets {
		lc.createMarket(&r.Markets[i])
	}
	must(lc.ApplyQuestion(r))
	lc.Records.Put(journal.QuestionCreated, r)
	lc.awaitOpening(lc.Markets.QuestionsByID.Get(r.ID).Markets[0])
	return nil
}

// ApplyQuestion joins markets that have just been opened.
func (lc *Lifecycle) ApplyQuestion(r *journal.Question) error {
	if err := lc.Markets.AddQuestion(r); err != nil {
		return err
	}
	for _, m := range lc.Markets.QuestionsByID.Get(r.ID).Markets {
		lc.moveAlarm(m)
	}
	return nil
}

func (lc *Lifecycle) validateQuestion(q *QuestionRequest) (*journal.Question, error) {
	if err := valid.Line("title", q.Title, maxTitleBytes); err != nil {
		return nil, err
	}
	if n := len(q.Markets); n < 2 || n > valid.MaxOutcomes {
		return nil, fault.Invalid("markets", "there are %d, and a question has from 2 to %d", n, valid.MaxOutcomes)
	}
	r, seen := &journal.Question{ID: q.ID, Title: q.Title, Account: q.Account}, map[string]bool{}
	for i, m := range q.Markets {
		terms, err := lc.validateOutcome(m)
		if err != nil {
			return nil, inMarket(i, err)
		}
		r.Markets = append(r.Markets, *terms)
		if seen[m.ID] {
			return nil, inMarket(i, fault.Invalid("id", "is that of an earlier market"))
		}
		if field := state.Unshared(&r.Markets[0], terms); field != "" {
			return nil, inMarket(i, unshared(field))
		}
		seen[m.ID] = true
	}
	return r, nil
}

func (lc *Lifecycle) validateOutcome(m *MarketRequest) (*journal.Market, error) {
	if traits, _ := m.Kind.Traits(); !traits.HasShares {
		return nil, fault.Invalid("kind", "must be binary")
	}
	return lc.validateMarket(m)
}

func unshared(field string) error {
	return fault.Invalid(field, "must be the same in all the markets of a question")
}

// inMarket says which of a question's markets a bad field is in.
func inMarket(i int, err error) error { return within(fmt.Sprintf("markets[%d]", i), err) }

// within says which part of a request a bad field is in.
func within(part string, err error) error {
	if bad := new(*fault.Field); errors.As(err, bad) {
		return &fault.Field{Field: part + "." + (*bad).Field, Cause: (*bad).Cause}
	}
	return err
}

// checkSameQuestion refuses a title or a list of markets that is neither the first nor the one in force.
func checkSameQuestion(q *state.Question, r *journal.Question) error {
	markets := q.Markets
	if first := len(q.Record().Markets); len(r.Markets) == first {
		markets = markets[:first]
	}
	sameID := func(m *state.Market, terms journal.Market) bool { return m.ID == terms.ID }
	if r.Title != q.Title && r.Title != q.FirstTitle || q.Account != r.Account || !slices.EqualFunc(markets, r.Markets, sameID) {
		return fmt.Errorf("%w: question %s already exists, with another title, account or list of markets", fault.ErrConflict, q.ID)
	}
	for i, m := range markets {
		if err := checkSame(m, &r.Markets[i]); err != nil {
			return err
		}
	}
	return nil
}

// UpdateQuestion gives a question another title, unless that is nil.
func (lc *Lifecycle) UpdateQuestion(id string, title *string) error {
	q, err := lc.Markets.FindQuestion(id)
	if err != nil || title == nil || *title == q.Title {
		return err
	}
	if err := valid.Line("title", *title, maxTitleBytes); err != nil {
		return err
	}
	if i := slices.IndexFunc(q.InPlay, func(m *state.Market) bool { return m.HasResult() && !m.Status.Dropped }); i >= 0 {
		return q.InPlay[i].NotOpen()
	}
	q.Title = *title
	lc.Records.Put(journal.QuestionUpdated, q.Heading())
	return nil
}
