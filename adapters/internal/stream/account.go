package stream

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook"
)

// Account is all that a user has, or the parts that have changed.
type Account struct {
	User string `json:"user"`
	Span
	Orders    []crossbook.Order             `json:"orders,omitzero"`
	Balances  map[string]crossbook.Balance  `json:"balances,omitzero"`
	Positions map[string]crossbook.Position `json:"positions,omitzero"`
	Fills     []Fill                        `json:"fills,omitzero"`
	Payouts   []Payout                      `json:"payouts,omitzero"`
	Transfers []Movement                    `json:"transfers,omitzero"`
	Payments  []Movement                    `json:"payments,omitzero"`
	Swaps     []Swap                        `json:"swaps,omitzero"`
	Refunds   []Stake                       `json:"refunds,omitzero"`
	Holds     []Stake                       `json:"holds,omitzero"`
	Standing  *crossbook.Standing           `json:"standing,omitzero"`
}

// Payout is a crossbook.Payout and the number of its event.
type Payout struct {
	Seq uint64 `json:"seq"`
	crossbook.Payout
}

// Movement is a deposit, a withdrawal or one user's side of a payment, and the number of its event.
type Movement struct {
	Seq    uint64          `json:"seq"`
	ID     string          `json:"id"`
	Asset  string          `json:"asset"`
	Amount decimal.Decimal `json:"amount"` // negative if it leaves the account
	Memo   string          `json:"memo,omitzero"`
	Forced bool            `json:"forced,omitzero"` // only for the payer, whose freeze is no business of the payee's
}

// Stake is a crossbook.Stake and the number of its event.
type Stake struct {
	Seq uint64 `json:"seq"`
	crossbook.Stake
}

// Swap is a crossbook.Swap, and the number and kind of its event.
type Swap struct {
	Seq  uint64              `json:"seq"`
	Kind crossbook.EventKind `json:"kind,omitzero"`
	crossbook.Swap
}

// Fill is one user's side of a trade.
type Fill struct {
	ID       crossbook.TradeID `json:"id"`
	Market   string            `json:"market"`
	Time     time.Time         `json:"time"`
	Quantity decimal.Decimal   `json:"quantity"`
	Maker    bool              `json:"maker"`
	Implied  crossbook.TradeID `json:"implied,omitzero"`
	Auction  bool              `json:"auction,omitzero"`
	crossbook.Party
}

// Channel implements Message.
func (a *Account) Channel() Channel { return Channel{KindAccount, a.User} }
