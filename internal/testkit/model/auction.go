package model

import (
	"errors"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// joinsAuction reports whether an order rests even if it crosses the book.
func (m *Model) joinsAuction(o order) bool {
	in := o.market
	takesOrders := in.status() == cb.MarketPreopen && in.question == nil && !in.house.on && !m.tooLateToJoin(in)
	return takesOrders && o.mayRest() && (!o.PostOnly || m.inQuote)
}

// tooLateToJoin reports whether makers would have less than the taker delay to cancel before a market opens.
func (m *Model) tooLateToJoin(in *market) bool {
	return !in.OpensAt.IsZero() && m.now.Add(in.TakerDelay).After(in.OpensAt)
}

// join is walk for an order that joins an auction. It meets only its user's orders.
func (m *Model) join(w *walk) {
	for _, other := range m.queue(w.Market, !w.bids()) {
		if !w.accepts(w.flip(other.yesPrice())) {
			return
		}
		m.met(caseJoinsByBudget, w.Budget.IsPositive())
		m.met(caseJoinsByQuote, m.inQuote)
		m.met(caseJoinsByAmendment, m.amending != nil)
		if other.User != w.User {
			continue
		}
		if m.count(caseJoinsPastLimit, m.limits.Fills > 0 && w.cancels == m.limits.Fills) {
			w.stoppedBy = cb.ReasonFillLimit
			return
		}
		m.met(caseJoinCancelsTaker, w.SelfTrade == cb.CancelTaker)
		m.met(caseJoinCancelsBoth, w.SelfTrade == cb.CancelBoth)
		m.met(caseJoinCancelsMakers, w.cancels > 0)
		if w.SelfTrade != cb.CancelTaker {
			w.cancels += m.cancelFor(cb.ReasonSelfTrade, func(o order) bool { return o.ID == other.ID })
		}
		if w.SelfTrade != cb.CancelMaker {
			w.stoppedBy = cb.ReasonSelfTrade
			return
		}
	}
}

func (m *Model) bookCrossed(in *market) bool {
	ask := m.bestPrice(in, false)
	return ask.IsPositive() && ask.LessThanOrEqual(m.bestPrice(in, true))
}

func (m *Model) auctionDue(in *market) bool { return in.status() == cb.MarketOpen && m.bookCrossed(in) }

// candidate is what an auction would come to at one price.
type candidate struct {
	cb.Auction
	surplus decimal.Decimal // negative if sellers are left over
}

// keepLeast keeps the candidates that have the least of something.
func keepLeast(all []candidate, of func(candidate) decimal.Decimal) []candidate {
	least := of(slices.MinFunc(all, func(a, b candidate) int { return of(a).Cmp(of(b)) }))
	return slices.DeleteFunc(all, func(c candidate) bool { return !of(c).Equal(least) })
}

// candidates tries every tick up to the best bid, with orders of the given size.
func (m *Model) candidates(in *market, size func(order) decimal.Decimal) (all []candidate) {
	bids, asks := m.queue(in.ID, true), m.queue(in.ID, false)
	for price := in.Tick; price.LessThanOrEqual(bids[0].yesPrice()); price = price.Add(in.Tick) {
		willing := func(side []order) (total decimal.Decimal) {
			for _, o := range side {
				if o.accepts(o.flip(price)) {
					total = total.Add(size(o))
				}
			}
			return total
		}
		bid, offered := willing(bids), willing(asks)
		all = append(all, candidate{cb.Auction{Price: price, Volume: decimal.Min(bid, offered)}, bid.Sub(offered)})
	}
	return all
}

// auctionOf returns what a crossed book comes to, and the rule that settles its price.
func (m *Model) auctionOf(in *market, size func(order) decimal.Decimal) (cb.Auction, Case) {
	best := keepLeast(m.candidates(in, size), func(c candidate) decimal.Decimal { return c.Volume.Neg() })
	if len(best) == 1 {
		return best[0].Auction, caseMostVolume
	}
	best = keepLeast(best, func(c candidate) decimal.Decimal { return c.surplus.Abs() })
	last := m.LastPrice(in.ID)
	switch {
	case len(best) == 1:
		return best[0].Auction, caseLeastSurplus
	case !slices.ContainsFunc(best, func(c candidate) bool { return !c.surplus.IsPositive() }):
		return best[len(best)-1].Auction, caseBuyersLeft
	case !slices.ContainsFunc(best, func(c candidate) bool { return !c.surplus.IsNegative() }):
		return best[0].Auction, caseSellersLeft
	case last.IsPositive():
		return keepLeast(best, func(c candidate) decimal.Decimal { return c.Price.Sub(last).Abs() })[0].Auction, caseNearestToLast
	}
	return best[(len(best)-1)/2].Auction, caseMiddle
}

// indication returns what the public sees of a market's auction.
func (m *Model) indication(in *market) (a cb.Auction) {
	if m.bookCrossed(in) {
		a, _ = m.auctionOf(in, order.shown)
	}
	return a
}

// auction trades a market's crossed orders at one price.
func (m *Model) auction(in *market) {
	a, rule := m.auctionOf(in, order.remaining)
	m.met(rule, true)
	m.met(caseHiddenMovesAuction, !a.Price.Equal(m.indication(in).Price))
	m.met(caseAuctionBesideHouse, in.house.on)
	m.met(caseAuctionInSpot, in.Kind == cb.Spot)
	m.met(caseAuctionWithDelay, in.TakerDelay > 0)
	first := m.lastTrade
	for left := a.Volume; left.IsPositive(); {
		maker, taker := m.queue(in.ID, true)[0], m.queue(in.ID, false)[0]
		if maker.ID > taker.ID {
			maker, taker = taker, maker
		}
		fill := m.newFill(in, maker.bids(), a.Price, decimal.Min(maker.shown(), taker.shown()))
		fill.Auction, fill.Kind = true, kindOf(maker.Side, taker.Side)
		pay := func(o *order) cb.Party {
			m.met(caseAuctionNoRebate, o.fees.Maker.IsNegative())
			m.met(caseAuctionProtected, m.protections[o.group()].Quantity.IsPositive())
			return m.payResting(o, fill, decimal.Max(o.fees.Maker, decimal.Zero), rebates{})
		}
		fill.Maker, fill.Taker = pay(&maker), pay(&taker)
		m.record(fill, in)
		left = left.Sub(fill.Quantity)
	}
	fills := int(m.lastTrade - first)
	m.met(caseAuctionPastFills, m.limits.Fills > 0 && fills > m.limits.Fills)
	m.met(caseAuctionInSlices, fills > 256)
}

// followAuction holds an auction when an event shows its first fill.
func (m *Model) followAuction(fill *cb.Fill) error {
	if !fill.Auction || fill.ID <= m.lastTrade {
		return nil
	}
	m.finish()
	if i := slices.IndexFunc(m.markets, m.auctionDue); i < 0 || m.markets[i].ID != fill.Market {
		return errors.New("it is not the market's turn for an auction")
	}
	m.auction(m.market(fill.Market))
	m.finish()
	return nil
}
