package model

import (
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// house is a market's automatic liquidity. The Model knows its curve, and what takers get along it.
// Which part is posted, and when the house takes, it learns from the events and checks against the curve.
type house struct {
	terms cb.Liquidity // zero while it is off
	curve
	maxLoss   decimal.Decimal
	shortfall cb.Shortfall
}

// record is what a house's trades add up to.
type record struct {
	sold, cash   decimal.Decimal
	enteredByBid bool // whether it came into its present rung by buying
}

func (in *market) provides(user string) bool { return user != "" && user == in.house.terms.Account }

// plan returns the house that a market would have under terms, and whether that is a change.
func (m *Model) plan(id string, l cb.Liquidity) (next house, changed bool, err error) {
	in, err := m.binary(id)
	if err != nil {
		return next, false, err
	}
	trades := m.records[in]
	next = house{terms: l, curve: in.house.curve, maxLoss: curve{}.maxLoss(in, trades)}
	if l.Account != "" {
		next.curve, err = in.house.under(in, l, trades)
		next.maxLoss = next.curve.maxLoss(in, trades)
	}
	if in.closed || in.result != nil || fmt.Sprint(l) == fmt.Sprint(in.house.terms) {
		return in.house, false, err
	}
	return next, true, err
}

// PreviewLiquidity returns what SetLiquidity would put in force.
func (m *Model) PreviewLiquidity(id string, l cb.Liquidity) (cb.LiquidityState, error) {
	next, _, err := m.plan(id, l)
	if err != nil {
		return cb.LiquidityState{}, err
	}
	return m.liquidity(m.market(id), next), nil
}

// SetLiquidity turns a binary market's house on or off, or changes it. Each term must be valid, with no
// default left out, and a market's Account the same each time. An account that may run out of cash must
// pay no fees, and serve no question.
func (m *Model) SetLiquidity(id string, l cb.Liquidity) error {
	next, changed, err := m.plan(id, l)
	if err != nil || !changed {
		return err
	}
	in := m.market(id)
	m.remove(func(o order) bool { return o.market == in && (in.provides(o.User) || o.User == l.Account) })
	if laidOut := !next.origin.sold.Equal(in.house.origin.sold) || next.around != in.house.around; laidOut {
		m.met(caseNewStart, !l.StartPrice.Equal(in.house.curve.terms.StartPrice) && len(in.house.rungs) > 0)
		m.met(casePriceKept, l.StartPrice.Equal(in.house.curve.terms.StartPrice))
		m.met(caseFundingSpent, l.Funding.IsPositive() && !next.origin.sold.IsZero())
	}
	m.finish()
	in.house = next
	m.finish()
	return nil
}

func (r record) after(bought bool, price, quantity decimal.Decimal) record {
	if bought {
		quantity = quantity.Neg()
	}
	return record{r.sold.Add(quantity), r.cash.Add(price.Mul(quantity)), r.enteredByBid}
}

func (r record) ifYes(in *market) decimal.Decimal { return r.cash.Sub(r.sold.Mul(in.Payout)) }

func (m *Model) houseTraded(in *market, bought bool, fill cb.Fill) {
	before := m.records[in]
	after := before.after(bought, fill.Price, fill.Quantity)
	if !slices.ContainsFunc(in.house.rungs, func(r rung) bool { return r.partlyUsed(before.sold) && r.partlyUsed(after.sold) }) {
		after.enteredByBid = bought
	}
	m.records[in] = after
}

func (m *Model) liquidity(in *market, h house) cb.LiquidityState {
	r := m.records[in]
	if in.settled {
		return cb.LiquidityState{}
	}
	return cb.LiquidityState{Liquidity: h.terms, MaxLoss: h.maxLoss, Shortfall: h.shortfall, IfYes: r.ifYes(in), IfNo: r.cash}
}

// offered returns what the curve has on one side beyond the posted orders, which is negative at a price
// where too much is posted.
func (m *Model) offered(in *market, bids bool) []cb.Level {
	account := in.house.terms.Account
	if account == "" || m.quoting && !slices.Contains(m.curves, in.ID) || in.notOpen() != nil || m.frozen(account) != nil || in.awaitsDrop() {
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

// bestPrice returns the best price on one side of a book, or zero. An order counts until its amendment is done.
func (m *Model) bestPrice(in *market, bids bool) (best decimal.Decimal) {
	for _, orders := range [][]order{m.orders, m.amending} {
		for i := range orders {
			if o := &orders[i]; o.market == in && o.bids() == bids && (best.IsZero() || o.yesPrice().GreaterThan(best) == bids) {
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
		o.Quantity, o.cutBy = m.withinMeans(o)
		return o, o.Quantity.IsPositive()
	}
	return order{}, false
}

// withinMeans returns how much of a buy the house has the funds and the room for, and which of them
// cuts it short, if either does. Its funds include what its quotes on the other side have locked.
func (m *Model) withinMeans(buy order) (quantity decimal.Decimal, cutBy Case) {
	in, funds := buy.market, m.available(buy.cash())
	for i := range m.orders {
		if o := &m.orders[i]; o.market == in && o.User == buy.User && o.Side == cb.Buy && o.bids() != buy.bids() {
			funds = funds.Add(o.lock())
		}
	}
	quantity = buy.Quantity
	if funds.LessThan(quantity.Mul(buy.Price)) {
		lots, _ := funds.QuoRem(buy.Price.Mul(in.Lot), 0)
		quantity, cutBy = lots.Mul(in.Lot), caseHouseFunds
	}
	if in.PositionLimit.IsPositive() {
		if room := in.PositionLimit.Sub(m.exposure(buy.goods())); room.LessThan(quantity) {
			quantity, cutBy = room, caseHouseRoom
		}
	}
	return quantity, cutBy
}

// Follow does what the events of a command say that automatic liquidity did, by the rules for anybody's
// orders, and returns an error if those rules forbid it. It ignores other events.
func (m *Model) Follow(events []cb.Event) error {
	for i, e := range events {
		if err := m.follow(e, events[i+1:]); err != nil {
			return fmt.Errorf("at event %d, for order %+v: %w", e.Seq, e.Order, err)
		}
	}
	m.finish()
	return nil
}

// curvesReached returns the markets in which a house places an order while another is trading. Houses look
// at their books in turn, and one does not meet the curve of another whose turn is yet to come.
func curvesReached(taker *cb.Order, later []cb.Event) (markets []string) {
	for _, e := range later {
		if taker.PostOnly || e.Order != nil && e.Order.ID == taker.ID {
			break
		}
		if e.Kind == cb.EventOrderAccepted {
			markets = append(markets, e.Order.Market)
		}
	}
	return markets
}

// onCurve reports whether an order of a house is for no more than the best that its curve has on that side.
func (m *Model) onCurve(take cb.Order) bool {
	in := m.market(take.Market)
	o := order{Order: take, market: in}
	levels := quotes(in, m.records[in], o.bids(), m.bestPrice(in, !o.bids()))
	return len(levels) > 0 && levels[0].Price.Equal(o.yesPrice()) && o.Quantity.LessThanOrEqual(levels[0].Quantity)
}

func (m *Model) follow(e cb.Event, later []cb.Event) error {
	if e.Kind == cb.EventNetted {
		m.net(e.Swap.User) // quotes are replaced several at a time, with netting only before and after
		if q := m.question(e.Swap.Question); q != nil && len(q.live()) > 0 {
			m.netQuestion(e.Swap.User, q.live()) // without Netting, only a house is netted so, and at times of its own
		}
	}
	if e.Liquidity != nil && m.market(e.Liquidity.Market) != nil {
		m.market(e.Liquidity.Market).house.shortfall = e.Liquidity.Shortfall
	}
	o := e.Order
	if o == nil || m.market(o.Market) == nil || !m.market(o.Market).provides(o.User) {
		return nil
	}
	m.quoting = true
	defer func() { m.quoting = false }()

	var err error
	switch {
	case o.Reason == cb.ReasonRequoted && m.index(o.User, o.ID) >= 0:
		_, err = m.Cancel(o.User, o.ID)
	case e.Kind == cb.EventOrderReduced:
		_, err = m.Amend(cb.Amendment{User: o.User, Order: o.ID, Quantity: o.Quantity})
	case e.Kind == cb.EventOrderAccepted && o.ID > m.lastOrder:
		if !o.PostOnly && !m.onCurve(*o) {
			return errors.New("the house takes at a price, or for a quantity, that its curve does not have")
		}
		var placed cb.Result
		m.curves = curvesReached(o, later)
		placed, err = m.Place(cb.OrderRequest{
			Market: o.Market, User: o.User, Side: o.Side, Outcome: o.Outcome, Price: o.Price, Quantity: o.Quantity,
			TimeInForce: o.TimeInForce, PostOnly: o.PostOnly,
		})
		m.count(caseHouseTakes, len(placed.Fills) > 0)
		err = errors.Join(err, refuseIf(placed.Order.ID != o.ID, fmt.Errorf("quote %d is out of turn", o.ID)))
	}
	return err
}
