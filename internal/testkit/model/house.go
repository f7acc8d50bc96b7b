package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// house is a market's automatic liquidity. The Model knows its curve, and what takers get along it.
// Which part is posted, and when the house takes, refills or is uncrossed, it learns from the events and checks.
type house struct {
	curve
	on          bool
	maxLoss     decimal.Decimal
	worstAtRisk decimal.Decimal // the most that its trades could lose whenever it was laid out
	atStart     bool            // whether nothing but other start prices has moved it since it was given one
	shortfall   cb.Shortfall
	unreported  []report // its changes, until events have reported them
}

// report is what an event must say of a house's new terms or curve.
type report struct {
	maxLoss decimal.Decimal
	unsure  bool
}

// ownLimit returns the limit of a house that is on when it is laid out by itself, which keeps it within its MaxLoss.
func (h house) ownLimit() *decimal.Decimal {
	if limit := funding(h.terms); limit != nil && limit.LessThan(h.maxLoss) {
		return limit
	}
	return &h.maxLoss
}

func (in *market) housed() bool { return in.house.rungs != nil }

func (in *market) provides(user string) bool { return in.house.on && user == in.house.terms.Account }

func (m *Model) stance(in *market) stance { return in.house.stance(in, m.records[in]) }

// plan returns the houses that new terms in a market would change, as they would then be.
func (m *Model) plan(id string, l cb.Liquidity) (map[*market]house, error) {
	in, err := m.binary(id)
	if err != nil {
		return nil, err
	}
	next, trades := in.house, m.records[in]
	next.on, next.shortfall, next.entered = l.Account != "", 0, trades.entered
	houses := map[*market]house{}
	if next.on && l.StartPrice.IsZero() {
		l.StartPrice = next.terms.StartPrice
	}
	switch {
	case !next.on:
	case l.StartPrice.IsZero():
		next = m.startedEqual(in, l)
	case !l.StartPrice.Equal(next.terms.StartPrice):
		houses = m.started(in, l)
		next.curve, next.atStart = houses[in].curve, true
	case sameCurve(l, next.terms):
		next.terms = l
	default:
		next.curve = next.kept(in, l, trades).layOut(in)
		next.atStart = next.atStart && next.laidAt.price.near(next.laidAt.centre)
	}
	next.maxLoss = next.worstLoss(in, trades)
	houses[in] = next

	laidOut := !sameCurve(l, in.house.terms) || !l.StartPrice.Equal(in.house.terms.StartPrice)
	untraded := trades == record{entered: trades.entered}
	empty := l.Funding.IsPositive() && laidOut && untraded && len(next.rungs[up])+len(next.rungs[down]) == 0
	if next.unsure {
		err = ErrUndecided
	} else if empty {
		err = cb.ErrInvalid
	}
	if in.closed || in.result != nil || fmt.Sprint(l) == fmt.Sprint(m.liquidity(in, in.house).Liquidity) {
		return nil, err
	}
	return houses, err
}

// PreviewLiquidity returns what SetLiquidity would put in force.
func (m *Model) PreviewLiquidity(id string, l cb.Liquidity) (cb.LiquidityState, error) {
	houses, err := m.plan(id, l)
	if err != nil {
		return cb.LiquidityState{}, err
	}
	in := m.market(id)
	if houses == nil {
		return m.liquidity(in, in.house), nil
	}
	return m.liquidity(in, houses[in]), nil
}

// SetLiquidity turns a binary market's house on or off, or changes it. Each term must be valid, with no default
// left out but StartPrice, and a market's Account the same each time. An account that may run out of cash must
// pay no fees, and serve no question.
func (m *Model) SetLiquidity(id string, l cb.Liquidity) error {
	houses, err := m.plan(id, l)
	if err != nil || houses == nil {
		return err
	}
	in := m.market(id)
	m.remove(func(o order) bool { return o.market == in && (in.provides(o.User) || o.User == l.Account) })
	m.finish()
	if was := in.house.terms; in.housed() && l.Account != "" {
		moves := !houses[in].terms.StartPrice.Equal(was.StartPrice)
		m.met(caseNewStart, moves)
		m.met(caseWayBack, !moves && !sameCurve(l, was) && houses[in].home != m.records[in].sold)
		m.met(caseFundingSpent, !sameCurve(l, was) && l.Funding.IsPositive() && m.records[in].sold != 0)
	}
	m.met(caseEqualShare, !in.housed() && l.StartPrice.IsZero() && in.question != nil)
	m.met(caseStartMovesOthers, len(houses) > 1)
	m.install(houses)
	m.finish()
	return nil
}

// Reprice moves houses to new prices.
func (m *Model) Reprice(prices map[string]decimal.Decimal) (err error) {
	for id, price := range prices {
		in, missing := m.binary(id)
		if err = errors.Join(err, missing); in != nil {
			err = errors.Join(err, refuseIf(!in.housed() || !in.validPrice(price), cb.ErrInvalid), refuseIf(in.closed || in.result != nil, cb.ErrMarketNotOpen))
		}
	}
	if m.count(caseRepriceRefused, err != nil) {
		return err
	}
	houses := map[*market]house{}
	for id := range prices {
		in := m.market(id)
		maps.Copy(houses, m.repriced(in, prices))
		m.met(caseRepricedAlone, in.question == nil)
		m.met(caseRepricedHalted, in.status() == cb.MarketHalted)
		m.met(caseRepricedOff, !in.house.on)
		m.met(caseRepricedInDrop, in.awaitsDrop())
	}
	m.met(caseRepricedTogether, len(prices) > 1)
	m.met(caseRepricedOthers, len(houses) > len(prices))
	m.install(houses)
	m.finish()
	return nil
}

// install puts houses in force, and awaits an event for each.
func (m *Model) install(houses map[*market]house) {
	for in, h := range houses {
		h.unreported = slices.Concat(in.house.unreported, []report{{m.liquidity(in, h).MaxLoss, h.unsure}})
		h.worstAtRisk = decimal.Max(in.house.worstAtRisk, m.records[in].atRisk(in))
		m.cases, h.thinned = append(m.cases, h.thinned...), nil
		trades := m.records[in]
		trades.entered = h.entered
		in.house, m.records[in] = h, trades
	}
}

func (m *Model) houseTraded(in *market, bought bool, fill cb.Fill) {
	s, before := sideOf(bought), m.records[in]
	price, lots := in.ticks(fill.Price), in.lots(fill.Quantity)
	after := before.after(s, rung{bid: price, ask: price, lots: lots})
	if next := in.house.ahead(before.sold, s); len(next) == 0 || !next[0].partlyUsed || next[0].lots <= lots {
		after.entered = s
	}
	m.records[in] = after
}

func (m *Model) liquidity(in *market, h house) cb.LiquidityState {
	if in.settled {
		return cb.LiquidityState{}
	}
	r := m.records[in]
	state := cb.LiquidityState{MaxLoss: r.atRisk(in), Shortfall: h.shortfall, IfYes: r.result(in, up), IfNo: r.result(in, down)}
	if h.on {
		state.Liquidity, state.MaxLoss = h.terms, h.maxLoss
	}
	return state
}
