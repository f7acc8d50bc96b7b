package journal

import (
	"encoding/binary"

	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/money"
)

// Party is one side of a Trade. Each leg of an implied trade has only one.
type Party struct {
	User        string
	Order       uint64
	Side        contract.Side
	Outcome     contract.Outcome
	Fee, Profit money.Signed
	FeeAccount  string // which got the Fee, or paid it if it is negative; stored only with a Fee
	ClientID    string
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
	if !c.before3 && !r.Fee.IsZero() {
		c.text(&r.FeeAccount)
	} else if c.decoding {
		r.FeeAccount = ""
	}
	if !c.before3 {
		c.text(&r.ClientID)
	} else if c.decoding {
		r.ClientID = ""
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
	Auction      bool   // the Taker was resting too
}

func (r *Trade) fields(c *codec) {
	number(c, &r.Market)
	number(c, &r.ID)
	c.time(&r.Time)
	number(c, &r.Price)
	number(c, &r.Quantity)
	r.Maker.fields(c)
	r.Taker.fields(c)
	if !c.format1 {
		number(c, &r.Implied)
	}
	if !c.before3 {
		c.flag(&r.Auction)
	} else if c.decoding {
		r.Auction = false
	}
}

// Auction is the price of the auction whose trades follow.
type Auction struct {
	Market uint32
	Price  book.Ticks
}

func (r *Auction) fields(c *codec) {
	number(c, &r.Market)
	number(c, &r.Price)
}

// Trigger is a trade whose stops have yet to run, or one that has come since. It occurs in snapshots.
type Trigger struct {
	Market uint32
	Trade  uint64
	Price  book.Ticks
}

func (r *Trigger) fields(c *codec) {
	number(c, &r.Market)
	number(c, &r.Trade)
	number(c, &r.Price)
}

// Depth is the new size of a price level.
type Depth struct {
	Market uint32
	Side   book.Side
	book.Level
	Previous uint64 // the number of the market's Depth record before this one
}

func (r *Depth) fields(c *codec) {
	switch {
	case c.format1:
		r.set(c.get(), c.get(), c.get(), c.get(), c.get(), c.get())
	case c.decoding:
		r.set(c.getGroup())
	default:
		c.putGroup(uint64(r.Market), uint64(r.Side), uint64(r.Price), uint64(r.Quantity), uint64(r.Orders), r.Previous)
	}
}

func (r *Depth) set(market, side, price, quantity, orders, previous uint64) {
	r.Market, r.Side, r.Price, r.Quantity = uint32(market), book.Side(side), book.Ticks(price), book.Lots(quantity)
	r.Orders, r.Previous = int(orders), previous
}

// Receipt is the first answer to an order with a client ID.
type Receipt struct {
	Time   int64 // from which it is kept for a window, once the order has ended
	Order  Order
	Trades []Trade
	Asked  book.Lots // the quantity in the request, which ReduceOnly may have cut
}

// From format 2 on, a Receipt begins with its size, so that a reader of events can skip it.
func (r *Receipt) fields(c *codec) {
	start := len(c.buf)
	if !c.decoding {
		c.buf = append(c.buf, 0, 0, 0, 0)
	} else if !c.format1 {
		c.size()
	}
	c.time(&r.Time)
	r.Order.fields(c)
	list(c, &r.Trades, (*Trade).fields)
	if !c.format1 {
		number(c, &r.Asked)
	}
	if !c.decoding {
		binary.LittleEndian.PutUint32(c.buf[start:], uint32(len(c.buf)-start-sizeBytes))
	}
}

const sizeBytes = 4

func (c *codec) size() uint32 {
	if bytes := c.bytes(sizeBytes); bytes != nil {
		return binary.LittleEndian.Uint32(bytes)
	}
	return 0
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
