package records

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/history"
)

// The rows in this file change with later events, and so are read back.

type asset struct {
	Serial   int64 `json:"serial"`
	Decimals int32 `json:"decimals"`
	// OpeningCollateral is what the books lack, if an older release began them from a snapshot.
	OpeningCollateral decimal.Decimal `json:"opening_collateral,omitzero"`
}

// market is one use of a market ID. Its Serial is 0 if the ID is unknown.
type market struct {
	Serial     int64           `json:"serial"`
	Quote      string          `json:"quote"`
	Base       string          `json:"base,omitzero"`
	Payout     decimal.Decimal `json:"payout,omitzero"`
	InQuestion bool            `json:"in_question,omitzero"`
	Question   string          `json:"question,omitzero"` // which an older release did not keep
	Collateral decimal.Decimal `json:"collateral,omitzero"`
	Fees       decimal.Decimal `json:"fees,omitzero"` // less rebates
	Settled    bool            `json:"settled,omitzero"`
	Refunded   bool            `json:"refunded,omitzero"`
	format2Fees
	LastMinute time.Time `json:"last_minute,omitzero"` // no candle begins later
}

// question is one use of a question's ID.
type question struct {
	Serial  int64    `json:"serial"`
	Markets []string `json:"markets"`
}

// account is a user's balance of an asset, and their figures over all of its markets. Among the
// Standings it has no balance, and the figures are over those that have settled.
type account struct {
	Serial  int64           `json:"serial"`
	User    string          `json:"user"`
	Balance decimal.Decimal `json:"balance"`
	Ranked  bool            `json:"ranked,omitzero"`
	figures
}

// rank returns text that sorts as the net profit does, backwards. The offset is beyond any profit,
// since an asset has fewer than 10^38 units.
func (a *account) rank() string {
	if !a.Ranked {
		return ""
	}
	return rankOffset.Sub(a.Realised).Add(a.Fees).StringFixed(18)
}

var rankOffset = decimal.New(5, 48)

// holding is a user's figures in a market, and the shares that they still have there.
type holding struct {
	Serial    int64     `json:"serial"` // the market's
	Market    string    `json:"market"`
	Asset     string    `json:"asset"`
	UpdatedAt time.Time `json:"updated_at"`
	Yes       shares    `json:"yes,omitzero"`
	No        shares    `json:"no,omitzero"`
	Refunded  bool      `json:"refunded,omitzero"`
	figures
}

func (h *holding) shares(o crossbook.Outcome) *shares {
	if o == crossbook.No {
		return &h.No
	}
	return &h.Yes
}

type shares struct {
	Quantity decimal.Decimal `json:"quantity"`
	Cost     decimal.Decimal `json:"cost"`
}

func (s *shares) add(quantity, cost decimal.Decimal) {
	s.Quantity, s.Cost = s.Quantity.Add(quantity), s.Cost.Add(cost)
}

// remove takes shares out at their average cost, rounded down as the Engine does, and returns that.
func (s *shares) remove(quantity decimal.Decimal, decimals int32) decimal.Decimal {
	cost := s.Cost
	if quantity.IsPositive() && quantity.LessThan(s.Quantity) {
		cost, _ = cost.Mul(quantity).QuoRem(s.Quantity, decimals)
	}
	s.Quantity, s.Cost = s.Quantity.Sub(quantity), s.Cost.Sub(cost)
	return cost
}

type figures struct {
	Realised decimal.Decimal `json:"realised,omitzero"`
	Fees     decimal.Decimal `json:"fees,omitzero"`
	Volume   decimal.Decimal `json:"volume,omitzero"`
	Trades   uint64          `json:"trades,omitzero"`
}

func (f *figures) add(more figures) {
	f.Realised, f.Fees, f.Volume = plus(f.Realised, more.Realised), plus(f.Fees, more.Fees), plus(f.Volume, more.Volume)
	f.Trades += more.Trades
}

func (f figures) none() bool { return f.Trades == 0 && f.Realised.IsZero() }

func (f figures) public() history.Figures {
	return history.Figures{Realised: f.Realised, Fees: f.Fees, Net: f.Realised.Sub(f.Fees), Volume: f.Volume, Trades: f.Trades}
}

// plus is Add without the work of adding zero.
func plus(a, b decimal.Decimal) decimal.Decimal {
	if b.IsZero() {
		return a
	}
	return a.Add(b)
}

func decode[T any](list List, body []byte) (item T, err error) {
	if body != nil {
		if err := json.Unmarshal(body, &item); err != nil {
			return item, fmt.Errorf("%w: a row of the history's %s: %w", crossbook.ErrCorrupt, list, err)
		}
	}
	return item, nil
}
