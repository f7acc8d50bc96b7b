package model

import (
	"cmp"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// offer is something that a taker can trade with: one maker in its own market, or one in each of the
// question's other markets.
type offer struct {
	price   decimal.Decimal // in YES terms
	makers  []order
	implied bool
}

// trade is a fill, as its market remembers it.
type trade struct {
	cb.Fill
	market *market
	dated  time.Time // for the ticker
}

// stands reports whether a maker is an order or a rung, rather than the question's Account.
func stands(maker order) bool { return maker.Price.IsPositive() }

// makers returns who would trade on one side of a market, in turn: the book, and the house's next rung.
func (m *Model) makers(in *market, bids bool, taker string) []order {
	makers := m.queue(in.ID, bids)
	if rung, ok := m.unposted(in, bids); ok && (m.quoting || !in.provides(taker)) {
		makers = append(makers, rung)
		sortQueue(makers, bids)
	}
	return makers
}

// bestOffer returns the bid or the ask that a taker in a market meets first.
func (m *Model) bestOffer(in *market, bids bool, taker string) (offer, bool) {
	return m.nextOffer(in, bids, taker, false)
}

// nextOffer is bestOffer for a taker that may have left the curve of its market's house behind.
func (m *Model) nextOffer(in *market, bids bool, taker string, leftCurve bool) (best offer, found bool) {
	passed := func(o order) bool { return o.unposted && leftCurve }
	better := func(price decimal.Decimal) bool {
		return !found || !price.Equal(best.price) && price.GreaterThan(best.price) == bids
	}
	if makers := slices.DeleteFunc(m.makers(in, bids, taker), passed); len(makers) > 0 {
		best, found = offer{price: makers[0].yesPrice(), makers: makers[:1]}, true
	}
	if in.question == nil || in.settled || in.awaitsDrop() {
		return best, found
	}

	standIn := in.question.Account
	if in.provides(taker) {
		standIn = taker
	}
	var choices [][]order
	for _, other := range in.question.live() {
		if other == in {
			continue
		}
		makers := m.makers(other, !bids, taker)
		if !bids {
			makers = append(makers, order{market: other, Order: cb.Order{User: standIn, Market: other.ID, Side: cb.Buy, Outcome: cb.Yes}})
		}
		choices = append(choices, makers)
	}
	if in.preopen && !bids && !leftByBest(choices, in.Payout).IsPositive() { // orders lie across a curve
		return best, found
	}
	combine(choices, nil, in.Payout, func(makers []order, price decimal.Decimal) {
		if better(price) && price.IsPositive() && price.LessThan(in.Payout) {
			best, found = offer{price, slices.Clone(makers), true}, true
		}
	})
	return best, found
}

// leftByBest returns what the first maker of each list leaves of the payout.
func leftByBest(choices [][]order, payout decimal.Decimal) decimal.Decimal {
	for _, makers := range choices {
		payout = payout.Sub(makers[0].yesPrice())
	}
	return payout
}

// combine visits every way to choose one maker from each list, the earliest first, with what their
// prices leave of the payout.
func combine(choices [][]order, chosen []order, left decimal.Decimal, visit func([]order, decimal.Decimal)) {
	if len(choices) == 0 {
		visit(chosen, left)
		return
	}
	for _, maker := range choices[0] {
		chosen = append(chosen, maker)
		combine(choices[1:], chosen, left.Sub(maker.yesPrice()), visit)
		chosen = chosen[:len(chosen)-1]
	}
}

// walk is a taker's way along the offers.
type walk struct {
	*order
	byBudget        bool
	fills           []cb.Fill
	firstMet        decimal.Decimal // in YES terms
	lastMet         decimal.Decimal // in the order's own outcome
	stoppedBy       cb.CancelReason
	leftCurve       bool    // whether it has gone past a price that the house cannot pay for
	trades, cancels int     // that count towards Limits.Fills
	previous        []order // the makers of the last trade, as it has left them
}

// continueQuotes has a house go on with the order that it placed for the last trade, if every leg is
// still at the same price and still the book's or the curve's.
func (w *walk) continueQuotes(makers []order) {
	alike := func(a, b order) bool {
		return a.market == b.market && a.yesPrice().Equal(b.yesPrice()) && a.unposted == b.unposted && (!a.unposted || a.Side == b.Side)
	}
	if !slices.EqualFunc(w.previous, makers, alike) {
		return
	}
	for i, last := range w.previous {
		if last.unposted {
			makers[i] = last
		}
	}
}

func (w *walk) beyondBand(yesPrice decimal.Decimal) bool {
	band := w.market.Band
	switch {
	case band.IsZero():
		return false
	case w.bandFrom.IsPositive():
		return w.beyond(w.flip(yesPrice), w.bandFrom).GreaterThan(band)
	}
	return w.firstMet.IsPositive() && yesPrice.Sub(w.firstMet).Abs().GreaterThan(band)
}

func (m *Model) walk(o *order, byBudget bool) *walk {
	w := &walk{order: o, byBudget: byBudget}
	if m.joinsAuction(*o) {
		if o.Quantity.IsPositive() {
			m.join(w)
		}
		return w
	}
	for w.stoppedBy == 0 && (byBudget && !o.looking || o.remaining().IsPositive()) {
		best, found := m.nextOffer(o.market, !o.bids(), o.User, w.leftCurve)
		if m.quoting && !o.mayRest() {
			best, found = m.offerToTake(w, best)
		}
		if !found || !o.accepts(o.flip(best.price)) {
			break
		}
		w.leftCurve = w.leftCurve || m.skipsRung(o.market, !o.bids(), best.price)
		m.meet(w, best)
	}
	return w
}

// skipsRung reports whether an offer at a price lies past a rung that the house lacks the means for. A
// taker that goes on to it does not come back to the curve, whatever cash its fills bring the house.
func (m *Model) skipsRung(in *market, bids bool, price decimal.Decimal) bool {
	rung, offered := m.unposted(in, bids)
	return !offered && rung.unposted && !rung.yesPrice().Equal(price) && rung.yesPrice().GreaterThan(price) == bids
}

// budgetBuys returns the quantity that an order by budget stands for, by spending the budget and
// undoing that, and the reason for which the order is cancelled if that is zero.
func (m *Model) budgetBuys(o order) (decimal.Decimal, cb.CancelReason) {
	before := m.clone()
	w := m.walk(&o, true)
	m.books = before
	if o.Type == cb.LimitOrder {
		w.lastMet = o.Price
	}
	switch {
	case w.lastMet.IsZero():
		return decimal.Zero, cmp.Or(w.stoppedBy, cb.ReasonUnfilled)
	case w.stoppedBy == cb.ReasonBudget:
		return o.Filled, cb.ReasonBudget
	}
	return o.Filled.Add(o.canPayFor(w.lastMet, o.worstRate())), cb.ReasonBudget
}

// match trades o with the offers in turn, and leaves it in its final state.
func (m *Model) match(o *order, ifNothing cb.CancelReason) []cb.Fill {
	w := m.walk(o, false)
	if o.remaining().IsPositive() && !m.quoting {
		rung, offered := m.unposted(o.market, !o.bids())
		m.met(caseHouseFunds, !offered && rung.unposted && o.accepts(o.flip(rung.yesPrice())))
	}
	switch {
	case w.stoppedBy == cb.ReasonSelfTrade:
		o.cancel(cb.ReasonSelfTrade)
	case w.stoppedBy == cb.ReasonFillLimit:
		o.cancel(cb.ReasonFillLimit)
	case o.Quantity.IsZero():
		o.cancel(ifNothing)
	case o.Filled.IsPositive() && o.remaining().IsZero():
		o.Status, o.Resting = cb.Filled, false
	case w.stoppedBy == cb.ReasonBand || o.mayRest() && w.firstMet.IsPositive() && w.beyondBand(o.yesPrice()):
		o.cancel(cb.ReasonBand)
	case !o.mayRest():
		o.cancel(cb.ReasonUnfilled)
	case o.Filled.IsZero():
		o.Status, o.Resting = cb.Pending, true
	default:
		o.Status, o.Resting = cb.Partial, true
	}
	return w.fills
}

func (m *Model) meet(w *walk, best offer) {
	if w.beyondBand(best.price) && !m.quoting {
		w.stoppedBy = cb.ReasonBand
		return
	}
	price, quantity := w.flip(best.price), w.remaining()
	own := !m.quoting && !slices.ContainsFunc(best.makers, func(maker order) bool { return stands(maker) && maker.User != w.User })
	passes := w.looking && len(w.ownIn(best)) > 0
	if w.lastMet = price; w.firstMet.IsZero() && !passes {
		w.firstMet = best.price
	}
	if w.byBudget {
		if quantity = w.canPayFor(price, w.fees.Taker); quantity.IsZero() {
			m.count(caseBudgetSparesOwn, own)
			w.stoppedBy = cb.ReasonBudget
			return
		}
		if w.looking {
			quantity = decimal.Min(quantity, w.remaining())
		}
	}
	if passes && (m.limits.Fills == 0 || w.trades < m.limits.Fills) {
		m.passOwn(w, best)
		return
	}
	if !m.withinFills(w, best, own) {
		w.stoppedBy = cb.ReasonFillLimit
		return
	}
	if own {
		m.met(caseImpliedSelf, best.implied)
		if w.SelfTrade != cb.CancelTaker {
			m.remove(func(o order) bool {
				return slices.ContainsFunc(best.makers, func(maker order) bool { return maker.ID == o.ID })
			})
		}
		if w.SelfTrade != cb.CancelMaker {
			w.stoppedBy = cb.ReasonSelfTrade
		}
		return
	}
	for _, maker := range best.makers {
		if stands(maker) {
			quantity = decimal.Min(quantity, maker.shown())
		}
	}
	w.continueQuotes(best.makers)
	w.fills, w.previous = append(w.fills, m.trade(w.order, best, quantity)), best.makers
}

// withinFills counts what meeting an offer comes to, and reports whether Limits.Fills allows that.
func (m *Model) withinFills(w *walk, best offer, own bool) bool {
	limit, before := m.limits.Fills, w.trades
	switch {
	case limit == 0:
		return true
	case before >= limit:
		return false
	case own && w.SelfTrade == cb.CancelTaker:
		return true
	case own:
		w.cancels += len(w.ownIn(best))
		return w.cancels <= limit
	case best.implied:
		w.trades += 1 + len(best.makers)
	default:
		w.trades++
	}
	return w.trades <= limit || before == 0
}

func (m *Model) newFill(in *market, metBid bool, price, quantity decimal.Decimal) cb.Fill {
	m.lastTrade++
	fill := cb.Fill{ID: m.lastTrade, Market: in.ID, Time: m.now, Side: cb.Buy, Price: price, Quantity: quantity}
	if metBid {
		fill.Side = cb.Sell
	}
	return fill
}

func kindOf(maker, taker cb.Side) cb.FillKind {
	switch {
	case maker != taker:
		return cb.FillTransfer
	case taker == cb.Buy:
		return cb.FillMint
	}
	return cb.FillMerge
}

// rebates is what is left of a taker's fee, and who has received it.
type rebates struct {
	account string
	left    decimal.Decimal
}

// trade settles a quantity of an offer, and returns the taker's fill.
func (m *Model) trade(taker *order, with offer, quantity decimal.Decimal) cb.Fill {
	fill := m.newFill(taker.market, !taker.bids(), with.price, quantity)
	fill.Taker = m.pay(taker, fill, taker.fees.Taker, rebates{})
	forRebates := rebates{taker.feeAccount(), fill.Taker.Fee}
	if m.quoting {
		forRebates.left = decimal.Zero
	}
	if !with.implied {
		m.met(caseTradeInDrop, taker.market.awaitsDrop())
		fill.Maker = m.payMaker(&with.makers[0], fill, forRebates)
		fill.Kind = kindOf(fill.Maker.Side, taker.Side)
		m.record(fill, taker.market)
		return fill
	}

	m.met(caseImpliedAsk, taker.bids())
	m.met(caseImpliedBid, !taker.bids())
	m.met(caseImpliedTake, m.quoting)
	fill.Kind, fill.Implied = cb.FillImplied, fill.ID
	m.record(fill, taker.market)
	for i, maker := range with.makers {
		leg := m.newFill(maker.market, maker.bids(), maker.yesPrice(), quantity)
		if !stands(maker) {
			m.met(caseNoBid, !m.quoting)
			m.met(caseHouseKeeps, m.quoting)
			m.add(maker.goods(), quantity)
			if trades := m.records[maker.market]; maker.market.provides(maker.User) {
				trades.free += maker.market.lots(quantity)
				m.records[maker.market] = trades
			}
			continue
		}
		m.met(caseOwnLeg, maker.User == taker.User && !m.quoting)
		m.met(caseCurveLeg, maker.unposted)
		leg.Kind, leg.Implied = cb.FillImplied, fill.ID
		leg.Maker = m.payMaker(&with.makers[i], leg, forRebates)
		forRebates.left = forRebates.left.Add(decimal.Min(leg.Maker.Fee, decimal.Zero))
		m.record(leg, maker.market)
	}
	return fill
}

func (m *Model) payMaker(maker *order, fill cb.Fill, forRebate rebates) cb.Party {
	if maker.unposted {
		m.met(caseCurve, true)
		m.met(caseLMSR, maker.market.house.terms.Funding.IsPositive())
		if maker.ID == 0 {
			m.lastOrder++
			maker.ID = m.lastOrder
		}
		party := m.pay(maker, fill, maker.fees.Maker, forRebate)
		m.noteCredit(*maker)
		return party
	}
	return m.payResting(maker, fill, maker.fees.Maker, forRebate)
}

// payResting is pay for an order in the book.
func (m *Model) payResting(maker *order, fill cb.Fill, rate decimal.Decimal, forRebate rebates) cb.Party {
	m.met(caseKeptRates, !maker.fees.Maker.Equal(m.fees(maker.User, maker.market).Maker))
	committed, spared := maker.spent().Add(maker.lock()), maker.spared
	party := m.pay(maker, fill, rate, forRebate)
	if maker.Side == cb.Buy {
		maker.spared = decimal.Max(decimal.Zero, maker.spared.Add(maker.spent()).Add(maker.lock()).Sub(committed))
	}
	maker.Status = cb.Partial
	m.countFill(*maker, fill)
	m.putBack(*maker)
	m.met(caseLockSpared, maker.spared.GreaterThan(spared) && m.available(maker.cash()).IsZero())
	return party
}

// pay settles one party to a fill. Collateral needs no entry: it is worked out from the shares.
func (m *Model) pay(o *order, fill cb.Fill, rate decimal.Decimal, forRebate rebates) cb.Party {
	p := cb.Party{User: o.User, Order: o.ID, ClientID: o.ClientID, Side: o.Side, Outcome: o.Outcome, Price: o.flip(fill.Price)}
	if !o.ReduceOnly {
		m.filled = append(m.filled, filled{o.User, o.Market, o.bids(), fill.Quantity})
	}
	value, feeBefore := p.Price.Mul(fill.Quantity), o.Fee
	*o = o.after(p.Price, fill.Quantity, rate)
	p.Fee = decimal.Max(o.Fee.Sub(feeBefore), forRebate.left.Neg())
	m.met(caseRebate, p.Fee.IsNegative())
	m.met(caseRebateCapped, !m.quoting && !o.Fee.Equal(feeBefore.Add(p.Fee)))
	m.met(caseNoRebate, m.quoting && !o.Fee.Equal(feeBefore.Add(p.Fee)))
	o.Fee = feeBefore.Add(p.Fee)

	switch spot := o.market.Kind == cb.Spot; {
	case o.Side == cb.Buy && spot:
		m.add(o.goods(), fill.Quantity)
	case o.Side == cb.Buy:
		m.acquire(o.goods(), fill.Quantity, value)
	case spot:
		m.add(o.goods(), fill.Quantity.Neg())
	default:
		p.Profit = value.Sub(m.giveUp(o.goods(), fill.Quantity))
	}
	if o.Side == cb.Buy {
		value = value.Neg()
	}
	m.credit(o.User, o.market, value.Sub(p.Fee))
	account := o.feeAccount()
	if p.Fee.IsNegative() {
		account = forRebate.account
	}
	m.credit(account, o.market, p.Fee)
	if o.market.provides(o.User) {
		m.houseTraded(o.market, o.bids(), fill)
		m.met(caseHouseNoLimit, o.market.PositionLimit.IsPositive() && m.owned[o.goods()].amount.GreaterThan(o.market.PositionLimit))
	}
	return p
}
