package model

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Audit checks what the docs promise of every state: collateral is the same whichever market wins, and is
// the sum of the stakes, nothing rests at a price at which something is on offer, each house keeps to its curve
// and its MaxLoss, and nobody has gained from it for sure.
func (m *Model) Audit() error {
	if waiting := m.Waiting(); len(waiting) > 0 && m.due(waiting[0].WaitsUntil) {
		return fmt.Errorf("order %d waits past its time", waiting[0].ID)
	}
	if due := m.reachedIn(m.markets); len(due) > 0 {
		return fmt.Errorf("order %d has not been triggered by trade %d", due[0].ID, due[0].reached.trade)
	}
	for _, in := range unsettled(m.markets) {
		if pays, held := m.paysIf(in), m.collateral(in); !pays.Equal(held) {
			return fmt.Errorf("the shares pay %s if %s wins, and %s if another does", pays, in.ID, held)
		}
		if staked, held := m.staked(in), m.collateral(in); !staked.Equal(held) {
			return fmt.Errorf("the stakes in %s add up to %s, and its collateral is %s", in.ID, staked, held)
		}
		if err := m.auditHouse(in); err != nil {
			return err
		}
		for _, bids := range []bool{true, false} {
			if err := m.auditSide(in, bids); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *Model) auditHouse(in *market) error {
	l, origin, trades := m.liquidity(in, in.house), in.house.origin, m.records[in]
	switch {
	case in.awaitsDrop() && l.Account != "" && len(m.OpenOrders(l.Account, in.ID)) > 0:
		return fmt.Errorf("the house of %s has orders while a drop is announced", in.ID)
	case l.MaxLoss.Add(l.IfYes).IsNegative() || l.MaxLoss.Add(l.IfNo).IsNegative():
		return fmt.Errorf("the house of %s has passed its MaxLoss: %+v", in.ID, l)
	case in.house.on && l.MaxLoss.LessThan(decimal.Max(in.house.lossOn(in, trades, up), in.house.lossOn(in, trades, down))):
		return fmt.Errorf("the curve of %s can lose more than its MaxLoss: %+v", in.ID, l)
	case l.Funding.IsPositive() && l.MaxLoss.GreaterThan(decimal.Max(l.Funding, in.house.worstAtRisk)):
		return fmt.Errorf("the house of %s can lose more than its Funding: %+v", in.ID, l)
	case l.IfYes.LessThan(origin.result(in, up)) && l.IfNo.LessThan(origin.result(in, down)):
		return fmt.Errorf("along one curve, traders have gained from the house of %s whichever outcome wins: %+v", in.ID, l)
	case l.Account != "" && in.notOpen() == nil && in.house.needsRefill(trades.sold):
		return fmt.Errorf("the house of %s is due a refill", in.ID)
	case len(in.house.unreported) > 0:
		return fmt.Errorf("no event reports the new curve of %s", in.ID)
	case m.crossed(in.question):
		return fmt.Errorf("the curves of %s are crossed", in.question.ID)
	}
	return nil
}

// purchase is what a market buy has filled, and at what value.
type purchase struct {
	filled, value decimal.Decimal
	leftCurve     bool
}

func (p purchase) String() string { return fmt.Sprint(p.filled, " for ", p.value) }

// buy has a stranger buy quantities one after the other, without regard to the band, and undoes that.
// The order with the ID without is not in the book meanwhile.
func (m *Model) buy(in *market, outcome cb.Outcome, without cb.OrderID, quantities ...decimal.Decimal) (p purchase) {
	defer func(before books, band decimal.Decimal) { m.books, in.Band = before, band }(m.clone(), in.Band)
	in.Band = decimal.Zero
	m.remove(func(o order) bool { return o.ID == without })
	for _, quantity := range quantities {
		o := m.blankOrder(cb.OrderRequest{User: "(stranger)", Side: cb.Buy, Outcome: outcome, Type: cb.MarketOrder, Quantity: quantity}, in)
		w := m.walk(&o, false)
		p = purchase{p.filled.Add(o.Filled), p.value.Add(o.Value), w.leftCurve}
	}
	return p
}

// holdsBackRung reports whether the order stands at the price of a rung that has one price for both sides.
// The house then offers that rung a tick worse, which is the one way in which an order can cost a taker more.
func (o order) holdsBackRung() bool {
	rungs, price := o.market.house.rungs, o.market.ticks(o.yesPrice())
	return slices.ContainsFunc(slices.Concat(rungs[up], rungs[down]), func(r rung) bool { return r.bid == price && r.ask == price })
}

// AuditPurchase checks what the docs promise to the buyer of some pieces in a market: one order costs
// what the pieces do, unless the house runs out of cash, and no user's resting order makes it cost more.
func (m *Model) AuditPurchase(id string, outcome cb.Outcome, pieces []decimal.Decimal) error {
	in := m.market(id)
	if in == nil || in.status() != cb.MarketOpen {
		return nil
	}
	defer func(limit int) { m.limits.Fills = limit }(m.limits.Fills)
	m.limits.Fills = 0 // the promises are about prices, and not about how far one order may go
	whole := m.buy(in, outcome, 0, decimal.Sum(decimal.Zero, pieces...))
	if p := m.buy(in, outcome, 0, pieces...); !whole.leftCurve && (!p.filled.Equal(whole.filled) || !p.value.Equal(whole.value)) {
		return fmt.Errorf("%s in %s: one order gets %v, and its pieces %v", outcome, id, whole, p)
	}
	m.count(casePieces, whole.filled.GreaterThan(pieces[0]))

	for _, o := range slices.Clone(m.orders) {
		if o.Waiting || o.market.provides(o.User) || !slices.Contains(in.family(), o.market) || o.holdsBackRung() {
			continue
		}
		without := m.buy(in, outcome, o.ID, decimal.Sum(decimal.Zero, pieces...))
		with := m.buy(in, outcome, 0, without.filled)
		if with.filled.LessThan(without.filled) || with.value.GreaterThan(without.value) {
			return fmt.Errorf("%s in %s: a buyer gets %v, and without order %d would get %v", outcome, id, with, o.ID, without)
		}
		m.count(caseCheaper, with.value.LessThan(without.value))
	}
	return nil
}

func (m *Model) auditSide(in *market, bids bool) error {
	for _, level := range m.offered(in, bids) {
		if level.Quantity.IsNegative() {
			return fmt.Errorf("the house of %s has posted %s more at %s than its curve has", in.ID, level.Quantity.Neg(), level.Price)
		}
	}
	queue := m.queue(in.ID, bids)
	if len(queue) == 0 || in.notOpen() != nil || in.preopen && in.question == nil && m.bookCrossed(in) {
		return nil
	}
	o := queue[0]
	if next := in.house.ahead(m.records[in].sold, sideOf(!bids)); len(next) > 0 && !in.provides(o.User) {
		m.count(caseRungHeldBack, !next[0].partlyUsed && next[0].bid == next[0].ask && next[0].bid == in.ticks(o.yesPrice()))
	}
	best, found := m.bestOffer(in, !bids, o.User)
	if !found || !o.accepts(o.flip(best.price)) {
		return nil
	}
	housed := slices.ContainsFunc(best.makers, func(maker order) bool { return maker.market.provides(maker.User) })
	if m.count(caseAcrossInPreopen, in.preopen && housed) {
		return nil
	}
	return fmt.Errorf("order %d rests in %s at %s, against an offer at %s", o.ID, in.ID, o.yesPrice(), best.price)
}
