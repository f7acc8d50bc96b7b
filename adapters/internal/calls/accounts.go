package calls

import (
	"context"

	"github.com/crossbook-go/crossbook"
)

// CreateAsset is [crossbook.Engine.CreateAsset].
var CreateAsset = declare("CREATE_ASSET", Repeatable, noResult(canCreateAsset.CreateAsset))

type canCreateAsset interface {
	CreateAsset(context.Context, crossbook.Asset) error
}

// Assets is [crossbook.Engine.Assets].
var Assets = declare("ASSETS", Read, noArgs(canAssets.Assets))

type canAssets interface {
	Assets(context.Context) ([]crossbook.Asset, error)
}

// Deposit is [crossbook.Engine.Deposit].
var Deposit = declare("DEPOSIT", Command, func(b canDeposit, ctx context.Context, d crossbook.Deposit) (None, error) {
	return None{}, b.Deposit(ctx, crossbook.Transfer(d))
})

type canDeposit interface {
	Deposit(context.Context, crossbook.Transfer) error
}

// Withdraw is [crossbook.Engine.Withdraw].
var Withdraw = declare("WITHDRAW", Command, func(b canWithdraw, ctx context.Context, w crossbook.Withdrawal) (None, error) {
	return None{}, b.Withdraw(ctx, crossbook.Transfer(w))
})

type canWithdraw interface {
	Withdraw(context.Context, crossbook.Transfer) error
}

// BalanceArgs are the arguments of Balance.
type BalanceArgs struct {
	User  string `json:"user"`
	Asset string `json:"asset"`
}

// Balance is [crossbook.Engine.Balance].
var Balance = declare("BALANCE", Read, func(b canBalance, ctx context.Context, a BalanceArgs) (crossbook.Balance, error) {
	return b.Balance(ctx, a.User, a.Asset)
})

type canBalance interface {
	Balance(context.Context, string, string) (crossbook.Balance, error)
}

// Balances is [crossbook.Engine.Balances].
var Balances = declare("BALANCES", Read, byUser(canBalances.Balances))

type canBalances interface {
	Balances(context.Context, string) (map[string]crossbook.Balance, error)
}

// Positions is [crossbook.Engine.Positions].
var Positions = declare("POSITIONS", Read, byUser(canPositions.Positions))

type canPositions interface {
	Positions(context.Context, string) (map[string]crossbook.Position, error)
}

// Portfolio is [crossbook.Engine.Portfolio].
var Portfolio = declare("PORTFOLIO", Read, byUser(canPortfolio.Portfolio))

type canPortfolio interface {
	Portfolio(context.Context, string) (crossbook.Portfolio, error)
}

// Holdings is [crossbook.Engine.Holdings].
var Holdings = declare("HOLDINGS", Read, byUser(canHoldings.Holdings))

type canHoldings interface {
	Holdings(context.Context, string) (crossbook.Holdings, error)
}

// Pay is [crossbook.Engine.Pay].
var Pay = declare("PAY", Command, noResult(canPay.Pay))

type canPay interface {
	Pay(context.Context, crossbook.Payment) error
}

// Freeze is [crossbook.Engine.Freeze].
var Freeze = declare("FREEZE", Repeatable, byUser(noResult(canFreeze.Freeze)))

type canFreeze interface {
	Freeze(context.Context, string) error
}

// Unfreeze is [crossbook.Engine.Unfreeze].
var Unfreeze = declare("UNFREEZE", Repeatable, byUser(noResult(canUnfreeze.Unfreeze)))

type canUnfreeze interface {
	Unfreeze(context.Context, string) error
}

// FeeRatesArgs are the arguments of SetFeeRates.
type FeeRatesArgs struct {
	User  string              `json:"user"`
	Rates *crossbook.FeeRates `json:"rates"`
}

// SetFeeRates is [crossbook.Engine.SetFeeRates].
var SetFeeRates = declare("SET_FEE_RATES", Repeatable, func(b canSetFeeRates, ctx context.Context, a FeeRatesArgs) (None, error) {
	return None{}, b.SetFeeRates(ctx, a.User, a.Rates)
})

type canSetFeeRates interface {
	SetFeeRates(context.Context, string, *crossbook.FeeRates) error
}
