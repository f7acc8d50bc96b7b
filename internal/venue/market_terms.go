package venue

import (
	"fmt"
	"slices"
	"strings"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

const maxTitleBytes = 1024

// MarketRequest asks for a market. Tick and Lot are in steps of money.Finest.
type MarketRequest struct {
	ID, Title, Base, Quote string
	Kind                   contract.Kind
	Tick, Lot              money.Steps
	Payout, PositionLimit  money.Steps
	Fees                   FeesRequest
	ClosesAt               int64
	Netting                bool
}

// FeesRequest is a market's fees, with rates in steps of contract.Rates.
type FeesRequest struct {
	Maker, Taker money.Steps
	Curve        contract.FeeCurve
	Account      string
}

// CreateMarket opens a market, unless the same one exists.
func (v *Venue) CreateMarket(m *MarketRequest) error {
	r, err := v.validateMarket(m)
	if err != nil {
		return err
	}
	if old := v.markets[m.ID]; old != nil {
		if old.terms != *r {
			return fmt.Errorf("%w: market %s already exists, and differs in %s", fault.ErrConflict, m.ID, difference(&old.terms, r))
		}
		return nil
	}
	if err := v.limits.checkID("id", m.ID); err != nil {
		return err
	}
	if err := v.checkFuture("closes_at", r.ClosesAt); err != nil {
		return err
	}
	if _, err := contract.NewSpec(0, r.Terms, v.catalog.Assets()); err != nil {
		return err
	}
	v.applyAndRecord(journal.MarketCreated, r)
	return nil
}

// difference names the fields in which two markets' terms differ.
func difference(a, b *journal.Market) string {
	var fields []string
	for field, same := range map[string]bool{
		"kind": a.Kind == b.Kind, "base": a.Base == b.Base, "quote": a.Quote == b.Quote, "tick": a.Tick == b.Tick, "lot": a.Lot == b.Lot,
		"title": a.Title == b.Title, "closes_at": a.ClosesAt == b.ClosesAt, "netting": a.Netting == b.Netting, "fees": a.Fees == b.Fees,
		// These are counted in ticks and lots, and so cannot be compared across grids.
		"payout":         a.Payout == b.Payout || a.Tick != b.Tick,
		"position_limit": a.PositionLimit == b.PositionLimit || a.Lot != b.Lot,
	} {
		if !same {
			fields = append(fields, field)
		}
	}
	slices.Sort(fields)
	return strings.Join(fields, ", ")
}

func (v *Venue) validateMarket(m *MarketRequest) (*journal.Market, error) {
	traits, err := m.Kind.Traits()
	if err != nil {
		return nil, err
	}
	if err := checkLine("title", m.Title, maxTitleBytes); err != nil {
		return nil, err
	}
	quote, err := v.asset("quote", m.Quote)
	if err != nil {
		return nil, err
	}
	r := &journal.Market{
		Terms: contract.Terms{ID: m.ID, Kind: m.Kind, Quote: quote.Spec().Index}, Title: m.Title, ClosesAt: m.ClosesAt, Netting: m.Netting,
	}
	if r.Tick, err = money.GridOf(m.Tick); err != nil {
		return nil, fault.Invalid("tick", "%v", err)
	}
	if r.Lot, err = money.GridOf(m.Lot); err != nil {
		return nil, fault.Invalid("lot", "%v", err)
	}
	if r.Base, err = v.validateBase(m, traits); err != nil {
		return nil, err
	}
	if err := validateShares(m, traits, r); err != nil {
		return nil, err
	}
	r.Fees, err = v.validateFees(&m.Fees, traits)
	return r, err
}

func (v *Venue) validateBase(m *MarketRequest, traits contract.Traits) (uint32, error) {
	if !traits.HasBase {
		if m.Base != "" {
			return 0, fault.Invalid("base", "is for spot markets only")
		}
		return 0, nil
	}
	base, err := v.asset("base", m.Base)
	switch {
	case err != nil:
		return 0, err
	case m.Base == m.Quote:
		return 0, fault.Invalid("base", "must differ from quote")
	}
	return base.Spec().Index, nil
}

const sharesOnly = "is for binary markets only"

func validateShares(m *MarketRequest, traits contract.Traits, r *journal.Market) error {
	if !traits.HasShares {
		switch {
		case !m.Payout.IsZero():
			return fault.Invalid("payout", sharesOnly)
		case m.Netting:
			return fault.Invalid("netting", sharesOnly)
		case !m.PositionLimit.IsZero():
			return fault.Invalid("position_limit", sharesOnly)
		}
		return nil
	}
	payout, err := positive("payout", m.Payout)
	if err != nil {
		return err
	}
	if r.Payout = book.Ticks(payout.Int64()); r.Payout < 2 || r.Payout > contract.MaxPayout {
		return fault.Invalid("payout", "must be from 2 to %d ticks", contract.MaxPayout)
	}
	if _, err := positive("payout", contract.YesValues.Recount(r.Tick, payout)); err != nil {
		return err
	}
	r.PositionLimit, err = optional("position_limit", m.PositionLimit)
	return err
}

func (v *Venue) validateFees(f *FeesRequest, traits contract.Traits) (fees contract.Fees, err error) {
	fees.Curve, fees.Account = f.Curve, f.Account
	if fees.Maker, err = validateRate("fees.maker", f.Maker); err != nil {
		return fees, err
	}
	if fees.Taker, err = validateRate("fees.taker", f.Taker); err != nil {
		return fees, err
	}
	switch {
	case !contract.FeeCurves.Valid(f.Curve):
		err = fault.Invalid("fees.curve", "must be one of %s", contract.FeeCurves.Choices())
	case f.Curve == contract.Variance && !traits.HasShares:
		err = fault.Invalid("fees.curve", "variance "+sharesOnly)
	case fees.Maker != 0 || fees.Taker != 0 || f.Account != "":
		_, err = v.lookUp("fees.account", f.Account)
	}
	return fees, err
}

func validateRate(field string, rate money.Steps) (contract.Rate, error) {
	n, err := optional(field, rate)
	if err == nil && n.Int64() > int64(contract.WholeRate) {
		return 0, fault.Invalid(field, "must be at most 1, which is 100%%")
	}
	return contract.Rate(n.Lo), err
}
