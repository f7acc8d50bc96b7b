package settlement

import (
	"fmt"
	"maps"
	"slices"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// ResolveQuestion settles a question with the whole payout going to one market's YES.
func (rs *Results) ResolveQuestion(id, winner string) error {
	q, err := rs.Markets.FindQuestion(id)
	if err != nil {
		return err
	}
	m, err := rs.Markets.Member(q, "winner", winner)
	if err != nil {
		return err
	}
	return rs.settleQuestion(q, map[*state.Market]money.Amount{m: wholePayout(m)})
}

// SettleQuestion settles a question at values in steps of contract.YesValues, by market.
func (rs *Results) SettleQuestion(id string, yesValues map[string]money.Steps) error {
	q, err := rs.Markets.FindQuestion(id)
	if err != nil {
		return err
	}
	if len(yesValues) > valid.MaxOutcomes {
		return valid.TooManyMarkets("yes_values", len(yesValues))
	}
	values := map[*state.Market]money.Amount{}
	var sum money.Amount
	for _, market := range slices.Sorted(maps.Keys(yesValues)) {
		m, err := rs.Markets.Member(q, "yes_values", market)
		if err != nil {
			return err
		}
		if values[m], err = validateYesValue(m, "yes_values."+market, yesValues[market]); err != nil {
			return err
		}
		sum = sum.Add(values[m]).Min(money.Max.Times(2))
	}
	if first := q.Markets[0]; sum != wholePayout(first) {
		return fault.Invalid("yes_values", "add up to %s, and not to the payout of %s", contract.YesValues.Format(sum), first.FormatPrice(first.Payout))
	}
	return rs.settleQuestion(q, values)
}

func (rs *Results) settleQuestion(q *state.Question, values map[*state.Market]money.Amount) error {
	for _, m := range q.Markets {
		if !m.InPlay() && !values[m].IsZero() {
			return decidedOtherwise(m)
		}
	}
	return rs.decide(verdictsOf(q.InPlay, func(m *state.Market) journal.Status { return journal.Status{YesValue: values[m]} }))
}

// settleOutcome is Settle for one market of a question: it wins, or it is dropped.
func (rs *Results) settleOutcome(m *state.Market, yes money.Amount) error {
	q := m.Question
	drop := verdict{m, journal.Status{Dropped: true}}
	switch {
	case yes == wholePayout(m):
		return rs.settleQuestion(q, map[*state.Market]money.Amount{m: yes})
	case m.HasResult() && !m.Status.Void && m.Status.YesValue == yes:
		return rs.decide([]verdict{{m, m.Status}})
	case m.Final():
		return decidedOtherwise(m)
	case !yes.IsZero():
		return fault.Invalid("yes_value", "must be 0 or the payout, since %s is part of question %s: settle the question to share the payout", m.ID, q.ID)
	}

	rivals := slices.DeleteFunc(m.Others(), func(other *state.Market) bool { return other.Status.Dropped })
	switch {
	case len(rivals) == 1:
		return rs.settleQuestion(q, map[*state.Market]money.Amount{rivals[0]: wholePayout(m)})
	case m.HasResult():
		return fmt.Errorf("%w: question %s has been given a result: to correct it, name the winner", fault.ErrConflict, q.ID)
	}
	return rs.decide([]verdict{drop})
}

// survivorBeside returns the first market that stays in play when m is dropped.
func survivorBeside(q *state.Question, m *state.Market) *state.Market {
	if q.InPlay[0] == m {
		return q.InPlay[1]
	}
	return q.InPlay[0]
}

// clearRivals cancels the orders in the rest of a question from which m is dropped, since every price
// there has just changed.
func (rs *Results) clearRivals(m *state.Market) {
	others := slices.DeleteFunc(slices.Clone(m.Question.InPlay), (*state.Market).HasResult)
	rs.clearings.ClearMarkets(contract.ReasonOutcomeDropped, others...)
	for _, other := range others {
		other.Requote()
	}
}
