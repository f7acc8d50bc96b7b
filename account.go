package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/contract"
	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/money"
	"github.com/crossbook-go/crossbook/internal/venue"
	"github.com/crossbook-go/crossbook/internal/venue/lifecycle"
	"github.com/crossbook-go/crossbook/internal/venue/orders"
)

// Portfolio is all that a user has, at one moment.
type Portfolio struct {
	Seq       uint64              `json:"seq"` // the last event that it reflects
	Balances  map[string]Balance  `json:"balances"`
	Positions map[string]Position `json:"positions"`
	Orders    []Order             `json:"orders"`
	Standing  Standing            `json:"standing,omitzero"`
}

// Portfolio returns what Balances, Positions and OpenOrders would, from one and the same state. It
// costs what they do.
func (e *Engine) Portfolio(ctx context.Context, user string) (p Portfolio, err error) {
	p.Orders, err = e.listOrders(ctx, &orders.Listing{User: user}, func(v *venue.Venue) error {
		a, err := v.Books.UpToDate("user", user)
		p.Seq, p.Balances, p.Positions, p.Standing = v.Records.Seq(), e.showBalances(v, a.Balances()), e.showPositions(v, a), showStanding(&a.Standing)
		return err
	})
	if err != nil {
		return Portfolio{}, err
	}
	return p, nil
}

// Standing is what the operator has set for a user.
type Standing struct {
	Frozen bool      `json:"frozen,omitzero"`
	Rates  *FeeRates `json:"rates,omitzero"` // nil if they pay each market's own
}

// StandingChange gives a user's new Standing.
type StandingChange struct {
	User string `json:"user"`
	Standing
}

func showStanding(r *journal.Standing) Standing {
	s := Standing{Frozen: r.Frozen}
	if r.HasRates {
		s.Rates = &FeeRates{showRate(r.Maker), showRate(r.Taker)}
	}
	return s
}

// Freeze cancels a user's orders, and from then on refuses their orders, withdrawals, payments,
// splits, merges and conversions with [ErrFrozen]. Deposits, payments to them and payouts still
// arrive. Freezing twice is harmless. It costs what [Engine.CancelAll] does.
func (e *Engine) Freeze(ctx context.Context, user string) error {
	return e.command(ctx, func(v *venue.Venue) error { return v.SetFrozen(user, true) })
}

// Unfreeze ends a freeze, and is harmless without one. Its cost follows the markets that the user has
// traded in.
func (e *Engine) Unfreeze(ctx context.Context, user string) error {
	return e.command(ctx, func(v *venue.Venue) error { return v.SetFrozen(user, false) })
}

// FeeRates is a user's own rates. They mean what those of [Fees] do.
type FeeRates struct {
	Maker decimal.Decimal `json:"maker"`
	Taker decimal.Decimal `json:"taker"`
}

func (r FeeRates) request() lifecycle.RatesRequest {
	return lifecycle.RatesRequest{Maker: contract.Rates.Steps(r.Maker.Abs()), Rebate: r.Maker.Sign() < 0, Taker: contract.Rates.Steps(r.Taker)}
}

func showRate(r contract.Rate) decimal.Decimal {
	if r < 0 {
		return showRate(-r).Neg()
	}
	return contract.Rates.Decimal(money.Of(int64(r)))
}

// SetFeeRates gives a user rates that replace those of every market that has a fee account, or with
// nil takes them away. Their open orders keep the rates under which they were placed. It costs what
// [Engine.Unfreeze] does.
func (e *Engine) SetFeeRates(ctx context.Context, user string, rates *FeeRates) error {
	var r *lifecycle.RatesRequest
	if rates != nil {
		r = pointer(rates.request())
	}
	return e.command(ctx, func(v *venue.Venue) error { return v.SetRates(user, r) })
}

// Account is a user, and their balances that are not zero.
type Account struct {
	User     string             `json:"user"`
	Balances map[string]Balance `json:"balances"`
	Standing Standing           `json:"standing,omitzero"`
}

// ListAccounts returns a page of the users who hold anything or have a Standing, in order of user.
func (e *Engine) ListAccounts(ctx context.Context, r PageRequest) (Page[Account], error) {
	return readPage(ctx, e, r, func(v *venue.Venue, r venue.PageRequest) (Page[Account], error) {
		p, err := v.ListAccounts(r)
		return showPage(v, p, func(a venue.AccountState) Account {
			return Account{a.User, e.showBalances(v, a.Balances), showStanding(&a.Standing)}
		}), err
	})
}
