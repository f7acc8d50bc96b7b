package model

import (
	"errors"
	"slices"
	"sort"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// reachedIn returns the orders of some markets whose stops a trade has reached, in the order in which they run.
func (m *Model) reachedIn(markets []*market) (due []order) {
	for i := range m.orders {
		if o := &m.orders[i]; o.reached.trade != 0 && slices.Contains(markets, o.market) {
			due = append(due, *o)
		}
	}
	slices.SortStableFunc(due, func(a, b order) int { return a.reached.compare(b.reached) })
	return due
}

// triggersFirst moves each order_triggered ahead of the self-trades that its order prevents, whose events come before it.
func triggersFirst(events []cb.Event) []cb.Event {
	events = slices.Clone(events)
	for i := range events {
		for ; i > 0 && events[i].Kind == cb.EventOrderTriggered; i-- {
			if before := events[i-1].Order; before == nil || before.Reason != cb.ReasonSelfTrade || before.User != events[i].Order.User {
				break
			}
			events[i-1], events[i] = events[i], events[i-1]
		}
	}
	return events
}

// followTrigger runs a stop if an event says so, and checks that it is its turn. One that is refused is only cancelled.
func (m *Model) followTrigger(kind cb.EventKind, shown *cb.Order) error {
	i := m.index(shown.User, shown.ID)
	refused := shown.Reason == cb.ReasonUnfilled && i >= 0 && m.orders[i].armed()
	if kind != cb.EventOrderTriggered && !refused {
		return nil
	}
	m.finish()
	due := m.reachedIn(m.market(shown.Market).family())
	if len(due) == 0 || due[0].ID != shown.ID {
		return errors.New("it is not the order's turn to be triggered")
	}
	m.triggerFirst(due)
	m.finish()
	return nil
}

// triggerFirst runs the first of the stops that are due.
func (m *Model) triggerFirst(due []order) {
	stop := due[0]
	m.remove(func(o order) bool { return o.ID == stop.ID })
	before := m.clone()
	m.amending = []order{stop}
	o, err := m.run(stop.triggered())
	m.amending = nil
	if m.count(caseStopKilled, err != nil) {
		m.books, o = before, stop
		o.cancel(cb.ReasonUnfilled)
	}
	if o.Resting || o.Waiting {
		m.orders = append(m.orders, o)
	} else {
		m.ended = append(m.ended, o.Order)
	}
	m.noteTrigger(due, o)
}

// triggered returns the order that a stop becomes.
func (o order) triggered() order {
	o.Triggered, o.Waiting, o.Resting = true, false, false
	o.reached, o.bandFrom = reach{}, o.stopsAt()
	if o.StopLoss.IsPositive() {
		o.Type, o.Price, o.PostOnly = cb.MarketOrder, decimal.Zero, false
	}
	return o
}

// run has a triggered order meet the book or begin its delay, and returns what becomes of it.
func (m *Model) run(o order) (order, error) {
	ifNothing := cb.ReasonUnfilled
	if o.Budget.IsPositive() {
		if m.count(caseStopBudgetCapped, m.roomFor(o, o.market.Lot).IsZero()) {
			o.cancel(cb.ReasonBudget)
			return o, nil
		}
		var buys decimal.Decimal
		buys, ifNothing = m.budgetBuys(o)
		o.Quantity = m.roomFor(o, buys)
		m.met(caseStopBudgetCapped, o.Quantity.LessThan(buys))
	}
	before, waiting := m.clone(), o
	fills := m.match(&o, ifNothing)
	if o.TimeInForce == cb.FOK && o.Status != cb.Filled {
		return o, cb.ErrCannotFill
	}
	if until, waits := m.turnIn(o.market); waits && len(fills) > 0 {
		m.books, waiting.Waiting, waiting.WaitsUntil = before, true, until
		return waiting, nil
	}
	return o, nil
}

// roomFor returns how much of a quantity the position limits have room for, in a buy that is not open.
func (m *Model) roomFor(o order, wanted decimal.Decimal) decimal.Decimal {
	quantity := func(lots int) decimal.Decimal { return o.market.Lot.Mul(count(lots)) }
	return quantity(sort.Search(o.market.lots(wanted), func(lots int) bool {
		o.Quantity = quantity(lots + 1)
		return m.roomToBuy(o, decimal.Zero) != nil
	}))
}

// noteTrigger counts why the first of the stops that were due went first, and what it has become.
func (m *Model) noteTrigger(due []order, o order) {
	stop := due[0]
	if len(due) > 1 {
		next := due[1]
		sameTrade, overtook := stop.reached.trade == next.reached.trade, stop.ID > next.ID
		m.met(caseEarlierTradeFirst, !sameTrade && stop.reached.past.LessThan(next.reached.past))
		m.met(caseFurthestFirst, sameTrade && overtook && stop.reached.past.GreaterThan(next.reached.past))
		m.met(caseAmendedLast, overtook && stop.reached.compare(next.reached) == 0)
	}
	traded := o.Filled.GreaterThan(stop.Filled)
	m.met(caseCascade, len(m.reachedIn(m.markets)) >= len(due))
	m.met(caseStopInSpot, traded && o.market.Kind == cb.Spot)
	m.met(caseStopInQuestion, traded && o.market.question != nil)
	m.met(caseStopBesideHouse, traded && o.market.house.on)
	m.met(caseStopSellsNo, traded && o.Side == cb.Sell && o.Outcome == cb.No)
	m.met(caseStopByBudget, traded && o.Budget.IsPositive())
	m.met(caseStopReduces, traded && o.closesNet())
	m.met(caseStopKeepsRates, traded && !o.fees.Taker.Equal(m.fees(o.User, o.market).Taker))
	m.met(caseTrailTrades, traded && o.Trail.IsPositive())
	m.met(caseStopLossTrades, traded && o.StopLoss.IsPositive())
	m.met(caseStopLossAfterFills, stop.Filled.IsPositive())
	m.met(caseStopRests, o.Resting)
	m.met(caseStopIceberg, o.Resting && o.Display.IsPositive())
	m.met(caseStopAtGap, !traded && o.Reason == cb.ReasonBand)
	m.met(caseStopSelfTrade, o.Reason == cb.ReasonSelfTrade)
	m.met(caseStopFillLimit, o.Reason == cb.ReasonFillLimit)
	m.met(caseStopDelayed, o.Waiting)
	m.met(caseStopLossDelayed, o.Waiting && o.StopLoss.IsPositive())
}
