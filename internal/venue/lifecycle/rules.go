package lifecycle

import (
	"cmp"
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

// Rules is the terms of a market that can change. In an update, those that are nil stay as they are.
type Rules struct {
	Title, Description         *string
	ClosesAt                   *int64
	TakerDelay                 *time.Duration
	Fees                       *FeesRequest
	MinQuantity, PositionLimit *money.Steps // in lots
	Step, Taper, Band          *money.Steps // in ticks
}

// UpdateMarket changes a market's rules. A new closing time or taker delay holds for the rest of its question too.
func (lc *Lifecycle) UpdateMarket(m *state.Market, rules *Rules) error {
	r := m.Rules
	if err := lc.validateRules(rules, m.Traits, &r); err != nil {
		return err
	}
	moved := r.ClosesAt != m.Rules.ClosesAt
	if r != m.Rules && m.HasResult() || moved && m.ClosedForGood() {
		return m.NotOpen()
	}
	if m.HasResult() {
		return nil
	}
	passed := lc.Schedule.CheckFuture("closes_at", r.ClosesAt)
	if moved && passed != nil {
		return passed
	}

	for _, peer := range m.Peers() {
		terms := r
		if peer != m {
			terms = peer.Rules
			terms.TakerDelayNanos = r.TakerDelayNanos
		}
		if !peer.HasResult() {
			terms.ClosesAt = r.ClosesAt
		}
		lc.setRules(peer, &terms)
		if was := peer.Status.Reopens; was != 0 && rules.ClosesAt != nil && passed == nil {
			lc.SetStatus(peer, journal.Status{Status: was})
		}
	}
	return nil
}

func (lc *Lifecycle) setRules(m *state.Market, r *journal.Market) {
	if *r != m.Rules {
		lc.Records.PutIn(m, journal.MarketUpdated, r)
		must(lc.ApplyRules(m, r))
		m.Requote()
	}
}

// ApplyRules gives a market its first rules, or new ones.
func (lc *Lifecycle) ApplyRules(m *state.Market, r *journal.Market) error {
	err := m.SetRules(r)
	lc.setAlarm(m)
	return err
}

// validateRules puts the rules that are set into r.
func (lc *Lifecycle) validateRules(rules *Rules, traits contract.Traits, r *journal.Market) (err error) {
	if rules.ClosesAt != nil {
		r.ClosesAt = *rules.ClosesAt
	}
	if delay := rules.TakerDelay; delay != nil {
		if *delay < 0 {
			return fault.Invalid("taker_delay_nanos", "must not be negative")
		}
		r.TakerDelayNanos = int64(*delay)
	}
	if rules.Title != nil {
		r.Title = *rules.Title
	}
	if rules.Description != nil {
		r.Description = *rules.Description
	}
	if limit := rules.PositionLimit; limit != nil {
		if r.PositionLimit, err = valid.Optional("position_limit", *limit); !limit.IsZero() && !traits.HasShares {
			err = fault.Invalid("position_limit", valid.SharesOnly)
		}
	}
	if rules.Fees != nil && err == nil {
		r.Fees, err = lc.validateFees(rules.Fees, traits)
	}
	return cmp.Or(err,
		valid.Line("title", r.Title, maxTitleBytes), valid.Text("description", r.Description, maxDescriptionBytes),
		setCount("min_quantity", &r.MinQuantity, rules.MinQuantity),
		setCount("step", &r.Step, rules.Step), setCount("taper", &r.Taper, rules.Taper), setCount("band", &r.Band, rules.Band),
		checkPrices(r))
}

func setCount[N book.Ticks | book.Lots](field string, n *N, to *money.Steps) error {
	if to == nil {
		return nil
	}
	count, err := valid.Optional(field, *to)
	*n = N(count.Int64())
	if err == nil && *n == math.MaxInt64 {
		return fault.Invalid(field, "is too large")
	}
	return err
}

// checkPrices makes sure that YES and NO have the same prices to choose from, and that there are some.
func checkPrices(r *journal.Market) error {
	switch payout := r.Tick.Format(money.Of(r.Payout)); {
	case r.Payout == 0:
	case r.Step != 0 && (r.Payout%r.Step != 0 || r.Step == r.Payout):
		return fault.Invalid("step", "must divide the payout of %s into two or more equal parts", payout)
	case r.Taper > r.Payout/2:
		return fault.Invalid("taper", "must be at most half the payout of %s", payout)
	}
	return nil
}

// RatesRequest is a pair of fee rates, in steps of contract.Rates.
type RatesRequest struct {
	Maker, Taker money.Steps
	Rebate       bool // Maker is paid to the maker
}

// FeesRequest is a market's fees.
type FeesRequest struct {
	RatesRequest
	Curve   contract.FeeCurve
	Account string
}

// Validate returns the rates. The names of their fields begin with prefix.
func (r *RatesRequest) Validate(prefix string) (maker, taker contract.Rate, err error) {
	if maker, err = validateRate(prefix+"maker", r.Maker); err != nil {
		return 0, 0, err
	}
	if r.Rebate {
		maker = -maker
	}
	taker, err = validateRate(prefix+"taker", r.Taker)
	return maker, taker, err
}

func validateRate(field string, rate money.Steps) (contract.Rate, error) {
	n, err := valid.Optional(field, rate)
	if err == nil && n.Int64() > int64(contract.WholeRate) {
		return 0, fault.Invalid(field, "must be at most 1, which is 100%%")
	}
	return contract.Rate(n.Lo), err
}

func (lc *Lifecycle) validateFees(f *FeesRequest, traits contract.Traits) (fees contract.Fees, err error) {
	fees.Curve, fees.Account = f.Curve, f.Account
	switch fees.Maker, fees.Taker, err = f.Validate("fees."); {
	case err != nil:
	case !contract.FeeCurves.Valid(f.Curve):
		err = fault.Invalid("fees.curve", "must be one of %s", contract.FeeCurves.Choices())
	case f.Curve == contract.Variance && !traits.HasShares:
		err = fault.Invalid("fees.curve", "variance "+valid.SharesOnly)
	case fees.Maker != 0 || fees.Taker != 0 || f.Account != "":
		_, err = lc.Accounts.LookUp("fees.account", f.Account)
	}
	return fees, err
}
