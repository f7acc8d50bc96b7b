package venue

import (
	"cmp"
	"math"
	"time"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/fault"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue/maker"
)

const (
	defaultFloor       = 200
	defaultLevels      = 5
	maxLevels          = 100
	defaultSweep       = 5 * time.Minute
	maxSpreadsInPayout = 1000 // bounds the rungs of the curve
)

// LiquidityRequest is terms for automatic liquidity.
type LiquidityRequest struct {
	Off                           bool
	Account                       string
	Start, Spread, Floor, Funding money.Steps
	Levels                        int
	Sweep                         time.Duration
}

// SetLiquidity turns a market's automatic liquidity on or off, or changes it.
func (v *Venue) SetLiquidity(m *Market, l *LiquidityRequest) error {
	r, curve, err := v.planLiquidity(m, l)
	if err != nil || curve == nil {
		return err
	}
	old := m.house.terms()
	for _, user := range [...]string{old.Account, r.Account} {
		if st := m.seats.Get(user); st != nil {
			v.clearSeats(contract.ReasonRequoted, st)
		}
	}
	v.applyAndRecord(journal.CurveNote, &curve.Curve)
	v.mention(m)
	v.applyAndRecord(journal.LiquidityChanged, &r)
	v.markForRequote(m)
	return nil
}

// PreviewLiquidity returns what SetLiquidity would put in force.
func (v *Venue) PreviewLiquidity(m *Market, l *LiquidityRequest) (journal.Liquidity, error) {
	r, curve, err := v.planLiquidity(m, l)
	if err == nil && curve == nil {
		r = m.State().Liquidity
	}
	return r, err
}

// planLiquidity returns the state and the curve that l asks for, or no curve if it changes nothing.
func (v *Venue) planLiquidity(m *Market, l *LiquidityRequest) (r journal.Liquidity, curve *maker.Curve, err error) {
	r.Market = m.Index
	if m.house != nil {
		curve = m.house.curve
	}
	field := "floor"
	if !l.Off {
		if r.LiquidityTerms, err = v.validateLiquidity(m, l); err != nil {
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
	case r.LiquidityTerms == m.house.terms() || m.closedForGood():
		return r, nil, nil
	}
	return r, curve, nil
}

func (v *Venue) validateLiquidity(m *Market, l *LiquidityRequest) (t journal.LiquidityTerms, err error) {
	if _, err := v.lookUp("account", l.Account); err != nil {
		return t, err
	}
	t = journal.LiquidityTerms{
		Account: l.Account, Start: max(1, m.Payout/book.Ticks(max(2, len(m.peers())))), Spread: max(1, m.Payout/50),
		Levels: cmp.Or(l.Levels, defaultLevels), SweepNanos: int64(cmp.Or(l.Sweep, defaultSweep)),
	}
	if m.house != nil {
		t.Start = m.house.curve.Terms.Start
	}
	if t.Funding, err = optional("funding", l.Funding); err != nil {
		return t, err
	}
	if !t.Funding.IsZero() {
		t.Levels = cmp.Or(l.Levels, maxLevels)
	}
	if !l.Start.IsZero() {
		if t.Start, err = v.config.price(m, "start_price", l.Start); err != nil {
			return t, err
		}
	}
	if !l.Spread.IsZero() {
		if t.Spread, err = v.config.price(m, "max_spread", l.Spread); err != nil {
			return t, err
		}
	}
	if m.question != nil { // on rungs with one price for both sides, two houses' bids could add up to the payout
		t.Spread = max(t.Spread, 2)
	}
	floor := l.Floor
	if floor.IsZero() {
		floor = m.Cash.Grid.Recount(money.Places(0), money.Of(uint64(defaultFloor)))
	}
	switch t.Floor, err = optional("floor", floor); {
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

func (v *Venue) applyCurve(m *Market, r *journal.Curve) error {
	curve, err := maker.Restore(m.Spec, r)
	if err != nil {
		return err
	}
	if m.house == nil {
		m.house = new(house)
	}
	m.house.curve = curve
	m.markBest()
	return nil
}

func (v *Venue) applyLiquidity(m *Market, r *journal.Liquidity) {
	h := m.house
	if h == nil {
		return
	}
	changed := h.LiquidityTerms != r.LiquidityTerms
	if h.Liquidity = *r; !changed {
		return
	}
	v.timers.Remove(h.sweep)
	m.markBest()
	if h.seat != nil {
		v.markForClosing(h.seat.account)
	}
	if h.seat, h.isStarved = nil, false; r.Account == "" {
		return
	}
	if h.seat = v.seat(m, v.account(r.Account)); m.status.Status < contract.Closed {
		v.scheduleSweep(m, v.after(h.interval()))
	}
}

func (v *Venue) scheduleSweep(m *Market, at int64) {
	h := m.house
	if v.timers.Remove(h.sweep); at == math.MaxInt64 || h.SweepNanos <= 0 {
		return
	}
	h.sweep = v.timers.Add(&m.lane.timers, at, func() {
		v.effort -= requoteEffort
		v.markForRequote(m)
		v.scheduleSweep(m, v.after(h.interval()))
	})
}
