package venue

import (
	"cmp"
	"math"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Rules is the terms of a market that can change. In an update, those that are nil stay as they are.
type Rules struct {
	Title, Description         *string
	ClosesAt                   *int64
	Fees                       *FeesRequest
	MinQuantity, PositionLimit *money.Steps // in lots
	Step, Taper, Band          *money.Steps // in ticks
}

// UpdateMarket changes a market's rules. A new closing time holds for the rest of its question too.
func (v *Venue) UpdateMarket(m *Market, rules *Rules) error {
	r := m.terms
	if err := v.validateRules(rules, m.Traits, &r); err != nil {
		return err
	}
	moved := r.ClosesAt != m.terms.ClosesAt
	if r != m.terms && m.hasResult() || moved && m.closedForGood() {
		return m.notOpen()
	}
	if m.hasResult() {
		return nil
	}
	passed := v.checkFuture("closes_at", r.ClosesAt)
	if moved && passed != nil {
		return passed
	}

	for _, peer := range m.peers() {
		terms := r
		if peer != m {
			if terms = peer.terms; peer.hasResult() {
				continue
			}
			terms.ClosesAt = r.ClosesAt
		}
		if terms != peer.terms {
			v.mention(peer)
			v.applyAndRecord(journal.MarketUpdated, &terms)
			v.markForRequote(peer)
		}
		if was := peer.status.Reopens; was != 0 && rules.ClosesAt != nil && passed == nil {
			v.setStatus(peer, journal.Status{Status: was})
		}
	}
	return nil
}

func (v *Venue) applyUpdate(m *Market, r *journal.Market) error {
	if m.created == nil {
		first := m.terms
		m.created = &first
	}
	return v.setTerms(m, r)
}

// validateRules puts the rules that are set into r.
func (v *Venue) validateRules(rules *Rules, traits contract.Traits, r *journal.Market) (err error) {
	if rules.ClosesAt != nil {
		r.ClosesAt = *rules.ClosesAt
	}
	if rules.Title != nil {
		r.Title = *rules.Title
	}
	if rules.Description != nil {
		r.Description = *rules.Description
	}
	if limit := rules.PositionLimit; limit != nil {
		if r.PositionLimit, err = optional("position_limit", *limit); !limit.IsZero() && !traits.HasShares {
			err = fault.Invalid("position_limit", sharesOnly)
		}
	}
	if rules.Fees != nil && err == nil {
		r.Fees, err = v.validateFees(rules.Fees, traits)
	}
	return cmp.Or(err,
		checkLine("title", r.Title, maxTitleBytes), checkText("description", r.Description, maxDescriptionBytes),
		setCount("min_quantity", &r.MinQuantity, rules.MinQuantity),
		setCount("step", &r.Step, rules.Step), setCount("taper", &r.Taper, rules.Taper), setCount("band", &r.Band, rules.Band),
		checkPrices(r))
}

func setCount[N book.Ticks | book.Lots](field string, n *N, to *money.Steps) error {
	if to == nil {
		return nil
	}
	count, err := optional(field, *to)
	if *n = N(count.Int64()); err == nil && *n == math.MaxInt64 {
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
