package house

import (
	"cmp"
	"time"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/state"
	"github.com/crossbook-go/crossbook/internal/venue/valid"
)

const (
	defaultFloor       = 200
	defaultLevels      = 5
	maxLevels          = 100
	defaultSweep       = 5 * time.Minute
	maxSpreadsInPayout = 1000 // bounds the rungs of the curve
)

// Request is terms for automatic liquidity.
type Request struct {
	Off                           bool
	Account                       string
	Start, Spread, Floor, Funding money.Steps
	Levels                        int
	Sweep                         time.Duration
}

// Set turns a market's automatic liquidity on or off, or changes it.
func (hs *Houses) Set(m *state.Market, l *Request) error {
	next, err := hs.planTerms(m, l)
	if next == nil {
		return err
	}
	for _, user := range [...]string{hs.Of(m).Account, next[m].Account} {
		if st := m.Seats.Get(user); st != nil {
			hs.books.Clearings.ClearSeats(contract.ReasonRequoted, st)
		}
	}
	hs.layAll(m.Peers(), next)
	return nil
}

// Preview returns what Set would put in force.
func (hs *Houses) Preview(m *state.Market, l *Request) (journal.Liquidity, error) {
	next, err := hs.planTerms(m, l)
	if next == nil {
		return hs.Of(m), err
	}
	return next[m].Liquidity, nil
}

// planTerms returns the layouts of the market and of any others that l moves, or nil if it changes nothing.
func (hs *Houses) planTerms(m *state.Market, l *Request) (next layouts, err error) {
	var t journal.LiquidityTerms
	if !l.Off {
		if t, err = hs.validate(m, l); err != nil {
			return nil, err
		}
	}
	switch old := hs.curveOf(m); {
	case l.Off:
		next, err = hs.alone(m, t, old, nil)
	case t.Start != 0 && t.Start == old.Terms.Start:
		curve, failed := old.Under(&t)
		next, err = hs.alone(m, t, curve, failed)
	default:
		next, err = hs.start(m, &t)
	}
	switch {
	case err != nil && t.Funding.IsZero():
		return nil, fault.Invalid("floor", "%v", err)
	case err != nil:
		return nil, fault.Invalid("funding", "%v", err)
	case t == hs.Of(m).LiquidityTerms || m.ClosedForGood():
		return nil, nil
	}
	return next, nil
}

// validate fills in the defaults, but for the start price of a market's first house.
func (hs *Houses) validate(m *state.Market, l *Request) (t journal.LiquidityTerms, err error) {
	if _, err := hs.Accounts.LookUp("account", l.Account); err != nil {
		return t, err
	}
	t = journal.LiquidityTerms{
		Account: l.Account, Start: hs.curveOf(m).Terms.Start, Spread: max(1, m.Payout/50),
		Levels: cmp.Or(l.Levels, defaultLevels), SweepNanos: int64(cmp.Or(l.Sweep, defaultSweep)),
	}
	if t.Funding, err = valid.Optional("funding", l.Funding); err != nil {
		return t, err
	}
	if !t.Funding.IsZero() {
		t.Levels = cmp.Or(l.Levels, maxLevels)
	}
	if !l.Start.IsZero() {
		if t.Start, err = hs.Limits.Price(m.Spec, "start_price", l.Start); err != nil {
			return t, err
		}
	}
	if !l.Spread.IsZero() {
		if t.Spread, err = hs.Limits.Price(m.Spec, "max_spread", l.Spread); err != nil {
			return t, err
		}
	}
	if m.Question != nil { // on rungs with one price for both sides, two houses' bids could add up to the payout
		t.Spread = max(t.Spread, 2)
	}
	floor := l.Floor
	if floor.IsZero() {
		floor = m.Cash.Grid.Recount(money.Places(0), money.Of(uint64(defaultFloor)))
	}
	switch t.Floor, err = valid.Optional("floor", floor); {
	case err != nil:
		return t, err
	case t.Spread*maxSpreadsInPayout < m.Payout:
		return t, fault.Invalid("max_spread", "must be at least a thousandth of the payout")
	case t.Levels < 0 || t.Levels > maxLevels:
		return t, fault.Invalid("levels", "must be from 1 to %d", maxLevels)
	case t.SweepNanos < 0:
		return t, fault.Invalid("sweep_nanos", "must not be negative")
	}
	return t, nil
}
