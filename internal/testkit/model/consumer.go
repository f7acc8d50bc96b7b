package model

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	cb "github.com/crossbook-go/crossbook"
)

// Consumer rebuilds an exchange from its events alone, as their documentation says it can be.
type Consumer struct {
	// Seq is the last event applied.
	Seq uint64

	time      time.Time
	books     Model // only its orders and markets are used
	levels    map[level]cb.Level
	lastDepth map[string]uint64 // by market
	holdings  map[holding]cb.Balance
}

type level struct {
	market, price string
	side          cb.Side
}

// NewConsumer returns a Consumer that expects event 1.
func NewConsumer() *Consumer {
	return &Consumer{
		books:  Model{markets: map[string]*cb.MarketState{}},
		levels: map[level]cb.Level{}, lastDepth: map[string]uint64{}, holdings: map[holding]cb.Balance{},
	}
}

// Apply takes the next event, as JSON. It returns an error if the event is out of order.
func (c *Consumer) Apply(data []byte) error {
	var e cb.Event
	if err := json.Unmarshal(data, &e); err != nil {
		return err
	}
	if e.Seq != c.Seq+1 || e.Time.Before(c.time) {
		return fmt.Errorf("event %d at %v follows event %d at %v", e.Seq, e.Time, c.Seq, c.time)
	}
	c.Seq, c.time = e.Seq, e.Time

	switch markets := c.books.markets; {
	case e.Market != nil:
		c.books.CreateMarket(*e.Market)
	case e.Status != nil:
		market := markets[e.Status.Market]
		if market.Status, market.YesValue = e.Status.Status, e.Status.YesValue; market.Status == cb.MarketSettled {
			market.Liquidity = cb.LiquidityState{}
		}
	case e.Collateral != nil:
		markets[e.Collateral.Market].Collateral = e.Collateral.Amount
	case e.Liquidity != nil:
		c.books.setLiquidity(e.Liquidity)
	case e.Order != nil:
		c.applyOrder(order{Order: *e.Order, market: markets[e.Order.Market]}, e.Kind == cb.EventOrderAmended)
	case e.Balance != nil:
		c.holdings[holding{user: e.Balance.User, of: e.Balance.Asset}] = e.Balance.Balance
	case e.Position != nil:
		c.holdings[holding{e.Position.User, e.Position.Market, cb.Yes}] = e.Position.Yes
		c.holdings[holding{e.Position.User, e.Position.Market, cb.No}] = e.Position.No
	case e.Depth != nil:
		return c.applyDepth(e.Depth)
	}
	return nil
}

func (c *Consumer) applyOrder(o order, amended bool) {
	if i := c.books.index(o.User, o.ID); i >= 0 && o.Resting && !amended {
		c.books.orders[i] = o
		return
	}
	c.books.remove(func(other order) bool { return other.ID == o.ID })
	if o.Resting {
		c.books.orders = append(c.books.orders, o)
	}
}

func (c *Consumer) applyDepth(d *cb.DepthChange) error {
	if last := c.lastDepth[d.Market]; d.Previous != last {
		return fmt.Errorf("depth change %d names %d as the one before, not %d", c.Seq, d.Previous, last)
	}
	c.lastDepth[d.Market] = c.Seq
	c.levels[level{d.Market, d.Price.String(), d.Side}] = d.Level
	maps.DeleteFunc(c.levels, func(_ level, l cb.Level) bool { return l.Quantity.IsZero() })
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

// RestingOrders returns a market's book, from the order events alone.
func (c *Consumer) RestingOrders(market string) []cb.Order { return c.books.RestingOrders(market) }

// Market returns where a market stands.
func (c *Consumer) Market(id string) cb.MarketState { return *c.books.markets[id] }

// Portfolio returns all that a user has, with no Seq.
func (c *Consumer) Portfolio(user string) cb.Portfolio {
	p := cb.Portfolio{Balances: map[string]cb.Balance{}, Positions: map[string]cb.Position{}, Orders: c.books.OpenOrders(user, "")}
	for h, b := range c.holdings {
		switch {
		case h.user != user || decimal.Max(b.Available.Abs(), b.Locked.Abs()).IsZero():
		case h.outcome == 0:
			p.Balances[h.of] = b
		default:
			p.Positions[h.of] = cb.Position{Yes: c.holdings[holding{user, h.of, cb.Yes}], No: c.holdings[holding{user, h.of, cb.No}]}
		}
	}
	return p
}
