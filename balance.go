package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// Asset is a currency, or anything else that users hold balances of.
type Asset struct {
	ID       string `json:"id"`
	Decimals int    `json:"decimals"` // the places of its smallest unit, 0 to 18
}

// CreateAsset adds an asset. Repeating an identical call is no error; a different asset under the
// same ID is [ErrConflict].
func (e *Engine) CreateAsset(ctx context.Context, a Asset) error {
	return e.command(ctx, func(v *venue.Venue) error { return v.CreateAsset(a.ID, a.Decimals) })
}

// Assets lists the assets, in order of creation. Its cost follows their number.
func (e *Engine) Assets(ctx context.Context) ([]Asset, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) ([]Asset, error) {
		return mapSlice(v.Assets.Catalog.Assets(), func(a *contract.Asset) Asset { return Asset{a.ID, a.Decimals} }), nil
	})
}

// Balance is what a user holds of an asset, or of one outcome's shares.
type Balance struct {
	Available decimal.Decimal `json:"available"`
	Locked    decimal.Decimal `json:"locked"` // by open orders, and as held profit
}

func showHolding(decimals *money.Cache, g money.Grid, h journal.Holding) Balance {
	return Balance{decimals.Decimal(g, h.Available), decimals.Decimal(g, h.Locked)}
}

// Balance returns what a user holds of an asset: zero for an unknown user, and
// [ErrAssetNotFound] for an unknown asset.
func (e *Engine) Balance(ctx context.Context, user, asset string) (Balance, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (Balance, error) {
		of, err := v.Assets.Find("asset", asset)
		if err != nil {
			return Balance{}, err
		}
		a, err := v.Books.UpToDate("user", user)
		return showHolding(&e.decimals, of.Spec().Grid, a.Balance(of)), err
	})
}

// Balances returns a user's balances by asset, leaving out those that are zero. Its cost follows the
// assets that they have held.
func (e *Engine) Balances(ctx context.Context, user string) (map[string]Balance, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (map[string]Balance, error) {
		a, err := v.Books.UpToDate("user", user)
		return e.showBalances(v, a.Balances()), err
	})
}

func (e *Engine) showBalances(v *venue.Venue, balances []journal.Balance) map[string]Balance {
	shown := make(map[string]Balance, len(balances))
	for _, b := range balances {
		a := v.Assets.Catalog.Assets()[b.Asset]
		shown[a.ID] = showHolding(&e.decimals, a.Grid, b.Holding)
	}
	return shown
}

// Transfer moves an asset into or out of the Engine.
type Transfer struct {
	// ID is required, and is unique among all deposits, withdrawals and payments. Repeating a
	// transfer under its ID has no second effect; a different one is ErrConflict. It is remembered
	// for Retention.Transfers.
	ID     string          `json:"id"`
	User   string          `json:"user"`
	Asset  string          `json:"asset"`
	Amount decimal.Decimal `json:"amount"`
	Memo   string          `json:"memo,omitzero"` // says why: one line of up to 1,024 bytes
}

// Deposit credits a user, who needs no other introduction. It returns [ErrAssetNotFound],
// [ErrConflict], [ErrBacklog], or [ErrLimit] if all users together would hold more than 10^37 of
// the asset's smallest unit.
func (e *Engine) Deposit(ctx context.Context, t Transfer) error {
	return e.command(ctx, func(v *venue.Venue) error { return Deposit(t).execute(e, v, nil) })
}

// Withdraw debits a user's available balance. It returns [ErrAssetNotFound], [ErrConflict],
// [ErrBacklog], [ErrFrozen] or [ErrInsufficientFunds]. To move funds to another user, use [Engine.Pay].
func (e *Engine) Withdraw(ctx context.Context, t Transfer) error {
	return e.command(ctx, func(v *venue.Venue) error { return Withdrawal(t).execute(e, v, nil) })
}

// Payment moves an asset from one user to another. Its ID makes a retry harmless, as that of a
// [Transfer] does. From and To must differ.
type Payment struct {
	ID     string          `json:"id"`
	From   string          `json:"from"`
	To     string          `json:"to"`
	Asset  string          `json:"asset"`
	Amount decimal.Decimal `json:"amount"`
	Memo   string          `json:"memo,omitzero"` // as for a Transfer
	// Forced has it go through although From is frozen. Never let a user set it.
	Forced bool `json:"forced,omitzero"`
}

// Pay moves an amount out of one user's available balance and into another's, in one step. It returns
// what [Engine.Withdraw] does.
func (e *Engine) Pay(ctx context.Context, p Payment) error {
	return e.command(ctx, func(v *venue.Venue) error { return p.execute(e, v, nil) })
}

// Totals is where all of an asset is: Supply is the sum of the other three.
type Totals struct {
	Seq        uint64          `json:"seq"`    // the last event that it reflects
	Supply     decimal.Decimal `json:"supply"` // deposits less withdrawals
	Available  decimal.Decimal `json:"available"`
	Locked     decimal.Decimal `json:"locked"`
	Collateral decimal.Decimal `json:"collateral"`
}

// Totals returns an asset's totals over all users and markets, or [ErrAssetNotFound].
func (e *Engine) Totals(ctx context.Context, asset string) (Totals, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (Totals, error) {
		a, err := v.Assets.Find("asset", asset)
		if err != nil {
			return Totals{}, err
		}
		t, in := a.Totals(), a.Spec().Grid.Decimal
		return Totals{v.Records.Seq(), in(t.Supply), in(t.Available), in(t.Locked), in(t.Collateral)}, nil
	})
}
