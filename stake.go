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

// Stake is the net cash that has left a user's account because of one binary Market, or of one whole Question:
// by trades, fees, rebates, splits, merges, conversions and the payouts of dropped outcomes. It is what
// [Engine.Refund] pays them. A fee account has one too, and all together add up to the collateral.
type Stake struct {
	User     string          `json:"user"`
	Market   string          `json:"market,omitzero"` // unless it is part of a question
	Question string          `json:"question,omitzero"`
	Asset    string          `json:"asset"`
	Amount   decimal.Decimal `json:"amount"` // negative if they have taken more out than they put in
	// Held is the cash that is locked for a negative Amount, with HoldProfit or while a refund is announced.
	Held decimal.Decimal `json:"held"`
}

func showStake(decimals *money.Cache, assets []*contract.Asset, r *journal.Stake) Stake {
	a := assets[r.Asset]
	return Stake{r.User, r.Market, r.Question, a.ID, decimals.Signed(a.Grid, r.Amount), decimals.Decimal(a.Grid, r.Held)}
}

// Stake returns a user's stake in a binary market, or in the question that it is part of. That is zero once the
// payout has begun. It returns [ErrMarketNotFound], or [ErrConflict] for a market that had trades or shares before
// storage format 3.
func (e *Engine) Stake(ctx context.Context, user, market string) (Stake, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (Stake, error) {
		m, err := v.Markets.FindWithShares(market)
		if err != nil {
			return Stake{}, err
		}
		r, err := v.Stake(user, m)
		if err != nil {
			return Stake{}, err
		}
		return showStake(&e.decimals, v.Assets.Catalog.Assets(), &r), nil
	})
}

// Stakes returns a user's stakes that are known and not zero, in the order in which their markets were created. It
// costs what [Engine.Positions] does.
func (e *Engine) Stakes(ctx context.Context, user string) ([]Stake, error) {
	stakes, err := call(ctx, e, runner.Read, func(v *venue.Venue) ([]journal.Stake, error) { return v.StakesOf(user) })
	if err != nil {
		return nil, err
	}
	decimals, assets := borrowDecimals(), e.runner.Catalog().Assets()
	defer spareDecimals.Put(decimals)
	return mapSlice(stakes, func(r journal.Stake) Stake { return showStake(decimals, assets, &r) }), nil
}
