package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	cb "github.com/crossbook-go/crossbook"
)

// Follow does what the events of a command say that automatic liquidity did, by the rules for anybody's
// orders, and returns an error if those rules forbid it, or if an order fills or ends otherwise than it should. It ignores other events.
func (m *Model) Follow(events []cb.Event) error {
	for _, e := range triggersFirst(events) {
		var err error
		if e.Order != nil && m.ByEvents {
			m.followClearing(e.Order)
			err = errors.Join(m.followWake(e.Kind, e.Order), m.followTrigger(e.Kind, e.Order))
		}
		switch {
		case err != nil:
		case e.Kind == cb.EventNetted:
			m.followNetting(e.Swap)
		case e.Fill != nil && !e.Direct:
			err = errors.Join(m.followAuction(e.Fill), m.followFill(e.Fill))
		case e.Liquidity != nil:
			err = m.followCurve(e.Liquidity)
		case e.Order != nil:
			err = errors.Join(m.followEnd(e.Order), m.followOrder(e.Kind, e.Order))
		}
		if err != nil {
			return fmt.Errorf("at event %d, %v: %w", e.Seq, e.Kind, err)
		}
	}
	m.finish()
	if len(m.ended) > 0 {
		return fmt.Errorf("no event shows %+v", m.ended[0])
	}
	return nil
}

// followEnd compares an order that an event shows as ended with what the Model has made of it.
func (m *Model) followEnd(got *cb.Order) error {
	if got.Status != cb.Filled && got.Status != cb.Cancelled {
		return nil
	}
	i := slices.IndexFunc(m.ended, func(o cb.Order) bool { return o.ID == got.ID })
	if i < 0 {
		alwaysNoted := got.Reason == cb.ReasonSuspended || got.Reason == cb.ReasonNotOpen || got.Reason == cb.ReasonTripped
		return refuseIf(alwaysNoted, fmt.Errorf("order %d has no cause to end as %v", got.ID, got.Reason))
	}
	want := m.ended[i]
	m.ended = slices.Delete(m.ended, i, i+1)
	if want.Trail.IsPositive() && !want.Triggered { // in the middle of a cascade, it may have yet to follow a trade
		want.StopPrice = got.StopPrice
	}
	return refuseIf(fmt.Sprint(want) != fmt.Sprint(*got), fmt.Errorf("the order ends as\n%+v, not\n%+v", *got, want))
}

// followFill compares a fill that no Result has shown.
func (m *Model) followFill(got *cb.Fill) error {
	i, found := slices.BinarySearchFunc(m.trades, got.ID, func(t trade, id cb.TradeID) int { return cmp.Compare(t.ID, id) })
	if !found {
		return refuseIf(got.Price.IsPositive(), fmt.Errorf("nothing causes %+v", *got))
	}
	if want := m.trades[i].Fill; fmt.Sprint(want) != fmt.Sprint(*got) {
		return fmt.Errorf("the fill is\n%+v, not\n%+v", *got, want)
	}
	return nil
}

func (m *Model) followNetting(s *cb.Swap) {
	m.net(s.User) // quotes are replaced several at a time, with netting only before and after
	if q := m.question(s.Question); q != nil && len(q.live()) > 0 {
		m.netQuestion(s.User, q.live()) // without Netting, only a house is netted so, and at times of its own
	}
}

// followCurve takes a change that no command has asked for as whatever is due, and checks its MaxLoss.
func (m *Model) followCurve(change *cb.LiquidityChange) error {
	in := m.market(change.Market)
	if in == nil || in.settled {
		return nil
	}
	switch trades := m.records[in]; {
	case len(in.house.unreported) > 0 || in.house.shortfall != change.Shortfall:
	case in.house.needsRefill(trades.sold):
		next := in.house
		next.curve = next.refilled(in, trades, next.ownLimit())
		m.met(caseRefill, next.refills != 0)
		m.met(caseLastRefill, next.refills == 0)
		m.install(map[*market]house{in: next})
	case m.crossed(in.question):
		m.met(caseUncrossed, true)
		m.uncross(in.question)
	default:
		return fmt.Errorf("nothing is due in %s", in.ID)
	}
	in.house.shortfall = change.Shortfall
	if len(in.house.unreported) == 0 {
		return nil
	}
	want := in.house.unreported[0]
	in.house.unreported = in.house.unreported[1:]
	if want.unsure {
		return ErrUndecided
	}
	return refuseIf(!want.maxLoss.Equal(change.MaxLoss), fmt.Errorf("the MaxLoss of %s is %s, not %s", in.ID, want.maxLoss, change.MaxLoss))
}

// onCurve reports whether an order of a house is for no more than the best that its curve has on that side.
func (m *Model) onCurve(take cb.Order) bool {
	in := m.market(take.Market)
	o := order{Order: take, market: in}
	levels := quotes(in, m.records[in], o.bids(), m.bestPrice(in, !o.bids()))
	return len(levels) > 0 && levels[0].Price.Equal(o.yesPrice()) && o.Quantity.LessThanOrEqual(levels[0].Quantity)
}

func (m *Model) followOrder(kind cb.EventKind, o *cb.Order) (err error) {
	in, i := m.market(o.Market), m.index(o.User, o.ID)
	m.quoting = true
	defer func() { m.quoting, m.postedOnly = false, false }()

	switch {
	case o.Reason == cb.ReasonSelfTrade && i >= 0:
		if !m.count(caseHandOrder, m.inTheWay(m.orders[i])) {
			return errors.New("the order is in no house's way")
		}
		_, err = m.Cancel(o.User, o.ID)
	case in == nil || !in.provides(o.User):
	case o.Reason == cb.ReasonRequoted && i >= 0:
		_, err = m.Cancel(o.User, o.ID)
	case kind == cb.EventOrderReduced:
		_, err = m.Amend(cb.Amendment{User: o.User, Order: o.ID, Quantity: o.Quantity})
	case kind == cb.EventOrderAccepted && o.ID > m.lastOrder:
		if !o.PostOnly && !m.onCurve(*o) {
			return errors.New("the house takes at a price, or for a quantity, that its curve does not have")
		}
		var placed cb.Result
		m.postedOnly = o.PostOnly
		placed, err = m.Place(cb.OrderRequest{
			Market: o.Market, User: o.User, Side: o.Side, Outcome: o.Outcome, Price: o.Price, Quantity: o.Quantity,
			TimeInForce: o.TimeInForce, PostOnly: o.PostOnly,
		})
		m.count(caseHouseTakes, len(placed.Fills) > 0)
		m.count(caseHouseDoesNotWait, len(placed.Fills) > 0 && in.TakerDelay > 0)
		err = errors.Join(err, refuseIf(placed.Order.ID != o.ID, fmt.Errorf("quote %d is out of turn", o.ID)))
	}
	return err
}
