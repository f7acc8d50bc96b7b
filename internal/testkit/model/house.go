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
	terms     cb.Liquidity // zero while it is off
	curve     []rung
	maxLoss   decimal.Decimal
	shortfall cb.Shortfall
}

// record is what a house's trades add up to.
type record struct {
	sold, cash   decimal.Decimal
	enteredByBid bool // whether it came into its present rung by buying
}

func (in *market) provides(user string) bool { return user != "" && user == in.house.terms.Account }

// SetLiquidity turns a binary market's house on or off. The terms must be valid, with no default left
// out. The curve must be the same each time, and the account able to pay for all of it.
func (m *Model) SetLiquidity(id string, l cb.Liquidity) error {
	in, err := m.binary(id)
	if err != nil || in.closed || in.result != nil || fmt.Sprint(l) == fmt.Sprint(in.house.terms) {
		return err
	}
	m.remove(func(o order) bool { return o.market == in && (in.provides(o.User) || o.User == l.Account) })
	m.finish()
	if in.house.terms, in.house.shortfall = l, 0; l.Account != "" {
		in.house.curve = layOut(in, l)
	}

	up, down := m.records[in], m.records[in]
	for _, r := range in.house.curve {
		if sold := decimal.Min(decimal.Max(m.records[in].sold, r.from), r.to); l.Account != "" {
			up, down = up.after(false, r.ask, r.to.Sub(sold)), down.after(true, r.bid, sold.Sub(r.from))
		}
	}
	in.house.maxLoss = decimal.Max(decimal.Zero, up.ifYes(in).Neg(), down.cash.Neg())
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
	if !slices.ContainsFunc(in.house.curve, func(r rung) bool { return r.partlyUsed(before.sold) && r.partlyUsed(after.sold) }) {
		after.enteredByBid = bought
	}
	m.records[in] = after
}

func (m *Model) liquidity(in *market) cb.LiquidityState {
	h, r := in.house, m.records[in]
	if in.settled {
		return cb.LiquidityState{}
	}
	return cb.LiquidityState{Liquidity: h.terms, MaxLoss: h.maxLoss, Shortfall: h.shortfall, IfYes: r.ifYes(in), IfNo: r.cash}
}

// offered returns what the curve has on one side beyond the posted orders, which is negative at a price
// where too much is posted.
func (m *Model) offered(in *market, bids bool) []cb.Level {
	account := in.house.terms.Account
	if account == "" || m.withoutCurves || in.notOpen() != nil || m.frozen(account) != nil {
		return nil
	}
	levels := quotes(in, m.records[in], bids)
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
		return o, true
	}
	return order{}, false
}

// Follow does what an event says that automatic liquidity did, by the rules for anybody's orders,
// and returns an error if those rules forbid it. It ignores other events.
func (m *Model) Follow(e cb.Event) error {
	if e.Kind == cb.EventNetted {
		m.net(e.Swap.User) // quotes are replaced several at a time, with netting only before and after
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
		var placed cb.Result
		placed, err = m.Place(cb.OrderRequest{
			Market: o.Market, User: o.User, Side: o.Side, Outcome: o.Outcome, Price: o.Price, Quantity: o.Quantity,
			TimeInForce: o.TimeInForce, PostOnly: o.PostOnly,
		})
		m.count(caseHouseTakes, len(placed.Fills) > 0)
		err = errors.Join(err, refuseIf(placed.Order.ID != o.ID, fmt.Errorf("quote %d is out of turn", o.ID)))
	}
	return err
}

// Followed says that the events of a command are over.
func (m *Model) Followed() { m.finish() }
