package crossbook

import (
	"context"
	"iter"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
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
	EventTraded                                 // Fill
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
// the back of its queue if it was not in the book or has been amended.
type Event struct {
	Seq  uint64    `json:"seq"`  // from 1, without gaps
	Time time.Time `json:"time"` // in UTC; never before the previous event's
	Kind EventKind `json:"kind"`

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
}

// StatusChange gives a market's new status.
type StatusChange struct {
	Market   string          `json:"market"`
	Status   MarketStatus    `json:"status"`
	YesValue decimal.Decimal `json:"yes_value"` // what a YES share paid, once settled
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

// CollateralChange gives the cash that now backs a market's shares.
type CollateralChange struct {
	Market string          `json:"market"`
	Amount decimal.Decimal `json:"amount"`
}

// Payout is the cash that a holder received at settlement, and for which shares.
type Payout struct {
	User   string          `json:"user"`
	Market string          `json:"market"`
	Yes    decimal.Decimal `json:"yes"`
	No     decimal.Decimal `json:"no"`
	Amount decimal.Decimal `json:"amount"`
}

// LiquidityChange reports new terms for a market's automatic liquidity, or a new Shortfall.
type LiquidityChange struct {
	Market string `json:"market"`
	LiquidityState
}

// Events reads from the Store the events that come after number after, up to the last that was
// durable when the loop began. An error ends the sequence: [ErrNotStored] if they have been
// pruned or there is no Store, or the Store's own error.
func (e *Engine) Events(ctx context.Context, after uint64) iter.Seq2[Event, error] {
	return func(yield func(Event, error) bool) {
		var events []Event
		d, after := new(decoder), after
		for b, err := range e.runner.Batches(ctx, after) {
			if err == nil {
				events, err = d.decode(events[:0], e.runner.Catalog(), b, after)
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

// decoder turns batches into events, without the Engine's lock.
type decoder struct {
	reader   journal.Reader
	decimals money.Cache
}

// decode appends the events of b that come after number after, which b must hold or follow.
func (d *decoder) decode(events []Event, c *contract.Catalog, b journal.Batch, after uint64) ([]Event, error) {
	err := runner.Decode(&d.reader, b, after, func(entry *journal.Entry) error {
		if entry.Kind.IsEvent() && entry.Seq > after {
			events = append(events, Event{Seq: entry.Seq, Time: fromNanos(entry.Time), Kind: EventKind(entry.Kind)})
			return d.describe(&events[len(events)-1], c, entry.Record)
		}
		return nil
	})
	return events, err
}

// describe sets the pointer of e that record belongs in.
func (d *decoder) describe(e *Event, c *contract.Catalog, record journal.Record) error {
	in := func(market uint32) view { return view{c.Markets()[market], &d.decimals} }
	switch r := record.(type) {
	case *journal.Asset:
		e.Asset = &Asset{r.ID, int(r.Decimals)}
	case *journal.Market:
		spec, err := contract.NewSpec(0, r.Terms, c.Assets())
		if err != nil {
			return err
		}
		e.Market = pointer(view{spec, &d.decimals}.market(r))
	case *journal.Status:
		e.Status = &StatusChange{in(r.Market).ID, MarketStatus(r.Status), contract.YesValues.Decimal(r.YesValue)}
	case *journal.Order:
		e.Order = new(Order)
		in(r.Market).order(e.Order, r)
	case *journal.Trade:
		e.Fill = pointer(in(r.Market).fill(r))
	case *journal.Depth:
		e.Depth = &DepthChange{in(r.Market).ID, sideOf(r.Side), in(r.Market).level(r.Level), r.Previous}
	case *journal.Balance:
		a := c.Assets()[r.Asset]
		e.Balance = &BalanceChange{r.User, a.ID, showHolding(&d.decimals, a.Grid, r.Holding)}
	case *journal.Position:
		e.Position = &PositionChange{r.User, in(r.Market).ID, in(r.Market).position(r)}
	case *journal.Collateral:
		e.Collateral = &CollateralChange{in(r.Market).ID, in(r.Market).cash(r.Amount)}
	case *journal.Transfer:
		a := c.Assets()[r.Asset]
		e.Transfer = &Transfer{r.ID, r.User, a.ID, a.Grid.Decimal(r.Amount)}
	case *journal.Payout:
		v := in(r.Market)
		e.Payout = &Payout{r.User, v.ID, v.shares(r.Yes), v.shares(r.No), v.cash(r.Amount)}
	case *journal.Liquidity:
		e.Liquidity = &LiquidityChange{in(r.Market).ID, in(r.Market).liquidity(r)}
	case *journal.Heartbeat:
		e.Heartbeat = &HeartbeatChange{r.User, fromNanos(r.Deadline)}
	}
	return nil
}
