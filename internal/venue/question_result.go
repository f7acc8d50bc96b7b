package venue

import (
	"fmt"
	"maps"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// ResolveQuestion settles a question with the whole payout going to one market's YES.
func (v *Venue) ResolveQuestion(id, winner string) error {
	q, err := v.question(id)
	if err != nil {
		return err
	}
	m, err := v.member(q, "winner", winner)
	if err != nil {
		return err
	}
	return v.settleQuestion(q, map[*Market]money.Amount{m: m.wholePayout()})
}

// SettleQuestion settles a question at values in steps of contract.YesValues, by market.
func (v *Venue) SettleQuestion(id string, yesValues map[string]money.Steps) error {
	q, err := v.question(id)
	if err != nil {
		return err
	}
	if len(yesValues) > maxOutcomes {
		return tooManyMarkets("yes_values", len(yesValues))
	}
	values := map[*Market]money.Amount{}
	var sum money.Amount
	for _, market := range slices.Sorted(maps.Keys(yesValues)) {
		m, err := v.member(q, "yes_values", market)
		if err != nil {
			return err
		}
		if values[m], err = m.validateYesValue("yes_values."+market, yesValues[market]); err != nil {
			return err
		}
		sum = sum.Add(values[m]).Min(money.Max.Times(2))
	}
	if first := q.markets[0]; sum != first.wholePayout() {
		return fault.Invalid("yes_values", "add up to %s, and not to the payout of %s", contract.YesValues.Format(sum), first.FormatPrice(first.Payout))
	}
	return v.settleQuestion(q, values)
}

func (v *Venue) settleQuestion(q *question, values map[*Market]money.Amount) error {
	for _, m := range q.markets {
		if !m.inPlay() && !values[m].IsZero() {
			return m.decidedOtherwise()
		}
	}
	return v.decide(verdictsOf(q.inPlay, func(m *Market) journal.Status { return journal.Status{YesValue: values[m]} }))
}

// settleOutcome is Settle for one market of a question: it wins, or it is dropped.
func (v *Venue) settleOutcome(m *Market, yes money.Amount) error {
	q := m.question
	drop := verdict{m, journal.Status{Dropped: true}}
	switch {
	case yes == m.wholePayout():
		return v.settleQuestion(q, map[*Market]money.Amount{m: yes})
	case m.hasResult() && !m.status.Void && m.status.YesValue == yes:
		return v.decide([]verdict{{m, m.status}})
	case m.final():
		return m.decidedOtherwise()
	case !yes.IsZero():
		return fault.Invalid("yes_value", "must be 0 or the payout, since %s is part of question %s: settle the question to share the payout", m.ID, q.ID)
	}

	rivals := slices.DeleteFunc(m.Others(), func(other *Market) bool { return other.status.Dropped })
	switch {
	case len(rivals) == 1:
		return v.settleQuestion(q, map[*Market]money.Amount{rivals[0]: m.wholePayout()})
	case m.hasResult():
		return fmt.Errorf("%w: question %s has been given a result: to correct it, name the winner", fault.ErrConflict, q.ID)
	}
	return v.decide([]verdict{drop})
}

// drop takes a market that has lost out of play.
func (q *question) drop(m *Market) {
	m.shares.Drop()
	q.inPlay, m.alone[0] = m.Others(), m
	q.bests.valid = false
}

// survivorBeside returns the first market that stays in play when m is dropped.
func (q *question) survivorBeside(m *Market) *Market {
	if q.inPlay[0] == m {
		return q.inPlay[1]
	}
	return q.inPlay[0]
}

// reprice cancels the orders in the rest of a question from which m is dropped, since every price
// there has just changed.
func (v *Venue) reprice(m *Market) {
	others := slices.DeleteFunc(slices.Clone(m.question.inPlay), (*Market).hasResult)
	v.clearMarkets(contract.ReasonOutcomeDropped, others...)
	for _, other := range others {
		v.markForRequote(other)
	}
}
