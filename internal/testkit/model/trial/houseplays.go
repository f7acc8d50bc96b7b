package trial

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// workHouse runs one of the plays for a market that has had a house, or places an order if there is none.
func (r *trial) workHouse() {
	housed := slices.DeleteFunc(slices.Clone(r.markets), func(m cb.Market) bool { return r.houses[m.ID].Account == "" })
	if len(housed) == 0 {
		r.place()
		return
	}
	m, own := pick(r.dice, housed...), r.narrow
	if r.houses[m.ID].Account == poorProvider {
		own = r.stretch
	} else if r.model.Terms(m.ID).Question != "" {
		own = pick(r.dice, r.bidBeforeNews, r.bidBeforeNews, r.sitOut, r.dropRival)
	}
	pick(r.dice, own, own, r.reprice, r.changeAfterRush)(m)
}

// changeAfterRush gives a house new terms once it has traded, and has users trade again.
func (r *trial) changeAfterRush(m cb.Market) {
	r.rush(m)
	l := r.houses[m.ID]
	l.Funding = dec(pick(r.dice, "0", "1.03", "4.99", "69.32"))
	r.houses[m.ID] = l
	r.sendTerms(m, l)
	r.rush(m)
}

// narrow gives a house rungs with one price each, and has a user wait at one.
func (r *trial) narrow(m cb.Market) {
	l := r.houses[m.ID]
	l.MaxSpread, l.Funding = m.Tick, decimal.Zero
	r.houses[m.ID] = l
	r.sendTerms(m, l)
	r.waitBehind(m)
}

// sitOut has a house be off while the price of a rival moves, after which their curves may cross.
func (r *trial) sitOut(m cb.Market) {
	r.sendTerms(m, cb.Liquidity{})
	r.rush(r.rival(m))
	r.sendTerms(m, r.houses[m.ID])
}

// dropRival drops another outcome, and may move a house before that is paid.
func (r *trial) dropRival(m cb.Market) {
	if rival := r.rival(m); r.model.Outcomes(rival.ID) > 2 {
		r.resolveAsNo(rival)
		r.followEvents()
		pick(r.dice, r.reprice, r.setLiquidityIn)(m)
		r.followEvents()
		r.advance(m.SettlementDelay)
	}
}

// bidBeforeNews has a user, or the house's own account, bid high in a rival market. The house's price then rises
// past the ask that this implies.
func (r *trial) bidBeforeNews(m cb.Market) {
	rival, user := r.rival(m), pick(r.dice, r.user(), provider)
	if (user == provider || r.oneIn(2)) && r.houses[rival.ID].Account != "" {
		r.sendTerms(rival, cb.Liquidity{})
	}
	r.play(cb.OrderRequest{
		Market: rival.ID, User: user, Side: cb.Buy, Outcome: cb.Yes,
		Price: r.price(rival, cb.Buy, cb.Yes), Quantity: r.steps(rival.Lot, 12),
	})
	r.sendPrices(map[string]decimal.Decimal{m.ID: m.Payout.Sub(r.steps(m.Tick, ticks(m)/4))})
}

// stretch has the poor provider serve a second market, and withdraw what its quotes leave. Users then trade with it.
func (r *trial) stretch(m cb.Market) {
	if !slices.ContainsFunc(r.markets, func(other cb.Market) bool {
		return other.ID != m.ID && other.Quote == m.Quote && r.houses[other.ID].Account == poorProvider
	}) {
		twin := m
		twin.ID, twin.OpensAt, twin.ClosesAt = r.newID("m"), time.Time{}, time.Time{}
		r.createMarket(twin)
		r.markets, r.houses[twin.ID] = append(r.markets, twin), r.houses[m.ID]
		r.sendTerms(twin, r.houses[m.ID])
	}
	order := cb.OrderRequest{Market: m.ID, User: r.user(), Side: cb.Buy, Type: cb.MarketOrder, Quantity: m.Lot}
	for _, order.Outcome = range []cb.Outcome{cb.Yes, cb.No} { // which leaves the house a profit
		r.play(order)
	}
	spare := r.model.Portfolio(poorProvider).Balances[m.Quote].Available
	r.send(cb.Withdrawal{ID: r.newID("spare"), User: poorProvider, Asset: m.Quote, Amount: spare})
	pick(r.dice, r.rush, r.reprice, r.bidBeforeFall)(m)
}

// bidBeforeFall has a user join the best bid, and the house's price then fall past it.
func (r *trial) bidBeforeFall(m cb.Market) {
	if bids := r.model.Depth(m.ID).Bids; len(bids) > 0 {
		r.play(cb.OrderRequest{Market: m.ID, User: r.user(), Side: cb.Buy, Outcome: cb.Yes, Price: bids[0].Price, Quantity: times(m.Lot, 30)})
	}
	r.sendPrices(map[string]decimal.Decimal{m.ID: m.Tick})
}
