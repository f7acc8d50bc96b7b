package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/enum"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// MarketStatus is a market's stage of life.
type MarketStatus uint8

// The statuses of a market, written "open", "halted", "closed" and "settled".
const (
	MarketOpen    MarketStatus = iota + 1
	MarketHalted               // takes cancels only, until it is resumed
	MarketClosed               // takes cancels only, for good
	MarketSettled              // has paid out
)

var marketStatusWords = enum.Words[MarketStatus](contract.Statuses)

// String returns the value's word.
func (s MarketStatus) String() string { return marketStatusWords.String(s) }

// MarshalText returns the value's word.
func (s MarketStatus) MarshalText() ([]byte, error) { return marketStatusWords.Marshal(s) }

// UnmarshalText accepts a value's word, in any letter case.
func (s *MarketStatus) UnmarshalText(text []byte) error { return marketStatusWords.Unmarshal(s, text) }

// Halt suspends trading in a market. Its orders stay, and can be cancelled. Halting twice is
// harmless. It returns [ErrMarketNotFound], or [ErrMarketNotOpen] once the market has closed.
func (e *Engine) Halt(ctx context.Context, market string) error {
	return e.changeStatus(ctx, market, contract.Halted)
}

// Resume ends a halt, and is harmless without one. It returns what [Engine.Halt] does.
func (e *Engine) Resume(ctx context.Context, market string) error {
	return e.changeStatus(ctx, market, contract.Open)
}

// CloseMarket ends trading in a market for good. Its orders stay until they are cancelled or it is
// settled. Closing twice, or after settlement, is harmless. It returns [ErrMarketNotFound].
func (e *Engine) CloseMarket(ctx context.Context, market string) error {
	return e.changeStatus(ctx, market, contract.Closed)
}

func (e *Engine) changeStatus(ctx context.Context, market string, to contract.Status) error {
	return e.onMarket(ctx, market, func(v *venue.Venue, m *venue.Market) error { return v.ChangeStatus(m, to) })
}

// Resolve is [Engine.Settle] with the whole Payout going to the winner's shares.
func (e *Engine) Resolve(ctx context.Context, market string, winner Outcome) error {
	return e.onShares(ctx, market, func(v *venue.Venue, m *venue.Market) error { return v.Resolve(m, contract.Outcome(winner)) })
}

// Settle ends a binary market, whatever its status. It cancels what rests, and pays yesValue in
// cash for each YES share and Payout − yesValue for each NO, which empties the collateral exactly.
//
// Each holder's total is rounded down to the cash's smallest unit. The units left over go one each
// to the holders who lost most by that, and among equals to the first by user ID.
//
// Settling again at the same value is harmless, and at another is [ErrConflict]. It returns
// [ErrMarketNotFound].
func (e *Engine) Settle(ctx context.Context, market string, yesValue decimal.Decimal) error {
	value := contract.YesValues.Steps(yesValue)
	return e.onShares(ctx, market, func(v *venue.Venue, m *venue.Market) error { return v.Settle(m, value) })
}
