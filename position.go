package crossbook

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/crossbook-go/crossbook/internal/journal"
	"github.com/crossbook-go/crossbook/internal/runner"
	"github.com/crossbook-go/crossbook/internal/venue"
)

// Position is a user's shares in a binary market.
type Position struct {
	Yes Balance `json:"yes"`
	No  Balance `json:"no"`
}

func (v view) position(r *journal.Position) Position {
	return Position{showHolding(v.decimals, v.Lot, r.Yes), showHolding(v.decimals, v.Lot, r.No)}
}

// Position returns a user's shares in a binary market, or [ErrMarketNotFound].
func (e *Engine) Position(ctx context.Context, user, market string) (Position, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (Position, error) {
		m, err := v.MarketWithShares(market)
		if err != nil {
			return Position{}, err
		}
		r, err := v.Position(m, user)
		return e.view(m.Spec).position(&r), err
	})
}

// Positions returns a user's positions by market, leaving out those that are zero.
func (e *Engine) Positions(ctx context.Context, user string) (map[string]Position, error) {
	return call(ctx, e, runner.Read, func(v *venue.Venue) (map[string]Position, error) {
		positions, err := v.Positions(user)
		return e.showPositions(positions), err
	})
}

func (e *Engine) showPositions(positions []venue.In[journal.Position]) map[string]Position {
	shown := make(map[string]Position, len(positions))
	for _, p := range positions {
		shown[p.Spec.ID] = e.view(p.Spec).position(&p.Record)
	}
	return shown
}

// Split turns cash into as many YES as NO shares, at the market's Payout for each pair. It has no
// key: after ErrOutcomeUnknown, read the Position before trying again.
//
// It returns [ErrMarketNotFound], [ErrMarketNotOpen], [ErrInsufficientFunds], [ErrLimit] or
// [ErrBacklog]. A market with Netting refuses it, since it would be undone at once.
func (e *Engine) Split(ctx context.Context, user, market string, quantity decimal.Decimal) error {
	return e.onShares(ctx, market, func(v *venue.Venue, m *venue.Market) error { return v.Split(m, user, m.Lot.Steps(quantity)) })
}

// Merge is the reverse of Split, for shares that no order has locked. It has no key either.
//
// It returns [ErrMarketNotFound], [ErrMarketNotOpen], [ErrInsufficientFunds] or [ErrBacklog].
func (e *Engine) Merge(ctx context.Context, user, market string, quantity decimal.Decimal) error {
	return e.onShares(ctx, market, func(v *venue.Venue, m *venue.Market) error { return v.Merge(m, user, m.Lot.Steps(quantity)) })
}
