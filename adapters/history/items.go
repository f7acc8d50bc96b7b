package history

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// Order is the latest recorded state of an order, open or not. A trailing stop moves without an event,
// so its StopPrice is that of UpdatedAt.
type Order struct {
	crossbook.Order
	CreatedAt time.Time `json:"created_at"`
	UpdatedAt time.Time `json:"updated_at"`
}

// Trade is one user's side of a fill, in the terms of that user's own order.
type Trade struct {
	ID       crossbook.TradeID  `json:"id"`
	Market   string             `json:"market"`
	Time     time.Time          `json:"time"`
	Kind     crossbook.FillKind `json:"kind"`
	Maker    bool               `json:"maker"` // whether the user's order was the resting one, or in an auction the older
	Order    crossbook.OrderID  `json:"order"`
	Side     crossbook.Side     `json:"side"`
	Outcome  crossbook.Outcome  `json:"outcome,omitzero"`
	Price    decimal.Decimal    `json:"price"`
	Quantity decimal.Decimal    `json:"quantity"`
	Fee      decimal.Decimal    `json:"fee"`                // negative for a rebate
	Profit   decimal.Decimal    `json:"profit,omitzero"`    // as in [crossbook.Party]
	ClientID string             `json:"client_id,omitzero"` // of the user's order
	Auction  bool               `json:"auction,omitzero"`   // as in [crossbook.Fill]
}

// Transfer is a deposit, a withdrawal or a payment. Its User is the one whose history it is in.
type Transfer struct {
	crossbook.Transfer
	Kind   crossbook.EventKind `json:"kind"` // EventDeposited, EventWithdrawn or EventPaid
	Seq    uint64              `json:"seq"`  // the number of its event
	Time   time.Time           `json:"time"`
	From   string              `json:"from,omitzero"` // of a payment
	To     string              `json:"to,omitzero"`
	Forced bool                `json:"forced,omitzero"`
}

// Payout is the cash that a user received at settlement, and for which shares.
type Payout struct {
	User   string          `json:"user,omitzero"` // set only by AllPayouts
	Seq    uint64          `json:"seq"`           // the number of its event
	Time   time.Time       `json:"time"`
	Market string          `json:"market"`
	Asset  string          `json:"asset"`
	Yes    decimal.Decimal `json:"yes"`
	No     decimal.Decimal `json:"no"`
	Amount decimal.Decimal `json:"amount"`
	Profit decimal.Decimal `json:"profit"` // Amount, less what the shares cost
}

// Line is one change of what a user holds of an asset, available and locked together. An order that
// only locks or frees funds has none.
type Line struct {
	ID      uint64          `json:"id"`
	Seq     uint64          `json:"seq"` // the number of its event
	Time    time.Time       `json:"time"`
	Kind    LineKind        `json:"kind"`
	Asset   string          `json:"asset"`
	Amount  decimal.Decimal `json:"amount"`  // negative if the balance fell; it includes Fee
	Balance decimal.Decimal `json:"balance"` // after the change

	Market string            `json:"market,omitzero"`
	Trade  crossbook.TradeID `json:"trade,omitzero"`
	Fee    decimal.Decimal   `json:"fee,omitzero"` // that the user paid on the trade; negative for a rebate
	// Question stands in for Market on a swap of a question's sets, and on its refund.
	Question string `json:"question,omitzero"`
	// Reference is the ID of the transfer, payment, split, merge or conversion.
	Reference string `json:"reference,omitzero"`
	Memo      string `json:"memo,omitzero"`   // of the transfer or payment
	Forced    bool   `json:"forced,omitzero"` // as in [crossbook.Payment]
}

// LineKind is the cause of a Line.
type LineKind string

// The kinds of line.
const (
	LineOpening    LineKind = "opening" // the balance with which the History began
	LineDeposit    LineKind = "deposit"
	LineWithdrawal LineKind = "withdrawal"
	LinePayment    LineKind = "payment"
	LineTrade      LineKind = "trade"
	LineFees       LineKind = "fees" // what a fee account collected on a trade, less rebates
	LinePayout     LineKind = "payout"
	LineSplit      LineKind = "split"
	LineMerge      LineKind = "merge"
	LineNetting    LineKind = "netting"
	LineConversion LineKind = "conversion"
	LineRefund     LineKind = "refund" // a stake that was returned, or taken back
	// LineAdjustment is a change whose cause is not among the recorded events, such as netting in
	// several markets by one command of storage format 1. It keeps the statement at the Engine's balance.
	LineAdjustment LineKind = "adjustment"
)

// Figures sum up a user's trading.
type Figures struct {
	// Realised is what shares fetched when they were sold, merged or paid out, less their average
	// cost. Shares that are still held do not count. Nor does a spot market's base asset, which can be
	// deposited and so has no known cost.
	Realised decimal.Decimal `json:"realised"`
	Fees     decimal.Decimal `json:"fees"`   // paid, less rebates
	Net      decimal.Decimal `json:"net"`    // Realised − Fees
	Volume   decimal.Decimal `json:"volume"` // price × quantity, at the user's own prices
	Trades   uint64          `json:"trades"`
}

// Profit is a user's Figures in one market. An ID that has been used again has one for each market.
type Profit struct {
	Market string `json:"market"`
	Asset  string `json:"asset"`
	Figures
	UpdatedAt time.Time `json:"updated_at"`
	// Refunded says that the market was, which leaves only Volume and Trades.
	Refunded bool `json:"refunded,omitzero"`
}

// Leaderboard is the users who have made the most in an asset, best first.
type Leaderboard struct {
	Items []Place `json:"items"`
	Own   Place   `json:"own,omitzero"` // of the query's User
}

// Place is a user's Figures over all the markets of one asset.
type Place struct {
	// Rank is from 1, and is shared by equals. It is 0 beyond 1,000, and for one who has not traded.
	Rank int    `json:"rank,omitzero"`
	User string `json:"user"`
	Figures
}

// Candle sums up a market's trades in the period that begins at Time, in YES terms.
type Candle struct {
	Time        time.Time       `json:"time"`
	Open        decimal.Decimal `json:"open"`
	High        decimal.Decimal `json:"high"`
	Low         decimal.Decimal `json:"low"`
	Close       decimal.Decimal `json:"close"`
	Volume      decimal.Decimal `json:"volume"`       // the quantity traded
	QuoteVolume decimal.Decimal `json:"quote_volume"` // its price × quantity
	Trades      uint64          `json:"trades"`
}
