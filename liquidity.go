package crossbook

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/curve"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
)

const (
	defaultFloor       = 200
	defaultLevels      = 5
	maxLevels          = 100
	defaultSweep       = 5 * time.Minute
	maxSpreadsInPayout = 1000 // bounds the rungs of the curve
)

// Liquidity sets up automatic liquidity in a binary market. It quotes from an ordinary account,
// with ordinary post-only orders, wherever users' own orders leave the spread or the depth short.
//
// Its prices depend on its inventory alone, so no round trip against it gains, whatever is done to
// the rest of the book. It can lose to traders who know better, by LiquidityState.MaxLoss at most.
type Liquidity struct {
	// Account is the user whose funds it trades with, and who cannot then trade in that market by
	// hand. Its available pairs of shares there are merged to cash at once.
	Account string `json:"account"`
	// StartPrice is the YES price that its first quotes straddle. Default: half the payout.
	StartPrice decimal.Decimal `json:"start_price,omitzero"`
	// MaxSpread is the widest that it lets the spread be: at least a thousandth of the payout.
	// Default: 2% of the payout, or one tick if that is more.
	MaxSpread decimal.Decimal `json:"max_spread,omitzero"`
	// Floor is the least price × quantity that it lets either side of the Depth have. Default: 200.
	Floor decimal.Decimal `json:"floor,omitzero"`
	// Levels is how many prices it spreads the Floor over, up to 100. With more, its price moves
	// sooner and it can lose less. Default: 5.
	Levels int `json:"levels,omitzero"`
	// Sweep is how often it looks at the book when nothing happens there. Default: 5 minutes.
	Sweep time.Duration `json:"sweep_nanos,omitzero"`
}

// LiquidityState is the terms of a market's automatic liquidity, defaults filled in, and how it fares.
type LiquidityState struct {
	Liquidity
	// MaxLoss is the most that the account can lose under these terms, before fees.
	MaxLoss   decimal.Decimal `json:"max_loss"`
	Shortfall Shortfall       `json:"shortfall,omitzero"`
}

// Shortfall says what keeps automatic liquidity from its targets. It is zero while they are met.
type Shortfall uint8

// The shortfalls, written "funds", "limit" and "price_range".
const (
	ShortfallFunds      Shortfall = iota + 1 // its account has too little
	ShortfallLimit                           // the position limit, or one of the Engine's Limits
	ShortfallPriceRange                      // the price is too near 0 or the payout
)

var shortfallWords = enum.Words[Shortfall]{
	ShortfallFunds:      "funds",
	ShortfallLimit:      "limit",
	ShortfallPriceRange: "price_range",
}

// String returns the value's word.
func (s Shortfall) String() string { return shortfallWords.String(s) }

// MarshalText returns the value's word.
func (s Shortfall) MarshalText() ([]byte, error) { return shortfallWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case. One from a later release is zero.
func (s *Shortfall) UnmarshalText(text []byte) error { return shortfallWords.UnmarshalOpen(s, text) }

// SetLiquidity turns a binary market's automatic liquidity on, changes it, or with the zero
// Liquidity turns it off. Repeating the terms in force changes nothing. New terms cancel the
// account's orders in that market and start again from StartPrice, with a MaxLoss of their own.
//
// An account without funds is no error: [Engine.Market] reports the Shortfall. Once the market has
// closed, a valid call does nothing, so that start-up code runs unchanged. It returns
// [ErrMarketNotFound].
func (e *Engine) SetLiquidity(ctx context.Context, market string, l Liquidity) error {
	return e.do(ctx, writing, func(s *state) error { return s.setLiquidity(market, &l) })
}

// provider is a market's automatic liquidity.
type provider struct {
	journal.Liquidity
	curve   *curve.Curve
	sweep   *timer
	stirred bool
	ladders [2][]quote // by side; reused
}

// provides reports whether the seat is that of its market's automatic liquidity.
func (st *seat) provides() bool {
	p := st.market.provider
	return p != nil && p.Account == st.account.user
}

func (p *provider) noteTrade(t *journal.Trade) {
	switch {
	case t.Maker.User != p.Account:
	case bookSide(Side(t.Maker.Side), Outcome(t.Maker.Outcome)) == book.Ask:
		p.Sold += t.Quantity
	default:
		p.Sold -= t.Quantity
	}
}

func (s *state) setLiquidity(market string, l *Liquidity) error {
	m, err := s.binaryMarket(market)
	if err != nil {
		return err
	}
	r := &journal.Liquidity{Market: m.index}
	if *l != (Liquidity{}) {
		if r.LiquidityTerms, err = s.parseLiquidity(m, l); err != nil {
			return err
		}
		c, err := m.newCurve(&r.LiquidityTerms)
		if err != nil {
			return invalid("floor", "%v", err)
		}
		r.MaxLoss = c.MaxLoss
	}
	var old journal.LiquidityTerms
	if m.provider != nil {
		old = m.provider.LiquidityTerms
	}
	if old == r.LiquidityTerms || m.status >= MarketClosed {
		return nil
	}

	for _, user := range [...]string{old.Account, r.Account} {
		if st := m.seats[user]; st != nil {
			s.cancelEach(openOrders(st), ReasonRequoted)
		}
	}
	s.enact(journal.LiquidityChanged, r)
	s.stir(m)
	return nil
}

func (s *state) parseLiquidity(m *market, l *Liquidity) (t journal.LiquidityTerms, err error) {
	if s.accounts[l.Account] == nil {
		if err := s.limits.checkID("account", l.Account); err != nil {
			return t, err
		}
	}
	t = journal.LiquidityTerms{
		Account: l.Account, Start: m.Payout / 2, Spread: max(1, m.Payout/50),
		Levels: cmp.Or(l.Levels, defaultLevels), SweepNanos: int64(cmp.Or(l.Sweep, defaultSweep)),
	}
	if !l.StartPrice.IsZero() {
		if t.Start, err = s.parsePrice(m, "start_price", l.StartPrice); err != nil {
			return t, err
		}
	}
	if !l.MaxSpread.IsZero() {
		if t.Spread, err = s.parsePrice(m, "max_spread", l.MaxSpread); err != nil {
			return t, err
		}
	}
	floor := l.Floor
	if floor.IsZero() {
		floor = decimal.NewFromInt(defaultFloor)
	}
	switch t.Floor, err = count("floor", m.quote.grid, floor); {
	case err != nil:
		return t, err
	case t.Spread*maxSpreadsInPayout < m.Payout:
		return t, invalid("max_spread", "must be at least a thousandth of the payout")
	case t.Levels < 0 || t.Levels > maxLevels:
		return t, invalid("levels", "must be from 1 to %d", maxLevels)
	case t.SweepNanos < 0:
		return t, invalid("sweep_nanos", "must not be negative")
	}
	return t, nil
}

func (l *listing) newCurve(t *journal.LiquidityTerms) (*curve.Curve, error) {
	return curve.New(curve.Terms{Payout: l.Payout, Start: t.Start, Spread: t.Spread, Unit: l.unit, Floor: t.Floor, Levels: t.Levels})
}

func (s *state) applyLiquidity(m *market, r *journal.Liquidity) error {
	if p := m.provider; p != nil {
		if p.LiquidityTerms == r.LiquidityTerms {
			p.Liquidity = *r
			return nil
		}
		s.timers.Remove(p.sweep)
		m.provider = nil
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
	m.provider = &provider{Liquidity: *r, curve: c}
	if m.status < MarketClosed {
		s.scheduleSweep(m)
	}
	return nil
}

func (s *state) scheduleSweep(m *market) {
	if due := s.after(time.Duration(m.provider.SweepNanos)); due > s.now() {
		m.provider.sweep = s.timers.Add(due, func() {
			s.stir(m)
			s.scheduleSweep(m)
		})
	}
}

func (v view) liquidity(r *journal.Liquidity) LiquidityState {
	return LiquidityState{
		Liquidity: Liquidity{
			Account: r.Account, StartPrice: v.price(r.Start), MaxSpread: v.price(r.Spread), Floor: v.cash(r.Floor),
			Levels: r.Levels, Sweep: time.Duration(r.SweepNanos),
		},
		MaxLoss: v.cash(r.MaxLoss), Shortfall: Shortfall(r.Shortfall),
	}
}

// stir has the market's automatic liquidity look at the book when the command ends.
func (s *state) stir(m *market) {
	if p := m.provider; p != nil && !p.stirred {
		p.stirred, s.stirred = true, append(s.stirred, m)
	}
}

// requoteAll runs once for each stirred market. Its own orders stir nothing, so it cannot loop.
func (s *state) requoteAll() {
	for _, m := range s.stirred {
		if p := m.provider; p != nil && p.stirred {
			if p.stirred = false; m.status == MarketOpen {
				s.requote(m, p)
			}
		}
	}
	s.stirred = emptied(s.stirred)
}

// worth returns price × quantity for comparing with a floor, which is at most money.Max.
func (l *listing) worth(price book.Ticks, quantity book.Lots) money.Amount {
	if value, ok := l.tryValue(price, quantity); ok {
		return value
	}
	return money.Max
}
