package lifecycle

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// AddOutcome splits one of a question's markets in two, unless it has done just that already.
func (lc *Lifecycle) AddOutcome(question, fromID string, market *MarketRequest) error {
	q, err := lc.Markets.FindQuestion(question)
	if err != nil {
		return err
	}
	from, err := lc.Markets.Member(q, "from", fromID)
	if err != nil {
		return err
	}
	terms, err := lc.validateOutcome(market)
	if err != nil {
		return within("market", err)
	}
	if old := lc.Markets.ByID.Get(terms.ID); old != nil {
		if old.From != from {
			return fmt.Errorf("%w: market %s already exists, and was not added from %s", fault.ErrConflict, old.ID, from.ID)
		}
		return checkSame(old, terms)
	}
	if err := lc.admitOutcome(from, terms); err != nil {
		return err
	}

	lc.createMarket(terms)
	r := &journal.Outcome{Question: q.ID, From: from.ID, Market: *terms}
	must(lc.ApplyOutcome(r))
	lc.Records.Put(journal.OutcomeAdded, r)
	lc.houses.Divide(from, q.Growing)
	lc.setOpening(q.Growing, from.Rules.OpensAt)
	if !from.Open() {
		lc.SetStatus(q.Growing, journal.Status{Status: from.Status.Status})
	}
	lc.Schedule.OccupyUnlessSmall(from.Lane, from.OpenOrders()+from.Holders.Len()*len(q.InPlay), lc.reissuing(q))
	return nil
}

// admitOutcome refuses valid terms that cannot be added here and now.
func (lc *Lifecycle) admitOutcome(from *state.Market, terms *journal.Market) error {
	q, shared := from.Question, *terms
	shared.OpensAt = cmp.Or(terms.OpensAt, from.Rules.OpensAt)
	switch field := state.Unshared(&from.Rules, &shared); {
	case from.Status.Status.Over():
		return from.NotOpen()
	case q.DropPending:
		return fmt.Errorf("%w: an outcome cannot be added to %s while a drop is announced: wait for it, or retract it", fault.ErrConflict, q.ID)
	case len(q.Markets) >= valid.MaxOutcomes:
		return fmt.Errorf("%w: question %s already has %d markets", fault.ErrLimit, q.ID, len(q.Markets))
	case field != "":
		return within("market", unshared(field))
	case slices.ContainsFunc(q.Markets, (*state.Market).Paying): // a drop, which goes on to net the holders
		return schedule.ErrBusy
	}
	return within("market", lc.admitMarket(terms))
}

// ApplyOutcome joins a market that has just been opened to a question.
func (lc *Lifecycle) ApplyOutcome(r *journal.Outcome) error {
	m, err := lc.Markets.AddOutcome(r)
	if err == nil {
		lc.moveAlarm(m)
	}
	return err
}

// Resume goes on handing out a new market's shares, if the last leader had not finished.
func (lc *Lifecycle) Resume(m *state.Market) {
	if q := m.Question; q != nil && q.Growing == m {
		lc.Schedule.Occupy(m.Lane, lc.reissuing(q))
	}
}

// reissuing returns the slices of that job. A holder's shares show whether they have been seen to, so it can start over.
func (lc *Lifecycle) reissuing(q *state.Question) (slice func() bool) {
	added, from, last := q.Growing, q.Growing.From, ""
	return func() bool {
		if !lc.books.Clearings.CancelSlice(from, contract.ReasonOutcomeAdded) {
			return false
		}
		for st := from.HolderAfter(last); st != nil; st = from.HolderAfter(last) {
			if lc.Schedule.Spent() {
				return false
			}
			last = st.Account.User
			lc.Schedule.Spend(1 + lc.swaps.Reissue(st))
		}
		q.Grown()
		lc.Records.Put(journal.OutcomeReadyNote, &journal.Ready{Market: added.Index})
		return true
	}
}
