package lifecycle

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

const (
	maxTitleBytes       = 1024
	maxDescriptionBytes = 16 << 10
)

// MarketRequest asks for a market. Tick and Lot are in steps of money.Finest.
type MarketRequest struct {
	ID, Base, Quote     string
	Kind                contract.Kind
	Tick, Lot           money.Steps
	Payout              money.Steps
	Netting, HoldProfit bool
	Delay               time.Duration
	OpensAt             int64
	Rules
}

// CreateMarket opens a market, unless the same one exists.
func (lc *Lifecycle) CreateMarket(m *MarketRequest) error {
	r, err := lc.validateMarket(m)
	if err != nil {
		return err
	}
	if old := lc.Markets.ByID.Get(m.ID); old != nil {
		return checkSame(old, r)
	}
	if err := lc.admitMarket(r); err != nil {
		return err
	}
	lc.awaitOpening(lc.createMarket(r))
	return nil
}

// admitMarket refuses valid terms that a new market cannot have.
func (lc *Lifecycle) admitMarket(r *journal.Market) error {
	_, badUnits := contract.NewSpec(0, r.Terms, lc.Assets.Catalog.Assets())
	return cmp.Or(lc.Limits.ID("id", r.ID), lc.Schedule.CheckFuture("closes_at", r.ClosesAt), checkOpening("opens_at", r.OpensAt, r), badUnits)
}

func (lc *Lifecycle) createMarket(r *journal.Market) *state.Market {
	r.Index = lc.Last.Markets
	must(lc.ApplyMarket(r))
	lc.Records.Put(journal.MarketCreated, r)
	return lc.Markets.ByIndex.Get(r.Index)
}

// ApplyMarket opens a market.
func (lc *Lifecycle) ApplyMarket(r *journal.Market) error {
	m, err := lc.Markets.Add(r)
	if err != nil {
		return err
	}
	lc.Last.Markets = max(lc.Last.Markets, r.Index+1)
	return lc.ApplyRules(m, r)
}

// checkSame refuses terms that are neither the market's first nor those in force.
func checkSame(m *state.Market, r *journal.Market) error {
	r.Index = m.Index
	if *r == m.Rules || *r == *m.FirstTerms() {
		return nil
	}
	return fmt.Errorf("%w: market %s already exists, and differs in %s", fault.ErrConflict, m.ID, difference(m.FirstTerms(), r))
}

// difference names the fields in which two markets' terms differ.
func difference(a, b *journal.Market) string {
	var fields []string
	for field, same := range map[string]bool{
		"kind": a.Kind == b.Kind, "base": a.Base == b.Base, "quote": a.Quote == b.Quote, "tick": a.Tick == b.Tick, "lot": a.Lot == b.Lot,
		"title": a.Title == b.Title, "closes_at": a.ClosesAt == b.ClosesAt, "netting": a.Netting == b.Netting, "fees": a.Fees == b.Fees,
		"description": a.Description == b.Description, "settlement_delay_nanos": a.DelayNanos == b.DelayNanos, "hold_profit": a.HoldProfit == b.HoldProfit,
		"opens_at": a.OpensAt == b.OpensAt, "taker_delay_nanos": a.TakerDelayNanos == b.TakerDelayNanos,
		// These are counted in ticks and lots, and so cannot be compared across grids.
		"payout":         a.Payout == b.Payout || a.Tick != b.Tick,
		"position_limit": a.PositionLimit == b.PositionLimit || a.Lot != b.Lot,
		"min_quantity":   a.MinQuantity == b.MinQuantity || a.Lot != b.Lot,
		"step":           a.Step == b.Step || a.Tick != b.Tick,
		"taper":          a.Taper == b.Taper || a.Tick != b.Tick,
		"band":           a.Band == b.Band || a.Tick != b.Tick,
	} {
		if !same {
			fields = append(fields, field)
		}
	}
	slices.Sort(fields)
	return strings.Join(fields, ", ")
}

func (lc *Lifecycle) validateMarket(m *MarketRequest) (*journal.Market, error) {
	traits, badKind := m.Kind.Traits()
	quote, err := lc.Assets.Find("quote", m.Quote)
	if err := cmp.Or(badKind, valid.Line("title", *m.Title, maxTitleBytes), err); err != nil {
		return nil, err
	}
	r := &journal.Market{
		Terms: contract.Terms{ID: m.ID, Kind: m.Kind, Quote: quote.Spec().Index}, Netting: m.Netting, HoldProfit: m.HoldProfit, DelayNanos: int64(m.Delay),
		OpensAt: m.OpensAt,
	}
	if r.Tick, err = money.GridOf(m.Tick); err != nil {
		return nil, fault.Invalid("tick", "%v", err)
	}
	if r.Lot, err = money.GridOf(m.Lot); err != nil {
		return nil, fault.Invalid("lot", "%v", err)
	}
	r.Base, err = lc.validateBase(m, traits)
	return r, cmp.Or(err, validateShares(m, traits, r), lc.validateRules(&m.Rules, traits, r))
}

func (lc *Lifecycle) validateBase(m *MarketRequest, traits contract.Traits) (uint32, error) {
	if !traits.HasBase {
		if m.Base != "" {
			return 0, fault.Invalid("base", "is for spot markets only")
		}
		return 0, nil
	}
	base, err := lc.Assets.Find("base", m.Base)
	switch {
	case err != nil:
		return 0, err
	case m.Base == m.Quote:
		return 0, fault.Invalid("base", "must differ from quote")
	}
	return base.Spec().Index, nil
}

func validateShares(m *MarketRequest, traits contract.Traits, r *journal.Market) error {
	if !traits.HasShares {
		switch {
		case !m.Payout.IsZero():
			return fault.Invalid("payout", valid.SharesOnly)
		case m.Netting:
			return fault.Invalid("netting", valid.SharesOnly)
		case m.HoldProfit:
			return fault.Invalid("hold_profit", valid.SharesOnly)
		case m.Delay != 0:
			return fault.Invalid("settlement_delay_nanos", valid.SharesOnly)
		}
		return nil
	}
	payout, err := valid.Positive("payout", m.Payout)
	if err != nil {
		return err
	}
	r.Payout = book.Ticks(payout.Int64())
	if r.Payout < 2 || r.Payout > contract.MaxPayout {
		return fault.Invalid("payout", "must be from 2 to %d ticks", contract.MaxPayout)
	}
	if _, err := valid.Positive("payout", contract.YesValues.Recount(r.Tick, payout)); err != nil {
		return err
	}
	if m.Delay < 0 {
		return fault.Invalid("settlement_delay_nanos", "must not be negative")
	}
	return nil
}
