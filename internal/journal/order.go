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
	Waiting          bool       // it is open, outside the book; from format 3 on
	Price            book.Ticks // in its own outcome
	Quantity, Filled book.Lots
	Budget           money.Amount
	contract.Totals
	OrderOptions
	ExpiresAt int64
	Locked    money.Amount
	OwnFees   bool // it is not charged what its market now charges, but Fees
	Fees      contract.Fees
}

// OrderOptions is the optional fields of an Order, which are stored only if any is set.
type OrderOptions struct {
	DueAt   int64 // when it meets the book, while it waits out a taker delay
	Group   string
	Display book.Lots
	Stop    contract.Stop
}

func (r *OrderOptions) optionalFields(c *codec) {
	optional(c, 1, &r.DueAt, number)
	optional(c, 2, &r.Group, (*codec).text)
	optional(c, 3, &r.Display, number)
	optional(c, 4, &r.Stop, (*codec).stop)
	c.endOptional()
}

func (c *codec) stop(s *contract.Stop) {
	number(c, &s.Kind)
	number(c, &s.Stage)
	number(c, &s.Ticks)
	number(c, &s.Followed)
}

// The flags of an Order. Most orders have no fills, extras or options, and leave those fields out.
const (
	postOnly = 1 << iota
	reduceOnly
	resting
	hasFills
	hasExtras
	ownFees
	hasOptions
	waiting
)

func flagIf(set bool, flag byte) byte {
	if set {
		return flag
	}
	return 0
}

func (r *Order) fields(c *codec) {
	if c.format1 {
		r.format1Fields(c)
		return
	}
	var flags byte
	if c.decoding {
		flags = r.decodeCommon(c)
	} else {
		flags = r.encodeCommon(c)
	}
	if flags&hasFills != 0 {
		number(c, &r.Filled)
		c.amount(&r.Value)
		c.signed(&r.Fee)
		number(c, &r.Credit)
	}
	if flags&hasExtras != 0 {
		c.amount(&r.Budget)
		number(c, &r.ExpiresAt)
	}
	if flags&ownFees != 0 {
		c.fees(&r.Fees)
	}
	if flags&hasOptions != 0 {
		r.optionalFields(c)
	}
}

func (r *Order) encodeCommon(c *codec) (flags byte) {
	flags = flagIf(r.PostOnly, postOnly) | flagIf(r.ReduceOnly, reduceOnly) | flagIf(r.Resting, resting) | flagIf(r.OwnFees, ownFees) |
		flagIf(r.Filled != 0, hasFills) | flagIf(r.ExpiresAt != 0 || !r.Budget.IsZero(), hasExtras) |
		flagIf(r.Waiting, waiting) | flagIf(r.OrderOptions != OrderOptions{}, hasOptions)
	c.buf = append(c.buf, flags, byte(r.Side), byte(r.Outcome), byte(r.Type), byte(r.TimeInForce), byte(r.SelfTrade), byte(r.Reason))
	c.putGroup(uint64(r.Market), r.ID, uint64(r.Price), uint64(r.Quantity), r.Locked.Lo, r.Locked.Hi)
	c.buf = appendText(appendText(c.buf, r.User), r.ClientID)
	return flags
}

func (r *Order) decodeCommon(c *codec) (flags byte) {
	b := c.bytes(7)
	if b == nil {
		return 0
	}
	flags, r.Side, r.Outcome, r.Type = b[0], contract.Side(b[1]), contract.Outcome(b[2]), contract.OrderType(b[3])
	r.TimeInForce, r.SelfTrade, r.Reason = contract.TimeInForce(b[4]), book.SelfTrade(b[5]), contract.Reason(b[6])
	r.PostOnly, r.ReduceOnly, r.Resting, r.OwnFees = flags&postOnly != 0, flags&reduceOnly != 0, flags&resting != 0, flags&ownFees != 0
	r.Waiting = flags&waiting != 0
	market, id, price, quantity, lo, hi := c.getGroup()
	r.Market, r.ID, r.Price, r.Quantity, r.Locked = uint32(market), id, book.Ticks(price), book.Lots(quantity), money.Amount{Hi: hi, Lo: lo}
	r.User = c.user(c.get())
	c.text(&r.ClientID)
	r.Filled, r.Totals, r.Budget, r.ExpiresAt, r.OrderOptions = 0, contract.Totals{}, money.Amount{}, 0, OrderOptions{}
	return flags
}

func (r *Order) format1Fields(c *codec) {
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
}

// Protection is how much a user's group of orders may fill. It begins the count afresh.
type Protection struct {
	User, Group string
	Quantity    money.Amount // in steps of 10^-18; 0 removes it
	WindowNanos int64
	Tripped     bool
}

func (r *Protection) fields(c *codec) {
	c.text(&r.User)
	c.text(&r.Group)
	c.amount(&r.Quantity)
	number(c, &r.WindowNanos)
	c.flag(&r.Tripped)
	c.endOptional()
}

// GroupFill is what a Protection has counted at one instant. It occurs in snapshots.
type GroupFill struct {
	User, Group string
	Time        int64
	Quantity    money.Amount
}

func (r *GroupFill) fields(c *codec) {
	c.text(&r.User)
	c.text(&r.Group)
	c.time(&r.Time)
	c.amount(&r.Quantity)
}
