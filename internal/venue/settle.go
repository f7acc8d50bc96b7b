package venue

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// verdict is a market and its result: the YesValue, Void and Dropped of a Status.
type verdict struct {
	market *Market
	journal.Status
}

func verdictsOf(markets []*Market, result func(*Market) journal.Status) []verdict {
	verdicts := make([]verdict, len(markets))
	for i, m := range markets {
		verdicts[i] = verdict{m, result(m)}
	}
	return verdicts
}

// stands reports whether the verdict is the result that its market has already.
func (d verdict) stands() bool {
	was := &d.market.status
	return d.market.hasResult() && was.YesValue == d.YesValue && was.Void == d.Void
}

// wholePayout returns the payout in steps of contract.YesValues.
func (m *Market) wholePayout() money.Amount {
	return contract.YesValues.Recount(m.Tick, money.Of(m.Payout)).N // CreateMarket has made sure that it can be counted
}

// Resolve settles a market with the whole payout going to the winner's shares.
func (v *Venue) Resolve(m *Market, winner contract.Outcome) error {
	switch winner {
	case contract.Yes:
		return v.Settle(m, money.Steps{N: m.wholePayout()})
	case contract.No:
		return v.Settle(m, money.Steps{})
	}
	return fault.Invalid("winner", "must be one of %s", contract.Outcomes.Choices())
}

// Settle gives a market its result. yesValue is in steps of contract.YesValues.
func (v *Venue) Settle(m *Market, yesValue money.Steps) error {
	yes, err := m.validateYesValue("yes_value", yesValue)
	switch {
	case err != nil:
		return err
	case m.question != nil:
		return v.settleOutcome(m, yes)
	}
	return v.decide([]verdict{{m, journal.Status{YesValue: yes}}})
}

func (m *Market) validateYesValue(field string, value money.Steps) (money.Amount, error) {
	yes, err := optional(field, value)
	if err == nil && m.wholePayout().Less(yes) {
		err = fault.Invalid(field, "%s is above the payout of %s", contract.YesValues.Format(yes), m.FormatPrice(m.Payout))
	}
	return yes, err
}

// Void calls a market off, and the rest of its question with it.
func (v *Venue) Void(m *Market) error {
	return v.decide(verdictsOf(m.peers(), func(*Market) journal.Status { return journal.Status{Void: true} }))
}

// decide gives markets that are paid together their results. It pays them now, or after their delay.
func (v *Venue) decide(verdicts []verdict) error {
	first := verdicts[0].market
	i := slices.IndexFunc(verdicts, func(d verdict) bool { return !d.stands() })
	switch {
	case i < 0:
		if p := first.peers()[0].payout; p != nil {
			v.awaited = append(v.awaited, p.job)
		}
	case verdicts[i].market.final():
		return verdicts[i].market.decidedOtherwise()
	case first.terms.DelayNanos == 0:
		v.pay(verdicts)
	default:
		v.announce(verdicts, journal.Announced, v.after(time.Duration(first.terms.DelayNanos)))
		v.clearMarkets(contract.ReasonSettled, marketsOf(verdicts)...)
		if verdicts[0].Dropped {
			v.reprice(first)
		}
	}
	return nil
}

func marketsOf(verdicts []verdict) []*Market {
	markets := make([]*Market, len(verdicts))
	for i, d := range verdicts {
		markets[i] = d.market
	}
	return markets
}

func (m *Market) decidedOtherwise() error {
	if m.status.Void {
		return fmt.Errorf("%w: %s was voided", fault.ErrConflict, m.ID)
	}
	return fmt.Errorf("%w: %s was settled at %s", fault.ErrConflict, m.ID, contract.YesValues.Format(m.status.YesValue))
}

func (v *Venue) announce(verdicts []verdict, stage journal.Stage, at int64) {
	for _, d := range verdicts {
		v.setStatus(d.market, journal.Status{Status: contract.Closed, YesValue: d.YesValue, Void: d.Void, Dropped: d.Dropped, Stage: stage, At: at, FirstAt: at})
	}
}

// pay settles markets: at once if they are small, and otherwise in slices, after their results.
func (v *Venue) pay(verdicts []verdict) {
	markets, size := marketsOf(verdicts), 0
	first, dropped := markets[0], verdicts[0].Dropped
	for _, m := range markets {
		size += m.book.Len() + len(m.seatList)
	}
	if dropped {
		size += first.question.survivorBeside(first).holderCount()
	}
	small := size <= sliceEffort

	if small && !dropped {
		for _, d := range verdicts { // nobody sees this stage, so it needs no record
			s := &d.market.status
			s.YesValue, s.Void, s.Dropped, s.Stage = d.YesValue, d.Void, false, journal.Paying
		}
	} else {
		v.netAll()
		v.recordChanges() // replaying a drop moves collateral, by the positions that it knows of
		v.announce(verdicts, journal.Paying, v.Now())
	}
	if dropped {
		v.recordCollateral(first)
		v.recordCollateral(first.question.inPlay[0])
		v.reprice(first)
	}

	p := newPayout(v, markets)
	if !small {
		v.startPayout(p)
		return
	}
	effort := v.effort
	v.effort = math.MaxInt
	p.slice()
	v.effort = effort - size
}
