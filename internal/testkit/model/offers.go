package model

import (
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// offered returns what the curve has on one side beyond the posted orders, which is negative at a price
// where too much is posted.
func (m *Model) offered(in *market, bids bool) []cb.Level {
	account := in.house.terms.Account
	if !in.house.on || m.postedOnly || in.notOpen() != nil || m.frozen(account) != nil || in.awaitsDrop() || in.preopen && m.bookCrossed(in) {
		return nil
	}
	levels := quotes(in, m.records[in], bids, m.bestPrice(in, !bids))
posted:
	for _, o := range m.orders {
		if o.market != in || o.User != account || o.bids() != bids {
			continue
		}
		for i, level := range levels {
			if level.Price.Equal(o.yesPrice()) {
				levels[i].Quantity = level.Quantity.Sub(o.remaining())
				continue posted
			}
		}
		levels = append(levels, cb.Level{Price: o.yesPrice(), Quantity: o.remaining().Neg()})
	}
	return levels
}

// bestPrice returns the best price on one side of a book, or zero. An order counts until its amendment is done, or as a stop-loss has traded.
func (m *Model) bestPrice(in *market, bids bool) (best decimal.Decimal) {
	for _, orders := range [][]order{m.orders, m.amending} {
		for i := range orders {
			if o := &orders[i]; o.market == in && !o.Waiting && o.bids() == bids && (best.IsZero() || o.yesPrice().GreaterThan(best) == bids) {
				best = o.yesPrice()
			}
		}
	}
	return best
}

// unposted returns the best of what is offered and not posted, as an order without an ID.
func (m *Model) unposted(in *market, bids bool) (order, bool) {
	for _, level := range m.offered(in, bids) {
		if !level.Quantity.IsPositive() {
			continue
		}
		o := m.blankOrder(cb.OrderRequest{User: in.house.terms.Account, Side: cb.Buy, Outcome: cb.Yes, Quantity: level.Quantity}, in)
		if !bids {
			o.Outcome = cb.No
		}
		o.ID, o.Price, o.unposted = 0, o.flip(level.Price), true
		// It sells the shares that it has before it buys the other outcome.
		sale := o
		if sale.turn(); m.available(sale.goods()).IsPositive() {
			sale.Quantity = decimal.Min(sale.Quantity, m.available(sale.goods()))
			return sale, true
		}
		o.Quantity = m.withinMeans(o)
		return o, o.Quantity.IsPositive()
	}
	return order{}, false
}

// couldRaise returns the cash that a house's account would have for a trade in a market, once it had withdrawn its
// quotes and netted its shares.
func (m *Model) couldRaise(account string, forTrade *market) decimal.Decimal {
	rest := &Model{books: m.clone(), markets: m.markets, decimals: m.decimals}
	rest.remove(func(o order) bool { return o.market.provides(o.User) })
	rest.netAvailable(account)
	return rest.available(holding{user: account, of: forTrade.Quote}).Add(rest.held(account, forTrade))
}

// plenty is more cash than any curve needs.
var plenty = count(100_000)

// withinMeans returns how much of a buy the house could pay for, if what its quotes on the same side could lose is set aside.
func (m *Model) withinMeans(buy order) decimal.Decimal {
	if m.owned[buy.cash()].amount.GreaterThan(plenty) {
		return buy.Quantity
	}
	in, other := buy.market, holding{buy.User, buy.Market, cb.Yes + cb.No - buy.Outcome}
	toNet := decimal.Max(decimal.Zero, m.owned[other].amount.Sub(m.owned[buy.goods()].amount))
	funds := m.couldRaise(buy.User, in).Add(toNet.Mul(in.Payout))
	for _, o := range m.queue(in.ID, buy.bids()) {
		if o.User == buy.User {
			funds = funds.Sub(buy.flip(o.yesPrice()).Mul(o.remaining()))
		}
	}
	m.met(caseHeldHouse, m.held(buy.User, in).IsPositive())
	lots, _ := funds.QuoRem(buy.Price.Mul(in.Lot), 0)
	return decimal.Min(buy.Quantity, lots.Mul(in.Lot))
}

// noteCredit counts a fill on the curve that has cost the house more than it had available.
func (m *Model) noteCredit(o order) {
	lacks := m.available(o.cash()).Neg()
	m.met(caseOnCredit, lacks.IsPositive())
	for _, quote := range m.orders {
		if lacks.IsPositive() && quote.market == o.market && quote.source() == o.cash() {
			lacks = lacks.Sub(quote.lock())
		}
	}
	m.met(caseOtherMarkets, lacks.IsPositive())
}

// offerToTake narrows the best offer to what a house takes: orders in its own book, or else one implied offer
// in which a user has an order, and its own account has placed none.
func (m *Model) offerToTake(w *walk, best offer) (offer, bool) {
	if book := m.queue(w.Market, !w.bids()); len(book) > 0 && w.accepts(w.flip(book[0].yesPrice())) {
		m.met(caseBookFirst, best.implied)
		return offer{price: book[0].yesPrice(), makers: book[:1]}, book[0].User != w.User
	}
	byHand := slices.DeleteFunc(slices.Clone(best.makers), func(o order) bool { return !stands(o) || o.market.provides(o.User) })
	own := slices.ContainsFunc(byHand, func(o order) bool { return o.User == w.User })
	return best, best.implied && (len(w.fills) == 0 || w.fills[0].Implied != 0 && w.firstMet.Equal(best.price)) && len(byHand) > 0 && !own
}

// inTheWay reports whether an order is part of an implied offer that lies across the curve of one of its user's houses.
func (m *Model) inTheWay(o order) bool {
	return slices.ContainsFunc(o.market.family(), func(in *market) bool {
		if !in.provides(o.User) {
			return false
		}
		best, _ := m.bestOffer(in, !o.bids(), o.User)
		curve := quotes(in, m.records[in], o.bids(), decimal.Zero)
		across := len(curve) > 0 && (curve[0].Price.Equal(best.price) || curve[0].Price.GreaterThan(best.price) == o.bids())
		return across && slices.ContainsFunc(best.makers, func(maker order) bool { return maker.market == o.market && maker.yesPrice().Equal(o.yesPrice()) })
	})
}
