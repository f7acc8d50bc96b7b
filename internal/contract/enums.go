package contract

import (
	"github.com/crossbook-go/crossbook/internal/book"
	"github.com/crossbook-go/crossbook/internal/enum"
)

// The values below are stored, and are those of the root package's constants, which document them.

// Side says whether an order buys or sells.
type Side uint8

// The sides.
const (
	Buy Side = iota + 1
	Sell
)

// Opposite returns Sell for Buy, and Buy for Sell.
func (s Side) Opposite() Side { return Buy + Sell - s }

// Outcome is a kind of share. It is zero in a market that has no shares.
type Outcome uint8

// The outcomes.
const (
	Yes Outcome = iota + 1
	No
)

// Opposite returns No for Yes, and Yes for No.
func (o Outcome) Opposite() Outcome { return Yes + No - o }

// Index returns 1 for No and otherwise 0, for arrays that have an entry for each outcome.
func (o Outcome) Index() int { return int(o>>1) & 1 }

// BookSide returns the side of the one book that an order is on: buying NO is selling YES.
func BookSide(side Side, outcome Outcome) book.Side {
	return book.Side(uint8(side>>1)^uint8(outcome>>1)) & 1
}

// OrderType says whether an order has a price limit.
type OrderType uint8

// The order types.
const (
	LimitOrder OrderType = iota
	MarketOrder
)

// TimeInForce says what becomes of the part of an order that cannot trade at once.
type TimeInForce uint8

// The times in force.
const (
	GTC TimeInForce = iota
	IOC
	FOK
)

// Instructions are what an order asks for, apart from its numbers.
type Instructions struct {
	Side        Side
	Outcome     Outcome
	Type        OrderType
	TimeInForce TimeInForce
	SelfTrade   book.SelfTrade
	PostOnly    bool
	ReduceOnly  bool
	_           byte // eight bytes are copied in one move
}

// Plain reports whether these are valid instructions for a GTC or IOC limit order that is not reduce-only.
func (i *Instructions) Plain(hasShares bool) bool {
	return i.Side-Buy <= Sell-Buy && i.Outcome <= No && (i.Outcome != 0) == hasShares && i.Type == LimitOrder &&
		(i.TimeInForce == GTC || i.TimeInForce == IOC && !i.PostOnly) && i.SelfTrade <= book.CancelBoth && !i.ReduceOnly
}

// MayRest reports whether what cannot trade at once joins the book.
func (i *Instructions) MayRest() bool { return i.Type == LimitOrder && i.TimeInForce == GTC }

// BookSide returns the side of the book that the order is on.
func (i *Instructions) BookSide() book.Side { return BookSide(i.Side, i.Outcome) }

// Reason says why an order was cancelled.
type Reason uint8

// The reasons.
const (
	ReasonRequested Reason = iota + 1
	ReasonUnfilled
	ReasonSelfTrade
	ReasonBudget
	ReasonExpired
	ReasonHeartbeat
	ReasonSettled
	ReasonRequoted
	ReasonBand
	ReasonFrozen
	ReasonOutcomeDropped
	ReasonReduceOnly
	ReasonFillLimit
	ReasonRetracted
	ReasonOutcomeAdded
	ReasonSuspended
	ReasonNotOpen
	ReasonTripped
)

// Status is a market's stage of life.
type Status uint8

// The statuses.
const (
	Open Status = iota + 1
	Halted
	Closed
	Settled
	Preopen
)

// Over reports whether trading has ended.
func (s Status) Over() bool { return s == Closed || s == Settled }

// Shortfall says what keeps automatic liquidity from its targets.
type Shortfall uint8

// The shortfalls. Where several apply, the lowest is reported.
const (
	ShortfallFunds Shortfall = iota + 1
	ShortfallLimit
	ShortfallPriceRange
	ShortfallFrozen
	ShortfallPendingDrop
)

// The words of the enumerations that refusals name.
var (
	Sides        = enum.Words[Side]{Buy: "buy", Sell: "sell"}
	Outcomes     = enum.Words[Outcome]{Yes: "yes", No: "no"}
	OrderTypes   = enum.Words[OrderType]{LimitOrder: "limit", MarketOrder: "market"}
	TimesInForce = enum.Words[TimeInForce]{GTC: "gtc", IOC: "ioc", FOK: "fok"}
	SelfTrades   = enum.Words[book.SelfTrade]{book.CancelTaker: "cancel_taker", book.CancelMaker: "cancel_maker", book.CancelBoth: "cancel_both"}
	Statuses     = enum.Words[Status]{Open: "open", Halted: "halted", Closed: "closed", Settled: "settled", Preopen: "preopen"}
	Kinds        = enum.Words[Kind]{Binary: "binary", Spot: "spot"}
	FeeCurves    = enum.Words[FeeCurve]{Notional: "notional", Variance: "variance"}
)
