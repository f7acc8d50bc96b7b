package history

import (
	"context"
	"time"

	"github.com/shopspring/decimal"
)

// BackOffice answers queries about all users at once, so it is for operators only. A [Follower] is one,
// and so are the Histories of packages sqlite and postgres. What [Reader] says of its queries holds here too.
type BackOffice interface {
	// AllTransfers returns every user's deposits, withdrawals and payments. A payment appears once, with
	// its payer as the User. Before is a transfer's Seq.
	AllTransfers(ctx context.Context, q RangeQuery) (Page[Transfer], error)
	// AllPayouts returns what settled markets have paid every user. Before is a payout's Seq.
	AllPayouts(ctx context.Context, q RangeQuery) (Page[Payout], error)
	// TrialBalance accounts for an asset over a range of time, or returns [crossbook.ErrAssetNotFound].
	TrialBalance(ctx context.Context, q TrialBalanceQuery) (TrialBalance, error)
}

// RangeQuery asks for a page of all users' items, newest first. Its fields are those of a [Query].
type RangeQuery struct {
	From, To time.Time
	Before   uint64
	Limit    int
}

// TrialBalanceQuery asks for a day, or for any other range of whole minutes.
type TrialBalanceQuery struct {
	Asset string    // required
	From  time.Time // zero for where the History begins
	To    time.Time // the first moment that is left out; zero for the present
}

// TrialBalance sets what came into an Engine and left it against what the Engine held.
type TrialBalance struct {
	Asset string `json:"asset"`
	// From and To are the query's, but From is never before the Since of the [Coverage].
	From time.Time `json:"from,omitzero"`
	To   time.Time `json:"to,omitzero"`

	Opening     Held            `json:"opening"`
	Deposits    decimal.Decimal `json:"deposits"`
	Withdrawals decimal.Decimal `json:"withdrawals"`
	Closing     Held            `json:"closing"`
	// Difference is Closing.Total − (Opening.Total + Deposits − Withdrawals). Anything but zero is a fault.
	Difference decimal.Decimal `json:"difference"`

	// Fees is what traders paid, less rebates and the fees of markets that were refunded. A fee account is
	// a user, so fees stay within Balances.
	Fees decimal.Decimal `json:"fees"`
}

// Held is where all of an asset was at one moment. It corresponds to [crossbook.Totals].
type Held struct {
	Balances   decimal.Decimal `json:"balances"` // of all users, available and locked
	Collateral decimal.Decimal `json:"collateral"`
	Total      decimal.Decimal `json:"total"` // the two together, which should be the supply
}
