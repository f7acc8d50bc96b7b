package journal

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Order is the whole of an order, after the change that its kind names.
type Order struct {
	Market         uint32
	ID             uint64
	User, ClientID string
	contract.Instructions
	Reason           contract.Reason // why it was cancelled, if it was
	Resting          bool
	Price            book.Ticks // in its own outcome
	Quantity, Filled book.Lots
	Budget           money.Amount
	contract.Totals
	ExpiresAt int64
	Locked    money.Amount
	OwnFees   bool // it is not charged what its market now charges, but Fees
	Fees      contract.Fees
}

func (r *Order) fields(c *codec) {
	number(c, &r.Market)
	number(c, &r.ID)
	c.text(&r.User)
	c.text(&r.ClientID)
	number(c, &r.Side)
	number(c, &r.Outcome)
	number(c, &r.Type)
	number(c, &r.TimeInForce)
	number(c, &r.SelfTrade)
	number(c, &r.Reason)
	c.flag(&r.PostOnly)
	c.flag(&r.Resting)
	number(c, &r.Price)
	number(c, &r.Quantity)
	number(c, &r.Filled)
	c.amount(&r.Budget)
	c.amount(&r.Value)
	c.signed(&r.Fee)
	number(c, &r.Credit)
	number(c, &r.ExpiresAt)
	if c.format1 {
		return
	}
	c.flag(&r.ReduceOnly)
	c.amount(&r.Locked)
	if c.flag(&r.OwnFees); r.OwnFees {
		c.fees(&r.Fees)
	}
}

// Party is one side of a Trade. Each leg of an implied trade has only one.
type Party struct {
	User        string
	Order       uint64
	Side        contract.Side
	Outcome     contract.Outcome
	Fee, Profit money.Signed
}

func (r *Party) fields(c *codec) {
	c.text(&r.User)
	number(c, &r.Order)
	number(c, &r.Side)
	number(c, &r.Outcome)
	c.signed(&r.Fee)
	if !c.format1 {
		c.signed(&r.Profit)
	}
}

// Trade is one fill.
type Trade struct {
	Market       uint32
	ID           uint64
	Time         int64
	Price        book.Ticks // in YES terms
	Quantity     book.Lots
	Maker, Taker Party
	Implied      uint64 // in a leg of an implied trade, the ID of its first leg
}

func (r *Trade) fields(c *codec) {
	number(c, &r.Market)
	number(c, &r.ID)
	number(c, &r.Time)
	number(c, &r.Price)
	number(c, &r.Quantity)
	r.Maker.fields(c)
	r.Taker.fields(c)
	if !c.format1 {
		number(c, &r.Implied)
	}
}

// Depth is the new size of a price level.
type Depth struct {
	Market uint32
	Side   book.Side
	book.Level
	Previous uint64 // the number of the market's Depth record before this one
}

func (r *Depth) fields(c *codec) {
	number(c, &r.Market)
	number(c, &r.Side)
	number(c, &r.Price)
	number(c, &r.Quantity)
	number(c, &r.Orders)
	number(c, &r.Previous)
}

// Receipt is the first answer to an order with a client ID.
type Receipt struct {
	Time   int64 // from which it is kept for a window, once the order has ended
	Order  Order
	Trades []Trade
	Asked  book.Lots // the quantity in the request, which ReduceOnly may have cut
}

func (r *Receipt) fields(c *codec) {
	number(c, &r.Time)
	r.Order.fields(c)
	list(c, &r.Trades, (*Trade).fields)
	if !c.format1 {
		number(c, &r.Asked)
	}
}

// Candle sums up the trades of a span of time.
type Candle struct {
	Minute          int64 // since 1970
	Open, High, Low book.Ticks
	Lots, Value     money.Amount
	Trades          uint64
}

func (r *Candle) fields(c *codec) {
	number(c, &r.Minute)
	number(c, &r.Open)
	number(c, &r.High)
	number(c, &r.Low)
	c.amount(&r.Lots)
	c.amount(&r.Value)
	number(c, &r.Trades)
}

// Tape is what a market remembers of its Trade and Depth records. It occurs in snapshots.
type Tape struct {
	Market      uint32
	LastDepth   uint64
	LastPrice   book.Ticks
	Minutes     []Candle     // oldest first
	Recent      []Trade      // oldest first
	Lots, Value money.Amount // ever traded
}

func (r *Tape) fields(c *codec) {
	number(c, &r.Market)
	number(c, &r.LastDepth)
	number(c, &r.LastPrice)
	list(c, &r.Minutes, (*Candle).fields)
	list(c, &r.Recent, (*Trade).fields)
	if !c.format1 {
		c.amount(&r.Lots)
		c.amount(&r.Value)
	}
}
