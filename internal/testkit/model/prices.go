package model

import (
	"maps"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// chances returns the centres and the prices of the houses in a market's question.
func (m *Model) chances(in *market) (centres, prices chances) {
	centres, prices = chances{}, chances{}
	for _, other := range unsettled(in.family()) {
		if other.housed() {
			at := m.stance(other)
			centres[other], prices[other] = at.centre, at.price
		}
	}
	return centres, prices
}

// startedEqual returns a market's first house, if it has no StartPrice.
func (m *Model) startedEqual(in *market, l cb.Liquidity) house {
	centres, prices := m.chances(in)
	at := stance{centres.sharedEqually(in)[in], prices.sharedEqually(in)[in]}
	if in.question == nil {
		half := fine(in.ticks(in.Payout)/2) * tick
		at = stance{half, half}
	}
	l.StartPrice = in.Tick.Mul(count(in.priceBelow(at.centre)))
	d := moved(in, l, record{}, at)
	d.wayBack = nil // it has no margin
	return house{curve: d.layOut(in), on: true}
}

// started returns the houses that a new StartPrice moves.
func (m *Model) started(in *market, l cb.Liquidity) map[*market]house {
	named := chances{in: in.fine(l.StartPrice)}
	for _, other := range unsettled(in.family()) {
		if other != in && !other.dropped && other.house.atStart && m.records[other].sold == other.house.home {
			named[other] = other.fine(other.house.terms.StartPrice)
		}
	}
	centres, prices := m.chances(in)
	houses := m.relaid(centres.given(in, named), prices.given(in, named), map[*market]cb.Liquidity{in: l}, byCommand)
	for other, h := range houses {
		h.atStart = named[other] > 0
		houses[other] = h
	}
	return houses
}

// repriced returns the houses that some prices move in a market and the rest of its question.
func (m *Model) repriced(in *market, given map[string]decimal.Decimal) map[*market]house {
	named := chances{}
	for _, other := range in.family() {
		if price, ok := given[other.ID]; ok {
			named[other] = other.fine(price)
		}
	}
	centres, prices := m.chances(in)
	return m.relaid(centres.given(in, named), prices.given(in, named), nil, byCommand)
}

// trading reports whether a market's house has a say in a drop, and in whether curves are crossed.
func (in *market) trading() bool {
	return in.house.on && in.house.shortfall != cb.ShortfallFunds && in.house.shortfall != cb.ShortfallFrozen
}

// believed returns the price of each market of a question: those of the houses that trade, and for the others a share of the rest.
func (m *Model) believed(q *question) chances {
	prices, payout := chances{}, q.markets[0].fine(q.markets[0].Payout)
	for _, in := range q.live() {
		if last := m.Ticker(in.ID).Last; in.housed() {
			prices[in] = m.stance(in).price
		} else if last.IsPositive() {
			prices[in] = in.fine(last)
		} else {
			prices[in] = payout / fine(len(q.live()))
		}
	}
	trading, others := prices.split((*market).trading)
	return trading.with(others.summingTo(payout - trading.sum()))
}

// dropPrice moves the houses of a question as the drop of one of its markets is paid.
func (m *Model) dropPrice(in *market) {
	without := func(c chances) chances {
		rest := maps.Clone(c)
		delete(rest, in)
		housed, _ := rest.summingTo(in.fine(in.Payout)).split((*market).housed)
		return housed
	}
	centres, _ := m.chances(in)
	houses := m.relaid(without(centres.sharedEqually(in)), without(m.believed(in.question)), nil, byItself)
	m.met(caseDropMoves, len(houses) > 0 && in.SettlementDelay == 0)
	m.met(caseDelayedDropMoves, len(houses) > 0 && in.SettlementDelay > 0)
	m.met(caseDropUnhoused, len(houses) > 0 && len(centres) < len(in.question.live()))
	m.install(houses)
	in.question.forgetStartPrices()
}

// forgetStartPrices keeps those that have been given from counting as named.
func (q *question) forgetStartPrices() {
	for _, in := range q.markets {
		in.house.atStart = false
	}
}

// crossed reports whether the curves of a question would buy a set for the payout or more, or sell it for that or less.
func (m *Model) crossed(q *question) bool {
	if q == nil || q.lead().notOpen() != nil || q.lead().awaitsDrop() {
		return false
	}
	payout := q.markets[0].ticks(q.markets[0].Payout)
	sums := map[side]int{}
	for _, in := range q.live() {
		for s, none := range map[side]int{up: payout + 1, down: 0} {
			if next := quotes(in, m.records[in], s == down, decimal.Zero); in.trading() && len(next) > 0 {
				sums[s] += in.ticks(next[0].Price)
			} else {
				sums[s] += none
			}
		}
	}
	return sums[down] >= payout || sums[up] <= payout
}

// uncross scales the prices of a question's houses so that they add up.
func (m *Model) uncross(q *question) {
	in := q.lead()
	centres, _ := m.chances(in)
	prices, _ := m.believed(q).summingTo(in.fine(in.Payout)).split((*market).housed)
	m.install(m.relaid(centres, prices, nil, byItself))
}

// Whether a command has asked for houses to be laid out.
const byCommand, byItself = true, false

// relaid lays out the houses that are not yet at these centres and prices, and any that has new terms.
// Unless a command has asked for that, they keep their MaxLoss.
func (m *Model) relaid(centres, prices chances, newTerms map[*market]cb.Liquidity, asked bool) map[*market]house {
	drafts := map[*market]draft{}
	var had, has decimal.Decimal
	for in, price := range prices {
		trades := m.records[in]
		terms, changed := newTerms[in]
		if !changed {
			terms = in.house.terms
		}
		at, atCentre := m.stance(in), trades.sold == in.house.home && in.house.refills == 0
		if !changed && at.centre.near(centres[in]) && (at.price.near(price) || atCentre && at.centre.near(price)) {
			continue
		}
		d := moved(in, terms, trades, stance{centres[in], price})
		if !asked && in.house.on {
			d.limit = in.house.ownLimit()
		}
		drafts[in] = d
		had, has = had.Add(in.house.margin(in.house.traded(trades.sold))), has.Add(d.margin(d.out, d.wayBack))
	}
	houses := map[*market]house{}
	for in, d := range drafts {
		d.thinWayBack(caseOverMargin, had, has)
		h := house{curve: d.layOut(in), maxLoss: in.house.maxLoss, on: in.house.on, shortfall: in.house.shortfall}
		if asked {
			h.maxLoss = h.worstLoss(in, h.origin)
		}
		houses[in] = h
	}
	return houses
}
