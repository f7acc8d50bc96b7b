package crossbook

import "github.com/crossbook-go/crossbook/internal/enum"

// Side says whether an order buys or sells. The zero Side is invalid.
type Side uint8

// The sides, written "buy" and "sell".
const (
	Buy Side = iota + 1
	Sell
)

var sideWords = enum.Words[Side]{Buy: "buy", Sell: "sell"}

// String returns the value's word.
func (s Side) String() string { return sideWords.String(s) }

// MarshalText returns the value's word.
func (s Side) MarshalText() ([]byte, error) { return sideWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case.
func (s *Side) UnmarshalText(text []byte) error { return sideWords.Unmarshal(s, text) }

// Outcome is one of the two kinds of share in a binary market. A spot market has the zero Outcome.
type Outcome uint8

// The outcomes, written "yes" and "no".
const (
	Yes Outcome = iota + 1
	No
)

var outcomeWords = enum.Words[Outcome]{Yes: "yes", No: "no"}

// String returns the value's word.
func (o Outcome) String() string { return outcomeWords.String(o) }

// MarshalText returns the value's word.
func (o Outcome) MarshalText() ([]byte, error) { return outcomeWords.Marshal(o) }

// UnmarshalText accepts a value's word, in any letter case.
func (o *Outcome) UnmarshalText(text []byte) error { return outcomeWords.Unmarshal(o, text) }

// OrderType says whether an order has a price limit.
//
// A MarketOrder takes whatever the book offers. To bound the price, send an IOC LimitOrder.
type OrderType uint8

// The order types, written "limit" and "market".
const (
	LimitOrder  OrderType = iota // trades at its price or better
	MarketOrder                  // trades at any price, and never rests
)

var orderTypeWords = enum.Words[OrderType]{LimitOrder: "limit", MarketOrder: "market"}

// String returns the value's word.
func (t OrderType) String() string { return orderTypeWords.String(t) }

// MarshalText returns the value's word.
func (t OrderType) MarshalText() ([]byte, error) { return orderTypeWords.Marshal(t) }

// UnmarshalText accepts a value's word, in any letter case.
func (t *OrderType) UnmarshalText(text []byte) error { return orderTypeWords.Unmarshal(t, text) }

// TimeInForce says what becomes of the part of an order that cannot trade at once.
type TimeInForce uint8

// The times in force, written "gtc", "ioc" and "fok".
const (
	GTC TimeInForce = iota // good till cancelled: it rests
	IOC                    // immediate or cancel: it is cancelled
	FOK                    // fill or kill: the whole order is refused, with ErrCannotFill
)

var timeInForceWords = enum.Words[TimeInForce]{GTC: "gtc", IOC: "ioc", FOK: "fok"}

// String returns the value's word.
func (t TimeInForce) String() string { return timeInForceWords.String(t) }

// MarshalText returns the value's word.
func (t TimeInForce) MarshalText() ([]byte, error) { return timeInForceWords.Marshal(t) }

// UnmarshalText accepts a value's word, in any letter case.
func (t *TimeInForce) UnmarshalText(text []byte) error { return timeInForceWords.Unmarshal(t, text) }

// SelfTrade says what happens when an incoming order, the taker, meets a resting order of the same
// owner, the maker. The taker's setting decides, and the two never trade.
type SelfTrade uint8

// The ways to prevent a self-trade, written "cancel_taker", "cancel_maker" and "cancel_both".
const (
	CancelTaker SelfTrade = iota // what remains of the taker is cancelled
	CancelMaker                  // the maker is cancelled, and the taker goes on
	CancelBoth                   // both are cancelled
)

var selfTradeWords = enum.Words[SelfTrade]{CancelTaker: "cancel_taker", CancelMaker: "cancel_maker", CancelBoth: "cancel_both"}

// String returns the value's word.
func (s SelfTrade) String() string { return selfTradeWords.String(s) }

// MarshalText returns the value's word.
func (s SelfTrade) MarshalText() ([]byte, error) { return selfTradeWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case.
func (s *SelfTrade) UnmarshalText(text []byte) error { return selfTradeWords.Unmarshal(s, text) }
