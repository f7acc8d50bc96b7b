// Package settlement gives markets their results, divides their collateral, and pays their holders.
package settlement

import (
	"fmt"
	"slices"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/shrink"
	"github.com/crossbook-go/crossbook/internal/venue/house"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
	"github.com/crossbook-go/crossbook/internal/venue/schedule"
	"github.com/crossbook-go/crossbook/internal/venue/sets"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// Results is the markets that are being paid out. A result itself is part of a market's status.
type Results struct {
	*state.State
	clearings *orders.Clearings
	swaps     *sets.Swaps
	setStatus func(*state.Market, journal.Status)
	houses    *house.Houses

	payouts shrink.Map[*state.Market, *payout] // by the first of their markets
}

// New returns Results that announce and settle markets through setStatus.
func New(clearings *orders.Clearings, swaps *sets.Swaps, houses *house.Houses, setStatus func(*state.Market, journal.Status)) *Results {
	return &Results{State: clearings.State, clearings: clearings, swaps: swaps, houses: houses, setStatus: setStatus}
}

// verdict is a market and its result: the YesValue, Void, Refund and Dropped of a Status.
type verdict struct {
	market *state.Market
	journal.Status
}

func verdictsOf(markets []*state.Market, result func(*state.Market) journal.Status) []verdict {
	verdicts := make([]verdict, len(markets))
	for i, m := range markets {
		verdicts[i] = verdict{m, result(m)}
	}
	return verdicts
}

// stands reports whether the verdict is the result that its market has already.
func (d verdict) stands() bool {
	was := &d.market.Status
	return d.market.HasResult() && was.YesValue == d.YesValue && was.Void == d.Void && was.Refund == d.Refund
}

// wholePayout returns the payout in steps of contract.YesValues.
func wholePayout(m *state.Market) money.Amount {
	return contract.YesValues.Recount(m.Tick, money.Of(m.Payout)).N // CreateMarket has made sure that it can be counted
}

// Resolve settles a market with the whole payout going to the winner's shares.
func (rs *Results) Resolve(m *state.Market, winner contract.Outcome) error {
	switch winner {
	case contract.Yes:
		return rs.Settle(m, money.Steps{N: wholePayout(m)})
	case contract.No:
		return rs.Settle(m, money.Steps{})
	}
	return fault.Invalid("winner", "must be one of %s", contract.Outcomes.Choices())
}

// Settle gives a market its result. yesValue is in steps of contract.YesValues.
func (rs *Results) Settle(m *state.Market, yesValue money.Steps) error {
	yes, err := validateYesValue(m, "yes_value", yesValue)
	switch {
	case err != nil:
		return err
	case m.Question != nil:
		return rs.settleOutcome(m, yes)
	}
	return rs.decide([]verdict{{m, journal.Status{YesValue: yes}}})
}

func validateYesValue(m *state.Market, field string, value money.Steps) (money.Amount, error) {
	yes, err := valid.Optional(field, value)
	if err == nil && wholePayout(m).Less(yes) {
		err = fault.Invalid(field, "%s is above the payout of %s", contract.YesValues.Format(yes), m.FormatPrice(m.Payout))
	}
	return yes, err
}

// Void calls a market off, and the rest of its question with it.
func (rs *Results) Void(m *state.Market) error {
	return rs.decide(verdictsOf(m.Peers(), func(*state.Market) journal.Status { return journal.Status{Void: true} }))
}

// decide gives markets that are paid together their results. It pays them now, or after their delay.
func (rs *Results) decide(verdicts []verdict) error {
	first := verdicts[0].market
	i := slices.IndexFunc(verdicts, func(d verdict) bool { return !d.stands() })
	switch {
	case i < 0:
		if p := rs.payouts.Get(first.Peers()[0]); p != nil {
			rs.Schedule.Await(p.job)
		}
	case verdicts[i].market.Final():
		return decidedOtherwise(verdicts[i].market)
	case first.Rules.DelayNanos == 0:
		rs.pay(verdicts)
	default:
		rs.announce(verdicts, journal.Announced, rs.Schedule.After(time.Duration(first.Rules.DelayNanos)))
		rs.clearings.ClearMarkets(contract.ReasonSettled, marketsOf(verdicts)...)
		if verdicts[0].Dropped {
			rs.clearRivals(first)
			rs.houses.DropAnnounced(first)
		}
		rs.AlignHolds(first)
	}
	return nil
}

func marketsOf(verdicts []verdict) []*state.Market {
	markets := make([]*state.Market, len(verdicts))
	for i, d := range verdicts {
		markets[i] = d.market
	}
	return markets
}

func decidedOtherwise(m *state.Market) error {
	switch {
	case m.Status.Refund:
		return fmt.Errorf("%w: %s was refunded", fault.ErrConflict, m.ID)
	case m.Status.Void:
		return fmt.Errorf("%w: %s was voided", fault.ErrConflict, m.ID)
	}
	return fmt.Errorf("%w: %s was settled at %s", fault.ErrConflict, m.ID, contract.YesValues.Format(m.Status.YesValue))
}

func (rs *Results) announce(verdicts []verdict, stage journal.Stage, at int64) {
	for _, d := range verdicts {
		rs.setStatus(d.market, journal.Status{
			Status: contract.Closed, YesValue: d.YesValue, Void: d.Void, Refund: d.Refund, Dropped: d.Dropped, Stage: stage, At: at, FirstAt: at,
		})
	}
}

// PayAnnounced pays the result of a market whose delay is over.
func (rs *Results) PayAnnounced(m *state.Market) {
	markets := m.Peers()
	if m.Status.Dropped {
		markets = []*state.Market{m}
	}
	rs.pay(verdictsOf(markets, func(m *state.Market) journal.Status { return m.Status }))
}

// pay settles markets: at once if they are small, and otherwise in slices, after their results.
func (rs *Results) pay(verdicts []verdict) {
	markets, size := marketsOf(verdicts), 0
	first, dropped := markets[0], verdicts[0].Dropped
	for _, m := range markets {
		size += m.OpenOrders() + len(m.SeatList)
	}
	if dropped {
		size += survivorBeside(first.Question, first).Holders.Len()
	} else {
		size = max(size, first.Stakes().Len())
	}
	small := size <= schedule.SliceEffort

	if small && !dropped {
		for _, d := range verdicts { // nobody sees this stage, so it needs no record
			s := d.market.Status
			s.YesValue, s.Void, s.Refund, s.Dropped, s.Stage = d.YesValue, d.Void, d.Refund, false, journal.Paying
			rs.Markets.SetStatus(d.market, &s)
		}
	} else {
		rs.swaps.NetAll()
		rs.Records.Changes() // replaying a drop moves collateral, by the positions that it knows of
		rs.announce(verdicts, journal.Paying, rs.Schedule.Now())
	}
	if dropped {
		rs.Records.Collateral(first)
		rs.Records.Collateral(first.Question.InPlay[0])
		rs.clearRivals(first)
		rs.houses.Dropped(first)
	}

	if p := rs.payoutOf(markets); small {
		rs.Schedule.AtOnce(size, p.slice)
	} else {
		p.start()
	}
}
