package venue

import (
	"cmp"
	"errors"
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
	Off                  bool
	Account              string
	Start, Spread, Floor money.Steps
	Levels               int
	Sweep                time.Duration
}

// house is a market's automatic liquidity.
type house struct {
	journal.Liquidity
	curve   *maker.Curve
	sweep   *timer
	marked  bool
	ladders [2][]quote // by side; reused
}

// isHouse reports whether the seat is that of its market's automatic liquidity.
func (st *seat) isHouse() bool {
	h := st.market.house
	return h != nil && h.Account == st.account.user
}

func (h *house) noteTrade(t *journal.Trade) {
	switch {
	case t.Maker.User != h.Account:
	case contract.BookSide(t.Maker.Side, t.Maker.Outcome) == book.Ask:
		h.Sold += t.Quantity
	default:
		h.Sold -= t.Quantity
	}
}

// SetLiquidity turns a market's automatic liquidity on or off, or changes it.
func (v *Venue) SetLiquidity(m *Market, l *LiquidityRequest) (err error) {
	r := &journal.Liquidity{Market: m.Index}
	if !l.Off {
		if r.LiquidityTerms, err = v.validateLiquidity(m, l); err != nil {
			return err
		}
		c, err := m.newCurve(&r.LiquidityTerms)
		if err != nil {
			return fault.Invalid("floor", "%v", err)
		}
		r.MaxLoss = c.MaxLoss
	}
	var old journal.LiquidityTerms
	if m.house != nil {
		old = m.house.LiquidityTerms
	}
	if old == r.LiquidityTerms || m.status >= contract.Closed {
		return nil
	}

	for _, user := range [...]string{old.Account, r.Account} {
		if st := m.seats[user]; st != nil {
			v.cancelEach(oldestFirst(st), contract.ReasonRequoted)
		}
	}
	v.applyAndRecord(journal.LiquidityChanged, r)
	v.markForRequote(m)
	return nil
}

func (v *Venue) validateLiquidity(m *Market, l *LiquidityRequest) (t journal.LiquidityTerms, err error) {
	if v.accounts[l.Account] == nil {
		if err := v.limits.checkID("account", l.Account); err != nil {
			return t, err
		}
	}
	t = journal.LiquidityTerms{
		Account: l.Account, Start: m.Payout / 2, Spread: max(1, m.Payout/50),
		Levels: cmp.Or(l.Levels, defaultLevels), SweepNanos: int64(cmp.Or(l.Sweep, defaultSweep)),
	}
	if !l.Start.IsZero() {
		if t.Start, err = v.limits.price(m, "start_price", l.Start); err != nil {
			return t, err
		}
	}
	if !l.Spread.IsZero() {
		if t.Spread, err = v.limits.price(m, "max_spread", l.Spread); err != nil {
			return t, err
		}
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

func (m *Market) newCurve(t *journal.LiquidityTerms) (*maker.Curve, error) {
	return maker.New(maker.Terms{Payout: m.Payout, Start: t.Start, Spread: t.Spread, Unit: m.Unit, Floor: t.Floor, Levels: t.Levels})
}

func (v *Venue) applyLiquidity(m *Market, r *journal.Liquidity) error {
	if h := m.house; h != nil {
		if h.LiquidityTerms == r.LiquidityTerms {
			h.Liquidity = *r
			return nil
		}
		v.timers.Remove(h.sweep)
		m.house = nil
	}
	if r.Account == "" {
		return nil
	}
	if r.Spread <= 0 || m.Payout/r.Spread > maxSpreadsInPayout || r.SweepNanos <= 0 {
		return errors.New("automatic liquidity is malformed")
	}
	c, err := m.newCurve(&r.LiquidityTerms)
	if err != nil {
		return err
	}
	m.house = &house{Liquidity: *r, curve: c}
	if m.status < contract.Closed {
		v.scheduleSweep(m)
	}
	return nil
}

func (v *Venue) scheduleSweep(m *Market) {
	if due := v.after(time.Duration(m.house.SweepNanos)); due > v.Now() {
		m.house.sweep = v.timers.Add(due, func() {
			v.markForRequote(m)
			v.scheduleSweep(m)
		})
	}
}

// markForRequote has the market's automatic liquidity look at the book when the command ends.
func (v *Venue) markForRequote(m *Market) {
	if h := m.house; h != nil && !h.marked {
		h.marked, v.toRequote = true, append(v.toRequote, m)
	}
}

// requoteAll runs once for each marked market. Its own orders mark nothing, so it cannot loop.
func (v *Venue) requoteAll() {
	for _, m := range v.toRequote {
		if h := m.house; h != nil && h.marked {
			if h.marked = false; m.status == contract.Open {
				v.requote(m, h)
			}
		}
	}
	v.toRequote = emptied(v.toRequote)
}
