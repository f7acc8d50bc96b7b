package crossbook

import (
	"context"
	"iter"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/enum"
)

// EventKind says what an Event reports. Later releases may add kinds: skip those you do not know.
type EventKind uint8

// The kinds of event, written as their names are: "asset_created" and so on. Each comment names
// the field of Event that is set.
const (
	EventAssetCreated      EventKind = iota + 1 // Asset
	EventMarketCreated                          // Market
	EventStatusChanged                          // Status
	EventOrderAccepted                          // Order
	EventOrderAmended                           // Order, which has lost its place in the queue
	EventOrderReduced                           // Order, which has kept its place
	EventOrderFilled                            // Order, in part or in full: a maker after each trade, the taker after its last
	EventOrderCancelled                         // Order
	EventTraded                                 // Fill, and FeeAccounts
	EventDepthChanged                           // Depth
	EventBalanceChanged                         // Balance
	EventPositionChanged                        // Position
	EventCollateralChanged                      // Collateral
	EventDeposited                              // Transfer
	EventWithdrawn                              // Transfer
	EventPaidOut                                // Payout
	EventLiquidityChanged                       // Liquidity
	EventHeartbeatChanged                       // Heartbeat
	EventPromoted                               // none: a follower has taken over
	EventMarketUpdated                          // Market, with its new terms
	EventStatusRestated                         // Status, which is as it was but for its details, such as a corrected result
	EventPaid                                   // Payment
	EventSplit                                  // Swap
	EventMerged                                 // Swap
	EventNetted                                 // Swap
	EventConverted                              // Swap
	EventStandingChanged                        // Standing
	EventQuestionCreated                        // Question, after each of its markets
	EventMarketForgotten                        // Forgotten
	EventClockSetBack                           // SetBack
	EventRefunded                               // Stake, which its user has been paid, or has given back if it is negative
	EventHoldChanged                            // Stake, with what is now Held
	EventOutcomeAdded                           // Outcome, after its market has been created
	EventReissued                               // Swap, which gives a holder their shares for a new outcome
	EventQuestionUpdated                        // Question, with its new title and without its markets
	EventOrderWoken                             // Order, which has waited out a TakerDelay and meets the book
	EventOrderRestated                          // Order, which is still Waiting, but has become IOC or has another WaitsUntil
	EventProtectionChanged                      // Protection, which has been set, removed or tripped
	EventOrderTriggered                         // Order, whose stop has been triggered, and which arrives as a new order does
)

var eventKindWords = enum.Words[EventKind]{
	EventAssetCreated:      "asset_created",
	EventMarketCreated:     "market_created",
	EventStatusChanged:     "status_changed",
	EventOrderAccepted:     "order_accepted",
	EventOrderAmended:      "order_amended",
	EventOrderReduced:      "order_reduced",
	EventOrderFilled:       "order_filled",
	EventOrderCancelled:    "order_cancelled",
	EventTraded:            "traded",
	EventDepthChanged:      "depth_changed",
	EventBalanceChanged:    "balance_changed",
	EventPositionChanged:   "position_changed",
	EventCollateralChanged: "collateral_changed",
	EventDeposited:         "deposited",
	EventWithdrawn:         "withdrawn",
	EventPaidOut:           "paid_out",
	EventLiquidityChanged:  "liquidity_changed",
	EventHeartbeatChanged:  "heartbeat_changed",
	EventPromoted:          "promoted",
	EventMarketUpdated:     "market_updated",
	EventStatusRestated:    "status_restated",
	EventPaid:              "paid",
	EventSplit:             "split",
	EventMerged:            "merged",
	EventNetted:            "netted",
	EventConverted:         "converted",
	EventStandingChanged:   "standing_changed",
	EventQuestionCreated:   "question_created",
	EventMarketForgotten:   "market_forgotten",
	EventClockSetBack:      "clock_set_back",
	EventRefunded:          "refunded",
	EventHoldChanged:       "hold_changed",
	EventOutcomeAdded:      "outcome_added",
	EventReissued:          "reissued",
	EventQuestionUpdated:   "question_updated",
	EventOrderWoken:        "order_woken",
	EventOrderRestated:     "order_restated",
	EventProtectionChanged: "protection_changed",
	EventOrderTriggered:    "order_triggered",
}

// String returns the value's word.
func (k EventKind) String() string { return eventKindWords.String(k) }

// MarshalText returns the value's word.
func (k EventKind) MarshalText() ([]byte, error) { return eventKindWords.Marshal(k) }

// UnmarshalText accepts a value's word, in any letter case. One from a later release is zero.
func (k *EventKind) UnmarshalText(text []byte) error { return eventKindWords.UnmarshalOpen(k, text) }

// Event is one change. Kind says which of the pointers is set. Its figures are the new values,
// not differences, so the events alone give the depth, every balance and the book itself: after
// an event with an Order, that order is in the book if and only if it is Resting, and it joins
// the back of its queue if it was not in the book or has been amended, or if it is an iceberg
// and a fill has brought Filled to a multiple of Display. [Order.Shown] is its part of the depth.
//
// Every change of a balance has a cause among the events before it: a Fill, a Transfer, a Payment, a
// Swap, a Payout or a refunded Stake. What is locked is what open orders have locked, and what is Held of stakes.
//
// Events that were stored in format 1 or 2 have no Command, Direct or FeeAccounts.
type Event struct {
	Seq  uint64    `json:"seq"`  // from 1, without gaps
	Time time.Time `json:"time"` // in UTC; never before the previous event's, but for EventClockSetBack
	Kind EventKind `json:"kind"`

	// Direct marks what the command itself did, which is what its Result shows. It is false for what the
	// Engine then did by itself, such as netting and the house's quotes and takes, and for all that timers
	// and long jobs do. Events of depth, balances, positions and holds add up both, and are never Direct.
	Direct bool `json:"direct,omitzero"`
	// Command is the Seq of the first event of the command that led to this one. A command's events have
	// no others between them. Each command of an Execute is its own, and timers that fire together, a
	// slice of the long jobs or an EventClockSetBack count as one too.
	Command uint64 `json:"command,omitzero"`

	Asset      *Asset            `json:"asset,omitzero"`
	Market     *Market           `json:"market,omitzero"`
	Status     *StatusChange     `json:"status,omitzero"`
	Order      *Order            `json:"order,omitzero"`
	Fill       *Fill             `json:"fill,omitzero"`
	Depth      *DepthChange      `json:"depth,omitzero"`
	Balance    *BalanceChange    `json:"balance,omitzero"`
	Position   *PositionChange   `json:"position,omitzero"`
	Collateral *CollateralChange `json:"collateral,omitzero"`
	Transfer   *Transfer         `json:"transfer,omitzero"`
	Payout     *Payout           `json:"payout,omitzero"`
	Liquidity  *LiquidityChange  `json:"liquidity,omitzero"`
	Heartbeat  *HeartbeatChange  `json:"heartbeat,omitzero"`
	Payment    *Payment          `json:"payment,omitzero"`
	Swap       *Swap             `json:"swap,omitzero"`
	Standing   *StandingChange   `json:"standing,omitzero"`
	Question   *Question         `json:"question,omitzero"`
	Forgotten  *Forgotten        `json:"forgotten,omitzero"`
	SetBack    *ClockSetBack     `json:"set_back,omitzero"`
	Stake      *Stake            `json:"stake,omitzero"`
	Outcome    *NewOutcome       `json:"outcome,omitzero"`
	Protection *ProtectionState  `json:"protection,omitzero"`

	// FeeAccounts comes with a Fill in which either party has a Fee.
	FeeAccounts *FeeAccounts `json:"fee_accounts,omitzero"`
}

// FeeAccounts names the user who got each party's Fee, or who paid it if it is a rebate. A party
// without a Fee has none. It is not part of the Fill, since a Party is shown to its user.
type FeeAccounts struct {
	Maker string `json:"maker,omitzero"`
	Taker string `json:"taker,omitzero"`
}

// BalanceChange gives a user's new balance of an asset.
type BalanceChange struct {
	User  string `json:"user"`
	Asset string `json:"asset"`
	Balance
}

// PositionChange gives a user's new position in a market.
type PositionChange struct {
	User   string `json:"user"`
	Market string `json:"market"`
	Position
}

// CollateralChange gives the cash that now backs a market's shares, as MarketState.Collateral does.
type CollateralChange struct {
	Market   string          `json:"market"`
	Amount   decimal.Decimal `json:"amount"`
	Question string          `json:"question,omitzero"`
}

// Forgotten names a settled market that Retention has dropped, and its question, which goes with it.
type Forgotten struct {
	Market   string `json:"market"`
	Question string `json:"question,omitzero"`
}

// ClockSetBack says that the Engine's time had been wrong, and has gone back to that of the Event. The
// deadlines of heartbeats and the WaitsUntil of orders have moved back as far, so they keep the time that
// they had left, and so have the PaysAt of results that were announced later than the Event's time.
// ExpiresAt, OpensAt and ClosesAt stay as they are.
type ClockSetBack struct {
	From time.Time `json:"from"` // the time that was wrong
}

// Events reads from the Store the events that come after number after, up to the last that was
// durable when the loop began. An error ends the sequence: [ErrNotStored] if they have been
// pruned or there is no Store, or the Store's own error. Its cost follows the events, and it holds up
// no trading.
func (e *Engine) Events(ctx context.Context, after uint64) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		d, after := newDecoder(), after
		defer d.release()
		for b, err := range e.runner.Batches(ctx, after) {
			var events []Event
			if err == nil {
				events, err = d.decode(nil, e.runner.Catalog(), b, after)
			}
			if err != nil {
				yield(Event{}, err)
				return
			}
			for _, event := range events {
				if !yield(event, nil) {
					return
				}
			}
			after = b.Last
		}
	}
}
