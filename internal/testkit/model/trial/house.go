package trial

import (
	"errors"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/model"
)

func (r *trial) setLiquidity() {
	if r.withHouse {
		m := r.market()
		r.setLiquidityIn(m)
		pick(r.dice, r.rush, r.waitBehind)(m)
	}
}

// waitBehind has one user join the best bid or ask, and another take all that stands before them.
func (r *trial) waitBehind(m cb.Market) {
	if m.Kind != cb.Binary || r.model.Terms(m.ID).Status != cb.MarketOpen {
		return
	}
	depth, outcome, other := r.model.Depth(m.ID), cb.Yes, cb.No
	if r.oneIn(2) {
		depth, outcome, other = depth.ForNo(m.Payout), cb.No, cb.Yes
	}
	if len(depth.Bids) == 0 {
		return
	}
	best := depth.Bids[0]
	r.play(cb.OrderRequest{Market: m.ID, User: users[0], Side: cb.Buy, Outcome: outcome, Price: best.Price, Quantity: times(m.Lot, 8)})
	r.submit(cb.OrderRequest{Market: m.ID, User: users[1], Side: cb.Buy, Outcome: other, Type: cb.MarketOrder, Quantity: best.Quantity})
}

// setLiquidityIn switches a market's house on or off, or changes its terms.
func (r *trial) setLiquidityIn(m cb.Market) {
	if m.Kind != cb.Binary || r.model.Terms(m.ID).Status == 0 {
		return
	}
	l, drawn := r.houses[m.ID]
	if !drawn {
		l.Account = provider
		if r.model.Terms(m.ID).Question == "" && r.oneIn(2) {
			l.Account = poorProvider
		}
	}
	r.drawTerms(m, &l, !drawn)
	r.houses[m.ID] = l
	if drawn && r.oneIn(6) {
		l = cb.Liquidity{}
	}
	r.sendTerms(m, l)
}

// sendTerms leaves out terms whose curve the model cannot tell, and those for an account that has pairs,
// since it cannot tell when they are first merged.
func (r *trial) sendTerms(m cb.Market, l cb.Liquidity) {
	holds := func(b cb.Balance) bool { return b.Available.Add(b.Locked).IsPositive() }
	held := r.model.Portfolio(l.Account).Positions[m.ID]
	want := of(r.model.PreviewLiquidity(m.ID, l))
	if errors.Is(want.err, model.ErrUndecided) || holds(held.Yes) && holds(held.No) {
		return
	}
	r.note("liquidity", m.ID, l)
	agreeOn(r, "the preview of liquidity", want, of(r.engine.PreviewLiquidity(r.ctx, m.ID, l)))
	r.agree(r.model.SetLiquidity(m.ID, l), r.engine.SetLiquidity(r.ctx, m.ID, l))
	r.followEvents()
}

func (r *trial) anyPrice(m cb.Market) decimal.Decimal { return times(m.Tick, 1+r.roll(ticks(m)-1)) }

// reprice moves one house or several, now and then during a halt, and not always to valid prices.
func (r *trial) reprice(m cb.Market) {
	prices := map[string]decimal.Decimal{m.ID: r.anyPrice(m)}
	for range r.roll(3) {
		if other := r.rival(m); r.houses[other.ID].Account != "" || r.oneIn(8) {
			prices[other.ID] = r.price(other, cb.Buy, cb.Yes)
		}
	}
	if r.oneIn(16) {
		prices[pick(r.dice, m.ID, "unknown")] = pick(r.dice, decimal.Zero, m.Payout, m.Tick.Mul(dec("1.5")))
	}
	if r.oneIn(4) {
		r.setStatus(m, cb.MarketHalted)
		r.followEvents()
		defer r.setStatus(m, cb.MarketOpen)
	}
	r.sendPrices(prices)
}

func (r *trial) sendPrices(prices map[string]decimal.Decimal) {
	r.note("reprice", prices)
	r.agree(r.model.Reprice(prices), r.engine.Reprice(r.ctx, prices))
	r.followEvents()
}

// drawTerms draws some of a house's terms, or all.
func (r *trial) drawTerms(m cb.Market, l *cb.Liquidity, all bool) {
	leastSpread := 1
	if r.model.Terms(m.ID).Question != "" {
		leastSpread = 2
	}
	for _, draw := range []func(){
		func() {
			fair := times(m.Tick, max(1, ticks(m)/r.model.Outcomes(m.ID)+1-r.roll(3)))
			l.StartPrice = pick(r.dice, fair, fair, fair, fair, decimal.Zero, r.anyPrice(m))
		},
		func() { l.MaxSpread = times(m.Tick, max(leastSpread, r.roll(1+min(4, ticks(m)/4)))) },
		func() { l.Floor, l.Levels = dec(pick(r.dice, "1", "2", "5", "20")), 1+r.roll(3) },
		func() { l.Funding = dec(pick(r.dice, "0", "0", "4.99", "13.01", "69.32")) },
		func() { l.Sweep = pick(r.dice, 5*time.Minute, time.Hour) },
	} {
		if all || r.oneIn(3) {
			draw()
		}
	}
}
