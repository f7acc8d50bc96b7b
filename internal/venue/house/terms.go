package house

import (
	"cmp"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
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
	r, curve, err := hs.plan(m, l)
	if err != nil || curve == nil {
		return err
	}
	for _, user := range [...]string{hs.Of(m).Account, r.Account} {
		if st := m.Seats.Get(user); st != nil {
			hs.books.Clearings.ClearSeats(contract.ReasonRequoted, st)
		}
	}
	hs.Records.Put(journal.CurveNote, &curve.Curve)
	hs.setCurve(m, curve)
	hs.Records.PutIn(m, journal.LiquidityChanged, &r)
	hs.Apply(m, &r)
	m.Requote()
	return nil
}

// Preview returns what Set would put in force.
func (hs *Houses) Preview(m *state.Market, l *Request) (journal.Liquidity, error) {
	r, curve, err := hs.plan(m, l)
	if err == nil && curve == nil {
		r = hs.Of(m)
	}
	return r, err
}

// plan returns the state and the curve that l asks for, or no curve if it changes nothing.
func (hs *Houses) plan(m *state.Market, l *Request) (r journal.Liquidity, curve *maker.Curve, err error) {
	r.Market = m.Index
	if h := hs.byMarket.Get(m); h != nil {
		curve = h.curve
	}
	field := "floor"
	if !l.Off {
		if r.LiquidityTerms, err = hs.validate(m, l); err != nil {
			return r, nil, err
		}
		if !r.Funding.IsZero() {
			field = "funding"
		}
		curve, err = maker.New(m.Spec, &r.LiquidityTerms, curve)
	}
	if err == nil && curve != nil {
		r.MaxLoss, err = curve.MaxLoss(!l.Off)
		r.IfYes, r.IfNo = curve.Result().IfYes, curve.Result().IfNo
	}
	switch {
	case err != nil:
		return r, nil, fault.Invalid(field, "%v", err)
	case r.LiquidityTerms == hs.Of(m).LiquidityTerms || m.ClosedForGood():
		return r, nil, nil
	}
	return r, curve, nil
}

func (hs *Houses) validate(m *state.Market, l *Request) (t journal.LiquidityTerms, err error) {
	if _, err := hs.Accounts.LookUp("account", l.Account); err != nil {
		return t, err
	}
	t = journal.LiquidityTerms{
		Account: l.Account, Start: max(1, m.Payout/book.Ticks(max(2, len(m.Peers())))), Spread: max(1, m.Payout/50),
		Levels: cmp.Or(l.Levels, defaultLevels), SweepNanos: int64(cmp.Or(l.Sweep, defaultSweep)),
	}
	if h := hs.byMarket.Get(m); h != nil {
		t.Start = h.curve.Terms.Start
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
