package driver

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Coarse grids make fees and payouts round. WEI takes amounts past 64 bits.
var (
	assets = []cb.Asset{{ID: "EUR", Decimals: 2}, {ID: "WEI", Decimals: 18}, {ID: "OIL", Decimals: 1}}
	grids  = []cb.Market{
		{Kind: cb.Binary, Quote: "EUR", Payout: dec("1"), Tick: dec("0.01"), Lot: dec("1")},
		{Kind: cb.Spot, Base: "OIL", Quote: "EUR", Tick: dec("0.2"), Lot: dec("0.5")},
		{Kind: cb.Binary, Quote: "EUR", Payout: dec("10"), Tick: dec("0.5"), Lot: dec("0.1")},
		{Kind: cb.Binary, Quote: "WEI", Payout: dec("2.1"), Tick: dec("0.15"), Lot: dec("3")},
		{Kind: cb.Spot, Base: "WEI", Quote: "EUR", Tick: dec("0.04"), Lot: dec("0.25")},
	}
)

// name returns an ID that neither this program nor one with another seed has used.
func (r *run) name(prefix string) string {
	r.names++
	return fmt.Sprintf("%s%d-%d", prefix, r.Seed, r.names)
}

// badName returns an ID that names nothing, or is not valid.
func (r *run) badName() string {
	return pick(r.dice, "unknown", "unknown", "", "a\nb", "\xff", " x", strings.Repeat("n", 129))
}

// furnish gives a new Engine assets, money and markets.
func (r *run) furnish() {
	for _, a := range assets {
		r.call("CreateAsset", a).ended(r.engine.CreateAsset(ctx, a))
		for _, user := range slices.Concat(traders, houses) {
			t := cb.Transfer{ID: r.name("t"), User: user, Asset: a.ID, Amount: dec(pick(r.dice, "15", "120", "900", "5000"))}
			r.call("Deposit", t).ended(r.engine.Deposit(ctx, t))
		}
	}
	for _, grid := range grids[:3] {
		r.create(r.terms(grid))
	}
}

func (r *run) createAsset() {
	a := pick(r.dice, assets...)
	if r.oneIn(2) {
		a = cb.Asset{ID: pick(r.dice, a.ID, r.name("a"), r.badName()), Decimals: pick(r.dice, -1, 0, 2, 19)}
	}
	r.call("CreateAsset", a).ended(r.engine.CreateAsset(ctx, a))
}

func (r *run) terms(m cb.Market) cb.Market {
	m.ID, m.Title = r.name("m"), pick(r.dice, "", "Rain in Zürich <today>?")
	if !r.oneIn(4) {
		rates := []string{"0", "0.002", "0.02", "0.07", "0.123456789", "1"}
		m.Fees = cb.Fees{
			Maker: dec(pick(r.dice, rates...)), Taker: dec(pick(r.dice, rates...)),
			Account: pick(r.dice, treasury, treasury, traders[0]),
		}
	}
	if r.oneIn(4) {
		m.ClosesAt = r.latest.Add(pick(r.dice, time.Hour, 7*time.Hour, 48*time.Hour))
	}
	if m.Kind == cb.Binary {
		m.Netting = r.oneIn(3)
		if m.Fees.Account != "" && r.oneIn(2) {
			m.Fees.Curve = cb.Variance
		}
		if r.oneIn(4) {
			m.PositionLimit = times(m.Lot, pick(r.dice, 30, 80))
		}
	}
	r.added.terms(&m)
	return m
}

func (r *run) createMarket() {
	m := r.terms(pick(r.dice, grids...))
	if r.oneIn(2) {
		pick(r.dice,
			func() { m = r.market() },
			func() { m.ID = r.market().ID },
			func() { m.ID = pick(r.dice, "", "a\tb") },
			func() { m.Kind = 0 },
			func() { m.Base = pick(r.dice, "", "EUR", "unknown") },
			func() { m.Quote = r.badName() },
			func() { m.Tick = dec(pick(r.dice, "0", "-1", "0.0001")) },
			func() { m.Lot = dec(pick(r.dice, "0", "1e-19")) },
			func() { m.Payout = dec(pick(r.dice, "-1", "1.003", "1e12")) },
			func() { m.Fees.Taker = dec(pick(r.dice, "-0.1", "1.1", "0.0000000001")) },
			func() { m.Fees = cb.Fees{Maker: dec("0.01")} },
			func() { m.Fees.Curve, m.Netting = cb.Variance, r.oneIn(2) },
			func() { m.PositionLimit = dec(pick(r.dice, "-3", "0.001")) },
			func() { m.ClosesAt = r.latest.Add(-3 * time.Hour) },
			func() { m.Title = pick(r.dice, "two\nlines", strings.Repeat("t", 1025)) },
		)()
	}
	r.create(m)
}

func (r *run) create(m cb.Market) {
	err := r.engine.CreateMarket(ctx, m)
	r.call("CreateMarket", m).ended(err)
	if err == nil {
		r.know(m)
	}
}

func (r *run) know(m cb.Market) {
	if !slices.ContainsFunc(r.markets, func(known cb.Market) bool { return known.ID == m.ID }) {
		r.markets = append(r.markets, m)
	}
}

// state returns where a market stands, or the zero value if there is no such market.
func (r *run) state(market string) cb.MarketState {
	state, _ := r.engine.Market(ctx, market)
	return state
}

// market returns a market to act on: mostly one of the oldest that still trade, so that books fill.
func (r *run) market() cb.Market {
	if r.oneIn(12) {
		m := pick(r.dice, r.markets...)
		if r.oneIn(6) {
			m.ID = pick(r.dice, "unknown", "")
		}
		return m
	}
	if m, chosen := r.added.market(); chosen {
		return m
	}
	var live []cb.Market
	for _, m := range r.markets {
		if status := r.state(m.ID).Status; len(live) < 4 && (status == cb.MarketOpen || status == cb.MarketHalted) {
			live = append(live, m)
		}
	}
	if len(live) < 3 {
		r.create(r.terms(pick(r.dice, grids...)))
		return r.markets[len(r.markets)-1]
	}
	return pick(r.dice, live...)
}

func (r *run) changeStatus() {
	m := r.market().ID
	switch n := r.IntN(12); {
	case n == 0:
		r.call("CloseMarket", m).ended(r.engine.CloseMarket(ctx, m))
	case n <= 2:
		r.call("Halt", m).ended(r.engine.Halt(ctx, m))
	default:
		for _, other := range r.markets {
			if r.state(other.ID).Status == cb.MarketHalted {
				m = other.ID
			}
		}
		r.call("Resume", m).ended(r.engine.Resume(ctx, m))
	}
}

func (r *run) settle() {
	m := r.market()
	for range 1 + r.IntN(2) {
		if r.oneIn(3) {
			winner := pick(r.dice, cb.Yes, cb.No, cb.Yes, cb.No, 0)
			if winner != cb.No || r.added.mayDrop(m.ID) {
				r.call("Resolve", m.ID, winner).ended(r.engine.Resolve(ctx, m.ID, winner))
			}
		} else {
			value := m.Payout.Mul(dec(pick(r.dice, "0", "0.5", "0.333", "0.777", "0.0625", "1", "1.1", "-0.5")))
			if !value.IsZero() || r.added.mayDrop(m.ID) {
				r.call("Settle", m.ID, value).ended(r.engine.Settle(ctx, m.ID, value))
			}
		}
	}
}

func (r *run) setLiquidity() {
	m := r.market()
	l := cb.Liquidity{
		Account: pick(r.dice, houses...), Floor: dec(pick(r.dice, "0", "4", "4", "25")), Levels: r.IntN(4),
		Sweep: pick(r.dice, 0, time.Minute, time.Hour),
	}
	if r.oneIn(2) {
		l.StartPrice, l.MaxSpread = r.price(m, cb.Buy), times(m.Tick, r.IntN(5))
	}
	r.added.liquidity(m, &l)
	switch r.IntN(12) {
	case 0, 1, 2:
		l = cb.Liquidity{}
	case 3:
		l = r.state(m.ID).Liquidity.Liquidity
	case 4:
		pick(r.dice,
			func() { l.Account = "" },
			func() { l.Levels = pick(r.dice, -1, 101) },
			func() { l.Floor = decimal.NewFromInt(-1) },
			func() { l.MaxSpread = dec("0.00001") },
			func() { l.StartPrice = m.Payout },
			func() { l.Sweep = -time.Second },
		)()
	}
	if !r.maySetLiquidity(m.ID, l) {
		m = r.terms(grids[0])
		r.create(m)
	}
	if !r.mayFund(m, l) {
		l.Account = penniless
	}
	r.quote(m.ID, l)
}

func (r *run) quote(market string, l cb.Liquidity) {
	r.call("SetLiquidity", market, l).ended(r.engine.SetLiquidity(ctx, market, l))
	r.noteTerms(market, r.state(market).Liquidity)
}

func (r *run) noteTerms(market string, l cb.LiquidityState) {
	if l.Account != "" {
		r.quoted[market] = l.Liquidity
	}
}
