package crossbook

import (
	"context"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/state"
)

// MarketStatus is a market's stage of life.
type MarketStatus uint8

// The statuses of a market, written "open", "halted", "closed", "settled" and "preopen".
const (
	MarketOpen    MarketStatus = iota + 1
	MarketHalted               // takes no orders, until it is resumed
	MarketClosed               // takes no orders, and has not paid out
	MarketSettled              // has paid out
	MarketPreopen              // lets limit orders rest, but not trade
)

var marketStatusWords = enum.Words[MarketStatus](contract.Statuses)

// String returns the value's word.
func (s MarketStatus) String() string { return marketStatusWords.String(s) }

// MarshalText returns the value's word.
func (s MarketStatus) MarshalText() ([]byte, error) { return marketStatusWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case.
func (s *MarketStatus) UnmarshalText(text []byte) error { return marketStatusWords.Unmarshal(s, text) }

// Halt stops trading in a market, and in the rest of its question. Its resting orders stay, and can be
// cancelled or reduced. Halting twice is harmless.
//
// It returns [ErrMarketNotFound], or [ErrMarketNotOpen] once the market has closed.
func (e *Engine) Halt(ctx context.Context, market string) error {
	return e.changeStatus(ctx, market, contract.Halted)
}

// Suspend halts markets and the rest of their questions, and cancels all their orders, as one command. A market
// that the clock has closed will be halted if it is reopened. One that is closed for good only loses its orders.
// Repeating it is harmless.
//
// It returns [ErrMarketNotFound], and then changes nothing. It costs what [Engine.CancelAll] does.
func (e *Engine) Suspend(ctx context.Context, markets ...string) error {
	if err := e.checkCount("markets", len(markets)); err != nil {
		return err
	}
	return e.command(ctx, func(v *venue.Venue) error { return v.Lifecycle.Suspend(markets) })
}

// Preopen lets limit orders rest in a market and the rest of its question, while nothing trades. The market opens
// at until, which becomes its OpensAt, or with the zero Time at [Engine.Resume]. Orders that cross then trade at one
// price, in an [Auction]. In a question or beside automatic liquidity there is none, and such an order is [ErrWouldCross].
// Repeating it is harmless. It returns what [Engine.Halt] does.
func (e *Engine) Preopen(ctx context.Context, market string, until time.Time) error {
	return e.onMarket(ctx, market, func(v *venue.Venue, m *state.Market) error { return v.Lifecycle.Preopen(m, nanos(until)) })
}

// Resume ends a halt or a preopen, and is harmless without one. It returns what [Engine.Halt] does.
func (e *Engine) Resume(ctx context.Context, market string) error {
	return e.changeStatus(ctx, market, contract.Open)
}

// CloseMarket ends trading for good in a market, and in the rest of its question. Its resting orders stay until
// they are cancelled or it has a result. Closing twice, or after settlement, is harmless. It returns
// [ErrMarketNotFound].
func (e *Engine) CloseMarket(ctx context.Context, market string) error {
	return e.changeStatus(ctx, market, contract.Closed)
}

func (e *Engine) changeStatus(ctx context.Context, market string, to contract.Status) error {
	return e.onMarket(ctx, market, func(v *venue.Venue, m *state.Market) error { return v.Lifecycle.ChangeStatus(m, to) })
}

// Resolve is [Engine.Settle] with the whole Payout going to the winner's shares.
//
// In a question, Yes resolves the whole question. No drops this one outcome: it pays its NO holders,
// and cancels every order in the question, since all prices there have just changed. It returns what
// Settle does.
func (e *Engine) Resolve(ctx context.Context, market string, winner Outcome) error {
	return e.onShares(ctx, market, func(v *venue.Venue, m *state.Market) error { return v.Results.Resolve(m, contract.Outcome(winner)) })
}

// Settle ends a binary market, whatever its status. It cancels what rests, and pays yesValue in
// cash for each YES share and Payout − yesValue for each NO, which empties the collateral exactly.
//
// Each holder's total is rounded down to the cash's smallest unit. The units left over go one each
// to the holders who lost most by that, and among equals to the first by user ID.
//
// With a SettlementDelay, it closes the market, cancels what rests and announces the value. The payout
// follows after the delay. Until then another value replaces it, and starts the delay again, and
// [Engine.Retract] withdraws it.
//
// Settling again at the same value is harmless, and at another, once the payout has begun, is
// [ErrConflict]. It returns [ErrMarketNotFound]. A spot market is refused. In a question,
// the value must be 0 or the Payout.
//
// Its cost follows the orders and the holders. The result is durable first, and a restart finishes
// the payout. Without a delay, it returns once everybody is paid.
func (e *Engine) Settle(ctx context.Context, market string, yesValue decimal.Decimal) error {
	value := contract.YesValues.Steps(yesValue)
	return e.onShares(ctx, market, func(v *venue.Venue, m *state.Market) error { return v.Results.Settle(m, value) })
}

// Refund calls off a binary market, or all of its question. It returns every [Stake] and takes back every negative
// one, so that all stand as if the market had never existed. Otherwise it works as [Engine.Settle] does. With a
// SettlementDelay, what users owe is locked from the announcement.
//
// If a user's available cash and their bids in the market do not cover what they owe, it returns
// [ErrInsufficientFunds], names them and changes nothing. That cannot happen with HoldProfit. A market that had
// trades or shares before storage format 3 is [ErrConflict]. It also returns what Settle does.
func (e *Engine) Refund(ctx context.Context, market string) error {
	return e.onShares(ctx, market, func(v *venue.Venue, m *state.Market) error { return v.Results.Refund(m) })
}

// Retract withdraws a result, a refund or a drop that is announced and not yet paid. In a question, it withdraws all
// of them. The market or question comes back halted, with no orders. With nothing announced it changes nothing.
//
// It returns [ErrMarketNotFound], or [ErrConflict] once the market's payout has begun. Its cost follows the orders,
// and for a refund the stakes.
func (e *Engine) Retract(ctx context.Context, market string) error {
	return e.onShares(ctx, market, func(v *venue.Venue, m *state.Market) error { return v.Lifecycle.Retract(m) })
}

// Void calls off a binary market, and the rest of its question. It works as [Engine.Settle] does, but
// divides the collateral among the holders in proportion to what their shares cost. Fees are not refunded.
// Once it is announced, merges and conversions are refused. It returns what Settle does.
//
// Deprecated: A user who expects a Void can take the others' money by running up the cost of their own shares.
// Use [Engine.Refund].
func (e *Engine) Void(ctx context.Context, market string) error {
	return e.onShares(ctx, market, func(v *venue.Venue, m *state.Market) error { return v.Results.Void(m) })
}

// Announcement is a result that is yet to be paid.
type Announcement struct {
	YesValue decimal.Decimal `json:"yes_value"`
	Void     bool            `json:"void,omitzero"`   // the market is to be called off, and has no YesValue
	PaysAt   time.Time       `json:"pays_at"`         // when the payout begins, from which the result is final
	Refund   bool            `json:"refund,omitzero"` // it is to be called off by returning the stakes
}

// StatusChange gives a market's new status.
type StatusChange struct {
	Market    string          `json:"market"`
	Status    MarketStatus    `json:"status"`
	YesValue  decimal.Decimal `json:"yes_value"` // what a YES share paid, once settled
	Voided    bool            `json:"voided,omitzero"`
	Announced Announcement    `json:"announced,omitzero"`
	Refunded  bool            `json:"refunded,omitzero"`
}

func (v view) status(r *journal.Status) StatusChange {
	s := StatusChange{Market: v.ID, Status: MarketStatus(r.Status)}
	if value := contract.YesValues.Decimal(r.YesValue); r.Stage != 0 {
		s.Announced = Announcement{value, r.Void, fromNanos(r.At), r.Refund}
	} else {
		s.YesValue, s.Voided, s.Refunded = value, r.Void, r.Refund
	}
	return s
}

// Payout is the cash that a holder received at settlement, and for which shares.
type Payout struct {
	User   string          `json:"user"`
	Market string          `json:"market"`
	Yes    decimal.Decimal `json:"yes"`
	No     decimal.Decimal `json:"no"`
	Amount decimal.Decimal `json:"amount"`
	Profit decimal.Decimal `json:"profit"` // Amount, less what the shares cost
}
