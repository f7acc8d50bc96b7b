package state

import (
	"fmt"

	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue/ledger"
)

// Stakes returns those in the market, or in all of its question.
func (m *Market) Stakes() *ledger.Stakes { return m.Shares.Stakes() }

// Family returns the markets that share their stakes with m, dropped ones too. m is one of them.
func (m *Market) Family() []*Market {
	if m.Question != nil {
		return m.Question.Markets
	}
	return m.alone[:]
}

// FirstInPlay returns the first of those that has not been dropped, whose status is that of the stakes.
func (m *Market) FirstInPlay() *Market {
	if m.Question != nil {
		return m.Question.InPlay[0]
	}
	return m
}

// Name is what a message calls the family.
func (m *Market) Name() string {
	if m.Question != nil {
		return "question " + m.Question.ID
	}
	return m.ID
}

// StakesUnknown refuses a market whose trading began before stakes were counted.
func (m *Market) StakesUnknown() error {
	return fmt.Errorf("%w: %s had trades or shares before storage format 3, so its stakes are unknown and cannot be refunded: use Settle",
		fault.ErrConflict, m.Name())
}

// stakesMode returns what a market that has not been dropped calls for.
func (m *Market) stakesMode() ledger.Mode {
	switch {
	case m.Status.Refund:
		return ledger.Held
	case m.Final():
		return ledger.Ended
	case m.Rules.HoldProfit:
		return ledger.Held
	}
	return ledger.Counted
}

// StakesIn returns those that a record is about.
func (x *Markets) StakesIn(r *journal.Stake) *ledger.Stakes {
	if r.Question != "" {
		return x.QuestionsByID.Get(r.Question).Markets[0].Stakes()
	}
	return x.ByID.Get(r.Market).Stakes()
}
