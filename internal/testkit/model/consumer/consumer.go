// Package consumer rebuilds an exchange from its events alone, as their documentation says it can be.
// It knows no rule of trading.
package consumer

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Consumer is what the events so far have said.
type Consumer struct {
	// Seq is the last event applied.
	Seq uint64

	causes
	locks
	command
	time        time.Time
	markets     map[string]*cb.MarketState
	orders      []cb.Order // in order of arrival in the book, or among those that wait
	levels      map[level]cb.Level
	lastDepth   map[string]uint64    // by market
	announced   map[string]time.Time // by market
	balances    map[holding]cb.Balance
	positions   map[holding]cb.Position
	standings   map[string]cb.Standing
	protections map[group]cb.ProtectionState
}

// holding is a user's asset or position, or with an outcome their shares in a market.
type holding struct {
	user, of string
	outcome  cb.Outcome
}

type level struct {
	market, price string
	side          cb.Side
}

// New returns a Consumer that expects event 1.
func New() *Consumer {
	return &Consumer{
		causes: newCauses(), locks: newLocks(), markets: map[string]*cb.MarketState{}, levels: map[level]cb.Level{}, lastDepth: map[string]uint64{},
		balances: map[holding]cb.Balance{}, positions: map[holding]cb.Position{}, standings: map[string]cb.Standing{},
		announced: map[string]time.Time{}, protections: map[group]cb.ProtectionState{},
	}
}

// Apply takes the next event. It returns an error if that is out of order, does not fit its command,
// reports a balance, lock or stake that the events before it do not explain, or fills a reduce-only order past flat.
func (c *Consumer) Apply(e cb.Event) error {
	if e.Seq != c.Seq+1 || e.Time.Before(c.time) && e.SetBack == nil {
		return fmt.Errorf("event %d at %v follows event %d at %v", e.Seq, e.Time, c.Seq, c.time)
	}
	if err := c.followCommand(e); err != nil {
		return fmt.Errorf("event %d, %v of command %d: %w", e.Seq, e.Kind, e.Command, err)
	}
	c.Seq, c.time = e.Seq, e.Time
	c.applyCause(e)
	if err := c.followDelay(e); err != nil {
		return fmt.Errorf("event %d, %v: %w", e.Seq, e.Kind, err)
	}

	switch {
	case e.Kind == cb.EventMarketCreated:
		c.markets[e.Market.ID] = &cb.MarketState{Market: *e.Market, Status: cb.MarketOpen}
	case e.Market != nil:
		c.markets[e.Market.ID].Market = *e.Market
	case e.Question != nil:
		for _, m := range e.Question.Markets {
			c.markets[m.ID].Question = e.Question.ID
		}
	case e.Outcome != nil:
		c.markets[e.Outcome.Market.ID].Question = e.Outcome.Question
	case e.Kind == cb.EventRefunded:
		return c.refund(e.Stake)
	case e.Kind == cb.EventHoldChanged:
		return c.applyHold(e.Stake)
	case e.Forgotten != nil:
		c.forgetStakes(c.markets[e.Forgotten.Market])
		delete(c.markets, e.Forgotten.Market)
		delete(c.lastDepth, e.Forgotten.Market)
	case e.SetBack != nil:
		c.setBack(e.SetBack.From.Sub(e.Time))
	case e.Status != nil:
		m := c.markets[e.Status.Market]
		m.Status, m.YesValue, m.Announced = e.Status.Status, e.Status.YesValue, e.Status.Announced
		m.Voided, m.Refunded = e.Status.Voided, e.Status.Refunded
		if m.Announced.PaysAt.Equal(e.Time.Add(m.SettlementDelay)) {
			c.announced[m.ID] = e.Time
		}
		if m.Status == cb.MarketSettled {
			m.Liquidity = cb.LiquidityState{}
		}
	case e.Collateral != nil:
		c.markets[e.Collateral.Market].Collateral = e.Collateral.Amount
	case e.Liquidity != nil:
		l := e.Liquidity
		c.markets[l.Market].Liquidity = cb.LiquidityState{Liquidity: l.Liquidity, MaxLoss: l.MaxLoss, Shortfall: l.Shortfall}
	case e.Protection != nil:
		c.applyProtection(*e.Protection)
	case e.Standing != nil:
		c.standings[e.Standing.User] = e.Standing.Standing
	case e.Fill != nil && e.Fill.Price.IsPositive():
		m := c.markets[e.Fill.Market]
		m.Volume, m.QuoteVolume = m.Volume.Add(e.Fill.Quantity), m.QuoteVolume.Add(e.Fill.Quantity.Mul(e.Fill.Price))
	case e.Order != nil:
		c.touch(c.source(*e.Order), true)
		c.applyOrder(*e.Order, goesToTheBack(e))
		if e.Kind == cb.EventOrderFilled && e.Order.ID != c.woken && c.pastFlat(e.Order) {
			return fmt.Errorf("at event %d, reduce-only order %d has taken %s past flat", e.Seq, e.Order.ID, e.Order.User)
		}
	case e.Balance != nil:
		h := holding{user: e.Balance.User, of: e.Balance.Asset}
		c.balances[h] = e.Balance.Balance
		c.touch(h, false)
		return c.explain(h)
	case e.Position != nil:
		user, market := e.Position.User, e.Position.Market
		c.positions[holding{user: user, of: market}] = e.Position.Position
		yes, no := holding{user, market, cb.Yes}, holding{user, market, cb.No}
		c.touch(yes, false)
		c.touch(no, false)
		return cmp.Or(c.explain(yes), c.explain(no))
	case e.Depth != nil:
		return c.applyDepth(e.Depth)
	}
	return nil
}

func (c *Consumer) setBack(by time.Duration) {
	for i, o := range c.orders {
		if !o.WaitsUntil.IsZero() {
			c.orders[i].WaitsUntil = o.WaitsUntil.Add(-by)
		}
	}
	for _, m := range c.markets {
		if !m.Announced.PaysAt.IsZero() && c.announced[m.ID].After(c.time) {
			m.Announced.PaysAt = m.Announced.PaysAt.Add(-by)
		}
	}
}

// goesToTheBack reports whether an order's event costs it its place in the queue.
func goesToTheBack(e cb.Event) bool {
	nextPart := e.Kind == cb.EventOrderFilled && e.Order.Display.IsPositive() && e.Order.Filled.Mod(e.Order.Display).IsZero()
	return nextPart || e.Kind == cb.EventOrderAmended || e.Kind == cb.EventOrderWoken || e.Kind == cb.EventOrderTriggered
}

func (c *Consumer) applyOrder(o cb.Order, toTheBack bool) {
	i := slices.IndexFunc(c.orders, func(other cb.Order) bool { return other.ID == o.ID })
	var was cb.Order
	if i >= 0 {
		was = c.orders[i]
	}
	c.public = c.public || !was.Shown().Equal(o.Shown()) || toTheBack && o.Resting
	open := o.Resting || o.Waiting
	if i >= 0 && open && !toTheBack {
		c.orders[i] = o
		return
	}
	if i >= 0 {
		c.orders = slices.Delete(c.orders, i, i+1)
	}
	if open {
		c.orders = append(c.orders, o)
	}
}

// pastFlat reports whether a reduce-only order's user holds less of its outcome than of the other, in spite of Netting.
func (c *Consumer) pastFlat(o *cb.Order) bool {
	sold, other := holding{o.User, o.Market, o.Outcome}, holding{o.User, o.Market, cb.Yes + cb.No - o.Outcome}
	return o.ReduceOnly && c.markets[o.Market].Netting && c.owned[sold].LessThan(c.owned[other])
}

func (c *Consumer) applyDepth(d *cb.DepthChange) error {
	if last := c.lastDepth[d.Market]; d.Previous != last {
		return fmt.Errorf("depth change %d names %d as the one before, not %d", c.Seq, d.Previous, last)
	}
	c.lastDepth[d.Market] = c.Seq
	key := level{d.Market, d.Price.String(), d.Side}
	if c.levels[key] = d.Level; d.Quantity.IsZero() {
		delete(c.levels, key)
	}
	return nil
}

// Depth returns a market's levels, from the depth changes alone.
func (c *Consumer) Depth(market string) (d cb.Depth) {
	for key, l := range c.levels {
		if key.market == market && key.side == cb.Buy {
			d.Bids = append(d.Bids, l)
		} else if key.market == market {
			d.Asks = append(d.Asks, l)
		}
	}
	slices.SortFunc(d.Bids, func(a, b cb.Level) int { return b.Price.Cmp(a.Price) })
	slices.SortFunc(d.Asks, func(a, b cb.Level) int { return a.Price.Cmp(b.Price) })
	return d
}

// ImpliedDepth returns a market's levels and the implied offers, by [cb.Depth.WithImplied].
func (c *Consumer) ImpliedDepth(market string) cb.Depth {
	m := c.markets[market]
	if m.Question == "" || m.Status == cb.MarketSettled {
		return c.Depth(market)
	}
	var others []cb.Depth
	for _, id := range slices.Sorted(maps.Keys(c.markets)) {
		switch other := c.markets[id]; {
		case other.Question != m.Question || other.Status == cb.MarketSettled:
		case !other.Announced.PaysAt.IsZero():
			return c.Depth(market)
		case other != m:
			others = append(others, c.Depth(id))
		}
	}
	return c.Depth(market).WithImplied(m.Payout, others...)
}

// RestingOrders returns a market's book, from the order events alone.
func (c *Consumer) RestingOrders(market string) []cb.Order {
	payout := c.markets[market].Payout
	// A rank is negative for a bid, and lowest for the best of its side.
	rank := func(o cb.Order) decimal.Decimal {
		price := o.Price
		if o.Outcome == cb.No {
			price = payout.Sub(price)
		}
		if (o.Side == cb.Buy) != (o.Outcome == cb.No) {
			return price.Neg()
		}
		return price
	}
	orders := slices.DeleteFunc(slices.Clone(c.orders), func(o cb.Order) bool { return o.Market != market || o.Waiting })
	slices.SortStableFunc(orders, func(a, b cb.Order) int { return rank(a).Cmp(rank(b)) })
	return orders
}

// Market returns where a market stands, without its house's results or its auction.
func (c *Consumer) Market(id string) (cb.MarketState, error) {
	if c.markets[id] == nil {
		return cb.MarketState{}, cb.ErrMarketNotFound
	}
	return *c.markets[id], nil
}

func empty(b cb.Balance) bool { return b.Available.IsZero() && b.Locked.IsZero() }

// Portfolio returns all that a user has, with no Seq. A trailing stop stands where its last event showed it.
func (c *Consumer) Portfolio(user string) cb.Portfolio {
	p := cb.Portfolio{Balances: map[string]cb.Balance{}, Positions: map[string]cb.Position{}, Standing: c.standings[user]}
	for h, b := range c.balances {
		if h.user == user && !empty(b) {
			p.Balances[h.of] = b
		}
	}
	for h, position := range c.positions {
		if h.user == user && (!empty(position.Yes) || !empty(position.No)) {
			p.Positions[h.of] = position
		}
	}
	p.Orders = slices.DeleteFunc(slices.Clone(c.orders), func(o cb.Order) bool { return o.User != user })
	slices.SortFunc(p.Orders, func(a, b cb.Order) int { return cmp.Compare(a.ID, b.ID) })
	return p
}
